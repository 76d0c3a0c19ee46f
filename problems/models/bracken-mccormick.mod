# The point nearest to (2, 1) on a chord of an ellipse: ((sqrt(7) - 1)/2, (sqrt(7) + 1)/4).
var x := 2;
var y := 2;

minimize squared_distance: (x - 2)^2 + (y - 1)^2;
subject to line: x + 1 = 2*y;
subject to ellipse: (x/2)^2 + y^2 <= 1;
