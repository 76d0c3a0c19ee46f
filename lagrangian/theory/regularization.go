package theory

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
)

// wholeSequence is what lets Algorithm 2.2 raise γ.
func (a *audit) wholeSequence() Finding {
	return a.judge("Lemmas 2.3.1, 2.3.2", "on bounded iterates, if Rₖ → 0 on a subsequence, then Rₖ → 0 and γₖ → 0", func() theoremCase {
		if !a.regularized() {
			return unregularized()
		}
		last, least := a.trace.Last(), a.trace[1:].LeastR()
		reached := least <= a.result.Settings.Feasibility || a.result.Status == lagrangian.Solved
		stuck := a.point.Feasible.Answer == Fails && a.convergent().Answer == Holds
		subsequence := hypothesis{"Rₖ → 0 on a subsequence", "Rₖ stays away from 0"}.measured(threeWay(reached, stuck && !reached), least, "the least Rₖ is %.1e", least)
		return theoremCase{
			hypotheses:  append(a.algorithm(), a.descent(), a.bounded(), subsequence),
			conclusions: []Measurement{a.vanishingR(), a.vanishingGamma()},
			meaning:     fmt.Sprintf("R ends at %.1e and γ at %.3g: no regularization is left in the end.", last.R, last.Gamma),
		}
	})
}

// vanishingR checks the late R_k against (2.19), which the descent from x̄ gives:
// R_k ≤ √(2(f(x̄) − f(x^k))/ρ) + √m·R(x̄) + 2‖λ̄‖/ρ.
func (a *audit) vanishingR() Measurement {
	const statement = "Rₖ → 0 on the whole sequence (2.3.1)"
	reference, last := a.trace[0], a.trace.Last()
	for _, it := range a.trace[1:] {
		if it.K >= a.late()[0].K && it.Shifts != nil {
			gain := a.model.Sense(reference.Objective - it.Objective)
			bound := math.Sqrt(2*max(gain, 0)/it.Rho) + math.Sqrt(float64(len(it.Shifts)))*reference.R + 2*floats.Norm(it.Shifts, 2)/it.Rho
			if it.R > margin*max(bound, a.result.Settings.Feasibility) {
				return measured(statement, Fails, it.R, "R is %.2g in iteration %d, where descent from x̄ allows %.2g", it.R, it.K, bound)
			}
		}
		if it.Accepted {
			reference = it
		}
	}
	small := last.R <= a.result.Settings.Feasibility || a.result.Status == lagrangian.Solved
	return measured(statement, threeWay(small, false), last.R, "R ends at %.1e", last.R)
}

// vanishingFraction is the part of its peak below which a quantity counts as tending to zero.
const vanishingFraction = 1e-2

func (a *audit) vanishingGamma() Measurement {
	last, peak := a.trace.Last(), 0.0
	for _, it := range a.trace {
		peak = max(peak, it.Gamma)
	}
	return measured("γₖ → 0 (2.3.2)", threeWay(max(last.Gamma, a.before(last).Gamma) <= vanishingFraction*peak || last.Gamma == 0 && a.before(last).Accepted, false),
		last.Gamma, "γ ends at %.3g, from a peak of %.3g", last.Gamma, peak)
}

// proximalGradient returns γ‖x − x̄‖∞, the gradient of the regularizing term.
func proximalGradient(it lagrangian.Iteration) float64 {
	if it.Gamma == 0 || it.X == nil || it.Reference == nil {
		return 0
	}
	return it.Gamma * floats.Distance(it.X, it.Reference, math.Inf(1))
}

func (a *audit) vanishingRegularization() Finding {
	return a.judge("Lemmas 2.4.2, 2.5.1, 2.5.2", "the regularizing term does not change the limit", func() theoremCase {
		if !a.regularized() {
			return unregularized()
		}
		last, tolerance := a.trace.Last(), a.result.Settings.Optimality
		scaled, peak, growing := proximalGradient(last)/last.Rho, 0.0, len(a.trace) > 3
		for _, it := range a.trace[1:] {
			peak = max(peak, proximalGradient(it)/it.Rho)
		}
		for _, it := range a.late() {
			growing = growing && proximalGradient(it)/it.Rho > max(1, proximalGradient(a.before(it))/a.before(it).Rho)
		}
		c := theoremCase{
			hypotheses: append(a.algorithm(), a.bounded()),
			conclusions: []Measurement{measured("γₖ‖xᵏ − x̄‖/ρₖ → 0 (2.4.2)",
				threeWay(scaled <= max(margin*tolerance, vanishingFraction*peak), growing && a.convergent().Answer == Holds), scaled,
				"it ends at %.2g, from a peak of %.2g", scaled, peak)},
			meaning: fmt.Sprintf("Against ρ, the gradient of the regularizing term ends at %.2g.", scaled),
		}
		if a.point.Feasible.Answer != Holds {
			return c
		}
		// By the triangle inequality, ‖∇L‖ ≤ ε_k + γ‖x − x̄‖. A projection contracts only the 2-norm.
		bound := last.InnerStationarity + math.Sqrt(float64(len(a.x)))*proximalGradient(last)
		small := last.Stationarity <= tolerance || a.result.Status == lagrangian.Solved
		c.conclusions = append(c.conclusions, measured("at a feasible limit the unregularized gradient → 0 (2.5.1, 2.5.2)",
			threeWay(small, last.Stationarity > margin*max(bound, tolerance)), last.Stationarity,
			"it ends at %.1e, and εₖ + γₖ‖xᵏ − x̄‖ at %.1e", last.Stationarity, last.InnerStationarity+proximalGradient(last)))
		c.meaning = fmt.Sprintf("The gradient of the regularizing term ends at %.2g, so the last subproblems are those of the plain method.", proximalGradient(last))
		return c
	})
}
