# Greedy problem 3. The global minimizers are (1.3242, 2.8407) and its negative.
# There are other local ones, and the whole line x[1] = 0 is feasible with f = 0.
var x{1..2} := 1;

minimize f: -x[1]*x[2]^3;
subject to curve: x[1]*x[2] - 4*sin(x[1])^2 = 0;
