package lagrangian

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/box"
)

// isKKT is the thesis's test of convergence (§3.1.3).
func (o *outerLoop) isKKT(it Iteration) bool {
	return max(it.R, it.Violation) <= o.settings.Feasibility && it.Stationarity <= o.settings.Optimality
}

// stagnation is how many iterations in a row may fail to lower the violation.
const stagnation = 9

// stop returns nil if the run goes on after the latest iteration. Otherwise it
// returns the outcome, to be made once that iteration is in the trace.
func (o *outerLoop) stop() func() outcome {
	now := o.history.Last()
	switch {
	case o.converged(now):
		return func() outcome { return outcome{status: Solved, point: now.point()} }
	case o.ctx.Err() != nil:
		return o.cancelled
	case now.InnerStatus == Unbounded && now.Violation <= o.settings.Feasibility:
		return o.unbounded
	case o.iterationsWithoutGain() >= stagnation:
		return func() outcome {
			return o.giveUp(Failed, fmt.Sprintf("no gain in feasibility for %d iterations", stagnation))
		}
	case now.InnerStatus == Failed && now.Violation <= o.settings.Feasibility && o.repeats():
		return func() outcome { return o.giveUp(Failed, "the inner solver can make no step") }
	case now.K >= o.maxOuter:
		return func() outcome { return o.giveUp(Limit, "the limit of "+count(now.K, "outer iteration")+" was reached") }
	}
	return nil
}

func (o *outerLoop) unbounded() outcome { return unboundedAt(o.history.Last()) }

func (o *outerLoop) iterationsWithoutGain() (n int) {
	const rounding = 1e-12
	for t := o.history; len(t) > 1; t = t.Before() {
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
	t := o.history
	return len(t) > 3 && slices.Equal(t.Last().X, t[len(t)-2].X) && slices.Equal(t.Last().X, t[len(t)-3].X)
}

// isGreedy applies the definition at Iteration.Greedy to a new iteration. R is
// below the violation only if rows are scaled, and then it is the fair measure.
func (o *outerLoop) isGreedy(it Iteration) bool {
	const far = 10
	least := o.history.LeastViolation()
	anchor := o.history[max(0, slices.IndexFunc(o.history, func(it Iteration) bool { return it.Violation == least }))]
	return o.model.Sense(it.Objective) < o.model.Sense(anchor.Objective) && it.Violation > o.settings.Feasibility &&
		(it.InnerStatus == Unbounded || min(it.Violation, it.R) > far*max(1, least))
}

// giveUp ends a run that did not converge with the given status, unless its
// last point tells more.
func (o *outerLoop) giveUp(status Status, reason string) outcome {
	now := o.history.Last()
	end := outcome{status: status, point: now.point()}
	switch {
	case o.isKKT(now):
		end.status = Solved
	case now.Greedy:
		end.status, end.message = Diverged, o.greediness(reason)
	case o.locallyInfeasible(now.X):
		return infeasibleAt(now, reason)
	default:
		end.message = fmt.Sprintf("%s, with violation %.2g, R %.2g and stationarity %.2g; the last subproblem ended as %q. "+
			"Try looser tolerances, a better scaling, or another start or method", reason, now.Violation, now.R, now.Stationarity, now.InnerStatus)
	}
	return end
}

// greediness tells how a run was lost, and what to do about it.
func (o *outerLoop) greediness(reason string) string {
	k := len(o.history) - 1
	for o.history[k-1].Greedy {
		k--
	}
	before, lost := o.history[k-1], o.history[k]
	cure := "The cure is the term (γ/2)‖x − x̄‖²: use RAlgencan, RAlgencan* or the default method"
	if slices.ContainsFunc(o.history, func(it Iteration) bool { return it.Gamma > 0 }) {
		cure = "The term (γ/2)‖x − x̄‖² was too weak to hold it: use a larger γ, cautious steps, bounds on the variables or the default method"
	}
	return fmt.Sprintf("lost to greediness in iteration %d, where the objective went from %.4g to %.4g and the violation from %.4g to %.4g; "+
		"stopped at iteration %d: %s. %s", k, before.Objective, lost.Objective, before.Violation, lost.Violation, len(o.history)-1, reason, cure)
}

// locallyInfeasible reports whether x is a local minimizer of ‖h‖² + ‖g₊‖² that
// is not feasible. It minimizes from a nudged x, since a saddle is stationary too.
func (r *run) locallyInfeasible(x []float64) bool {
	const (
		nudge     = 1e-3
		flat      = 1e-6 // gradient, relative to the violation, that counts as stationary
		sameLevel = 0.99
		// Lower-level rows weigh enough to stay nearly satisfied.
		lowerLevelScale = 1e2
	)
	l := augmented.New(r.model)
	l.ObjectiveWeight = 0
	l.Parameters = augmented.Parameters{Rho: 1, Shifts: make([]float64, len(r.model.Rows))}
	for i := range l.RowScale {
		l.RowScale[i] = cmp.Or(l.RowScale[i], lowerLevelScale)
	}
	level := l.Value(x)
	violation := r.model.Violation(x, l.Rows)
	if !(violation > max(r.settings.Feasibility, flat)) {
		return false
	}
	random, nearby := rand.New(rand.NewPCG(1, 1)), slices.Clone(x)
	for j, xj := range x {
		nearby[j] += nudge * max(1, xj, -xj) * (2*random.Float64() - 1)
	}
	found := box.Minimize(r.ctx, l, nearby, box.Options{
		Lower: r.model.Lower, Upper: r.model.Upper, Project: r.model.Project,
		Tolerance: flat * flat * violation, MaxIterations: thesisMaxInner,
	})
	return found.Stationarity <= flat*violation && found.Value >= sameLevel*level
}
