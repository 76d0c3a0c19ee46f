# A narrow valley that bends along the parabola y = x^2, down to (1, 1).
var x := -1.2;
var y := 1;

minimize f: 100 * (y - x^2)^2 + (1 - x)^2;
