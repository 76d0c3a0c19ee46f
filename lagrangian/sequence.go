package lagrangian

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/classical"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// sequence is what Penalty and Barrier share: a run of subproblems that differ
// in one weight, each solved by Newton's method from the solution of the last.
type sequence struct {
	*run
	newton *classical.Solver
	path   [][]float64 // the inner iterates of the entry in the making
}

const (
	sequenceMaxOuter = 200
	sequenceMaxInner = 500

	// unsolvedInARow is how many subproblems may end short of their tolerance before the run does.
	unsolvedInARow = 5
)

func sequenceSettings(tolerance float64) Settings {
	return Settings{Feasibility: tolerance, Optimality: tolerance, MaxOuter: sequenceMaxOuter, MaxInner: sequenceMaxInner}
}

func newSequence(r *run) (*sequence, error) {
	if r.model.Project != nil {
		return nil, errors.New("it cannot keep to a set given by its projection: use an augmented Lagrangian method or the default")
	}
	newton, err := classical.NewSolver(r.ctx, r.model)
	if err != nil {
		return nil, fmt.Errorf("%w: use an augmented Lagrangian method or the default", err)
	}
	return &sequence{run: r, newton: newton}, nil
}

func (s *sequence) options() classical.Options {
	return classical.Options{
		Tolerance: s.settings.Optimality, Feasibility: s.settings.Feasibility, MaxIterations: s.settings.MaxInner,
		Visit: func(x []float64) {
			if s.settings.KeepInner {
				s.path = extendPath(s.path, x)
			}
		},
	}
}

var newtonStatus = map[classical.Status]Status{
	classical.Converged: Solved, classical.IterationLimit: Limit, classical.Stalled: Failed,
	classical.RanAway: Unbounded, classical.Cancelled: Interrupted,
}

// minimize solves one subproblem, and reports whether its solution solves the problem.
// The solution becomes the next start, unless the subproblem was unbounded.
func (s *sequence) minimize(term classical.Term, from *point) (it Iteration, optimal bool) {
	options := s.options()
	found := s.newton.Minimize(s.ctx, term, from.x, from.multipliers, options)
	it, optimal = s.describe(found.X, found.Multipliers)
	it.Tolerance, it.StartValue, it.Value = options.Tolerance, found.StartValue, found.Value
	it.Inner, it.InnerStatus, it.InnerStationarity = found.Iterations, newtonStatus[found.Status], found.Stationarity
	if it.Restarted = it.InnerStatus == Unbounded; !it.Restarted {
		*from = it.point()
	}
	return it, optimal
}

// describe makes the trace's entry for a point. It leaves the rows' values with the judge.
func (s *sequence) describe(x, multipliers []float64) (it Iteration, optimal bool) {
	v := s.judge.assess(x, multipliers, s.settings)
	it = s.run.describe(x, multipliers, v)
	it.Stationarity = s.model.Stationarity(x, s.judge.gradient)
	it.Path, s.path = s.path, nil
	return it, v.passed
}

// stop returns the outcome if the latest entry, which is not optimal, ends the run.
func (s *sequence) stop() (outcome, bool) {
	now := s.trace.Last()
	recent := s.trace[max(0, len(s.trace)-unsolvedInARow):]
	switch {
	case s.ctx.Err() != nil:
		return s.cancelled(), true
	case now.InnerStatus == Unbounded && s.model.Sense(now.Objective) <= -huge/2 && s.feasibleFarOut(now.X):
		return unboundedAt(now), true
	case now.K >= s.settings.MaxOuter:
		return s.giveUp(Limit, "the limit of "+count(now.K, "outer iteration")+" was reached"), true
	case !slices.ContainsFunc(recent, func(it Iteration) bool { return it.InnerStatus != Limit && it.InnerStatus != Failed }):
		return s.giveUp(now.InnerStatus, fmt.Sprintf("Newton's method left %d subproblems in a row unsolved", unsolvedInARow)), true
	}
	return outcome{}, false
}

// feasibleFarOut reports whether the point last described, which has run away,
// is feasible. Rounding there can both break and mend a linear row, which gets
// the benefit of the doubt only if the run has been feasible before.
func (s *sequence) feasibleFarOut(x []float64) bool {
	const rounding = 1e-14
	m, wasFeasible := s.model, s.wasFeasible()
	for i, c := range s.judge.rows {
		doubt := 0.0
		if m.Functions.Linear(i) {
			for _, j := range m.Functions.JacobianPattern().Row(i) {
				doubt += rounding * math.Abs(x[j])
			}
		}
		if wasFeasible {
			doubt = -doubt
		}
		if !(max(m.RowLower[i]-c, c-m.RowUpper[i])+doubt <= s.settings.Feasibility) {
			return false
		}
	}
	return true
}

// wasFeasible reports whether the run has met a feasible point without running away.
func (s *sequence) wasFeasible() bool {
	return slices.ContainsFunc(s.trace, func(it Iteration) bool {
		return it.InnerStatus != Unbounded && it.Violation <= s.settings.Feasibility
	})
}

// giveUp ends a run with the given status, unless its last point tells more.
func (s *sequence) giveUp(status Status, reason string) outcome {
	now := s.trace.Last()
	end := outcome{status: status, point: now.point()}
	switch {
	case now.InnerStatus == Unbounded:
		end.status = Diverged
		end.message = fmt.Sprintf("%s: the iterates ran away to ‖x‖∞ = %.3g, with objective %.3g and violation %.3g. "+
			"Bound the variables, or use the default method, which tells an unbounded problem from an unbounded subproblem",
			reason, nlp.SupNorm(now.X), now.Objective, now.Violation)
	case !s.wasFeasible() && s.locallyInfeasible(now.X):
		return infeasibleAt(now, reason)
	default:
		end.message = fmt.Sprintf("%s, with %s. Try another first weight, looser tolerances, a better scaling or the default method",
			reason, s.judge.assess(now.X, now.Multipliers, s.settings))
	}
	return end
}

func unboundedAt(it Iteration) outcome {
	return outcome{status: Unbounded, point: it.point(), message: fmt.Sprintf(
		"the objective reached %.3g at a feasible point with ‖x‖∞ = %.3g, in iteration %d", it.Objective, nlp.SupNorm(it.X), it.K)}
}

func infeasibleAt(it Iteration, reason string) outcome {
	return outcome{status: Infeasible, point: it.point(), message: fmt.Sprintf(
		"%s, at a local minimizer of the infeasibility with violation %.3g: the problem is infeasible, or needs another start", reason, it.Violation)}
}

// extendPath appends a copy of an inner iterate, if there is room.
func extendPath(path [][]float64, x []float64) [][]float64 {
	if (len(path)+1)*len(x) > traceCapacity/2 {
		return path
	}
	return append(path, slices.Clone(x))
}
