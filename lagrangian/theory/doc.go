// Package theory checks the convergence theory of augmented Lagrangian methods
// on real problems and real runs.
//
// Check examines one point: feasibility, seven constraint qualifications, the
// KKT conditions, strict complementarity and the second-order conditions.
// With complementarity constraints it adds MPCC-LICQ and the class of stationarity.
// CheckResult does the same for the limit of a run, as far as the run shows it.
// Each Verdict holds, fails or is undetermined, says how certain it is, and gives
// a witness in the model's own names.
//
// Audit holds a run against the theorems of the thesis, and reports the
// hypotheses and the conclusions of each with their measured numbers.
//
// Sequential reads from any trace the conditions AKKT, CAKKT and PAKKT, which say
// what "solved" means where no qualification holds.
//
// Caratheodory carries out the reduction on which the proofs rest, and Condition
// measures how hard a subproblem is.
//
// A report carries its own error, prints as text, and has a Table method. The
// work is limited by a count of operations, not by the clock, so the same input
// always gives the same report. What does not fit is undetermined.
package theory
