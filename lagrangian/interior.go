package lagrangian

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Interior is a primal-dual interior-point method in its textbook form: Newton
// steps on the optimality conditions of the logarithmic barrier problem, a
// barrier weight that only falls, inertia correction, a filter line search with
// second-order corrections, and a restoration phase. It scales the functions,
// and uses BFGS if second derivatives are unknown, or dense and large.
//
// Each entry of its Trace is one Newton step. Gamma is the multiple of the
// identity added to the Hessian, and Rho is the ρ in the matrix
// [H + γI, Jᵀ; J, −I/ρ], or zero if that block is zero. Lower-level rows are
// treated as any others. By default both tolerances are 1e-8 and MaxOuter is 3000.
type Interior struct{}

// String returns "interior".
func (Interior) String() string { return "interior" }

func (Interior) family() string { return Interior{}.String() }

func (Interior) defaults() Settings {
	return Settings{Feasibility: tightTolerance, Optimality: tightTolerance, MaxOuter: 3000}
}

func (Interior) solve(r *run) (outcome, error) {
	if r.model.Project != nil {
		return outcome{}, errors.New("an interior-point method cannot keep to a projection set: use the default method")
	}
	return r.interior(r.start, ipm.Options{Style: ipm.Textbook, Warm: r.given.WarmStart != nil})
}

var errTooLarge = errors.New("the Newton system is too large and dense to factor: use the default method")

// interior runs the interior-point engine from a start, for the iterations that
// remain or for those of the options, if fewer.
func (r *run) interior(start point, options ipm.Options) (outcome, error) {
	if options.Warm && len(r.trace) == 0 && r.acceptStart(start) {
		return outcome{status: Solved, point: start}, nil
	}
	w := &newtonWatch{run: r}
	remaining := r.settings.MaxOuter - len(r.trace)
	options.X, options.Y, options.Observe = start.x, start.multipliers, w.observe
	options.Tolerance = min(r.settings.Feasibility, r.settings.Optimality)
	options.MaxIterations = min(remaining, cmp.Or(options.MaxIterations, remaining))

	last, stop := ipm.Solve(r.ctx, r.model, options)
	if stop == ipm.TooLarge {
		return outcome{}, errTooLarge
	}
	if stop == ipm.Undefined {
		x := slices.Clone(start.x)
		r.model.Enter(x)
		return outcome{}, cmp.Or(r.checkStart(x), r.checkStart(last.X),
			fmt.Errorf("a constraint's derivative is not finite at or near the start point %s: %w", nlp.Abridge(x), errUndefinedStart))
	}
	end := r.explain(last, stop)
	end.doubtful = last.Flat && len(r.model.Rows) > 0 || w.troubled(last)
	return end, nil
}

// acceptStart records a start that is a solution already, and reports whether it is.
func (r *run) acceptStart(start point) bool {
	v := r.judge.assess(start.x, start.multipliers, r.settings)
	solved := v.passed && v.exhausted(r.settings)
	if solved {
		r.evaluations.Add(1)
		r.record(r.describe(start.x, start.multipliers, v))
	}
	return solved
}

// newtonWatch records the engine's iterates and tells it which are solutions.
type newtonWatch struct {
	*run
	restored, corrected int // steps of restoration, and steps that needed a γ
	previous            Iteration
	prober              *judge // measures rounding errors; its evaluations count
	probeAt             int    // the length of the trace from which it may be used again
}

var engineNames = map[ipm.Kind]string{ipm.Restoration: "restoration"}

var branchNames = map[ipm.Kind]string{ipm.Escape: "left a saddle"}

func (w *newtonWatch) observe(at *ipm.Iterate) bool {
	v := w.judge.compare(at.X, at.Y, at.F, at.Rows, at.Gradient, w.settings)
	it := w.describe(at.X, at.Y, v)
	it.Engine, it.RegularizationBranch = cmp.Or(engineNames[at.Kind], "interior"), branchNames[at.Kind]
	it.Barrier, it.Gamma, it.Restarted = at.Mu, at.Delta, at.Kind == ipm.Return
	if at.DeltaC > 0 {
		it.Rho = 1 / at.DeltaC
	}
	if at.Kind != ipm.Start {
		it.Inner = 1
	}
	if at.Kind == ipm.Restoration || at.Kind == ipm.Return {
		w.restored++
	} else if at.Delta > 0 {
		w.corrected++
	}
	w.record(it)

	solved := !at.Centered && v.exhausted(w.settings) && (v.passed || v.nearMiss && w.settled(it) && w.passesUpToRounding(it))
	w.previous = it
	return solved
}

// troubled reports whether the path suggests that curved constraints make several
// local minimizers. An objective of zero is most likely the least there is.
func (w *newtonWatch) troubled(last ipm.Iterate) bool {
	const manyCorrections, zero = 20, 1e-6
	curved := false
	for i := range w.model.Rows {
		curved = curved || !w.model.Functions.Linear(i)
	}
	return curved && math.Abs(last.F) > zero && (w.restored > 0 || w.corrected >= manyCorrections)
}

// settled reports whether the last step gained little, and hardly changed x or f.
func (w *newtonWatch) settled(it Iteration) bool {
	const still, level, gain = 1e-7, 1e-12, 0.2
	if w.previous.X == nil || max(it.R, it.Stationarity) < gain*max(w.previous.R, w.previous.Stationarity) {
		return false
	}
	if math.Abs(it.Objective-w.previous.Objective) < level*math.Abs(it.Objective) {
		return true
	}
	for j, x := range it.X {
		if math.Abs(x-w.previous.X[j]) > still*(1+math.Abs(x)) {
			return false
		}
	}
	return true
}

func (w *newtonWatch) passesUpToRounding(it Iteration) bool {
	const pause = 3 // iterations between probes
	if len(w.trace) < w.probeAt {
		return false
	}
	if w.prober == nil {
		w.prober = newJudge(w.model)
	}
	w.probeAt = len(w.trace) + pause
	return w.prober.assess(it.X, it.Multipliers, w.settings).passed
}

// explain turns the engine's reason for stopping into an outcome.
func (r *run) explain(last ipm.Iterate, stop ipm.Stop) outcome {
	if stop == ipm.Cancelled {
		return r.cancelled()
	}
	end := outcome{status: Solved, point: point{x: last.X, multipliers: last.Y}}
	if stop == ipm.Accepted {
		return end
	}
	v := r.judge.assess(last.X, last.Y, r.settings)
	switch {
	case stop == ipm.Unbounded:
		end.status, end.message = Unbounded, fmt.Sprintf("the objective reached %.3g at a point with ‖x‖∞ = %.3g that is feasible up to rounding",
			r.model.Sense(v.f), nlp.SupNorm(last.X))
	case stop == ipm.Diverged:
		end.status, end.message = Diverged, fmt.Sprintf("the iterates ran away to ‖x‖∞ = %.3g, with objective %.3g and violation %.3g: "+
			"bound the variables or try another start", nlp.SupNorm(last.X), r.model.Sense(v.f), v.Violation)
	case v.passed && v.exhausted(r.settings):
	case stop == ipm.Exhausted:
		end.status, end.message = Limit, fmt.Sprintf("the limit of %s was reached, with %s", count(len(r.trace)-1, "iteration"), v)
	case stop == ipm.Degenerate:
		end.status, end.message = Failed, fmt.Sprintf("the multipliers grow without bound, with %s: no constraint qualification seems to hold here", v)
	case v.passed:
		end.status, end.message = Failed, stillFalling(r.model.Sense(v.f))
	case stop == ipm.Infeasible:
		end.status, end.message = Infeasible, fmt.Sprintf("the violation is %.3g at a local minimizer of the infeasibility: "+
			"the problem is infeasible, or needs another start", v.Violation)
	default:
		end.status, end.message = Failed, fmt.Sprintf("no step makes progress, with %s. "+
			"Check the derivatives and that the functions are smooth, or try looser tolerances or a better scaling", v)
	}
	return end
}

func stillFalling(objective float64) string {
	return fmt.Sprintf("the residuals are small, but the objective is still improving at %.6g: it may be unbounded", objective)
}
