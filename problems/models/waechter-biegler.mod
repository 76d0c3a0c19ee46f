# From this start, steps that meet the linearized equalities and keep s and t positive
# never reach a feasible point. The solution is (1, 0, 1/2).
var x := -2;
var s >= 0, := 1;
var t >= 0, := 1;

minimize f: x;
subject to parabola: x^2 - s = 1;
subject to line: x - t = 1/2;
