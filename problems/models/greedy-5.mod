# Greedy problem 5: an eighth power on the unit ball.
# For n = 50 the solution has every x[i] = 1/sqrt(n).
param n integer > 0 default 50;

var x{1..n} := 0.1;

minimize f: -sum{i in 1..n} (x[i]^8 + x[i]);
subject to ball: sum{i in 1..n} x[i]^2 <= 1;
