package lagrangian

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// SufficientDecrease is Step 4 of Algorithm 1.1: keep ρ after the first
// iteration and whenever R_k ≤ τR_{k−1}, and otherwise multiply it by η.
func SufficientDecrease(tau, eta float64) PenaltyRule {
	return func(t Trace) (float64, string) {
		checkDecrease("SufficientDecrease", tau, eta)
		now := t.Last()
		if now.K <= 1 || now.R <= tau*t.Before().Last().R {
			return now.Rho, "keep ρ"
		}
		return eta * now.Rho, "raise ρ"
	}
}

// SufficientDecreaseEach is SufficientDecrease by constraint: it multiplies ρᵢ by η
// only where Vᵢ > τR_{k−1}.
func SufficientDecreaseEach(tau, eta float64) PenaltiesRule {
	return func(t Trace) ([]float64, string) {
		checkDecrease("SufficientDecreaseEach", tau, eta)
		now, raised := t.Last(), 0
		rhos := slices.Clone(now.Rhos)
		for i, v := range now.V {
			if now.K > 1 && v > tau*t.Before().Last().R {
				rhos[i] *= eta
				raised++
			}
		}
		if raised == 0 {
			return rhos, "keep ρ"
		}
		return rhos, fmt.Sprintf("raise %d of %d ρᵢ", raised, len(rhos))
	}
}

func checkDecrease(rule string, tau, eta float64) {
	if !(0 <= tau && tau < 1 && eta > 1) {
		nlp.Abort(fmt.Errorf("the rule %s needs 0 ≤ τ < 1 < η, not τ = %g and η = %g", rule, tau, eta))
	}
}

// ExponentialTerm is the Term of the exponential method of multipliers,
//
//	ψ = (μ̄/ρ)(exp(ρg) − 1),  so that  μ = μ̄·exp(ρg).
//
// Beyond ρg = 10 it continues as a parabola, which cannot overflow. The update could
// never leave μ̄ = 0, so that counts as 1, and a positive μ̄ counts as at least 1e-10.
func ExponentialTerm(g, shift, rho float64) (value, slope, curvature float64) {
	const largestExponent, leastShift = 10, 1e-10
	mu := max(cmp.Or(shift, 1), leastShift)
	exponent := min(rho*g, largestExponent)
	e, beyond := math.Exp(exponent), max(rho*g-largestExponent, 0)
	return mu / rho * (math.Expm1(exponent) + e*beyond*(1+beyond/2)), mu * e * (1 + beyond), mu * rho * e
}

// unregularized is Algorithm 1.1: γ = 0, and every iterate is continued from.
func unregularized(Trace) Decision { return Decision{Accept: true} }

// beta is the β of γ_{k+1} ≤ βR_k. The thesis does not print it; its γ values
// on greedy problem 6 give it away.
const beta = 1000

// maxGamma is the thesis's γmax.
const maxGamma = 1e4

// isLeastR is test (3.4): R_k = min(R_tol, R₁, …, R_k).
func isLeastR(t Trace, tolerance float64) bool {
	return t.Last().R <= min(tolerance, t[1:].LeastR())
}

// MonotoneRule is Step 5 of Algorithm 2.1. It starts from the given γ₁ and sets
// γ_{k+1} = min(γ_k, βR_k). The reference point and the multipliers move when
// R_k is the least so far. At a feasible start R₀ would forbid every move, so
// there it counts as 1, as the thesis suggests with (3.4).
func MonotoneRule(gamma1, beta float64) RegularizationRule {
	return func(t Trace) Decision {
		now := t.Last()
		if now.K == 0 {
			return Decision{Gamma: gamma1}
		}
		first := t[0].R
		if first <= tightTolerance {
			first = 1
		}
		least := isLeastR(t, first)
		d := Decision{Gamma: now.Gamma, Accept: least, Restart: !least, Branch: "keep γ"}
		if beta*now.R < now.Gamma {
			d.Gamma, d.Branch = beta*now.R, "γ = βR"
		}
		return d
	}
}

// RAlgencanRule is Algorithm 2.2 as §3.2 of the thesis runs it. With γ₁ = 0, an
// iterate with R_k ≤ min(max(R₀, 1), R₁, …, R_{k−1}) is accepted and sets γ = 0.
// Any other is discarded, and γ_{k+1} = min(1000·R_k, γ_k + 1).
func RAlgencanRule(t Trace) Decision {
	now := t.Last()
	switch {
	case now.K == 0:
		return Decision{}
	case isLeastR(t, max(t[0].R, 1)):
		return Decision{Accept: true, Branch: "(3.4)"}
	}
	return Decision{Gamma: min(beta*now.R, now.Gamma+1), Restart: true, Branch: "(3.5)"}
}

// RAlgencanStarRule is the rule of §3.3 of the thesis, with γ₁ = ρ₁. Let I be
// the violation, Ī its least earlier value, and ⌈v⌉ = max(v, 1e-4). The iterate
// is accepted if I ≤ ⌈Ī⌉, and the first of these that applies gives γ_{k+1}:
//
//	(3.6)  0                                  if I ≤ √0.1·⌈Ī⌉ twice in a row
//	(3.8)  γ⌈I⌉/(1 + Ī)                       if I ≤ 1.5⌈Ī⌉, or after ten restarts
//	(3.9)  min(⌈γ⌉I/(1e-3 + 10Ī), 1e4)        otherwise, and restart from x̄
//
// The denominator of (3.9) is a fit to the thesis's printed sequences. An
// unbounded subproblem counts as I = ∞ there, wherever its solver gave up.
func RAlgencanStarRule(t Trace) Decision {
	const floor, maxRestarts = 1e-4, 10
	now := t.Last()
	if now.K == 0 {
		return Decision{Gamma: now.Rho}
	}
	good := func(t Trace) bool {
		return len(t) > 1 && t.Last().Violation <= math.Sqrt(0.1)*max(t.Before().LeastViolation(), floor)
	}
	restarts := 0
	for _, it := range t {
		if it.Restarted {
			restarts++
		}
	}

	violation, least := now.Violation, t.Before().LeastViolation()
	d := Decision{Accept: violation <= max(least, floor)}
	switch {
	case good(t) && good(t.Before()):
		d.Gamma, d.Branch = 0, "(3.6)"
	case violation <= 1.5*max(least, floor) || restarts >= maxRestarts:
		d.Gamma, d.Branch = min(now.Gamma*max(violation, floor)/(1+least), math.MaxFloat64), "(3.8)"
	case now.InnerStatus == Unbounded:
		d.Gamma, d.Restart, d.Branch = maxGamma, true, "(3.9)"
	default:
		d.Gamma, d.Restart, d.Branch = min(max(now.Gamma, floor)*violation/(1e-3+10*least), maxGamma), true, "(3.9)"
	}
	return d
}

// tightening divides ε by ten at each iteration, from √final down to final.
func tightening(final float64) ToleranceRule {
	return func(t Trace) float64 {
		return max(final, math.Sqrt(final)*math.Pow(0.1, float64(t.Last().K)))
	}
}
