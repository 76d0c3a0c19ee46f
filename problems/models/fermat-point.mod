# The point with the least total distance to the corners of a 3-4-5 triangle. It sees
# each side under 120 degrees, and the total is sqrt(25 + 12 sqrt(3)).
var x := 2;
var y := 2;

minimize distance: sqrt(x^2 + y^2) + sqrt((x - 4)^2 + y^2) + sqrt(x^2 + (y - 3)^2);
