# The hexagon of diameter 1 with the largest area. It beats the regular one by 4%.
param pi := 4 * atan(1);

# Corner 6 is the origin; the others are in polar coordinates around it.
var r{i in 1..5} >= 0, <= 1, := 4 * i * (6 - i) / 36;
var angle{i in 1..5} >= 0, <= pi, := pi * i / 6;

maximize area: sum{i in 1..4} r[i] * r[i+1] * sin(angle[i+1] - angle[i]) / 2;
subject to diameter{i in 1..5, j in i+1..5}:
    r[i]^2 + r[j]^2 - 2 * r[i] * r[j] * cos(angle[j] - angle[i]) <= 1;
subject to in_turn{i in 1..4}: angle[i] <= angle[i+1];
