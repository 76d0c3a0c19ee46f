package theory

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const rateLemmas = "Lemmas 1.4.1–1.4.4"

// inverseNorm returns the c of Lemma 1.4.3, ‖[∇²ℒ, Jᵀ; J, −I/ρ]⁻¹‖₂ at x* over the
// active constraints. It is +Inf for a singular matrix and NaN if not known.
func (a *audit) inverseNorm(rho float64) float64 {
	if c, ok := a.inverses[rho]; ok {
		return c
	}
	c := math.NaN()
	if a.point.KKT.Answer == Holds && a.weights != nil && !a.onBoundary && len(a.inverses) < maxInverses {
		a.stage(func() {
			h := a.hessianAt(a.x, a.active, a.weights)
			s := a.newtonSystem(a.hessianSystem(a.model, h, h.multipliers), a.active.gradients())
			for i, m := range a.active {
				if !a.inOmega(m) {
					s.D[i] = 1 / rho
				}
			}
			if !a.factorNewton(s) {
				c = math.Inf(1)
			} else {
				c = spectralNorm(len(a.x)+len(a.active), func(dst, v []float64) { s.Solve(dst, v) })
			}
		})
	}
	if a.inverses == nil {
		a.inverses = map[float64]float64{}
	}
	a.inverses[rho] = c
	return c
}

// asymptotic is the distance from x* within which the local theory is held to apply.
const asymptotic = 1e-2

// mostInverses limits the factorizations of one audit.
const maxInverses = 6

func (a *audit) multiplierRate() Finding {
	name := a.chapter(rateLemmas, rateLemmas+", by §2.5")
	return a.judge(name, "at a regular minimizer the multipliers converge, at a rate like 1/ρ", func() theoremCase {
		c := theoremCase{hypotheses: append(a.regular(), a.accurate())}
		const converge = "λᵏ → λ* (1.4.1)"
		last := a.trace.Last()
		if a.point.KKT.Answer != Holds || a.point.LICQ.Answer != Holds {
			size := nlp.SupNorm(last.Multipliers)
			c.conclusions = []Measurement{measured(converge, threeWay(false, a.point.KKT.Answer == Fails), size,
				"x* has no unique λ*, and ‖λᵏ‖∞ ends at %.3g", size)}
			return c
		}

		const nearby = 1e-2
		bound, miss := a.errorBound(), floats.Distance(last.Multipliers, a.point.Multipliers, math.Inf(1))
		near := miss <= nearby*magnitude(nlp.SupNorm(a.point.Multipliers))
		inverse := a.inverseNorm(math.Inf(1))
		c.conclusions = []Measurement{
			measured(converge, threeWay(near, !near && bound.Answer == Fails), miss, "‖λᵏ − λ*‖∞ ends at %.1e", miss),
			a.idleSafeguard(near),
			measured("[∇²ℒ, Jᵀ; J, 0] is invertible at x* (1.4.3)", threeWay(nlp.Finite(inverse), math.IsInf(inverse, 1) && a.point.SecondOrderSufficient.Answer != Holds),
				inverse, "its inverse has norm %.3g", inverse),
			bound,
		}
		c.meaning = fmt.Sprintf("The multipliers end within %.1e of λ*.%s", miss, a.measuredRate())
		return c
	})
}

// measuredRate gives the contraction of the multipliers in the last iteration
// that was solved well enough, and was far enough from λ*, to show it.
func (a *audit) measuredRate() string {
	for _, it := range slices.Backward(a.trace[1:]) {
		if !a.identified(it) || a.model.LowerLevel != nil {
			continue
		}
		before := floats.Distance(it.Shifts, a.point.Multipliers, math.Inf(1))
		after := floats.Distance(it.Multipliers, a.point.Multipliers, math.Inf(1))
		if after > a.accuracy && safety*it.Stationarity <= before/it.Rho {
			return fmt.Sprintf(" Iteration %d multiplied their error by %.2g, which is %.3g/ρ.", it.K, after/before, after/before*it.Rho)
		}
	}
	return ""
}

// idleSafeguard is Lemma 1.4.2. It can fail only once the multipliers are near λ*.
func (a *audit) idleSafeguard(near bool) Measurement {
	const statement = "the safeguard goes idle (1.4.2)"
	last := a.trace.Last()
	for k := last.K - 1; k >= 1; k-- {
		i := a.clipped(a.trace[k], a.trace[k+1], a.penalized)
		switch {
		case i < 0:
		case k < last.K-1:
			return measured(statement, Holds, float64(k), "it last acted after iteration %d", k)
		default:
			return measured(statement, threeWay(false, near && a.insideSafeguard().Answer == Fails), float64(k),
				"it still changed the multiplier of %s after iteration %d", a.model.Rows[i], k)
		}
	}
	return measured(statement, Holds, 0, "it never acted")
}

// errorBound is Lemma 1.4.4. Its proof gives M = √2·c, up to how the matrix of
// Lemma 1.4.3 varies between x^k and x*.
func (a *audit) errorBound() Measurement {
	const statement = "the errors in xᵏ and λᵏ⁺¹ are ≤ M·max(‖λ̄ᵏ − λ*‖/ρₖ, ‖∇L‖) (1.4.4)"
	// Without strict complementarity the iterates choose among several such matrices.
	n, strict := math.Sqrt(float64(len(a.x))), a.point.StrictComplementarity.Answer == Holds
	found := measured(statement, Undetermined, math.NaN(), "no late iterate is near x* with the same active constraints")
	for _, it := range slices.Backward(a.late()) {
		if !a.identified(it) {
			continue
		}
		c := a.inverseNorm(it.Rho)
		shift := 0.0
		for i, y := range it.Shifts {
			if a.penalized(i) {
				shift = math.Hypot(shift, y-a.point.Multipliers[i])
			}
		}
		cause := max(shift/it.Rho, n*it.Stationarity)
		if a.model.LowerLevel != nil {
			cause = max(cause, n*it.Violation)
		}
		miss := max(floats.Distance(it.X, a.x, 2), floats.Distance(it.Multipliers, a.point.Multipliers, 2))
		unknown := n * a.accuracy * max(1, c) * magnitude(max(nlp.SupNorm(a.x), nlp.SupNorm(a.point.Multipliers)))
		needed, allowed := 0.0, math.Sqrt2*c
		if miss > unknown {
			needed = miss / cause
		}
		if nlp.Finite(c) && !(needed <= found.Value) {
			found = measured(statement, threeWay(needed <= margin*allowed, needed > safety*allowed && strict), needed,
				"the late iterations need M = %.2g, and the proof gives %.2g", needed, allowed)
		}
	}
	return found
}

// identified reports whether an iterate is near x* and treats as active what is
// active there, so that the problem is one of equalities.
func (a *audit) identified(it lagrangian.Iteration) bool {
	if it.X == nil || it.Multipliers == nil || it.Shifts == nil || distance(a.x, it.X) > asymptotic {
		return false
	}
	rows, bounds := make([]*member, len(a.model.Rows)), make([]*member, len(a.x))
	for _, m := range a.active {
		if m.bound {
			bounds[m.index] = m
		} else {
			rows[m.index] = m
		}
	}
	support := a.support.set()
	agrees := func(m *member, used bool) bool { return used && m != nil || !used && !support[m] }
	for i, y := range it.Multipliers {
		if a.penalized(i) && !a.model.IsEquality(i) && !agrees(rows[i], y != 0) {
			return false
		}
	}
	for j, xj := range it.X {
		if slack := min(xj-a.model.Lower[j], a.model.Upper[j]-xj); a.model.Lower[j] < a.model.Upper[j] && !agrees(bounds[j], slack <= a.accuracy*magnitude(xj)) {
			return false
		}
	}
	return true
}

func (a *audit) boundedPenalty() Finding {
	name := "Theorem 1.4.5"
	for i := range a.model.Rows {
		if !a.model.IsEquality(i) {
			name = "Theorem 1.4.6"
		}
	}
	return a.judge(a.chapter(name, name+", by §2.5"), "with accurate subproblems too, ρ stays bounded", func() theoremCase {
		strict := a.point.StrictComplementarity
		return theoremCase{
			hypotheses: append(a.regular(),
				hypothesis{"complementarity is strict at x*", "strict complementarity fails at x*"}.restated(strict, float64(len(strict.Constraints))), a.vanishingTolerance()),
			conclusions: []Measurement{a.settledPenalty()},
			meaning:     fmt.Sprintf("ρ settled at %.3g.", a.trace.Last().Rho),
		}
	})
}

// settledPenalty asks whether ρ has stopped growing. The proof has R fall by about
// c/ρ near x*, so a raise counts against it only after a far worse fall there.
func (a *audit) settledPenalty() Measurement {
	t := a.traceBeforeRoundoff()
	last, c := t.Last(), a.inverseNorm(math.Inf(1))
	// The hypothesis on εₖ is measured on the late iterations, so an earlier raise counts only if it met it too.
	since, unexplained, accurate := last.K, 0, true
	for since > 1 && a.trace[since-1].Rho == last.Rho {
		since--
	}
	for _, it := range t[min(max(3, min(firstLate(t), last.K-3)), len(t)):] {
		decided := a.before(it)
		predicted := math.Sqrt(float64(1+len(a.active))) * c / decided.Rho
		early := nlp.Finite(c) && decided.X != nil && distance(a.x, decided.X) > asymptotic
		if it.Rho > decided.Rho && !early && !(a.reductionOfR(decided) <= safety*predicted) {
			unexplained++
			accurate = accurate && (it.K >= firstLate(t) || decided.Stationarity <= decided.R/safety)
		}
	}
	// A few raises are never evidence of unbounded growth.
	const manyRaises = 4
	raises := 0
	for _, it := range t[min(2, len(t)):] {
		if it.Rho > a.before(it).Rho {
			raises++
		}
	}
	// After a single iteration at the last ρ, its fall in R says whether it would be kept.
	settled := since <= max(1, last.K-2) || a.reductionOfR(last) <= 0.5 && unexplained == 0
	m := measured("ρ stays bounded", threeWay(settled, !settled && unexplained >= 2 && accurate && raises >= manyRaises), last.Rho,
		"from %.3g it reached %.3g in iteration %d of %d", a.trace[1].Rho, last.Rho, since, a.trace.Last().K)
	if since == 1 {
		m.Detail = fmt.Sprintf("it stayed at %.3g", last.Rho)
	}
	return m
}
