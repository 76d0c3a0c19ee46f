# A convex quadratic over three convex quadratic sets. At the solution (0, 1, 2, -1)
# the multipliers are 1, 0 and 2.
var a;
var b;
var c;
var d;

minimize f: a*(a - 5) + b*(b - 5) + c*(2*c - 21) + d*(d + 7);
subject to first: a*(a + 1) + b*(b - 1) + c*(c + 1) + d*(d - 1) <= 8;
subject to second: a*(a - 1) + 2*b^2 + c^2 + d*(2*d - 1) <= 10;
subject to third: 2*a*(a + 1) + b*(b - 1) + c^2 - d <= 5;
