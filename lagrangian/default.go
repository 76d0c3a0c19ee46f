package lagrangian

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Default is the method to use on a problem of one's own, and the one that a
// nil Method stands for. It has two engines, both scaled and regularized against
// greediness: primal-dual Newton steps with a barrier, and an augmented
// Lagrangian with an active-set solver. It starts with the one that suits the
// problem's structure, and turns to the other if that fails. On a small problem
// whose path was rough it runs both, and keeps the better solution.
//
// The Trace holds every attempt, each from its own start, and Iteration.Engine
// names the engine. By default both tolerances are 1e-8, and MaxOuter is 20000
// for all attempts together. The file docs/default-method.md has the details.
type Default struct{}

// String returns "default".
func (Default) String() string { return "default" }

func (Default) family() string { return Default{}.String() }

func (Default) defaults() Settings {
	return Settings{Feasibility: tightTolerance, Optimality: tightTolerance, MaxOuter: 20000, MaxInner: activeSetMaxInner}
}

const (
	// The active-set engine goes first if there are at least manyInequalities,
	// and inequalitiesPerVariable for each variable.
	manyInequalities        = 500
	inequalitiesPerVariable = 5
	// With under fewVariables the Newton system is cheap however many rows it has.
	fewVariables = 30

	// A problem is small if its variables and the entries of its Jacobian and
	// Hessian number at most smallProblem.
	smallProblem = 2000

	// attemptIterations limits each attempt of the interior-point engine.
	attemptIterations = 3000

	// A small problem is tried from up to this many other starts. Beyond
	// usualAttempts in all, that is only to settle whether it is infeasible.
	restarts      = 12
	usualAttempts = 6
)

// An attempt is one run of one engine.
type attempt func() (outcome, error)

func (Default) solve(r *run) (outcome, error) {
	if r.model.Project != nil || r.model.LowerLevel != nil {
		return r.solveByActiveSet(r.start)
	}
	var ends []candidate
	for _, try := range r.plan() {
		end, err := try()
		switch {
		case err == nil:
			ends = append(ends, r.examine(end))
		case len(ends) == 0 && !errors.Is(err, errTooLarge):
			return end, err
		default: // an attempt that cannot start is passed over
			continue
		}
		if r.decided(ends) {
			break
		}
	}
	return r.choose(ends), nil
}

func isSmall(m *nlp.Model) bool {
	n := len(m.Start)
	return n+len(m.Functions.JacobianPattern().Column)+min(m.Functions.HessianSize(), n*n/2) <= smallProblem
}

// prefersActiveSet reports whether the barrier's Newton system would be mostly
// inactive rows, singular throughout, or too dense to store.
func prefersActiveSet(m *nlp.Model) bool {
	n, rows := m.Dims()
	equalities := 0
	for i := range rows {
		if m.IsEquality(i) {
			equalities++
		}
	}
	crowded := n >= fewVariables && rows-equalities >= max(manyInequalities, inequalitiesPerVariable*n)
	overdetermined := equalities > n && !isSmall(m)
	return crowded || overdetermined || m.Functions.ExactHessian() && !ipm.StoresHessian(m)
}

// plan lists the attempts in order.
func (r *run) plan() []attempt {
	interior := func(start point, options ipm.Options) attempt {
		options.MaxIterations = attemptIterations
		return func() (outcome, error) { return r.interior(start, options) }
	}
	small := isSmall(r.model)
	plan := []attempt{
		interior(r.start, ipm.Options{Warm: r.given.WarmStart != nil}),
		func() (outcome, error) { return r.solveByActiveSet(r.start) },
		interior(r.start, ipm.Options{Style: ipm.Cautious, Differences: small}),
	}
	if prefersActiveSet(r.model) {
		plan[0], plan[1] = plan[1], plan[0]
	}
	for k := 0; small && k < restarts; k++ {
		plan = append(plan, interior(r.otherStart(k), ipm.Options{Differences: true}))
	}
	return plan
}

// otherStart returns the k-th restart: the start, shifted at random by up to 1,
// times 0.1, 1 and 10 in turn.
func (r *run) otherStart(k int) point {
	random, x := rand.New(rand.NewPCG(1, uint64(k))), slices.Clone(r.start.x) //nolint:gosec // k is not negative
	size := math.Pow(10, float64(k%3-1))
	for j := range x {
		x[j] = size * (x[j] + 2*random.Float64() - 1)
	}
	return point{x: x, multipliers: make([]float64, len(r.start.multipliers))}
}
