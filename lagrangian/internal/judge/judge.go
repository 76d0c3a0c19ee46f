// Package judge decides what a run has found. A method says where and why it stopped,
// which is a Claim, and the judge answers with a Ruling. Every status of every method
// is granted here, and every choice between two points is made here.
package judge

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/kink"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// Tolerances are those of lagrangian.Settings.
type Tolerances struct{ Feasibility, Optimality float64 }

// A Judge serves one run, on the goroutine that leads it.
type Judge struct {
	Tolerances
	ctx   context.Context
	model *nlp.Model
	eval  nlp.Evaluator // which no engine touches
	kinks *kink.Terms   // nil if the model has none

	// The problem's own units come from its own start, even in a warm run.
	units          *units.Units
	origin         units.Sample
	firstViolation float64 // in those units, and at least 1

	distances bool
	asWritten bool

	watch
	assessed        nlp.Point // the last point given to Assess, and its verdict
	verdict         Verdict
	suspicion       suspicion
	normals         []float64 // work space of Screen
	curved          []float64 // the last point at which f's curvature was measured, and that
	bend            units.Bend
	prober          nlp.Evaluator
	searched        bool        // the start and others have been tried for a feasible point
	leastInfeasible restoration // the best stationary end of that search
	ray             *ray        // the proof of unboundedness, once there is one
}

// New returns the judge of a run on a model. It evaluates the start, for the units.
func New(ctx context.Context, m *nlp.Model, t Tolerances) *Judge {
	j := &Judge{Tolerances: t, ctx: ctx, model: m, eval: m.Functions.NewEvaluator(), kinks: kink.Find(m), firstViolation: 1}
	j.suspicion.errors = [2]float64{math.Inf(1), math.Inf(1)}
	j.watch = watch{judge: j, lock: new(sync.Mutex), incumbent: Standing{F: math.Inf(1), Violation: math.Inf(1)}}
	x := slices.Clone(m.Start)
	m.Enter(x)
	j.units, j.origin = units.Ones(m), units.Sample{X: x, F: math.NaN()}
	if j.explore(func() { j.origin = units.At(m, j.eval, x) }) {
		j.explore(func() { j.units = units.Fit(m, j.eval, j.origin) })
		if v := j.scaledViolation(j.origin.Rows); nlp.Finite(v) {
			j.firstViolation = max(1, v)
		}
		j.see(x, j.origin.F, j.origin.Rows)
	}
	j.origin.Gradient, j.origin.Jacobian = nil, nil
	// The fit has made room for second derivatives, which the first engine can use.
	if _, learns := j.eval.(nlp.Noisy); !learns {
		j.spare, j.eval = j.eval, m.Functions.NewEvaluator()
	}
	return j
}

// Units returns the problem's own units.
func (j *Judge) Units() *units.Units { return j.units }

// AskOnlyAsWritten drops the test in the problem's own units. It is for a subproblem, whose
// tolerance is set by a method that is itself judged.
func (j *Judge) AskOnlyAsWritten() { j.asWritten = true }

// AskForDistances holds to the tolerance the distance from x to a bound whose multiplier vanishes, and not only the
// error in f. A method that asks this of itself tells a tiny solution from zero (the habit tiny-distance-to-bound).
func (j *Judge) AskForDistances() { j.distances = true }

// UnitsAt returns the units that the problem would have if it started at x.
func (j *Judge) UnitsAt(x []float64) *units.Units {
	u := j.units
	j.explore(func() { u = units.Fit(j.model, j.eval, units.At(j.model, j.eval, x)) })
	return u
}

// explore runs work that evaluates the functions at points of the judge's own
// choosing, and reports whether it finished. A user's function may refuse such a
// point with a panic, which then only leaves the question open.
func (j *Judge) explore(work func()) bool {
	var err error
	func() {
		defer nlp.Catch(&err)
		work()
	}()
	if errors.Is(err, nlp.ErrInternal) {
		nlp.Abort(err)
	}
	return err == nil
}

// distance returns how many units x lies from the start, in the variable that has moved most.
func (j *Judge) distance(x []float64) (farthest float64) {
	for k, v := range x {
		farthest = larger(farthest, math.Abs(v-j.origin.X[k])/j.units.X[k])
	}
	return farthest
}

// hidesViolation reports whether x is so far out that its rounding could hide a violation
// of the tolerance, relative to the violation at the start.
func (j *Judge) hidesViolation(x []float64) bool {
	return len(j.model.RowLower) > 0 && nlp.Epsilon*j.distance(x) > j.Feasibility*j.firstViolation
}

// sizes returns max(|xⱼ|, its unit) for each variable.
func (j *Judge) sizes(x []float64) []float64 {
	sizes := make([]float64, len(x))
	for k, v := range x {
		sizes[k] = larger(math.Abs(v), j.units.X[k])
	}
	return sizes
}
