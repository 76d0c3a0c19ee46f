package lagrangian

import (
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/classical"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// sequence is what Penalty and Barrier share: a run of subproblems that differ
// in one weight, each solved by Newton's method from the solution of the last.
type sequence struct {
	*run
	newton  *classical.Solver
	options classical.Options
	path    [][]float64 // the inner iterates of the entry in the making
}

// unsolvedInARow is how many subproblems may end short of their tolerance before the run does.
const unsolvedInARow = 5

func sequenceSettings(tolerance float64) Settings {
	return Settings{Feasibility: tolerance, Optimality: tolerance, MaxOuter: 200, MaxInner: 500}
}

func newSequence(r *run) (s *sequence, err error) {
	if r.model.Project != nil {
		return nil, errors.New("it cannot keep to a set given by its projection: use an augmented Lagrangian method or the default")
	}
	s = &sequence{run: r, options: classical.Options{Tolerance: r.settings.Optimality, Feasibility: r.settings.Feasibility, MaxIterations: r.settings.MaxInner}}
	if r.settings.KeepInner {
		s.options.Visit = func(x []float64) { s.path = extendPath(s.path, x) }
	}
	if s.newton, err = classical.NewSolver(r.ctx, r.model); err != nil {
		return nil, fmt.Errorf("%w: use an augmented Lagrangian method or the default", err)
	}
	return s, nil
}

// minimize solves one subproblem, and has its solution judged. That becomes the next
// start, unless the subproblem was unbounded.
func (s *sequence) minimize(term classical.Term, from *nlp.Point) (Iteration, judge.Verdict) {
	found := s.newton.Minimize(s.ctx, term, from.X, from.Y, s.options)
	it, v := s.measure(nlp.Point{X: found.X, Y: found.Multipliers})
	it.Tolerance, it.StartValue, it.Value = s.options.Tolerance, found.StartValue, found.Value
	it.Inner, it.InnerStationarity = found.Iterations, found.Stationarity
	it.InnerStatus = [...]Status{
		classical.Converged: Solved, classical.IterationLimit: Limit, classical.Stalled: Failed, classical.RanAway: Unbounded, classical.Cancelled: Interrupted,
	}[found.Status]
	if it.Restarted = it.InnerStatus == Unbounded; !it.Restarted {
		*from = it.point()
	}
	if v.AsWritten && !v.PassedButForAccuracy() { // the problem's own units ask for more
		s.options.Tolerance, s.options.Feasibility = s.options.Tolerance/growth, s.options.Feasibility/growth
	}
	return it, v
}

// measure makes the trace's entry for a point.
func (s *sequence) measure(p nlp.Point) (Iteration, judge.Verdict) {
	v := s.judge.Assess(p)
	it := s.describe(p, &v)
	it.Stationarity = s.model.Stationarity(p.X, v.Gradient)
	it.Path, s.path = s.path, nil
	return it, v
}

// stop returns the claim, if the latest entry ends the run.
func (s *sequence) stop(optimal bool) (_ judge.Claim, over bool) {
	now := s.trace.Last()
	recent := s.trace[max(0, len(s.trace)-unsolvedInARow):]
	switch {
	case optimal:
		return judge.Claim{Point: now.point(), Status: judge.Solved, Absolute: true}, true
	case s.ctx.Err() != nil:
		return s.cancelled(), true
	case now.InnerStatus == Unbounded && s.judge.Unbounded(now.X):
		return s.giveUp(judge.Unbounded, ""), true
	case now.K >= s.settings.MaxOuter:
		return s.giveUp(judge.Limit, "the limit of "+count(now.K, "outer iteration")+" was reached"), true
	case !slices.ContainsFunc(recent, func(it Iteration) bool { return it.InnerStatus != Limit && it.InnerStatus != Failed }):
		return s.giveUp(judge.Status(now.InnerStatus), fmt.Sprintf("Newton's method left %d subproblems in a row unsolved", unsolvedInARow)), true
	}
	return judge.Claim{}, false
}

// giveUp ends a run that did not converge.
func (s *sequence) giveUp(status judge.Status, reason string) judge.Claim {
	now := s.trace.Last()
	if now.InnerStatus == Unbounded {
		status, reason = judge.Unbounded, reason+", and the last subproblem seemed unbounded"
	}
	return judge.Claim{Point: now.point(), Status: status, Reason: reason, Absolute: true}
}
