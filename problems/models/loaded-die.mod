# The distribution of greatest entropy for a die with a given mean: p[k] is geometric in k.
param mean > 1, < 6 default 4.5;

var p{1..6} >= 1e-12, := 1/6;

maximize entropy: -sum{k in 1..6} p[k] * log(p[k]);
subject to total: sum{k in 1..6} p[k] = 1;
subject to expectation: sum{k in 1..6} k * p[k] = mean;
