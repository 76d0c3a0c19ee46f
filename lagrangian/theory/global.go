package theory

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
)

// isGlobal reports whether a run solved its subproblems by branch and bound.
func isGlobal(r *lagrangian.Result) bool {
	return r != nil && r.Certificate != nil && r.Trace.Last().InnerCertificate != nil
}

// asIterated returns a run as its outer loop left it. A global method reports the
// best point of a separate search, but the theorems are about the iterates.
func asIterated(r *lagrangian.Result) *lagrangian.Result {
	if !isGlobal(r) {
		return r
	}
	last, iterated := r.Trace.Last(), *r
	iterated.X, iterated.Multipliers, iterated.Objective, iterated.Rho = last.X, last.Multipliers, last.Objective, last.Rho
	iterated.Violation, iterated.Stationarity, iterated.Status = last.Violation, last.Stationarity, lagrangian.Limit
	if max(last.R, last.Violation) <= r.Settings.Feasibility && last.Stationarity <= r.Settings.Optimality {
		iterated.Status = lagrangian.Solved
	}
	return &iterated
}

// globalLimitsAreFeasible is Theorem 1.5.1, or 2.6.2 with regularization.
func (a *audit) globalLimitsAreFeasible() Finding {
	if !isGlobal(a.reported) {
		return Finding{}
	}
	name := a.chapter("Theorem 1.5.1", "Theorem 2.6.2")
	return a.judge(name, "with global subproblem solutions, limit points are feasible", func() theoremCase {
		feasible := a.feasible()
		if feasible.Answer == Fails { // unless the estimate fails too, a larger ρ may yet mend it
			feasible.Answer = Undetermined
		}
		return theoremCase{
			hypotheses:  a.globalHypotheses(),
			conclusions: []Measurement{a.belowFeasibleValues(), feasible},
			meaning:     fmt.Sprintf("The iterates end with violation %.2g, and no constraint qualification was needed.", a.result.Violation),
		}
	})
}

// globalLimitsAreOptimal is Theorem 1.5.2, or 2.6.3 with regularization.
func (a *audit) globalLimitsAreOptimal() Finding {
	if !isGlobal(a.reported) {
		return Finding{}
	}
	name := a.chapter("Theorem 1.5.2", "Theorem 2.6.3")
	return a.judge(name, "with global subproblem solutions, limit points are global minimizers", func() theoremCase {
		optimal := a.reachesTheBound()
		return theoremCase{
			hypotheses:  a.globalHypotheses(),
			conclusions: []Measurement{a.belowFeasibleValues(), optimal},
			meaning:     "The iterates end at a global minimizer: " + optimal.Detail + ".",
		}
	})
}

func (a *audit) globalHypotheses() []Measurement {
	hypotheses := append(a.algorithm(), a.feasiblePointExists(), a.solvedGlobally(), a.bounded())
	if a.regularized() {
		hypotheses = append(hypotheses, a.gammaVanishes())
	}
	return hypotheses
}

func (a *audit) foundFeasible() bool { return a.reported.Violation <= a.reported.Settings.Feasibility }

func (a *audit) feasiblePointExists() Measurement {
	h := hypothesis{"the problem has a feasible point", "the problem has no feasible point"}
	switch violation := a.reported.Violation; {
	case a.foundFeasible():
		return h.measured(Holds, violation, "the best one found has violation %.1e", violation)
	case a.reported.Status == lagrangian.Infeasible:
		return h.measured(Fails, violation, "the search proved that there is none")
	default:
		return h.measured(Undetermined, violation, "none was found")
	}
}

func (a *audit) solvedGlobally() Measurement {
	h := hypothesis{"each xᵏ is a global minimizer of its subproblem", "a subproblem was not solved globally"}
	widest := 0.0
	for _, it := range a.trace[1:] {
		c := it.InnerCertificate
		if c == nil || !c.Certified {
			return h.measured(Undetermined, math.NaN(), "the search of subproblem %d did not close its gap", it.K)
		}
		widest = max(widest, c.Gap)
	}
	return h.measured(Holds, widest, "all are certified, with gaps up to %.1e", widest)
}

// gammaVanishes is what the proofs need of (2.37), whose constants a trace does not show.
func (a *audit) gammaVanishes() Measurement {
	h := hypothesis{"γ never grows, and vanishes with R and 1/ρ (2.37)", "γ breaks (2.37)"}
	for _, it := range a.trace[2:] {
		if before := a.before(it); it.Gamma > before.Gamma || before.R == 0 && it.Gamma > 0 {
			return h.measured(Fails, it.Gamma, "γ went from %.3g to %.3g after R = %.1e, in iteration %d", before.Gamma, it.Gamma, before.R, it.K)
		}
	}
	first, last := a.trace[1].Gamma, a.trace.Last().Gamma
	return h.measured(threeWay(last <= vanishingFraction*first, false), last, "it fell from %.3g to %.3g", first, last)
}

// proximity returns (γ/2)‖z − x̄‖² for an iteration, z being the best feasible point.
func (a *audit) proximity(it lagrangian.Iteration) float64 {
	distance := floats.Distance(a.reported.X, it.Reference, 2)
	return it.Gamma / 2 * distance * distance
}

// belowFeasibleValues is the inequality on which all four proofs rest.
func (a *audit) belowFeasibleValues() Measurement {
	statement := "L(xᵏ) ≤ f(z)" + a.chapter("", " + (γ/2)‖z − x̄‖²") + " at the best feasible z"
	if !a.foundFeasible() {
		return measured(statement, Undetermined, math.NaN(), "no feasible point was found")
	}
	worst, at := math.Inf(-1), 0
	for _, it := range a.trace[1:] {
		if it.Reference == nil {
			continue
		}
		// z is feasible only to the tolerance, which costs it this much in L.
		v := a.reported.Violation
		slack := v * (floats.Norm(it.Shifts, 1) + it.Rho*v*float64(len(it.Shifts))/2)
		ceiling := a.model.Sense(a.reported.Objective) + a.proximity(it) + slack
		if excess := (it.Value - ceiling) / max(1, math.Abs(it.Value)); excess > worst {
			worst, at = excess, it.K
		}
	}
	return measured(statement, answer(worst <= a.reported.Certificate.Tolerance), worst,
		"the left side minus the right is at most %.2g, which it is in iteration %d", worst, at)
}

// reachesTheBound compares the last iterate with the bound that the problem's own search proved.
func (a *audit) reachesTheBound() Measurement {
	const statement = "x* is a global minimizer"
	last, c := a.trace.Last(), a.reported.Certificate
	if a.point.Feasible.Answer != Holds {
		return measured(statement, Undetermined, math.NaN(), "the last iterate has violation %.2g", last.Violation)
	}
	f, scale := a.model.Sense(last.Objective), max(1, math.Abs(last.Objective))
	gap := (f - a.model.Sense(c.Bound)) / scale
	beaten := a.result.Status == lagrangian.Solved && f-a.model.Sense(a.reported.Objective) > margin*c.Tolerance*scale+a.proximity(last)
	return measured(statement, threeWay(gap <= c.Tolerance, beaten), gap,
		"its objective is %.8g, and no feasible point is better than %.8g", last.Objective, c.Bound)
}
