# The lowest mode of a string of n beads. The minimum, and minus the multiplier, is the
# eigenvalue 2 - 2 cos(pi/(n+1)); every other eigenvector is a KKT point too.
param n integer >= 1 default 10;

var x{i in 1..n} := i / n;

minimize energy: x[1]^2 + sum{i in 2..n} (x[i] - x[i-1])^2 + x[n]^2;
subject to unit: sum{i in 1..n} x[i]^2 = 1;
