// Priors of Tayebi et al. (2024), table 4, for fund_allocation.
// The search for the mode starts from the paper's posterior.

@#include "../../models/fund_allocation.mod"

// Assumed: the paper lists no observables. These are log deviations; pi is in points.
varobs y c inv pi g yoil;

estimated_params;
h,        beta_pdf,  0.7,  0.12;
sigma_c,  gamma_pdf, 1.5,  0.2;
delta,    beta_pdf,  0.02, 0.005;
sigma_m,  gamma_pdf, 1.5,  0.2;
gamma_p,  beta_pdf,  0.6,  0.1;
alpha_k,  beta_pdf,  0.33, 0.03;
alpha_l,  beta_pdf,  0.27, 0.03;
gamma_pf, beta_pdf,  0.8,  0.1;
// Assumed: the deviation is printed as 0.01, which would put the paper's posterior out of reach.
psi_pf,   beta_pdf,  0.8,  0.1;
r_sr,     beta_pdf,  0.5,  0.1;
r_stot,   beta_pdf,  0.9,  0.05;
rho_pi,   beta_pdf,  0.6,  0.1;
rho_1,    beta_pdf,  0.64, 0.1;
rho_2,    beta_pdf,  0.38, 0.1;
rho_tr,   beta_pdf,  0.78, 0.09;
rho_y,    beta_pdf,  0.14, 0.02;
psi_p,    beta_pdf,  0.8,  0.1;
beta,     beta_pdf,  0.98, 0.01;
beta_s,   beta_pdf,  0.7,  0.1;
// Assumed: the paper lists no shock processes.
stderr e_fund,   inv_gamma_pdf, 0.01, inf;
stderr e_cr,     inv_gamma_pdf, 0.01, inf;
stderr e_oil,    inv_gamma_pdf, 0.01, inf;
stderr e_z,      inv_gamma_pdf, 0.01, inf;
stderr e_nonoil, inv_gamma_pdf, 0.01, inf;
stderr e_g,      inv_gamma_pdf, 0.01, inf;
stderr e_pis,    inv_gamma_pdf, 0.01, inf;
stderr e_m,      inv_gamma_pdf, 0.01, inf;
end;

estimated_params_init(use_calibration);
end;
