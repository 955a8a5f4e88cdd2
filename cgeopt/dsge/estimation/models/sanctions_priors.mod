// Priors and observables of Zareei et al., table 2, for sanctions.
// The search for the mode starts from the paper's posterior.

@#include "../../models/sanctions.mod"

// Log deviations. The paper takes them from the HP filter with the weight 677.
varobs gdp ia c cg;

// Assumed: every standard deviation, since the paper prints only families and means.
// Its weight on labour drops out of the linear model.
estimated_params;
tau_w,    beta_pdf,  0.6,   0.05;
theta_c,  gamma_pdf, 1.16,  0.05;
theta_i,  gamma_pdf, 1.54,  0.05;
theta_w,  beta_pdf,  0.45,  0.05;
alpha_y,  beta_pdf,  0.9,   0.05;
theta_y,  gamma_pdf, 1.27,  0.05;
theta_in, beta_pdf,  0.39,  0.05;
xi_cm,    beta_pdf,  0.35,  0.05;
xi_inm,   beta_pdf,  0.15,  0.05;
xi_x,     beta_pdf,  0.5,   0.05;
rho_cm,   beta_pdf,  0.35,  0.05;
rho_im,   beta_pdf,  0.43,  0.05;
rho_inm,  beta_pdf,  0.36,  0.05;
rho_x,    beta_pdf,  0.4,   0.05;
alpha_cg, beta_pdf,  0.9,   0.05;
theta_cg, beta_pdf,  0.81,  0.05;
alpha_ig, beta_pdf,  0.83,  0.05;
theta_ig, beta_pdf,  0.108, 0.05;
stderr e_x,   inv_gamma_pdf, 0.1, inf;
stderr e_cm,  inv_gamma_pdf, 0.1, inf;
stderr e_im,  inv_gamma_pdf, 0.1, inf;
stderr e_inm, inv_gamma_pdf, 0.1, inf;
// The paper's posterior mean of 0.008 lies below all but 1e-10 of this prior.
stderr e_oil, 0.05, inv_gamma_pdf, 0.1, inf;
// Assumed: without this shock, government consumption could not move.
stderr e_g, 0.1, inv_gamma_pdf, 0.1, inf;
end;

estimated_params_init(use_calibration);
end;
