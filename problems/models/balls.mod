# Keep p points of R^d at least 1 apart, with the smallest squared diameter z.
param d integer >= 1 default 3;
param p integer >= 2 default 20;

# The start is on the unit sphere, drawn by Park and Miller's generator.
param seed integer > 0 default 123456;
param state{k in 0..d*p} := if k = 0 then seed else (16807 * state[k-1]) mod 2147483647;
param draw{i in 1..p, k in 1..d} := 2 * state[(i-1)*d + k] * 4.656612875e-10 - 1;
param P0{i in 1..p, k in 1..d} := draw[i,k] / sqrt(sum{l in 1..d} draw[i,l]^2);

var P{i in 1..p, k in 1..d} := P0[i,k];
var z := max{i in 1..p, j in i+1..p} sum{k in 1..d} (P0[i,k] - P0[j,k])^2;

minimize squared_diameter: z;
subject to apart{i in 1..p, j in i+1..p}: 1 - sum{k in 1..d} (P[i,k] - P[j,k])^2 <= 0;
subject to within{i in 1..p, j in i+1..p}: sum{k in 1..d} (P[i,k] - P[j,k])^2 - z <= 0;
