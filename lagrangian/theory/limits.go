package theory

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// caratheodory reduces the combination of gradients that the run's multipliers make.
func (a *audit) caratheodory() Finding {
	const name, claim = "Lemma 1.2.1", "a combination of gradients needs only independent ones"
	signs := hypothesis{"the multipliers of the inequalities are not negative", "an inequality has a negative multiplier"}
	const statement = "independent gradients give the same Σλᵢ∇hᵢ + Σμⱼ∇gⱼ, with μ ≥ 0"
	var used family
	var weights []float64
	least := 0.0
	for _, m := range a.activeOrViolated() {
		weight := m.sign * a.multiplierOf(m)
		if !m.equality && !m.bound && math.IsInf(a.model.RowLower[m.index]-a.model.RowUpper[m.index], 0) {
			least = min(least, weight)
		}
		if weight > 0 || m.equality && weight != 0 {
			used, weights = append(used, m), append(weights, weight)
		}
	}
	c := theoremCase{hypotheses: []Measurement{signs.measured(answer(least >= 0), least, "multipliers in use: %d", len(used))}}
	if least < 0 {
		c.hypotheses[0].Detail = fmt.Sprintf("it is %.3g", least)
	}
	conclusion := measured(statement, Undetermined, math.NaN(), "the %d gradients are too many to reduce", len(used))
	a.stage(func() {
		if a.point.LICQ.Answer == Holds || a.independent(used.core()) {
			conclusion, c.meaning = measured(statement, Holds, 0, "they are independent as they stand"), "No gradient has to be dropped."
			return
		}
		conclusion, c.meaning = a.reduce(statement, used, weights)
	})
	c.conclusions = []Measurement{conclusion}
	return newFinding(name, claim, c)
}

// activeOrViolated returns the active and the violated members that have a gradient.
func (a *audit) activeOrViolated() family {
	return slices.Concat(a.active, a.broken().where(func(m *member) bool { return m.mid != nil }))
}

func (a *audit) multiplierOf(m *member) float64 {
	if !m.bound {
		return a.result.Multipliers[m.index]
	}
	if z := a.result.BoundMultipliers; m.index < len(z) && nlp.Finite(z[m.index]) {
		return z[m.index]
	}
	return 0
}

func (a *audit) reduce(statement string, used family, weights []float64) (Measurement, string) {
	rows := compact(used.gradients())
	a.spend(denseCost(len(used), len(rows.columns)))
	terms, size := make([]Term, len(used)), 0.0
	for i, m := range used {
		terms[i] = Term{Name: m.name, Coefficient: weights[i], Vector: rows.rows[i].dense(len(rows.columns) + 1), Free: m.equality}
		size = max(size, math.Abs(weights[i])*m.norm())
	}
	if !nlp.Finite(size * size) {
		return measured(statement, Undetermined, math.NaN(), "the combination overflows"), ""
	}
	r := &Reduction{}
	r.take(terms)
	r.reduce(a.algebra)
	gap, signed := slices.Clone(r.Sum), true
	for _, t := range r.Kept {
		floats.AddScaled(gap, -t.Coefficient, t.Vector)
		signed = signed && (t.Free || t.Coefficient > 0)
	}
	miss := nlp.SupNorm(gap)
	return measured(statement, answer(signed && miss <= solverAccuracy*size), miss, "%d of the %d give it to within %.0e", len(r.Kept), len(used), miss),
		fmt.Sprintf("The reduction keeps %d of the %d gradients in use.", len(r.Kept), len(used))
}

func (a *audit) feasibleOrStationary() Finding {
	name := a.chapter("Theorem 1.2.3", "Theorem 2.4.3(1)")
	return a.judge(name, "a limit point is feasible, or stationary for the infeasibility", func() theoremCase {
		c := theoremCase{hypotheses: append(a.algorithm(), a.convergent(), a.accurateForRho())}
		last, feasible := a.trace.Last(), a.feasible()
		if feasible.Answer != Fails {
			c.conclusions, c.meaning = []Measurement{feasible}, fmt.Sprintf("The limit is feasible: the run ends with violation %.2g.", a.result.Violation)
			return c
		}

		// The violation is at most R, which ρ holds still for only while it falls.
		raises := a.lateRhoIncreases()
		growth := measured("ρ is unbounded, since x* is infeasible", threeWay(raises > 0, raises == 0 && !(a.point.Violation <= margin*last.R)), last.Rho,
			"ρ grew %d times in the late iterations, to %.3g, and the violation is %.3g", raises, last.Rho, a.point.Violation)
		stationary := restated("x* is a KKT point of ‖h‖² + ‖g₊‖² on Ω, or CPLD fails for Ω", a.point.StationaryInfeasibility, a.point.InfeasibilityGradient)
		c.meaning = fmt.Sprintf("The limit is infeasible by %.3g, and no direction lowers ‖h‖² + ‖g₊‖² to first order: "+
			"the problem may have no feasible point.", a.point.Violation)
		if stationary.Answer == Fails {
			a.explainNonstationarity(&stationary, &c)
		}
		c.conclusions = []Measurement{growth, stationary}
		return c
	})
}

// explainNonstationarity looks for the theorem's own reasons why an infeasible limit
// is not stationary: Ω is not qualified, or ρ does not yet outweigh f.
func (a *audit) explainNonstationarity(stationary *Measurement, c *theoremCase) {
	last := a.trace.Last()
	if lower := a.qualify(a.active.where(a.inOmega))[cpld]; lower.Answer != Holds {
		stationary.Answer, stationary.Detail = threeWay(lower.Answer == Fails, false), "CPLD "+lower.Answer.String()+" for Ω: "+lower.Witness
		c.meaning = "The limit is infeasible and not stationary, which the theorem allows because CPLD fails for Ω."
		return
	}
	// ρ∇(infeasibility) balances ∇f + Jᵀλ̄ + γ(x − x̄) to within ε.
	eval, force := a.model.Functions.NewEvaluator(), make([]float64, len(a.x))
	eval.Values(make([]float64, len(last.Shifts)), last.X)
	eval.Gradient(force, 1, last.Shifts)
	bound := (floats.Norm(force, 2) + math.Sqrt(float64(len(force)))*last.InnerStationarity) / last.Rho
	if a.regularizationRule().Answer == Holds {
		bound += last.Gamma * floats.Distance(last.X, last.Reference, 2) / last.Rho
	}
	if !(stationary.Value > 2*margin*bound) {
		small := stationary.Value <= nearDistance*a.point.Violation
		stationary.Answer = threeWay(small, false)
		stationary.Detail = fmt.Sprintf("the residual is %.1e, and ρ = %.0e explains up to %.1e", stationary.Value, last.Rho, bound)
	}
}

// lateRhoIncreases counts the late iterations with a larger ρ than the one before.
func (a *audit) lateRhoIncreases() (raises int) {
	for _, it := range a.late() {
		if it.Rho > a.before(it).Rho {
			raises++
		}
	}
	return raises
}

func (a *audit) inactiveMultipliers() Finding {
	name := a.chapter("Proposition 1.3.1", "Proposition 2.4.1")
	return a.judge(name, "the multiplier of an inactive constraint becomes exactly 0", func() theoremCase {
		touched := map[int]bool{}
		for _, m := range slices.Concat(a.active, a.nonsmooth, a.broken()) {
			touched[m.index] = touched[m.index] || !m.bound
		}
		var inactive []int
		for i := range a.model.Rows {
			if !touched[i] && a.penalized(i) {
				inactive = append(inactive, i)
			}
		}
		some := hypothesis{"some inequality is inactive at x*", "no inequality is inactive at x*"}.measured(answer(len(inactive) > 0), float64(len(inactive)), "%d of %d constraints are inactive", len(inactive), len(a.model.Rows))
		c := theoremCase{hypotheses: append(a.algorithm(), a.convergent(), some)}
		if len(inactive) > 0 {
			c.conclusions = []Measurement{a.zeroMultipliers(inactive)}
			c.meaning = fmt.Sprintf("The estimates for the inactive constraints are not merely small: they are 0 from iteration %g on.", c.conclusions[0].Value)
		}
		return c
	})
}

func (a *audit) zeroMultipliers(inactive []int) Measurement {
	const statement = "their multipliers are exactly 0 from some iteration on"
	last, values := a.trace.Last(), make([]float64, len(a.model.Rows))
	a.model.Functions.NewEvaluator().Values(values, last.X)
	found := Measurement{Statement: statement, Answer: Holds}
	for _, i := range inactive {
		if mu := last.Multipliers[i]; mu != 0 && found.Answer != Fails {
			// With μ > 0, |g| is a term of R. While it is, the run has not yet told g from zero.
			slack := min(a.model.RowUpper[i]-values[i], values[i]-a.model.RowLower[i])
			found = measured(statement, threeWay(false, slack > margin*max(last.R, a.result.Settings.Feasibility)), mu,
				"that of %s is still %.3g, at a slack of %.1e", a.model.Rows[i], mu, slack)
		}
	}
	if found.Answer != Holds {
		return found
	}
	from := last.K
	for from > 1 && a.trace[from-1].Multipliers != nil &&
		!slices.ContainsFunc(inactive, func(i int) bool { return a.trace[from-1].Multipliers[i] != 0 }) {
		from--
	}
	return measured(statement, Holds, float64(from), "from iteration %d of %d", from, last.K)
}

func (a *audit) limitsAreKKT() Finding {
	name := a.chapter("Theorem 1.3.2", "Theorem 2.4.3(2)")
	return a.judge(name, "a feasible limit point with CPLD is KKT", func() theoremCase {
		c := theoremCase{
			hypotheses:  append(a.algorithm(), a.convergent(), a.feasible(), a.qualified(a.point.CPLD), a.accurate()),
			conclusions: []Measurement{restated("x* is KKT", a.point.KKT, a.point.Stationarity)},
			meaning:     "The limit is a KKT point.",
		}
		switch {
		case a.point.SecondOrderNecessary.Answer == Fails:
			c.meaning = "The limit is a KKT point, and the theorem promises no more: it fails the second-order necessary condition."
		case a.point.MFCQ.Answer == Fails && a.point.CPLD.Answer == Holds:
			c.meaning = "The limit is a KKT point. MFCQ fails there, so it is CPLD that guarantees it."
		}
		return c
	})
}
