# Fit a discrete solution of u'' + (u')^2 + u = F, on n points of [0, 2 pi], to the
# broken line through p samples of an exact solution U with q harmonics.
param n integer >= 3 default 100;
param p integer >= 10 default 50;
param q integer >= 0 default 10;

param h := 8 * atan(1) / (n-1);
param t{i in 1..n} := (i-1) * h;

# U(t) = 2 + sum of a[k] cos(kt) + b[k] sin(kt), with its derivatives on the grid.
param a{k in 1..q} := cos(k) / k;
param b{k in 1..q} := sin(k)^2 / k;
param U{i in 1..n} := 2 + sum{k in 1..q} (a[k] * cos(k*t[i]) + b[k] * sin(k*t[i]));
param dU{i in 1..n} := sum{k in 1..q} k * (b[k] * cos(k*t[i]) - a[k] * sin(k*t[i]));
param ddU{i in 1..n} := -sum{k in 1..q} k^2 * (a[k] * cos(k*t[i]) + b[k] * sin(k*t[i]));
param F{i in 1..n} := ddU[i] + dU[i]^2 + U[i];

# The samples lie in (-2, 18]; t[i] is between the sites left[i] and left[i] + 1.
param site{j in 1..p} := -2 + 20 * j / p;
param sample{j in 1..p} := 2 + sum{k in 1..q} (a[k] * cos(k*site[j]) + b[k] * sin(k*site[j]));
param left{i in 1..n} := floor((t[i] + 2) * p / 20);
param y{i in 1..n} := sample[left[i]] + (sample[left[i]+1] - sample[left[i]]) * (t[i] - site[left[i]]) * p / 20;

var x{i in 1..n} := y[i];

minimize misfit: sum{i in 1..n} (x[i] - y[i])^2;
subject to equation{i in 1..n-2}:
    (x[i+2] - 2*x[i+1] + x[i]) / h^2 + ((x[i+2] - x[i]) / (2*h))^2 + x[i+1] = F[i+1];
