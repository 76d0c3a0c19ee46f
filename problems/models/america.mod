# Move the corners of a map as little as possible, so that the areas of its regions
# become proportional to the real ones. The map comes as data.
param points integer >= 3;
param regions integer >= 1;
param Q{1..points, 1..2};               # the map as drawn
param real_area{1..regions} > 0;
param corners{1..regions} integer >= 3;
param corner{k in 1..regions, 1..corners[k]} integer >= 1, <= points;   # counterclockwise

param after{k in 1..regions, c in 1..corners[k]} := corner[k, c mod corners[k] + 1];
param drawn_area{k in 1..regions} :=
    sum{c in 1..corners[k]} (Q[corner[k,c],1] * Q[after[k,c],2] - Q[after[k,c],1] * Q[corner[k,c],2]) / 2;
param scale := (sum{k in 1..regions} drawn_area[k]) / (sum{k in 1..regions} real_area[k]);

var P{i in 1..points, l in 1..2} >= -1000, <= 1000, := Q[i,l];

minimize movement: sum{i in 1..points, l in 1..2} (P[i,l] - Q[i,l])^2 / 2;
subject to area{k in 1..regions}:
    sum{c in 1..corners[k]} (P[corner[k,c],1] * P[after[k,c],2] - P[after[k,c],1] * P[corner[k,c],2]) / 2
    = scale * real_area[k];
