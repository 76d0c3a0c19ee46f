# Greedy problem 1: n copies of the cubic. The solution is 0.
param n integer > 0 default 100;

var x{1..n} := -7;

minimize f: sum{i in 1..n} x[i]^3;
subject to sign{i in 1..n}: -x[i] <= 0;
