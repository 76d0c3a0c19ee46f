// Package nlfile reads and writes the two files through which a modelling system
// and a solver talk: the problem, STUB.nl, and the answer, STUB.sol. The formats
// are those of D. M. Gay's AMPL solver library.
//
// A .nl file has ten lines of counts and then segments, each opened by a letter:
//
//	C, O  the nonlinear part of a constraint or an objective, in prefix notation
//	J, G  its linear part, which also lists every variable that it involves
//	V     a defined variable: a linear and a nonlinear part that others share
//	r, b  the sides of the constraints and the bounds of the variables
//	x, d  the start point and the start duals
//	k     the cumulative column counts of the Jacobian
//	S     a suffix: numbers attached to variables or constraints
//
// AMPL's dual of a constraint is the derivative of the optimal objective, in its
// own sense, by the constraint's side.
package nlfile
