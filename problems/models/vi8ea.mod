# The stiffest beam of 8 elements and a given volume under a uniform load, clamped
# at the left and simply supported at the right.
param load := 0.125;          # at each inner node
param end_moment := 0.0104167;
param mean := 0.05;           # thickness

# An element of thickness e has the stiffness matrix e^3 B.
param B{1..4, 1..4};

# The start is the uniform beam in equilibrium. Between nodes it bends as a cubic,
# so its deflection and slope at s = k/8 follow from the reaction at the support.
param stiffness := mean^3;
param reaction := load * sum{j in 1..7} (j/8)^2 * (3 - j/8) / 2 - 1.5 * end_moment;
param w0{k in 1..7} := (reaction * (k/8)^2 * (3 - k/8) / 6 + end_moment * (k/8)^2 / 2
    - load * sum{j in 1..7} (min(j,k)/8)^2 * (3*max(j,k) - min(j,k)) / 48) / stiffness;
param a0{k in 1..8} := (reaction * (k/8) * (2 - k/8) / 2 + end_moment * k/8
    - load * sum{j in 1..7} min(j,k) * (2*j - min(j,k)) / 128) / stiffness;

# Thicknesses; then deflection and slope at the nodes 1 to 7 in turn, and the slope at node 8.
var e{1..8} >= 0.01, <= 0.1, := mean;
var u{i in 1..15} >= -1e9, <= if i mod 2 = 1 and i < 15 then 0 else 1e9,
    := if i = 15 then a0[8] else if i mod 2 = 1 then w0[(i+1)/2] else a0[i/2];

var w{k in 0..8} = if k = 0 or k = 8 then 0 else u[2*k - 1];
var a{k in 0..8} = if k = 0 then 0 else u[min(2*k, 15)];
var force{k in 1..8, r in 1..4} = e[k]^3 * (B[r,1]*w[k-1] + B[r,2]*a[k-1] + B[r,3]*w[k] + B[r,4]*a[k]);

minimize compliance: -sum{k in 1..7} w[k] / 8;
subject to balance{k in 1..7, r in 1..2}: force[k,r+2] + force[k+1,r] + (if r = 1 then load) = 0;
subject to support: force[8,4] = end_moment;
subject to volume: sum{k in 1..8} e[k] / 8 = mean;
subject to rise{k in 1..7}: e[k+1] - e[k] <= 0.05;
subject to fall{k in 1..7}: e[k] - e[k+1] <= 0.05;

data;
param B:     1     2      3     4 :=
    1     6144   384  -6144   384
    2      384    32   -384    16
    3    -6144  -384   6144  -384
    4      384    16   -384    32;
