# The feasible set is the two half-axes. The minimizers (1, 0) and (0, 1) are S-stationary.
# The corner is C-stationary and no minimizer, and a start on the diagonal leads toward it.
param tilt default 0.5;

var x >= 0, := 1 + tilt;
var y >= 0, := 1;

minimize f: (x - 1)^2 + (y - 1)^2;
subject to pair: 0 <= x complements y >= 0;
