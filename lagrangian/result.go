package lagrangian

import (
	"fmt"
	"slices"
	"time"

	"github.com/auglag/auglag/lagrangian/internal/judge"
)

// Result is the end of a run.
//
// Its multipliers belong to the Lagrangian ℒ = f + λᵀh + μᵀg + zᵀx, in which
// a = b and a ≤ b give h, g = a − b, a ≥ b gives g = b − a, and f is the
// negative of a maximized objective. So μ ≥ 0 for every one-sided inequality.
// The multiplier of a double-sided constraint, and z for a variable's bounds,
// is positive on the upper side and negative on the lower.
type Result struct {
	Problem *Problem
	Method  string
	// Family is the name of the kind of method that ran, whatever its Name: what
	// String returns for the zero value of its type, such as "penalty".
	Family string
	// Settings are those in force, the method's defaults included.
	Settings Settings

	Status Status
	// Message gives the test that ended the run, with its numbers.
	Message string
	// Proved is true if a global method proved the status: the point is a global
	// minimizer, or no feasible point exists. Otherwise Solved and Infeasible are local.
	Proved bool

	X                []float64 // in the order of Problem.Variables
	Objective        float64   // in the model's own sense
	Multipliers      []float64 // λ and μ, in the order of Problem.Constraints
	BoundMultipliers []float64 // z; on a projection set, its normal vector
	Residuals
	// Certificate is nil unless the method is a global one.
	Certificate *Certificate

	Rho          float64 // the penalty parameter at X
	Outer, Inner int     // iterations
	Evaluations  int     // of the objective, by the method, not counting those inside differences
	Elapsed      time.Duration
	Trace        Trace
}

// String reports the run in three lines. The Trace prints as the iteration log.
func (r *Result) String() string {
	if r == nil || r.Status == 0 {
		return "no run"
	}
	work := fmt.Sprintf(", after %d outer and %s and %s", r.Outer, count(r.Inner, "inner iteration"), count(r.Evaluations, "evaluation"))
	if r.Family == (External{}).family() {
		work = reportedWork(r)
	}
	return fmt.Sprintf("%s on %s: %s\n%s\nobjective %.10g, violation %.2g%s", r.Method, r.Problem.Name(), r.Status, r.Message, r.Objective, r.Violation, work)
}

// conclude has a method's claim judged, and makes the Result.
func (r *run) conclude(claim judge.Claim) *Result {
	ruling := r.judge.Rule(claim)
	result := &Result{
		Problem: r.original, Settings: r.settings, Status: Status(ruling.Status), Message: ruling.Message, Proved: ruling.Proved, Certificate: r.certificate,
		X: slices.Clone(ruling.X), Objective: r.model.Sense(ruling.F), Multipliers: slices.Clone(ruling.Y), BoundMultipliers: ruling.Z,
		Residuals: Residuals(ruling.Residuals), Rho: ruling.Rho, Outer: max(0, len(r.trace)-1), Evaluations: r.evaluations(), Trace: r.trace,
	}
	result.Settings.WarmStart = nil // or a chain of warm starts would keep every trace alive
	for k := range r.trace {
		result.Inner += r.trace[k].Inner
	}
	return result
}
