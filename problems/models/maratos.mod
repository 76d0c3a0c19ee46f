# From any other point of the circle, the Newton step towards (1, 0) raises both the
# objective and the violation, so that a merit function rejects it.
param angle default 1;

var x := cos(angle);
var y := sin(angle);

minimize f: 2 * (x^2 + y^2 - 1) - x;
subject to circle: x^2 + y^2 = 1;
