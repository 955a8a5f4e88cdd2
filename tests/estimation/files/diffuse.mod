// A level whose slope drifts too, a second random walk, and an observable that is a state.
var level slope cycle y z p;
varexo e_level e_slope e_cycle e_p;
parameters rho weight ahead;
rho = 0.6; weight = 0.5; ahead = 0.3;

model(linear);
level = level(-1) + slope(-1) + e_level;
slope = slope(-1) + e_slope;
cycle = rho*cycle(-1) + e_cycle;
y = level + cycle;
z = ahead*z(+1) + weight*cycle;
p = p(-1) + z + e_p;
end;

varobs y p;
estimated_params;
rho, beta_pdf, 0.6, 0.15;
weight, normal_pdf, 0.5, 0.2;
stderr e_level, inv_gamma_pdf, 0.3, 0.2;
stderr e_slope, inv_gamma_pdf, 0.05, 0.02;
stderr e_cycle, inv_gamma_pdf, 0.5, 0.2;
stderr e_p, inv_gamma_pdf, 0.2, 0.1;
stderr y, inv_gamma_pdf, 0.1, 0.1;
end;
estimation(datafile='diffuse.csv', diffuse_filter);
