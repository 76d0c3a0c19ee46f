package lagrangian

import (
	"fmt"
	"slices"
	"time"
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

	X                []float64 // in the order of Problem.Variables
	Objective        float64   // in the model's own sense
	Multipliers      []float64 // λ and μ, in the order of Problem.Constraints
	BoundMultipliers []float64 // z; on a projection set, its normal vector
	Residuals
	// Certificate is nil unless the method is a global one.
	Certificate *Certificate

	Rho          float64 // the penalty parameter at X
	Outer, Inner int     // iterations
	Evaluations  int     // of the objective, not counting those inside differences
	Elapsed      time.Duration
	Trace        Trace
}

// String reports the run in three lines. The Trace prints as the iteration log.
func (r *Result) String() string {
	if r == nil || r.Status == 0 {
		return "no run"
	}
	return fmt.Sprintf("%s on %s: %s\n%s\nobjective %.10g, violation %.2g, after %d outer and %s and %s",
		r.Method, r.Problem.Name(), r.Status, r.Message, r.Objective, r.Violation,
		r.Outer, count(r.Inner, "inner iteration"), count(r.Evaluations, "evaluation"))
}

// conclude makes the Result of an outcome. It is the one place that grants Solved.
func (r *run) conclude(end outcome) *Result {
	result := &Result{
		Problem: r.problem, Settings: r.settings, Status: end.status, Message: end.message, Certificate: end.certificate,
		X: slices.Clone(end.x), Multipliers: make([]float64, len(r.model.Rows)), Rho: end.rho,
		Outer: max(0, len(r.trace)-1), Evaluations: int(r.evaluations.Load()), Trace: r.trace,
	}
	result.Settings.WarmStart = nil // or a chain of warm starts would keep every trace alive
	copy(result.Multipliers, end.multipliers)
	for k := range r.trace {
		result.Inner += r.trace[k].Inner
	}

	v := r.judge.assess(result.X, result.Multipliers, r.settings)
	result.Objective, result.Residuals, result.BoundMultipliers = r.model.Sense(v.f), v.Residuals, v.boundMultipliers
	switch {
	case end.status != Solved:
	case end.certificate.covers(r.model.Sense(v.f), v.Violation, r.settings):
	case !v.passed:
		result.Status, result.Message = Failed, "the method stopped at a point that fails the optimality test: "+v.String()
	case end.message == "":
		result.Message = v.String()
	}
	return result
}
