package lagrangian

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// OuterTrustRegion is RAlgencan with a box ‖x − x̄‖∞ ≤ Δ in place of the term in γ.
// The idea is that of Birgin, Castelani, Martinez and Martínez, "Outer Trust-Region
// method for Constrained Optimization" (2009). The rule for Δ, TrustRegionRule, is
// ours. Its tolerances are RAlgencan's.
type OuterTrustRegion Ingredients

// String returns Name, or "outer-trust-region".
func (m OuterTrustRegion) String() string { return cmp.Or(m.Name, "outer-trust-region") }

func (OuterTrustRegion) family() string { return OuterTrustRegion{}.String() }

func (OuterTrustRegion) defaults() Settings { return RAlgencan{}.defaults() }

func (m OuterTrustRegion) solve(r *run) (judge.Claim, error) {
	own := thesisIngredients(r, restartUnlessBest)
	own.Radius = TrustRegionRule
	return r.iterate(r.outerLoop(Ingredients(m).or(own)))
}

// restartUnlessBest is RAlgencanRule with γ = 0. An iterate that the box confined
// sets no record for R: it may be feasible only because it was stopped early.
func restartUnlessBest(t Trace) Decision {
	now, record := t.Last(), max(t[0].R, 1)
	if now.K == 0 {
		return Decision{}
	}
	for _, it := range t[1:].Before() {
		if !it.Confined {
			record = min(record, it.R)
		}
	}
	return Decision{Accept: now.R <= record, Restart: !(now.R <= record)}
}

// TrustRegionRule starts with no box. After a discarded iterate that was greedy, or
// more infeasible than both the start and 1, it sets
//
//	Δ = min(‖x − x̄‖∞/2, max(1, ‖x̄‖∞)).
//
// It doubles Δ after an accepted iterate on the boundary, and otherwise keeps it.
func TrustRegionRule(t Trace) float64 {
	switch now := t.Last(); {
	case now.Restarted && (now.Greedy || now.Violation > max(1, t[0].Violation)):
		return min(floats.Distance(now.X, now.Reference, math.Inf(1))/2, max(1, nlp.SupNorm(now.Reference)))
	case now.Accepted && now.Confined:
		return 2 * now.Radius
	default:
		return now.Radius
	}
}

// restrict cuts the subproblem's box down to ‖x − x̄‖∞ ≤ radius, and moves its start inside.
func (s *Subproblem) restrict(radius float64) {
	if s.Radius = radius; radius == 0 {
		return
	}
	for j, center := range s.Reference {
		s.Lower[j], s.Upper[j] = max(s.Lower[j], center-radius), min(s.Upper[j], center+radius)
	}
	nlp.Clip(s.Start, s.Lower, s.Upper)
}

// isConfined reports whether an iterate lies on the boundary of its trust region.
func isConfined(it Iteration) bool {
	const nearly = 0.999 // an interior-point inner solver stops short of it
	return it.Radius > 0 && floats.Distance(it.X, it.Reference, math.Inf(1)) >= nearly*it.Radius
}
