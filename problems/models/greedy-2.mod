# Greedy problem 2: the largest box, with the limits on its sides and girth
# written through squared sines. The solution has sides (2.4, 1.2, 1.2).
var x{i in 1..7} := i;

minimize f: -x[1]*x[2]*x[3];
subject to side{i in 1..3}: x[i] - 4.2*sin(x[i+3])^2 = 0;
subject to girth: x[1] + 2*x[2] + 2*x[3] - 7.2*sin(x[7])^2 = 0;
