// The model of Ghadirzadeh et al. (2021), adapted to stand beside the CGE: see docs/methods/compare.md.
// Quarterly, in levels, as shares of trend GDP. Stocks are dated at the end of the period.

var
    C       (long_name='Consumption')
    W       (long_name='Real wage')
    L       (long_name='Hours')
    m       (long_name='Real money')
    i       (long_name='Nominal interest rate')
    pi      (long_name='Gross inflation')
    mu      (long_name='Gross money growth')
    rk      (long_name='Rent of private capital')
    mc      (long_name='Marginal cost')
    KP      (long_name='Private capital')
    KG      (long_name='Public capital')
    IP      (long_name='Private investment')
    IG      (long_name='Public investment')
    IGE     (long_name='Effective public investment')
    I       (long_name='Investment')
    Gc      (long_name='Government consumption')
    Ynoil   (long_name='Non-oil GDP')
    Y       (long_name='GDP, without the windfall');
varexo
    spent    (long_name='Oil money spent')
    spent_ig (long_name='Its part that goes to public investment')
    spent_gc (long_name='Its part that goes to government consumption');

parameters beta eta nu delta alpha_kp alpha_l alpha_kgp ineff s_oil s_gc s_ig s_ip s_rest
           flexible_hours inv_theta phi_p psi_m rho_mu lambda_pi lambda_y pi_bar omega_g
           A psi_l wedge;

// Round examples. `cgeopt compare` takes these from the study and its SAM ...
beta = 0.988;     eta = 1.007;      nu = 1.005;       delta = 0.011;
alpha_kp = 0.6;   alpha_l = 0.4;    alpha_kgp = 0.1;  ineff = 66;
s_oil = 0.12;     s_gc = 0.13;      s_ig = 0.04;      s_ip = 0.18;      s_rest = 0.1;
flexible_hours = 1;
// ... and these from the bundled model public_investment, or from a parameter set.
inv_theta = 0.17; phi_p = 3.15;     psi_m = 0.46;     omega_g = 0;
rho_mu = 0.97;    lambda_pi = -1.06; lambda_y = -2.35; pi_bar = 1.04;

model;
# excess = pi/pi_bar;
# excess_next = pi(+1)/pi_bar;
// Output over what firms with flexible prices would make at the same wage and capital.
# output_gap = alpha_l/(1-alpha_l)*log(mc);
// households
flexible_hours*(W - psi_l*C) + (1-flexible_hours)*(L - 1) = 0;
psi_m/m = i/(1+i)/C;
eta/nu/C = beta*(1+i)/(C(+1)*pi(+1));
(1+i)/pi(+1) = (1-wedge)*rk(+1) + 1 - delta;
eta*KP = (1-delta)*KP(-1) + IP;
// firms
Ynoil = A*KP(-1)^alpha_kp*L^alpha_l*KG(-1)^alpha_kgp;
W = alpha_l*mc*Ynoil/L;
rk = alpha_kp*mc*Ynoil/KP(-1);
mc = 1 + inv_theta*phi_p/(1-inv_theta)
         *((excess-1)*excess - beta*nu*C/C(+1)*(excess_next-1)*excess_next*Ynoil(+1)/Ynoil);
// government; transfers balance its budget
IG = s_ig*Y + spent_ig;
Gc = s_gc*Y^omega_g + spent_gc;
IG = IGE*(1 + ineff/2*IGE/KG(-1));
eta*KG = (1-delta)*KG(-1) + IGE;
// money
log(mu/(eta*pi_bar)) = rho_mu*log(mu(-1)/(eta*pi_bar)) + lambda_pi*log(excess)
                       + lambda_y*output_gap;
mu = eta*pi*m/m(-1);
// aggregates; s_rest is net exports and stock changes
Y = Ynoil + s_oil;
I = IP + IG;
Y + spent = C + I + Gc + s_rest + phi_p/2*(excess-1)^2*Ynoil;
end;

// A, psi_l and wedge are what makes the steady state match the shares.
steady_state_model;
Y = 1;  Ynoil = 1 - s_oil;  L = 1;  mc = 1;
IP = s_ip;  IG = s_ig;  I = IP + IG;  Gc = s_gc;  C = 1 - I - Gc - s_rest;
KP = IP/(eta - 1 + delta);
IGE = IG/(1 + ineff/2*(eta - 1 + delta));
KG = IGE/(eta - 1 + delta);
A = Ynoil/(KP^alpha_kp*KG^alpha_kgp);
W = alpha_l*Ynoil;
psi_l = W/C;
rk = alpha_kp*Ynoil/KP;
wedge = 1 - (eta/nu/beta - 1 + delta)/rk;
pi = pi_bar;  mu = eta*pi_bar;  i = eta/nu*pi_bar/beta - 1;
m = psi_m*C*(1+i)/i;
end;

steady;
check;

// Changes from public_investment.mod, so that a shared parameter means the same as in the CGE,
// and so that a windfall can last for decades:
// - There is one non-oil sector, whose productivity public capital raises. A public sector beside it
//   would count the elasticity twice.
// - The wasted share of public investment rises with a surge. A constant share cancels out of
//   changes in per cent.
// - The fund is abroad and does not lend at home, since saving must withhold goods from the economy.
// - Public investment is a share of GDP plus oil money, since the study decides how that is used.
// - Money reacts to the gap that marginal cost measures. Against steady-state output, a lasting
//   gain would cause lasting deflation.
// - Only inflation off its trend is costly, and the steady state has no markup, so that spending
//   and factor shares equal the SAM's.
// - wedge is a constant tax on the rent of capital, which makes savers choose the SAM's investment.
// Oil uses no labour or capital, and nothing keeps investment above zero.
