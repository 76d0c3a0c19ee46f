package lagrangian

import (
	"context"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// activeSet is the default method's engine for problems with far more
// inequalities than variables, a Hessian too large to store, or a lower-level
// set. It is the outer loop with today's ingredients: scaled rows, loose early
// subproblems, γ on the first sign of greediness, and a Newton end game.
type activeSet struct {
	*outerLoop
	scale float64 // of the objective: max(1, ‖∇f‖∞) at the start
}

const (
	activeSetEngine = "active set"

	activeSetTau      = 0.2
	activeSetMaxOuter = 100
	activeSetMaxInner = 2000

	// ε_k is this share of R_{k−1}, within what the first subproblem gets and the last needs.
	toleranceShare = 0.1
	firstTolerance = 1e-3
	// A projected gradient is no larger than the box, so a larger ε could accept any point.
	loosest = 1e-2
	// The end game is tried once R is below this.
	endGameR = 1e-3

	// A subproblem is abandoned when R is this many times what it began with, or 1.
	runawayFactor = 1e3
	// ρ and γ move by this factor.
	growth = 10
)

// solveByActiveSet runs the engine from a point, whose ρ may be zero.
func (r *run) solveByActiveSet(start point) (outcome, error) {
	a := &activeSet{outerLoop: newOuterLoop(r, thesisIngredients(r, nil))}
	a.engine, a.maxOuter = activeSetEngine, activeSetMaxOuter
	if limit := r.given.MaxOuter; limit > 0 { // the user's limit covers earlier attempts too
		a.maxOuter = max(1, limit-len(r.trace))
	}
	a.Penalty, a.Regularization, a.Tolerance, a.Inner = a.penalty(SufficientDecrease(activeSetTau, growth)), a.regularization, a.tolerance, a.inner
	a.converged = func(it Iteration) bool { return r.judge.assess(it.X, it.Multipliers, r.settings).passed }
	a.function.Kinks = true
	if rho := a.chooseScales(start.x); start.rho == 0 {
		start.rho = rho
	}
	return a.solve(start)
}

// chooseScales divides each function by its largest derivative at x, if that is
// above 1, and returns a ρ₁ that balances the scaled objective and infeasibility.
func (a *activeSet) chooseScales(x []float64) (rho float64) {
	const largest, balance, leastRho, mostRho = 1e8, 10, 1e-4, 1e4
	size := func(gradient []float64) float64 {
		if norm := nlp.SupNorm(gradient); norm > 1 {
			return min(norm, largest)
		}
		return 1
	}
	m, l, pattern := a.model, a.function, a.model.Functions.JacobianPattern()
	x = slices.Clone(x)
	m.Enter(x)
	gradient, jacobian := make([]float64, len(x)), make([]float64, len(pattern.Column))
	f := l.Evaluator().Values(l.Rows, x)
	l.Evaluator().Gradient(gradient, 1, nil)
	l.Evaluator().Jacobian(jacobian, nil)

	a.scale = size(gradient)
	squares := 0.0
	for i := range l.RowScale {
		l.RowScale[i] /= size(jacobian[pattern.Start[i]:pattern.Start[i+1]])
		v := l.RowScale[i] * nlp.Excess(l.Rows[i:i+1], m.RowLower[i:], m.RowUpper[i:])
		squares += v * v
	}
	return a.scale * min(max(balance*max(1, math.Abs(f)/a.scale)/max(1, squares/2), leastRho), mostRho)
}

// penalty raises ρ after a greedy iteration, keeps it once the constraints are
// met, since more would only add rounding error, and otherwise follows the thesis.
func (a *activeSet) penalty(thesis PenaltyRule) PenaltyRule {
	return func(t Trace) (float64, string) {
		switch now := t.Last(); {
		case now.Greedy:
			return growth * now.Rho, "raise ρ"
		case max(now.R, now.Violation) <= a.settings.Feasibility:
			return now.Rho, "keep ρ"
		}
		return thesis(t)
	}
}

// regularization discards a greedy iterate and raises γ. After any other it
// moves x̄ and lowers γ, keeping γ_{k+1} ≤ βR_k as Algorithm 2.2 requires.
func (a *activeSet) regularization(t Trace) Decision {
	now := t.Last()
	if now.Greedy {
		return Decision{Gamma: max(growth*now.Gamma, a.scale), Restart: true, Branch: "raise γ"}
	}
	return Decision{Gamma: min(now.Gamma/growth, a.scale*beta*now.R), Accept: true}
}

func (a *activeSet) tolerance(t Trace) float64 {
	final := a.settings.Optimality / 2
	if now := t.Last(); now.K > 0 && !now.Greedy {
		return max(final, min(now.Tolerance/2, a.scale*toleranceShare*now.R))
	}
	return max(final, min(a.scale*firstTolerance, loosest))
}

// inner is Gencan, stopped early if it runs away, and followed by the end game.
func (a *activeSet) inner(ctx context.Context, s *Subproblem) (InnerResult, error) {
	if a.model.LowerLevel != nil {
		return Gencan(ctx, s)
	}
	l := a.function
	runaway := runawayFactor * max(1, l.R)
	found := s.minimizeOnBox(ctx, func() bool { return l.R > runaway })
	if a.model.Project != nil || l.R > endGameR || ctx.Err() != nil || !l.CanFactor() {
		return found, nil
	}

	x, y := slices.Clone(found.X), slices.Clone(l.Multipliers)
	converged, steps := l.EndGame(ctx, x, y, a.settings.Feasibility, a.settings.Optimality)
	found.Iterations += steps
	if converged && a.judge.assess(x, y, a.settings).passed {
		found.X, found.multipliers, found.Status = x, y, Solved
	}
	return found, nil
}
