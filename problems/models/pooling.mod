# Crudes A and B (3% and 1% of sulfur) share a pool, which is blended with crude C (2%) into
# two products. The best profit is 400; there are local solutions at 100 and at 0.
var A >= 0, := 10;
var B >= 0, := 50;
var sulfur >= 1, <= 3, := 1.5;    # in the pool
var pooled{1..2} >= 0, := 30;     # from the pool to each product
var C{1..2} >= 0, := 30;
var product{k in 1..2} = pooled[k] + C[k];

maximize profit: 9 * product[1] + 15 * product[2] - 6*A - 16*B - 10 * (C[1] + C[2]);
subject to volume: pooled[1] + pooled[2] = A + B;
subject to mixing: sulfur * (pooled[1] + pooled[2]) = 3*A + B;
subject to quality{k in 1..2}: sulfur * pooled[k] + 2 * C[k] <= (if k = 1 then 2.5 else 1.5) * product[k];
subject to demand{k in 1..2}: product[k] <= 100 * k;
