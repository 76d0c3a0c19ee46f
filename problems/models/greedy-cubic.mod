# The smallest greedy problem. The solution is 0, but the augmented Lagrangian
# x^3 + (rho/2) max(0, -x)^2 is unbounded below for every rho.
# The sign condition is a general constraint on purpose: a bound is never penalized.
var x := -7;

minimize f: x^3;
subject to sign: x >= 0;
