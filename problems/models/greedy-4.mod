# Greedy problem 4. The global minimizer is (1.3186, -2.1632). Along the curve
# f tends to 0 at both ends, and those flat tails pass a KKT test.
var x{i in 1..2} := if i = 1 then 1 else -1.5;

minimize f: -x[1]*exp(-x[1]*x[2]);
subject to curve: -(x[1] + 1)^3 + 3*(x[1] + 1)^2 - 1.5 + x[2] = 0;
