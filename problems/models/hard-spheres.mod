# Spread p points over the unit sphere of R^d: z is the cosine of the smallest angle.
param d integer >= 1 default 3;
param p integer >= 2 default 18;

# Park and Miller's generator gives the start.
param seed integer > 0 default 123456;
param state{k in 0..d*p+1} := if k = 0 then seed else (16807 * state[k-1]) mod 2147483647;
param random{k in 1..d*p+1} := state[k] * 4.656612875e-10;

var P{i in 1..p, k in 1..d} := 2 * random[(i-1)*d + k] - 1;
var z := random[d*p + 1];

minimize cosine: z;
subject to sphere{i in 1..p}: sum{k in 1..d} P[i,k]^2 = 1;
subject to apart{i in 1..p, j in i+1..p}: sum{k in 1..d} P[i,k] * P[j,k] - z <= 0;
