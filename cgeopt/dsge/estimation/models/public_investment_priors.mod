// Priors and observables of Ghadirzadeh et al. (2021), table 3, for public_investment.
// The search for the mode starts from the paper's posterior.

@#include "../../models/public_investment.mod"

// Assumed: the paper names its four series but prints no measurement equations.
var
    y_obs   (long_name='GDP, log deviation')
    pi_obs  (long_name='Inflation, deviation')
    g_obs   (long_name='Government consumption, log deviation')
    oil_obs (long_name='Oil revenue, log deviation');

model;
y_obs = log(Y/steady_state(Y));
pi_obs = log(pi/pi_bar);
g_obs = log(Gc/G_bar);
oil_obs = log(Yoil/Yoil_bar);
end;

varobs y_obs pi_obs g_obs oil_obs;

// The paper's two labour shares are residuals here, and gamma_F belongs to the floating share.
estimated_params;
rho_mu,    beta_pdf,   0.79,  0.05;
rho_A,     beta_pdf,   0.9,   0.05;
rho_G,     beta_pdf,   0.8,   0.1;
rho_oil,   beta_pdf,   0.28,  0.1;
lambda_pi, normal_pdf, -1.07, 0.05;
phi_p,     gamma_pdf,  3.15,  0.05;
// The same prior as the paper's gamma (5.83, 0.05) on theta.
inv_theta, inv_gamma2_pdf, 0.1715392, 0.00147129;
beta,      beta_pdf,   0.98,  0.01;
alpha_kp,  beta_pdf,   0.5,   0.02;
alpha_kgp, beta_pdf,   0.1,   0.02;
alpha_kg,  beta_pdf,   0.65,  0.01;
psi_l,     gamma_pdf,  0.42,  0.05;
delta_p,   beta_pdf,   0.02,  0.01;
delta_g,   beta_pdf,   0.03,  0.01;
ineff,     normal_pdf, 40,    0.1;
stderr e_A,   inv_gamma_pdf, 0.01, inf;
stderr e_oil, inv_gamma_pdf, 0.01, inf;
stderr e_G,   inv_gamma_pdf, 0.01, inf;
stderr e_mu,  inv_gamma_pdf, 0.01, inf;
end;

estimated_params_init(use_calibration);
end;
