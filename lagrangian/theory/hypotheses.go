package theory

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const scopeStatement = "the run is of one of the thesis's augmented Lagrangian algorithms"

// isThesisFamily asks which kind of method ran, for the trace cannot always tell: Penalty poses the
// same subproblems with no shifts. A result made by hand has no Family, and its label must serve.
func isThesisFamily(r *lagrangian.Result) bool {
	if r.Family == "" {
		return r.Method != lagrangian.Penalty{}.String()
	}
	return slices.ContainsFunc([]lagrangian.Method{
		lagrangian.Algencan{}, lagrangian.RAlgencan{}, lagrangian.RAlgencanStar{}, lagrangian.Regularized{},
		lagrangian.Global{}, lagrangian.GlobalRegularized{},
	}, func(m lagrangian.Method) bool { return m.String() == r.Family })
}

// scope is the hypothesis of every theorem: a run of the thesis's one outer loop.
func (a *audit) scope() Measurement {
	h := hypothesis{scopeStatement, "the run is not of one of the thesis's augmented Lagrangian algorithms"}
	last := a.trace.Last()
	foreign := func(it lagrangian.Iteration) bool { return it.Engine != "" || it.Barrier != 0 }
	switch {
	case last.K == 0:
		return h.measured(Fails, 0, "it made no outer iteration")
	case slices.ContainsFunc(a.trace, foreign) || last.Shifts == nil || last.Reference == nil || last.X == nil || last.Multipliers == nil, !isThesisFamily(a.result):
		return h.measured(Fails, float64(last.K), "the method %q takes other steps", a.result.Method)
	}
	for _, it := range a.trace {
		if change := departure(it); change != "" {
			return h.measured(Fails, float64(it.K), "the method %q has %s", a.result.Method, change)
		}
	}
	return h.measured(Holds, float64(last.K), "%d outer iterations", last.K)
}

// departure names an ingredient of the iteration that the thesis's theorems do not cover.
func departure(it lagrangian.Iteration) string {
	switch {
	case it.OwnTerm:
		return "a penalty term other than PHR"
	case it.Rhos != nil:
		return "a ρ for each constraint"
	case it.Radius != 0:
		return "a trust region"
	case it.OwnMultipliers:
		return "multipliers from its inner solver"
	}
	return ""
}

// divergenceNorm is a size of x that only a run to the artificial box reaches.
const divergenceNorm = 1e15

func (a *audit) bounded() Measurement {
	h := hypothesis{"the iterates stay bounded", "the iterates are unbounded"}
	size, escaped := 0.0, 0
	for _, it := range a.late() {
		size = max(size, nlp.SupNorm(it.X))
		if it.InnerStatus == lagrangian.Unbounded || !(nlp.SupNorm(it.X) < divergenceNorm) {
			escaped = it.K
		}
	}
	// A run that has come back from a greedy iteration and ended well is bounded so far.
	if lost := escaped == a.trace.Last().K; lost || escaped > 0 && a.result.Status != lagrangian.Solved {
		return h.measured(threeWay(false, lost), size, "subproblem %d ran away; ‖x‖∞ reached %.3g", escaped, size)
	}
	size = nlp.SupNorm(a.trace.Last().X)
	return h.measured(Holds, size, "‖x‖∞ = %.3g at the end", size)
}

func (a *audit) convergent() Measurement {
	h := hypothesis{"the iterates converge to a point x*", "the iterates do not converge"}
	if m := a.bounded(); m.Answer != Holds {
		return h.measured(m.Answer, m.Value, "%s", m.Detail)
	}
	move := lastMove(a.trace)
	if a.result.Status == lagrangian.Solved {
		return h.measured(Holds, move, "the run met its stopping test; its last move was %.1e", move)
	}
	if move <= solverAccuracy && slices.Equal(a.trace.Last().X, a.result.X) && a.result.Status != lagrangian.Limit {
		return h.measured(Holds, move, "the last move was %.1e", move)
	}
	return h.measured(Undetermined, move, "the run ended as %q, with a last move of %.1e", a.result.Status, move)
}

// accurate is ε_k → 0, which a finite run shows by reaching its tolerance.
func (a *audit) accurate() Measurement {
	reached, asked := a.trace.Last().InnerStationarity, a.result.Settings.Optimality
	met := reached <= asked || a.result.Status == lagrangian.Solved
	return hypothesis{"the subproblems are solved with εₖ → 0", "the subproblems' error εₖ does not tend to 0"}.measured(answer(met), reached,
		"the last one reached %.1e, and the run's tolerance is %.0e", reached, asked)
}

// accurateForRho is all of ε_k → 0 that the proof of Theorem 1.2.3 uses.
func (a *audit) accurateForRho() Measurement {
	m, last := a.accurate(), a.trace.Last()
	if scaled := last.InnerStationarity / last.Rho; m.Answer == Fails {
		return hypothesis{"the subproblems are solved with εₖ/ρₖ → 0", "εₖ/ρₖ does not tend to 0"}.measured(answer(scaled <= solverAccuracy), scaled, "it is %.1e at the end", scaled)
	}
	return m
}

// reductionOfR returns R_k/R_{k−1}.
func (a *audit) reductionOfR(it lagrangian.Iteration) float64 {
	if it.R == 0 {
		return 0
	}
	return it.R / a.before(it).R
}

// penaltyRule is Step 4: some τ < 1 must lie between the falls of R that kept ρ
// and those that raised it.
func (a *audit) penaltyRule() Measurement {
	h := hypothesis{"ρ grows exactly when R fails to fall by a factor τ < 1", "ρ does not follow the rule of Step 4"}
	const largestTau = 0.999
	kept, raised := 0.0, largestTau
	for _, it := range a.trace[min(3, len(a.trace)):] {
		decided := a.before(it)
		switch reductionOfR := a.reductionOfR(decided); {
		case it.Rho < decided.Rho:
			return h.measured(Fails, it.Rho, "ρ fell to %.3g in iteration %d", it.Rho, it.K)
		case it.Rho == decided.Rho:
			kept = max(kept, reductionOfR)
		case reductionOfR < raised:
			raised = reductionOfR
		}
		if !(kept < raised) {
			return h.measured(Fails, kept, "by iteration %d, ρ had been kept at Rₖ/Rₖ₋₁ = %.4g, and τ must be below %.3g",
				decided.K, kept, raised)
		}
	}
	return h.measured(Holds, kept, "any τ from %.2g to %.3g fits the run", kept, raised)
}

// regularizationRule is γ_{k+1} ≤ βR_k. A finite run always has some β, so the
// last iteration must need none larger than the early ones or the thesis's.
func (a *audit) regularizationRule() Measurement {
	const thesisBeta = 1000
	early, late := 0.0, 0.0
	for _, it := range a.trace[min(2, len(a.trace)):] {
		if late = it.Gamma / max(a.before(it).R, a.result.Settings.Feasibility); it.K < a.late()[0].K {
			early = max(early, late)
		}
	}
	return hypothesis{"γₖ₊₁ ≤ βRₖ", "γ is not bounded by βRₖ"}.measured(answer(late <= (1+negligible)*max(early, thesisBeta)), late, "the last iteration needs β = %.3g", late)
}

// algorithm returns the hypotheses that make the run one of Algorithm 1.1, 2.1 or 2.2.
func (a *audit) algorithm() []Measurement {
	if a.regularized() {
		return []Measurement{a.penaltyRule(), a.regularizationRule()}
	}
	return []Measurement{a.penaltyRule()}
}

func (a *audit) feasible() Measurement {
	return hypothesis{"x* is feasible", "x* is infeasible"}.restated(a.point.Feasible, a.point.Violation)
}

func (a *audit) qualified(v Verdict) Measurement {
	return hypothesis{"x* satisfies " + v.Name, v.Name + " fails at x*"}.restated(v, float64(len(a.point.Active)))
}

// clipped returns the first multiplier that the safeguard changed between an
// iteration and the next, or −1.
func (a *audit) clipped(it, next lagrangian.Iteration, matters func(i int) bool) int {
	if it.Restarted || it.Multipliers == nil || next.Shifts == nil {
		return -1
	}
	for i, y := range it.Multipliers {
		if next.Shifts[i] != y && matters(i) {
			return i
		}
	}
	return -1
}

func (a *audit) penalized(i int) bool { return !a.inOmega(&member{index: i}) }

// insideSafeguard compares λ* with the limits of the safeguard. The trace shows a
// limit wherever a multiplier was clipped to it.
func (a *audit) insideSafeguard() Measurement {
	h := hypothesis{"λ* and μ* lie inside the safeguard", "a multiplier of x* lies outside the safeguard"}
	best := a.point.Multipliers
	for _, next := range a.trace[min(2, len(a.trace)):] {
		it := a.before(next)
		beyond := func(i int) bool {
			return a.penalized(i) && best[i] != 0 && (best[i]-next.Shifts[i])*(it.Multipliers[i]-next.Shifts[i]) >= 0
		}
		if i := a.clipped(it, next, beyond); i >= 0 {
			return h.measured(Fails, best[i], "the multiplier of %s is %.4g, and the safeguard stops it at %.4g",
				a.model.Rows[i], best[i], next.Shifts[i])
		}
	}
	if a.point.KKT.Answer != Holds {
		return h.measured(Undetermined, math.NaN(), "x* has no known multipliers")
	}
	return h.measured(Holds, nlp.SupNorm(best), "the largest is %.4g", nlp.SupNorm(best))
}

// referenceMoves is the last hypothesis of §2.5.
func (a *audit) referenceMoves() Measurement {
	h := hypothesis{"x̄ and the multipliers move at every late iteration", "x̄ and the multipliers do not move at every late iteration"}
	stayed, latest := 0, 0
	for _, it := range a.late().Before() {
		if !it.Accepted {
			stayed, latest = stayed+1, it.K
		}
	}
	if stayed > 0 {
		return h.measured(Fails, float64(stayed), "they stayed put in %d of them, last in iteration %d", stayed, latest)
	}
	return h.measured(Holds, 0, "they did from iteration %d on", a.late()[0].K)
}

// regular returns the hypotheses of §1.4 and §2.5.
func (a *audit) regular() []Measurement {
	hypotheses := append(a.algorithm(), a.convergent(), a.feasible(), a.qualified(a.point.LICQ),
		hypothesis{"x* meets the second-order sufficient condition", "the second-order sufficient condition fails at x*"}.restated(a.point.SecondOrderSufficient, a.point.Curvature), a.insideSafeguard())
	if a.regularized() {
		hypotheses = append(hypotheses, a.referenceMoves())
	}
	return hypotheses
}

// vanishingTolerance is ε_k = o(R_k). The ε_k that counts is the one reached,
// with the regularizing term included as in Lemma 2.5.1.
func (a *audit) vanishingTolerance() Measurement {
	const small, large, rounding = 0.1, 1, 1e3 * epsilon
	worst, t := 0.0, a.traceBeforeRoundoff()
	for _, it := range t[max(1, firstLate(t)-1):].Before() { // those that chose a late ρ
		if it.Stationarity > rounding*max(1, nlp.SupNorm(a.point.ObjectiveGradient)) {
			worst = max(worst, it.Stationarity/it.R)
		}
	}
	h := hypothesis{"εₖ is small against Rₖ", "εₖ is not small against Rₖ"}
	if worst == 0 {
		return h.measured(Holds, 0, "the late subproblems left no residual beyond rounding")
	}
	return h.measured(threeWay(worst <= small, worst >= large), worst,
		"the residual that a late subproblem left is up to %.2g times Rₖ", worst)
}

// unregularized is the case of a lemma of chapter 2 on a run of chapter 1.
func unregularized() theoremCase {
	return theoremCase{hypotheses: []Measurement{hypothesis{"the run is regularized", "the run is not regularized"}.measured(Fails, 0, "γ is 0 throughout")}}
}

// descent is (2.16): each subproblem starts at x̄ and ends no higher.
func (a *audit) descent() Measurement {
	h := hypothesis{"each subproblem starts at x̄ and ends no higher (Algorithm 2.2)", "the run is not one of Algorithm 2.2"}
	for _, it := range a.trace[1:] {
		if before := a.before(it); before.K > 0 && !before.Accepted && !before.Restarted {
			return h.measured(Fails, float64(it.K), "subproblem %d started at the last iterate, not at x̄", it.K)
		}
		if rise := it.Value - it.StartValue; rise > max(solverAccuracy*magnitude(it.StartValue), it.Tolerance) {
			return h.measured(Fails, rise, "subproblem %d ended %.2g above its start", it.K, rise)
		}
	}
	return h.measured(Holds, 0, "all %d did", a.trace.Last().K)
}
