// A unit root, and no leads.
var level cycle y z;
varexo e_level e_cycle e_z;
parameters rho slope mean_z;
rho = 0.6; slope = 0.5; mean_z = 2;

model(linear);
level = level(-1) + e_level;
cycle = rho*cycle(-1) + e_cycle;
y = level + cycle;
z = mean_z + slope*cycle + e_z;
end;

steady_state_model;
z = mean_z;
end;

varobs y z;
estimated_params;
rho, beta_pdf, 0.6, 0.15;
slope, normal_pdf, 0.5, 0.2;
mean_z, normal_pdf, 2, 0.5;
stderr e_level, inv_gamma_pdf, 0.3, 0.2;
stderr e_cycle, inv_gamma_pdf, 0.5, 0.2;
stderr e_z, inv_gamma_pdf, 0.2, 0.1;
end;
estimation(datafile='drifting.csv', lik_init=2, presample=2);
