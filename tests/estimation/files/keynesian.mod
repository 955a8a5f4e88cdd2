// Every family of prior, measurement errors, correlations, constants, and a part of the data.
var x p r u g dy infl rate;
varexo e_u e_g e_r;
parameters beta kappa sigma phi rho_r rho_u rho_g gain target habit;
beta = 0.99; kappa = 0.2; sigma = 1.5; phi = 1.7; rho_r = 0.6; rho_u = 0.3; rho_g = 0.8;
gain = 0.5; target = 1; habit = 0.4;

model(linear);
x = habit*x(-1) + (1-habit)*x(+1) - (r - p(+1))/sigma + g;
p = beta*p(+1) + kappa*x + u;
r = rho_r*r(-1) + (1-rho_r)*phi*p + e_r;
u = rho_u*u(-1) + e_u;
g = rho_g*g(-1) + e_g;
dy = gain + x - x(-1);
infl = target + p;
rate = 100*(1/beta - 1) + target + r;
end;

shocks;
var e_u; stderr 0.2;
var e_g; stderr 0.1;
var e_r; stderr 0.15;
var e_g, e_r = 0.002;
var rate; stderr 0.05;
end;

varobs dy infl rate;
estimated_params;
kappa, gamma_pdf, 0.2, 0.1;
sigma, 1.4, gamma_pdf, 1.5, 0.3, 0.5;
phi, 1.8, 1.05, 4, normal_pdf, 1.7, 0.3;
rho_r, beta_pdf, 0.6, 0.15;
rho_u, beta_pdf, 0.3, 0.3, -1, 1;
rho_g, 0.8, uniform_pdf, , , 0, 0.95;
habit, uniform_pdf, 0.4, 0.1;
gain, normal_pdf, 0.5, 0.2;
target, weibull_pdf, 1, 0.4;
stderr e_u, inv_gamma_pdf, 0.2, 0.1;
stderr e_g, inv_gamma2_pdf, 0.1, 0.05;
stderr e_r, inv_gamma1_pdf, 0.15, inf;
stderr dy, inv_gamma2_pdf, 0.1, inf;
stderr infl, 0.1, inv_gamma_pdf, 0.08, 2, 0.02;
corr e_u, e_g, 0.2, beta_pdf, 0, 0.3, -1, 1;
corr dy, infl, 0.1, normal_pdf, 0, 0.2;
end;
estimation(datafile='keynesian.csv', first_obs=3, nobs=70, presample=4);
