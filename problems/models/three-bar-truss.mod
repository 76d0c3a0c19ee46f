# The lightest symmetric truss of three bars that bears a slanting load. The cross-sections
# are (3 + sqrt(3))/6 and 1/sqrt(6).
param height := 100;
param load := 2;
param strength := 2;

var outer >= 0.001, <= 1, := 1;
var middle >= 0.001, <= 1, := 1;

minimize volume: height * (2 * sqrt(2) * outer + middle);
subject to near_bar: load * (sqrt(2) * outer + middle) / (outer * (sqrt(2) * outer + 2 * middle)) <= strength;
subject to middle_bar: load / (outer + sqrt(2) * middle) <= strength;
subject to far_bar: load * middle / (outer * (sqrt(2) * outer + 2 * middle)) <= strength;
