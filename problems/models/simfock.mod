# Minimize a quadratic like the Hartree-Fock energy over the orthogonal projectors of
# order K and rank N. Many rows are redundant: equalities outnumber the variables.
param K integer >= 1 default 3;
param N integer >= 0, <= K default 2;

param n := K^2;
param T{i in 1..K, j in 1..K} := if i = j then 2 else if abs(i-j) = 1 then -1 else 0;

# x holds the matrix X by columns.
var x{1..n} >= -1e5, <= 1e5, := 1;
var X{i in 1..K, j in 1..K} = x[(j-1)*K + i];

minimize energy:
    2 * sum{i in 1..K, j in 1..K} T[i,j] * X[i,j]
    + sum{a in 1..n} x[a]^2
    + 2 * sum{a in 1..n, b in a+1..min(a+10, n)} x[a] * x[b] / (a+b);
subject to idempotent{i in 1..K, j in 1..K}: sum{k in 1..K} X[i,k] * X[k,j] - X[i,j] = 0;
subject to symmetric{i in 1..K, j in 1..K}: X[i,j] - X[j,i] = 0;
subject to rank: sum{i in 1..K} X[i,i] = N;
