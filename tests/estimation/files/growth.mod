// In logarithms, with a steady state that sets a parameter, and long leads and lags.
var y c k n a;
varexo e_a e_n;
parameters alpha beta delta rho theta hours;
alpha = 0.33; beta = 0.98; delta = 0.03; rho = 0.8; hours = 0.3;

model;
1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta)*(a(+2)/a(+1))^0.1;
theta*exp(e_n)*c/(1-n) = (1-alpha)*y/n;
y = a*k(-1)^alpha*n^(1-alpha);
k = y - c + (1-delta)*k(-1);
log(a) = rho*log(a(-1)) + 0.05*log(a(-3)) + e_a + 0.3*e_a(-1);
end;

steady_state_model;
a = 1; n = hours;
k = n*(alpha/(1/beta - 1 + delta))^(1/(1-alpha));
y = k^alpha*n^(1-alpha);
c = y - delta*k;
theta = (1-alpha)*y/n*(1-n)/c;
end;

varobs y n;
estimated_params;
alpha, beta_pdf, 0.33, 0.02;
delta, gamma_pdf, 0.03, 0.005;
rho, beta_pdf, 0.7, 0.1;
hours, normal_pdf, 0.3, 0.02;
stderr e_a, inv_gamma_pdf, 0.01, inf;
stderr e_n, inv_gamma_pdf, 0.02, 0.01;
end;
estimation(datafile='growth.csv', loglinear);
