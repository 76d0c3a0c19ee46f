# Since xy = 0, the two roofs give z <= 0, so the origin is the minimizer. Its multipliers
# have u + 2v = -3: they can have u = 0 or v = 0, but are never both nonnegative.
var x >= 0, := 1;
var y >= 0, := 1;
var z;

minimize f: x + y - z;
subject to left: z <= 6 * x;
subject to right: z <= 3 * y;
subject to pair: 0 <= x complements y >= 0;
