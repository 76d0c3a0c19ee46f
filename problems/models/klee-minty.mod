# A squashed cube on which the simplex method visits all 2^n corners, to end at (0, ..., 0, 5^n).
param n integer >= 1 default 5;

var x{1..n} >= 0;

maximize f: sum{j in 1..n} 2^(n-j) * x[j];
subject to facet{i in 1..n}: x[i] + sum{j in 1..i-1} 2^(i-j+1) * x[j] <= 5^i;
