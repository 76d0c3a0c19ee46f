# A chain of n equal links and length 1 hangs between two nails at one height.
# The slopes of its links are in arithmetic progression.
param n integer >= 2 default 10;
param span > 0, < 1 default 0.8;

var x{i in 0..n} := span * i/n;
var y{i in 0..n} := -i/n * (1 - i/n);

minimize centre_height: sum{i in 1..n} (y[i-1] + y[i]) / (2*n);
subject to link{i in 1..n}: (x[i] - x[i-1])^2 + (y[i] - y[i-1])^2 = 1/n^2;
subject to nail_x{i in {0, n}}: x[i] = span * i/n;
subject to nail_y{i in {0, n}}: y[i] = 0;
