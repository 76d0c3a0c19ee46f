// Package nb spares a notebook's cells their plumbing. It reads problems, solves
// them, shows what came out, and exports figures and tables for a paper:
//
//	%%
//	p := nb.Model(`
//	    var x := -7;
//	    minimize f: x^3;
//	    subject to sign: x >= 0;`)
//	plain, regularized := nb.Solve(p, lagrangian.Algencan{}), nb.Solve(p, lagrangian.RAlgencan{})
//	nb.Show(plain, regularized)
//	nb.Figure("greedy-cubic", plots.Convergence(plain, regularized))
//
// Nothing here returns an error. Bad input prints its message and ends the
// process, which in the GoNB kernel is one cell. Outside Jupyter the same calls
// print text, so a cell works as a script; a library should call the other
// packages directly.
//
// Exports go to the folder named by the environment variable AUGLAG_FIGURES, which
// a cell sets for the rest of its notebook with %env AUGLAG_FIGURES folder. By
// default that is figures/ beside the nearest go.mod, or else in the working directory.
package nb
