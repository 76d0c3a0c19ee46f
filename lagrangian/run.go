package lagrangian

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// run is what every method works with during one call of Solve.
type run struct {
	ctx      context.Context
	problem  *Problem
	model    *nlp.Model // the problem's, with evaluations counted
	settings Settings   // with the method's defaults filled in
	given    Settings   // as the user gave them
	start    point      // from the problem or the warm start; x may break the bounds

	trace       Trace
	best        Iteration
	evaluations atomic.Int64
	recorded    int // evaluations that the trace accounts for
	held        int // numbers in the vectors of the trace
	oldest      int // the entries from 1 to here have lost their vectors
	judge       *judge
}

// point is a place to start from or to return to. A zero rho is not yet chosen.
type point struct {
	x, multipliers []float64
	rho            float64
}

// outcome is how a method ended. Its Solved is a claim, which conclude checks.
type outcome struct {
	status  Status
	message string // may be empty if status is Solved
	point
	certificate *Certificate
	doubtful    bool // another path may well lead to a better solution
}

func newRun(ctx context.Context, p *Problem, given, defaults Settings) *run {
	m := *p.model()
	r := &run{ctx: ctx, problem: p, model: &m, settings: given.or(defaults), given: given, judge: newJudge(p.model())}
	m.Functions = countedFunctions{m.Functions, &r.evaluations}

	r.start = point{x: slices.Clone(m.Start), multipliers: make([]float64, len(m.Rows))}
	copy(r.start.multipliers, m.StartMultipliers)
	if warm := given.WarmStart; warm != nil {
		copy(r.start.x, warm.X)
		copy(r.start.multipliers, warm.Multipliers)
		r.start.rho = warm.Rho
	}
	return r
}

type countedFunctions struct {
	nlp.Functions
	count *atomic.Int64
}

func (f countedFunctions) NewEvaluator() nlp.Evaluator {
	return countedEvaluator{f.Functions.NewEvaluator(), f.count}
}

type countedEvaluator struct {
	nlp.Evaluator
	count *atomic.Int64
}

func (e countedEvaluator) Values(c, x []float64) float64 {
	e.count.Add(1)
	return e.Evaluator.Values(c, x)
}

// errUndefinedStart ends every error about a start at which a function is not finite.
var errUndefinedStart = errors.New("start inside its domain")

// checkStart names a function that is not finite at x, the method's first point.
func (r *run) checkStart(x []float64) error {
	m, j := r.model, r.judge
	undefined := func(name string, value float64) error {
		return fmt.Errorf("%s is %v at the start point %s: %w", name, value, nlp.Abridge(x), errUndefinedStart)
	}
	if f := j.eval.Values(j.rows, x); !nlp.Finite(f) {
		return undefined("objective "+m.ObjectiveName, m.Sense(f))
	}
	for i, c := range j.rows {
		if !nlp.Finite(c) {
			return undefined("constraint "+m.Rows[i], c)
		}
	}
	j.eval.Gradient(j.gradient, 1, nil)
	for k, g := range j.gradient {
		if !nlp.Finite(g) {
			return undefined(fmt.Sprintf("the derivative of objective %s in %s", m.ObjectiveName, m.Variables[k]), m.Sense(g))
		}
	}
	return nil
}

// traceCapacity is how many numbers the vectors of a trace may hold: 64 MB.
const traceCapacity = 8 << 20

// record appends an entry to the trace, and sets its K and Evaluations. The
// entry's vectors must not change afterwards.
func (r *run) record(it Iteration) {
	total := int(r.evaluations.Load())
	it.K, it.Evaluations, r.recorded = len(r.trace), total-r.recorded, total
	if it.X != nil && (r.best.X == nil || r.better(it, r.best)) {
		r.best = it
	}
	r.trace = append(r.trace, it)
	r.held += it.size()
	for r.held > traceCapacity && r.oldest+1 < it.K {
		r.oldest++
		old := &r.trace[r.oldest]
		r.held -= old.size()
		old.X, old.Multipliers, old.Shifts, old.Reference, old.Path = nil, nil, nil, nil, nil
	}
	if r.settings.Progress != nil {
		defer nlp.Blame(func() string { return "Settings.Progress" })
		r.settings.Progress(it)
	}
}

// nearlyFeasible is the violation below which unfinished points compete by objective.
const nearlyFeasible = 1e-4

func (r *run) better(a, b Iteration) bool {
	enough := max(nearlyFeasible, r.settings.Feasibility)
	if a.Violation <= enough && b.Violation <= enough {
		return r.model.Sense(a.Objective) <= r.model.Sense(b.Objective)
	}
	return a.Violation < b.Violation
}

// cancelled returns the outcome of a run whose context has ended: the best point recorded.
func (r *run) cancelled() outcome {
	end := outcome{point: r.start}
	end.status, end.message = r.whyCancelled()
	if r.best.X != nil {
		end.point = r.best.point()
		end.message += fmt.Sprintf(" in iteration %d; the point is the best so far, from iteration %d", len(r.trace)-1, r.best.K)
	}
	return end
}

func (r *run) whyCancelled() (Status, string) {
	if errors.Is(r.ctx.Err(), context.DeadlineExceeded) {
		return Limit, "the time limit passed"
	}
	return Interrupted, "interrupted"
}

// recordStart makes entry 0 of the trace for a method that has no use for the start's derivatives.
func (r *run) recordStart() {
	x, y := r.start.x, r.start.multipliers
	v := r.judge.assess(x, y, r.settings)
	r.record(Iteration{X: x, Multipliers: y, Objective: r.model.Sense(v.f), Violation: v.Violation, R: v.Violation, Stationarity: v.Stationarity})
}

// describe makes the entry of the trace for a point that has been judged.
func (r *run) describe(x, multipliers []float64, v verdict) Iteration {
	return Iteration{
		X: x, Multipliers: multipliers, Objective: r.model.Sense(v.f),
		Violation: v.Violation, R: max(v.Violation, v.Complementarity), Stationarity: v.Stationarity,
	}
}
