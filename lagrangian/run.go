package lagrangian

import (
	"context"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// run is what every method works with during one call of Solve.
type run struct {
	ctx      context.Context
	original *Problem // as the user gave it
	problem  *Problem // the same, with differences that belong to this run
	judge    *judge.Judge
	model    *nlp.Model // the problem's, as watched by the judge
	settings Settings   // with the method's defaults filled in
	given    Settings   // as the user gave them
	start    nlp.Point  // from the problem or the warm start; X may break the bounds

	history
	best     Iteration
	recorded int // evaluations that the trace accounts for
	outside  int // evaluations that the method reports, and the judge did not see

	certificate *Certificate
}

func newRun(ctx context.Context, p *Problem, given, defaults Settings) *run {
	m := nlp.ForRun(ctx, p.model())
	r := &run{ctx: ctx, original: p, problem: newProblem(m), settings: given.or(defaults), given: given}
	r.judge = judge.New(ctx, m, judge.Tolerances{Feasibility: r.settings.Feasibility, Optimality: r.settings.Optimality})
	r.model = r.judge.Watched()

	r.start = nlp.Point{X: slices.Clone(m.Start), Y: make([]float64, len(m.Rows))}
	copy(r.start.Y, m.StartMultipliers)
	if warm := given.WarmStart; warm != nil {
		copy(r.start.X, warm.X)
		copy(r.start.Y, warm.Multipliers)
		r.start.Rho = warm.Rho
	}
	return r
}

// checkStart names a function that is not finite at x, the method's first point.
func (r *run) checkStart(x []float64) error {
	m := r.problem.model()
	return start.Check(m, m.Functions.NewEvaluator(), x)
}

func (r *run) evaluations() int { return r.judge.Evaluations() + r.outside }

// remaining returns how many more entries MaxOuter allows after the start.
func (r *run) remaining() int { return r.settings.MaxOuter - len(r.trace) }

// record appends an entry to the trace, and sets its K and Evaluations. The
// entry's vectors must not change afterwards.
func (r *run) record(it Iteration) {
	total := r.evaluations()
	it.K, it.Evaluations, r.recorded = len(r.trace), total-r.recorded, total
	if it.X != nil && (r.best.X == nil || r.judge.Better(r.standing(it), r.standing(r.best))) {
		r.best = it
	}
	r.add(it)
	if r.settings.Progress != nil {
		defer nlp.Blame(func() string { return "Settings.Progress" })
		r.settings.Progress(it)
	}
}

// standing is what the judge compares of an entry. Unfinished iterates compete by
// objective once they are as feasible as the thesis asks of its solutions.
func (r *run) standing(it Iteration) judge.Standing {
	feasible := it.Violation <= max(thesisTolerance, r.settings.Feasibility)
	return judge.Standing{F: r.model.Sense(it.Objective), Violation: it.Violation, Feasible: feasible}
}

// cancelled returns the claim of a run whose context has ended: the best point recorded.
func (r *run) cancelled() judge.Claim {
	claim := judge.Cancelled(r.ctx)
	if claim.Point = r.start; r.best.X != nil {
		claim.Point = r.best.point()
		claim.Reason += fmt.Sprintf(" in iteration %d; the point is the best so far, from iteration %d", len(r.trace)-1, r.best.K)
	}
	return claim
}

// recordStart makes entry 0 of the trace for a method that has no use for the start's derivatives.
func (r *run) recordStart() {
	v := r.judge.Assess(r.start)
	it := r.describe(r.start, &v)
	it.R = it.Violation
	r.record(it)
}

// describe makes the entry of the trace for a point that has been judged.
func (r *run) describe(p nlp.Point, v *judge.Verdict) Iteration {
	return Iteration{
		X: p.X, Multipliers: p.Y, Objective: r.model.Sense(v.F),
		Violation: v.Violation, R: max(v.Violation, v.Complementarity), Stationarity: v.Stationarity,
	}
}

// traceCapacity is how many numbers the vectors of a trace may hold: 64 MB.
const traceCapacity = 8 << 20

// history is a growing trace that keeps within its capacity.
type history struct {
	trace  Trace
	held   int // numbers in its vectors
	oldest int // the entries from 1 to here have lost their vectors
}

func (h *history) add(it Iteration) {
	h.trace = append(h.trace, it)
	h.held += it.size()
	for h.held > traceCapacity && h.oldest+2 < len(h.trace) {
		h.oldest++
		old := &h.trace[h.oldest]
		h.held -= old.size()
		old.X, old.Multipliers, old.Shifts, old.Reference, old.Path, old.Rhos, old.V = nil, nil, nil, nil, nil, nil, nil
	}
}

// extendPath appends a copy of an inner iterate, if there is room.
func extendPath(path [][]float64, x []float64) [][]float64 {
	if (len(path)+1)*len(x) > traceCapacity/2 {
		return path
	}
	return append(path, slices.Clone(x))
}
