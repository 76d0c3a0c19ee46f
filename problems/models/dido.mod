# Enclose the most land between a straight shore and a fence of n equal pieces and
# length 1. The best is half a regular polygon, of area cot(pi/(2n)) / (4n).
param n integer >= 2 default 8;

var x{i in 0..n} := 0.5 - i/n;
var y{i in 0..n} := i/n * (1 - i/n);

maximize area: sum{i in 1..n} (x[i-1] - x[i]) * (y[i-1] + y[i]) / 2;
subject to piece{i in 1..n}: (x[i] - x[i-1])^2 + (y[i] - y[i-1])^2 <= 1/n^2;
subject to shore{i in {0, n}}: y[i] = 0;
subject to centred: x[0] + x[n] = 0;
