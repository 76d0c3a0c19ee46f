package lagrangian

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Run is what the Solve of a Custom method works with. It serves one goroutine.
type Run struct {
	// Problem is the one to solve. Its evaluations count towards the run's.
	Problem *Problem
	// Settings are those in force, the defaults included.
	Settings Settings

	run   *run
	last  nlp.Point
	claim judge.Claim // has a Status once the run is over
	err   error       // of a wrong call

	// What belongs to the next entry of the trace.
	notes       map[string]float64
	inner       int
	innerStatus Status

	// The multipliers that stand in for those that the method does not give, and when they were found.
	estimate    []float64
	estimatedAt int
	estimated   bool
}

// Start returns copies of the start point, moved inside its bounds, and of its
// multipliers. They are those of Settings.WarmStart if there is one.
func (r *Run) Start() (x, multipliers []float64) {
	return slices.Clone(r.run.start.X), slices.Clone(r.run.start.Y)
}

// Evaluator returns a new evaluator, each of whose calls of At counts as an evaluation.
// If Problem.Maximizes, the gradient of the Lagrangian is the one with σ = −1.
func (r *Run) Evaluator() *Evaluator { return newEvaluator(r.run.model) }

// Note attaches a number to the next iterate recorded, in its Iteration.Extra.
func (r *Run) Note(name string, value float64) {
	if r.notes == nil {
		r.notes = map[string]float64{}
	}
	r.notes[name] = value
}

// Record copies an iterate into the trace, and reports whether the run is over: the point
// is a solution or is not finite, a limit was reached, or the context ended. Later calls
// do nothing. The test's own evaluations are not counted.
//
// The multipliers have the order and the signs of Result.Multipliers. A method that has none
// passes nil, and they are then estimated at feasible points, which takes time.
func (r *Run) Record(x, multipliers []float64) (over bool) {
	if r.claim.Status == 0 && r.err == nil {
		r.err = r.record(x, multipliers)
	}
	return r.claim.Status != 0 || r.err != nil
}

func (r *Run) record(x, multipliers []float64) (err error) {
	defer nlp.Catch(&err)
	k, m := len(r.run.trace), r.run.model
	if err = checkLength("the x given to Record", x, len(m.Start)); err == nil && multipliers != nil {
		err = checkLength("the multiplier vector given to Record", multipliers, len(m.Rows))
	}
	if err != nil {
		return fmt.Errorf("iterate %d: %w", k, err)
	}
	if !nlp.Finite(x...) || !nlp.Finite(multipliers...) {
		r.claim = judge.Claim{Status: judge.Failed, Reason: fmt.Sprintf("iterate %d is not finite, so this is the one before", k)}
		return nil
	}

	r.last = nlp.Point{X: slices.Clone(x), Y: slices.Clone(multipliers)}
	if r.estimated = multipliers == nil && len(m.Rows) > 0; multipliers == nil {
		r.estimateMultipliers(k >= 2*r.estimatedAt) // so that they are sought only log₂ k times
	}
	v := r.run.judge.Assess(r.last)
	it := r.run.describe(r.last, &v)
	it.Extra, it.Inner, it.InnerStatus = r.notes, max(1, r.inner), r.innerStatus
	it.Greedy = r.run.isGreedy(it, m, r.run.settings.Feasibility)
	r.notes, r.inner, r.innerStatus = nil, 0, 0
	r.run.record(it)

	switch {
	case v.Passed():
		r.claim.Status = judge.Solved
	case r.run.ctx.Err() != nil:
		r.claim = r.run.cancelled()
	case k >= r.run.settings.MaxOuter:
		r.claim = judge.Claim{Status: judge.Limit, Reason: "the limit of " + count(k, "iterate") + " was reached"}
	}
	return nil
}

// estimateMultipliers gives the last point the current estimate, or a new one if that is
// allowed, needed and can make the point a solution.
func (r *Run) estimateMultipliers(anew bool) {
	if r.estimate == nil {
		r.estimate = make([]float64, len(r.run.model.Rows))
	}
	r.last.Y = r.estimate
	if v := r.run.judge.Assess(r.last); r.estimated && anew && v.Standing.Feasible && !v.Passed() {
		r.estimate, r.estimatedAt = r.run.multipliersFor(nlp.Point{X: r.last.X}), len(r.run.trace)
		r.last.Y = r.estimate
	}
}

// finish returns the claim of a method that has returned.
func (r *Run) finish() judge.Claim {
	switch {
	case r.claim.Status == 0 && r.run.ctx.Err() != nil:
		r.claim = r.run.cancelled()
	case r.claim.Status == 0 && len(r.run.trace) == 1:
		r.claim = judge.Claim{Status: judge.Failed, Reason: "the method recorded no iterate, so this is the start", Advice: "Call run.Record after each step"}
	case r.claim.Status == 0:
		r.claim = judge.Claim{Status: judge.Failed, Reason: "the method returned at a point that fails the optimality test"}
	}
	if r.claim.X == nil {
		if r.estimated {
			r.estimateMultipliers(true)
		}
		r.claim.Point = r.last
	}
	return r.claim
}

// Minimize runs the box solver, Gencan, on a function of your own: the Objective of a
// Definition with bounds and no constraints, in any number of variables. It stops when
// ‖P(x − ∇f) − x‖∞ ≤ tolerance, or after Settings.MaxInner steps. Those count as the inner
// iterations of the next iterate recorded, which otherwise has one.
func (r *Run) Minimize(d Definition, tolerance float64) (InnerResult, error) {
	if len(d.Equalities)+len(d.Inequalities) > 0 {
		return InnerResult{}, errors.New("the box solver takes bounds but no constraints: give those to NewProblem and Solve")
	}
	p, err := NewProblem(d)
	if err = cmp.Or(err, checkNonNegative("the box solver's tolerance", tolerance)); err != nil {
		return InnerResult{}, err
	}
	s, err := newProblem(nlp.ForRun(r.run.ctx, p.model())).Subproblem(1, 0)
	if err != nil {
		return InnerResult{}, err
	}
	s.Tolerance, s.MaxIterations, s.LongSteps = tolerance, r.run.settings.MaxInner, r.run.settings.LongSteps
	found, err := Gencan(r.run.ctx, s)
	r.inner, r.innerStatus = r.inner+found.Iterations, found.Status
	return found, err
}
