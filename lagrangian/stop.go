package lagrangian

import (
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// isKKT is the thesis's test of convergence (§3.1.3).
func (o *outerLoop) isKKT(it Iteration) bool {
	return max(it.R, it.Violation) <= o.settings.Feasibility && it.Stationarity <= o.settings.Optimality
}

// stagnation is how many iterations in a row may fail to lower the violation (§3.1.3).
const stagnation = 9

// stop returns the claim, if the latest iteration ends the run.
func (o *outerLoop) stop() (_ judge.Claim, over bool) {
	now := o.trace.Last()
	switch {
	case o.converged(now):
		return o.claim(judge.Solved, ""), true
	case o.ctx.Err() != nil:
		return judge.Cancelled(o.ctx), true
	case now.InnerStatus == Unbounded && now.Violation <= o.settings.Feasibility && o.unbounded(now.X):
		return o.claim(judge.Unbounded, ""), true
	case o.iterationsWithoutGain() >= stagnation:
		return o.giveUp(judge.Failed, fmt.Sprintf("no gain in feasibility for %d iterations", stagnation)), true
	case (now.InnerStatus == Failed || now.InnerStatus == Unbounded) && now.Violation <= o.settings.Feasibility && o.repeats():
		return o.giveUp(judge.Failed, "the inner solver can make no step"), true
	case now.K >= o.settings.MaxOuter:
		return o.giveUp(judge.Limit, "the limit of "+count(now.K, "outer iteration")+" was reached"), true
	}
	return judge.Claim{}, false
}

func (o *outerLoop) claim(status judge.Status, reason string) judge.Claim {
	return judge.Claim{Point: o.trace.Last().point(), Status: status, Reason: reason, Absolute: true}
}

func (o *outerLoop) iterationsWithoutGain() (n int) {
	const rounding = 1e-12
	for t := o.trace; len(t) > 1; t = t.Before() {
		now, before := t.Last(), t.Before().Last()
		if now.Violation <= o.settings.Feasibility || now.Violation < (1-rounding)*before.Violation || now.R < (1-rounding)*before.R {
			break
		}
		n++
	}
	return n
}

// repeats reports whether the last three iterations ended at the same point.
func (o *outerLoop) repeats() bool {
	t := o.trace
	return len(t) > 3 && slices.Equal(t.Last().X, t[len(t)-2].X) && slices.Equal(t.Last().X, t[len(t)-3].X)
}

// isGreedy applies the definition at Iteration.Greedy to a new iteration.
func (h *history) isGreedy(it Iteration, m *nlp.Model, feasibility float64) bool {
	const far = 10
	least := h.trace.LeastViolation()
	anchor := h.trace[max(0, slices.IndexFunc(h.trace, func(it Iteration) bool { return it.Violation == least }))]
	return m.Sense(it.Objective) < m.Sense(anchor.Objective) && it.Violation > feasibility &&
		(it.InnerStatus == Unbounded || min(it.Violation, it.R) > far*max(1, least))
}

// giveUp ends a run that did not converge, and tells if it was lost to greediness.
func (o *outerLoop) giveUp(status judge.Status, reason string) judge.Claim {
	if now := o.trace.Last(); o.isKKT(now) {
		return o.claim(judge.Solved, "")
	} else if !now.Greedy {
		return o.claim(status, reason)
	}
	k := len(o.trace) - 1
	for o.trace[k-1].Greedy {
		k--
	}
	before, lost := o.trace[k-1], o.trace[k]
	claim := o.claim(judge.Diverged, fmt.Sprintf("lost to greediness in iteration %d, where the objective went from %.4g to %.4g and the violation from %.4g to %.4g; "+
		"stopped at iteration %d: %s", k, before.Objective, lost.Objective, before.Violation, lost.Violation, len(o.trace)-1, reason))
	claim.Advice = adviceOnGreediness(o.trace, lost)
	return claim
}

// adviceOnGreediness names what the run has not tried. The evidence is in notebooks/beyond-remedies.ipynb.
func adviceOnGreediness(t Trace, lost Iteration) string {
	const goBack = "The main cure is to discard such an iterate and return to the best point x̄ with a larger ρ: "
	switch {
	case slices.ContainsFunc(t, func(it Iteration) bool { return it.Restarted }):
		return "The return to x̄ was not enough: keep the steps short, with cautious steps, OuterTrustRegion or bounds on the variables, or use the default method"
	case lost.R <= max(t[0].R, 1):
		return goBack + "use RAlgencan* or the default method, since test (3.4) lets so small a violation pass"
	}
	return goBack + "use the default method, OuterTrustRegion or RAlgencan"
}
