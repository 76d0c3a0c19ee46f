# Choose the lifetimes d of cached items so that most queries are answered, within two
# bandwidths. The defaults are a look-alike made of formulas, not the thesis's table.
param classes integer >= 1 default 128;
param phi{i in 1..classes} > 0 default 0.0025 * 1.095^(classes - i);     # rate of queries
param lambda{i in 1..classes} > 0 default min(200, 292.5 * phi[i]);      # rate of new sources
param ell{i in 1..classes} > 0 default max(1, round(190 / phi[i]));      # items in the class
param bandwidth_in > 0 default 640000000;
param bandwidth_out > 0 default 460800000;

param demand := sum{i in 1..classes} ell[i] * lambda[i] * phi[i];
param d0 := 0.1;

var u{i in 1..classes} >= 0, <= phi[i], := (1 - exp(-phi[i] * d0)) / d0;
var v{1..classes} >= 0, <= 1, := (1 - exp(-d0)) / d0;
var d{1..classes} >= 0, := d0;
var refresh{i in 1..classes} = phi[i] / (1 + phi[i] * d[i]);

minimize minus_answered:
    -sum{i in 1..classes} ell[i] * lambda[i] * (u[i] + phi[i] * v[i] - u[i] * v[i]) / demand;
subject to define_u{i in 1..classes}: 1 - exp(-phi[i] * d[i]) - u[i] * d[i] = 0;
subject to define_v{i in 1..classes}: 1 - exp(-d[i]) - v[i] * d[i] = 0;
subject to traffic_in:
    sum{i in 1..classes} ell[i] * (94 * phi[i] + 310 * lambda[i] * refresh[i]) <= bandwidth_in;
subject to traffic_out:
    sum{i in 1..classes} ell[i] * (100 * lambda[i] * phi[i] + 291.4 * refresh[i]) <= bandwidth_out;
