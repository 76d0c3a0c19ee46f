package lagrangian

import (
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A candidate is the outcome of one of the default method's attempts, judged.
type candidate struct {
	outcome
	verdict
}

// below reports whether c has a clearly lower objective than another.
func (c candidate) below(other candidate) bool {
	const same = 1e-5
	return c.f < other.f-same*max(1, math.Abs(other.f))
}

func (r *run) examine(end outcome) candidate {
	v := r.judge.assess(end.x, end.multipliers, r.settings)
	switch {
	case end.status != Solved:
	case !v.passed:
		end.status, end.message = Failed, "the last point fails the optimality test: "+v.String()
	case !v.exhausted(r.settings):
		end.status, end.message = Failed, stillFalling(r.model.Sense(v.f))
	default:
		end.multipliers = r.withoutInactive(end.point, v.f)
	}
	return candidate{end, v}
}

// withoutInactive returns the multipliers of the solution just judged, with exact
// zeros on the inactive inequalities, where a barrier leaves t/s, if it still passes.
func (r *run) withoutInactive(solution point, f float64) []float64 {
	m, cleaned := r.model, slices.Clone(solution.multipliers)
	for i, y := range cleaned {
		if !m.IsEquality(i) && slack(y, r.judge.rows[i], m.RowLower[i], m.RowUpper[i]) > math.Abs(y) {
			cleaned[i] = 0
		}
	}
	if slices.Equal(cleaned, solution.multipliers) {
		return cleaned
	}
	if v := r.judge.reassess(solution.x, cleaned, f, r.settings); v.passed && v.exhausted(r.settings) {
		return cleaned
	}
	return solution.multipliers
}

// decided reports whether no further attempt is called for.
func (r *run) decided(ends []candidate) bool {
	if r.ctx.Err() != nil || len(r.trace) >= r.settings.MaxOuter || ends[len(ends)-1].status == Unbounded {
		return true
	}
	best, agree := r.bestOf(ends), 0
	if len(ends) >= usualAttempts {
		return best.status != Infeasible || infeasibilityConfirmed(ends, best)
	}
	for _, c := range ends {
		if c.status == Solved && !best.below(c) {
			agree++
		}
	}
	return agree > 1 || agree == 1 && !r.needsConfirming(ends[0])
}

// infeasibilityConfirmed reports whether most attempts ended with the violation
// of the best. If they differ, the infeasibility has many local minimizers, and
// one of them says little about the problem.
func infeasibilityConfirmed(ends []candidate, best candidate) bool {
	const same = 0.05
	agree := 0
	for _, c := range ends {
		if math.Abs(c.Violation-best.Violation) <= same*best.Violation {
			agree++
		}
	}
	return 2*agree > len(ends)
}

// needsConfirming reports whether two attempts must agree on the best solution.
func (r *run) needsConfirming(first candidate) bool {
	return first.doubtful && isSmall(r.model) && r.given.WarmStart == nil
}

func (r *run) bestOf(ends []candidate) candidate {
	best := ends[0]
	for _, c := range ends[1:] {
		if r.endedBetter(c, best) {
			best = c
		}
	}
	return best
}

// choose returns the best of the outcomes, and ends the trace with it.
func (r *run) choose(ends []candidate) outcome {
	best := r.bestOf(ends)
	if best.status != Solved && best.status != Unbounded {
		if r.ctx.Err() != nil {
			return r.cancelled()
		}
		if best.status == Infeasible && r.metFeasiblePoint() {
			best.status, best.point = Failed, r.best.point()
			best.message = fmt.Sprintf("every attempt ended at an infeasible point, although iteration %d was feasible", r.best.K)
		}
		if len(ends) > 1 {
			best.message += fmt.Sprintf(" (the best of %d attempts)", len(ends))
		}
	}
	if !slices.Equal(best.x, r.trace.Last().X) && len(r.trace) <= r.settings.MaxOuter {
		it := r.describe(best.x, best.multipliers, r.judge.assess(best.x, best.multipliers, r.settings))
		it.Engine = "best attempt"
		r.record(it)
	}
	return best.outcome
}

// metFeasiblePoint reports whether the best iterate is feasible, and not so
// large that rounding could hide a violation.
func (r *run) metFeasiblePoint() bool {
	const largest = 1e8
	return r.best.Violation <= violationCeiling*r.settings.Feasibility && nlp.SupNorm(r.best.X) < largest
}

// endedBetter reports whether a later attempt a ended better than b.
func (r *run) endedBetter(a, b candidate) bool {
	const muchLess = 100
	enough := violationCeiling * r.settings.Feasibility
	switch {
	case a.status == Unbounded:
		return true
	case a.status == Solved || b.status == Solved:
		return a.status == Solved && (b.status != Solved || a.below(b))
	case a.Violation <= enough || b.Violation <= enough:
		return a.Violation <= enough && (!(b.Violation <= enough) || a.below(b))
	case a.status == Infeasible && b.status != Infeasible:
		return !(a.Violation > muchLess*b.Violation)
	case b.status == Infeasible && a.status != Infeasible:
		return muchLess*a.Violation < b.Violation
	}
	return a.Violation < b.Violation/2
}
