# Fit a discrete solution of x'' = sin x to n noisy values y.
param n integer >= 3 default 100;
param h := 1 / (n-1);

# The data are an exact solution w with up to 10% of noise, from Park and Miller's generator.
param seed integer > 0 default 173437;
param state{i in 0..n} := if i = 0 then seed else (16807 * state[i-1]) mod 2147483647;
param w{i in 1..n} := if i <= 2 then 1 + (i-1)*h else 2*w[i-1] - w[i-2] + h^2 * sin(w[i-1]);
param y{i in 1..n} := w[i] * (1 + 0.1 * (2 * state[i] * 4.656612875e-10 - 1));

var x{i in 1..n} >= -1e5, <= 1e5, := y[i];

minimize misfit: sum{i in 1..n} (x[i] - y[i])^2;
subject to equation{i in 1..n-2}: x[i+2] - 2*x[i+1] + x[i] - h^2 * sin(x[i+1]) = 0;
