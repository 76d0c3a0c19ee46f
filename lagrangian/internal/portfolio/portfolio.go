// Package portfolio is the default method: a table of attempts, each one run of one
// engine, made in order until the judge's rulings settle the problem.
package portfolio

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// A Task is what an engine is asked to do: solve the model in these units from this start.
type Task struct {
	Start nlp.Point
	Units *units.Units
	// Warm says that the start is near a solution and should be disturbed little.
	Warm bool
	// Params choose the variant of the interior-point engine. Nil is the active-set engine.
	Params *ipm.Params

	restated   bool    // the model's kinks are restated first
	iterations int     // if not zero, a tighter limit for the interior-point engine
	warmShare  float64 // as in ipm.Options
}

// An End is how an engine stopped.
type End struct {
	judge.Claim
	// Doubtful says that another path may well lead to a better solution.
	Doubtful bool
}

// Run is what the attempts share.
type Run struct {
	Model *nlp.Model
	Judge *judge.Judge
	Start nlp.Point
	Warm  bool

	// Engine carries out a task. Its error means that it could not start.
	Engine func(Task) (End, error)
	// Spent reports whether the iterations of the run are used up.
	Spent func() bool
	// Restated returns a Run on a smooth restatement of the model, within so many iterations. It may be nil.
	Restated func(m *nlp.Model, t judge.Tolerances, iterations int) Run
}

// An attempt is a row of the table. Its from returns false to pass it over.
type attempt struct {
	params *ipm.Params
	from   func(*search) (Task, bool)
}

// Package lagrangian's TestEachFallbackIsNeeded has a model for each row after the first.
var attempts = []attempt{
	{&ipm.Adaptive, (*search).fromStart},
	{&ipm.Relaxed, (*search).ifComplementarity},
	{&ipm.Textbook, (*search).asWrittenIfLarge},
	{&ipm.Adaptive, (*search).fromBest},
	{nil, (*search).fromStart},
	{&ipm.Monotone, (*search).asWritten},
	{&ipm.Adaptive, (*search).fromOtherStart},
	{&ipm.Adaptive, (*search).fromOtherStart},
	{&ipm.Adaptive, (*search).fromOtherStart},
	{&ipm.Monotone, (*search).fromBest},
}

// search is the state of one call of Solve.
type search struct {
	Run
	rulings  []judge.Ruling
	best     int // among the rulings
	claim    judge.Claim
	doubtful bool
	others   int    // starts used
	tasks    []Task // those carried out
}

// Solve makes the attempts and returns the claim of the best. The error is the first
// engine's, if none could start.
func Solve(ctx context.Context, run Run) (judge.Claim, error) {
	s := &search{Run: run}
	var failure error
	for _, a := range s.withKinks(plan(run.Model)) {
		task, ok := a.from(s)
		if a.params == nil && s.tooNoisyForActiveSet() {
			continue
		}
		task.Params = a.params
		repeats := func(done Task) bool {
			return done.Params == task.Params && done.restated == task.restated && done.iterations == task.iterations && slices.Equal(done.Start.X, task.Start.X)
		}
		if !ok || slices.ContainsFunc(s.tasks, repeats) {
			continue
		}
		s.tasks = append(s.tasks, task)
		end, err := s.carryOut(ctx, task)
		if err != nil {
			failure = cmp.Or(failure, err)
			continue
		}
		if s.add(end); ctx.Err() != nil || s.Spent() || s.settled() {
			break
		}
	}
	if s.rulings == nil {
		return judge.Claim{}, failure
	}
	return s.conclude(ctx), nil
}

// plan returns the table, in the order that suits the model's structure.
func plan(m *nlp.Model) []attempt {
	activeSet := attempt{nil, (*search).fromStart}
	switch {
	case m.Project != nil || m.LowerLevel != nil: // only one engine keeps to the lower-level set
		return []attempt{activeSet, {nil, (*search).fromBest}, {nil, (*search).fromOtherStart}, {nil, (*search).fromOtherStart}}
	case prefersActiveSet(m):
		return append([]attempt{activeSet}, slices.DeleteFunc(slices.Clone(attempts), func(a attempt) bool { return a.params == nil })...)
	}
	return attempts
}

// prefersActiveSet reports whether the barrier's Newton system would be mostly
// inactive rows, singular throughout, or too dense to store.
func prefersActiveSet(m *nlp.Model) bool {
	// With fewer variables the system is cheap however many rows it has (TestPlanSuitsTheStructure).
	const manyVariables, manyInequalities, perVariable = 30, 500, 5
	n, rows := m.Dims()
	equalities := 0
	for i := range rows {
		if m.IsEquality(i) {
			equalities++
		}
	}
	crowded := n >= manyVariables && rows-equalities >= max(manyInequalities, perVariable*n)
	overdetermined := equalities > n && !m.Small()
	return crowded || overdetermined || m.Functions.ExactHessian() && !m.StoresHessian()
}

func (s *search) fromStart() (Task, bool) {
	return Task{Start: s.Start, Units: s.Judge.Units(), Warm: s.Warm}, !s.confirming()
}

// ifComplementarity is a second path from the start, since each way to meet complementarity
// conditions has local minimizers of its own.
func (s *search) ifComplementarity() (Task, bool) {
	return Task{Start: s.Start, Units: s.Judge.Units()}, len(s.Model.Pairs) > 0 && !s.Warm
}

// asWritten trusts the user's units, in case those of the fit are at fault.
func (s *search) asWritten() (Task, bool) {
	return Task{Start: s.Start, Units: units.Ones(s.Model)}, !s.confirming()
}

// asWrittenIfLarge puts the user's units first on a large problem, where the later attempts are slow.
func (s *search) asWrittenIfLarge() (Task, bool) {
	task, ok := s.asWritten()
	return task, ok && !s.Model.Small()
}

func (s *search) fromOtherStart() (Task, bool) {
	u := s.Judge.Units()
	scaled := u.Scale(s.Model)
	x := start.Other(scaled.Point(s.Start).X, scaled.Model.Lower, scaled.Model.Upper, s.others)
	s.others++
	task := Task{Start: nlp.Point{X: scaled.OriginalX(x)}, Units: u}
	if s.confirming() { // a second opinion is not worth a long path
		task.iterations = window
	}
	return task, s.Model.Small()
}

// fromBest goes on from the best point so far, unless that is a solution, in units revised there.
func (s *search) fromBest() (Task, bool) {
	if s.rulings == nil {
		return Task{}, false
	}
	best := &s.rulings[s.best]
	from := nlp.Point{X: best.X}
	if s.outdone() {
		from.X = s.Judge.Incumbent()
	} else if best.Status != judge.Failed && best.Status != judge.Limit {
		return Task{}, false
	}
	return Task{Start: from, Units: s.Judge.UnitsAt(from.X), Warm: s.outdone()}, true
}

// add has an end judged, and keeps it if it is the best.
func (s *search) add(end End) {
	r := s.Judge.Rule(end.Claim)
	s.rulings = append(s.rulings, r)
	if len(s.rulings) == 1 {
		s.doubtful = (end.Doubtful && s.Model.Small() || len(s.Model.Pairs) > 0) && !s.Warm
	}
	s.doubtful = s.doubtful || r.Status == judge.Solved && r.Degenerate && s.Model.Small() && !s.Warm
	if len(s.rulings) == 1 || s.Judge.Better(r.Standing, s.rulings[s.best].Standing) {
		s.best, s.claim = len(s.rulings)-1, end.Claim
	}
}

// confirming reports whether the best end is a solution, which only another start can put in doubt.
func (s *search) confirming() bool {
	return s.rulings != nil && s.rulings[s.best].Status == judge.Solved && !s.outdone()
}

// tooNoisyForActiveSet reports whether that engine, whose inner solver would spend all its
// iterations on the noise, is better passed over (TestAHopelessGoFunctionCostsLittle).
func (s *search) tooNoisyForActiveSet() bool {
	return s.rulings != nil && s.rulings[s.best].Noise != "" && s.Model.Project == nil && s.Model.LowerLevel == nil
}

// outdone reports whether some point evaluated on the way is better than every end.
func (s *search) outdone() bool { return s.Judge.Outdone(s.rulings[s.best].Standing) }

// settled reports whether no further attempt is called for. If the first path was
// doubtful or a solution degenerate, two attempts must agree on the best solution.
func (s *search) settled() bool {
	best, agree := s.rulings[s.best].Standing, 0
	for _, r := range s.rulings {
		if r.Status == judge.Solved && !s.Judge.Below(best, r.Standing) {
			agree++
		}
	}
	return best.Status == judge.Unbounded || best.Status == judge.Solved && !s.outdone() && (agree > 1 || !s.doubtful)
}

// conclude returns the best claim. It never gives up a feasible point for a worse one.
func (s *search) conclude(ctx context.Context) judge.Claim {
	claim, best := s.claim, s.rulings[s.best]
	if s.outdone() {
		claim.Point = nlp.Point{X: s.Judge.Incumbent()}
		claim.Reason = "no attempt ended as well as the best feasible point on the way, which is returned"
		if claim.Status != judge.Limit {
			claim.Status = judge.Failed
		}
	} else if best.Status == judge.Solved || best.Status == judge.Unbounded {
		return claim
	}
	if ctx.Err() != nil {
		cancelled := judge.Cancelled(ctx)
		claim.Status, claim.Reason = cancelled.Status, cancelled.Reason+"; the point is the best so far"
	} else if len(s.rulings) > 1 && claim.Reason != "" {
		claim.Reason = fmt.Sprintf("after %d attempts, %s", len(s.rulings), claim.Reason)
	}
	return claim
}
