package lagrangian

import (
	"cmp"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Algencan is the plain augmented Lagrangian method, Algorithm 1.1 of the
// thesis (1.2 on equalities), with the constants of the program of 2007. It has
// no defence against greediness. Its tolerances are 1e-4.
type Algencan Ingredients

// RAlgencan is Algorithm 2.2 with RAlgencanRule: it behaves as Algencan until an
// iterate is worse than the best, then returns to the best with a larger γ. Its
// tolerances are 1e-8 on feasibility and 1e-4 on optimality.
type RAlgencan Ingredients

// RAlgencanStar is the thesis's RAlgencan*, with RAlgencanStarRule: it is
// regularized from the first iteration. Its tolerances are 1e-4. With its own
// rule it also waits for γ ≤ 1e-6 before it stops; the thesis does not state
// this, but its iteration counts imply it.
type RAlgencanStar Ingredients

// Regularized is Algorithm 2.1 (2.3 on equalities), in which γ never grows. It
// takes MonotoneRule(10, 1000), tolerances of 1e-6, and an ε_k that falls
// tenfold at each iteration to a tenth of the optimality tolerance.
//
// After an iterate with R = 0 that is not the solution, no later one can be the
// best. The multipliers then stay, and only a growing ρ brings convergence.
type Regularized Ingredients

const (
	thesisTolerance = 1e-4
	middleTolerance = 1e-6
	tightTolerance  = 1e-8
	thesisMaxOuter  = 50
	thesisMaxInner  = 5000

	// huge is the thesis's stand-in for infinity: the edge of the artificial box,
	// the multiplier safeguard, and the largest ρ.
	huge = nlp.Huge
)

func thesisSettings(feasibility, optimality float64) Settings {
	return Settings{Feasibility: feasibility, Optimality: optimality, MaxOuter: thesisMaxOuter, MaxInner: thesisMaxInner}
}

// thesisIngredients are what the thesis's methods share.
func thesisIngredients(r *run, rule RegularizationRule) Ingredients {
	return Ingredients{
		Penalty:        SufficientDecrease(0.5, 10),
		Regularization: rule,
		Tolerance:      func(Trace) float64 { return r.settings.Optimality },
		Inner:          Gencan,
		Safeguard:      &Safeguard{LambdaMin: -huge, LambdaMax: huge, MuMax: huge},
	}
}

// String returns Name, or "algencan".
func (m Algencan) String() string { return cmp.Or(m.Name, "algencan") }

func (Algencan) family() string { return Algencan{}.String() }

func (Algencan) defaults() Settings { return thesisSettings(thesisTolerance, thesisTolerance) }

func (m Algencan) solve(r *run) (judge.Claim, error) {
	return r.iterate(r.outerLoop(Ingredients(m).or(thesisIngredients(r, unregularized))))
}

// String returns Name, or "ralgencan".
func (m RAlgencan) String() string { return cmp.Or(m.Name, "ralgencan") }

func (RAlgencan) family() string { return RAlgencan{}.String() }

func (RAlgencan) defaults() Settings { return thesisSettings(tightTolerance, thesisTolerance) }

func (m RAlgencan) solve(r *run) (judge.Claim, error) {
	return r.iterate(r.outerLoop(Ingredients(m).or(thesisIngredients(r, RAlgencanRule))))
}

// String returns Name, or "ralgencan-star".
func (m RAlgencanStar) String() string { return cmp.Or(m.Name, "ralgencan-star") }

func (RAlgencanStar) family() string { return RAlgencanStar{}.String() }

func (RAlgencanStar) defaults() Settings { return thesisSettings(thesisTolerance, thesisTolerance) }

func (m RAlgencanStar) solve(r *run) (judge.Claim, error) {
	const finalGamma = 1e-6
	loop := r.outerLoop(Ingredients(m).or(thesisIngredients(r, RAlgencanStarRule)))
	if m.Regularization == nil {
		loop.converged = func(it Iteration) bool { return loop.isKKT(it) && it.Gamma <= finalGamma }
	}
	return r.iterate(loop)
}

// String returns Name, or "regularized".
func (m Regularized) String() string { return cmp.Or(m.Name, "regularized") }

func (Regularized) family() string { return Regularized{}.String() }

func (Regularized) defaults() Settings { return thesisSettings(middleTolerance, middleTolerance) }

func (m Regularized) solve(r *run) (judge.Claim, error) {
	const firstGamma = 10
	own := thesisIngredients(r, MonotoneRule(firstGamma, beta))
	own.Tolerance = tightening(r.settings.Optimality / 10)
	return r.iterate(r.outerLoop(Ingredients(m).or(own)))
}
