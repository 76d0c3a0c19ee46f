# Place p equal charges in the unit ball of R^d with the least energy.
# The start puts them all in one plane, which only rounding error or negative
# curvature leads out of, so the iteration counts are sensitive.
param p integer >= 2 default 10;
param d integer >= 1 default 3;

var x{i in 1..p, k in 1..d} := sin(d*(i - 1) + k);

minimize energy: sum{i in 1..p, j in i+1..p} 1/sqrt(sum{k in 1..d} (x[i,k] - x[j,k])^2);
subject to ball{i in 1..p}: sum{k in 1..d} x[i,k]^2 <= 1;
