# Greedy problem 6: log cos on the unit ball, given the value -1e30 where it is
# undefined, which is only at infeasible points.
# The minimizers are the points with one coordinate 1 or -1. From the symmetric
# start a method reaches x[i] = 1/sqrt(n), which maximizes f on the sphere.
param n integer > 0 default 100;

var x{1..n} := 1/n;

minimize f: sum{i in 1..n} (if cos(x[i]) > 0 then log(cos(x[i])) else -1e30);
subject to ball: sum{i in 1..n} x[i]^2 <= 1;
