g3 1 1 0	# maximize 3 + e - z, where e = 2x + xy
 3 5 1 1 1	# variables, constraints, objectives, ranges, equalities
 2 1	# nonlinear constraints, objectives
 0 0	# network constraints
 2 2 2	# nonlinear variables in constraints, objectives, both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 0 0 0 0	# discrete variables
 9 3	# entries in the Jacobian, the gradients
 0 0	# longest names
 1 0 0 0 0	# defined variables
S0 1 priority
2 7
S5 1 scaling_factor
0 0.25
V3 1 0	# e
0 2
o2
v0
v1
C0	# e^2 + z <= 40
o5
v3
n2
C1	# sin(x) - 1.5y >= -10
o41
v0
C2	# x + z = 4.25
n0
C3	# -1 <= y + z <= 9
s0
C4	# free
l0
O0 1
o0
v3
n3
d3
0 0.5
1 -2
2 1.5
x2
0 0.5
1 -3e0
r
1 40
2 -10
4 4.25
0 -1 9
3
b
0 0 1
1 2.5
2 -1
k2
3
6
J0 3
0 0
1 0
2 1
J1 2
0 0
1 -1.5
J2 2
0 1
2 1
J3 2
1 1
2 1
G0 3
0 0
1 0
2 -1
