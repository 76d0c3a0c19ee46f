package judge

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// residuals quotes each residual against its limit.
func (v *Verdict) residuals() string {
	compare := func(name string, value, limit float64) string {
		switch {
		case value <= limit:
			return fmt.Sprintf("%s %.2g ≤ %.2g", name, value, limit)
		case v.AsWritten && v.Noise != "":
			return fmt.Sprintf("%s %.2g ≤ %.2g + noise", name, value, limit)
		case v.AsWritten:
			return fmt.Sprintf("%s %.2g ≤ %.2g + rounding error", name, value, limit)
		}
		return fmt.Sprintf("%s %.2g > %.2g", name, value, limit)
	}
	return compare("violation", v.Violation, v.limits.Violation) + ", " +
		compare("stationarity", v.Stationarity, v.limits.Stationarity) + ", " +
		compare("complementarity", v.Complementarity, v.limits.Complementarity) + v.Noise
}

func (j *Judge) name(w worst) string {
	if w.isRow {
		return "constraint " + j.model.Rows[w.index]
	}
	return "variable " + j.model.Variables[w.index]
}

// caveat is what a run that asks only for the test as written is told if it fails the other.
func (j *Judge) caveat(v *Verdict) string {
	const opening = ". Warning: this passes only as the problem is written. In its own units, "
	switch {
	case v.violation.ratio > 1:
		return opening + fmt.Sprintf("the violation of %s is %.2g times the tolerance", j.name(v.violation), v.violation.ratio)
	case v.stationarity.ratio > 1:
		return opening + fmt.Sprintf("the stationarity in %s is %.2g times the tolerance", j.name(v.stationarity), v.stationarity.ratio)
	case v.gap.ratio > 1:
		return opening + fmt.Sprintf("the complementarity of %s is %.2g times the tolerance", j.name(v.gap), v.gap.ratio)
	}
	return ""
}

// worstRow names the row that is furthest from its sides, in its own unit.
func (j *Judge) worstRow(v *Verdict) string {
	var w worst
	for i, c := range v.Rows {
		w.offer(j.excess(i, c), j.units.Rows[i], i, true)
	}
	if !w.isRow {
		return "the point is outside its bounds"
	}
	return fmt.Sprintf("%s is violated most for its size, by %.3g", j.name(w), j.excess(w.index, v.Rows[w.index]))
}

// advice names what is worst at an unsolved point, and says what to try.
func (j *Judge) advice(r *Ruling) string {
	// A NaN is the likely cause if it was met within the last few line searches.
	const recent = 200
	advice := j.cause(r)
	if r.kink != "" && j.ctx.Err() == nil && !strings.Contains(advice, r.kink) {
		advice += ". The point is near the kink of " + r.kink
	}
	if j.undefined != "" && j.evaluations-j.undefinedAt <= recent {
		return fmt.Sprintf("The run met undefined values (NaN or infinite): %s. Add bounds that keep the variables in the domain. %s", j.undefined, advice)
	}
	return advice
}

func (j *Judge) cause(r *Ruling) string {
	m := j.model
	weights := make([]float64, len(r.Y))
	for i, y := range r.Y {
		weights[i] = math.Abs(y) * j.units.Rows[i] / j.units.F
	}
	switch dual := j.worstDual(r); {
	case !nlp.Finite(r.F, r.Violation):
		return "There " + m.UndefinedValue(r.F, r.Rows) + ": start inside its domain"
	case j.distance(r.X) >= farOut*farOut*farOut:
		return fmt.Sprintf("The iterates ran far from the start, to ‖x‖∞ = %.3g with objective %.3g, but the problem was not shown to be unbounded: "+
			"bound the variables, or try another start", nlp.SupNorm(r.X), m.Sense(r.F))
	case r.Concave || r.kink != "" && r.Status != Limit && r.Standing.Feasible:
		return r.kinkAdvice()
	case r.Status == Limit && j.ctx.Err() == nil && !r.Standing.Feasible:
		return "There " + j.worstRow(&r.Verdict) + ": allow more iterations, or start nearer to a feasible point"
	case r.Status == Limit:
		return fmt.Sprintf("The point is furthest from optimal in %s: allow more iterations, or go on from here with a warm start", j.name(dual))
	case !r.Standing.Feasible:
		return "There " + j.worstRow(&r.Verdict) + ": check that it can be met together with the others, or start nearer to a feasible point"
	case len(weights) > 0 && (r.hugeMultipliers || floats.Max(weights)*math.Sqrt(j.Optimality) > 1):
		i := floats.MaxIdx(weights)
		return fmt.Sprintf("The multiplier of constraint %s has grown to %.2g, so no constraint qualification seems to hold here: "+
			"remove redundant constraints, restate those whose gradient vanishes, or loosen the tolerances", m.Rows[i], r.Y[i])
	case r.AsWritten:
		return fmt.Sprintf("The residuals are small only as the problem is written. In its own units the objective still improves along %s, "+
			"so it may have no minimum there: check the bounds", j.name(dual))
	case dual.isRow:
		return fmt.Sprintf("The multiplier of %s is %.2g, which does not fit its slack: loosen the tolerances, or try another start", j.name(dual), r.Y[dual.index])
	case !m.Functions.ExactHessian():
		return fmt.Sprintf("The derivative in %s is %.2g: check the derivatives that you gave and that the functions are smooth, or loosen the tolerances",
			j.name(dual), r.Gradient[dual.index])
	default:
		return fmt.Sprintf("The derivative in %s is %.2g: check that the functions are smooth in it, or loosen the tolerances", j.name(dual), r.Gradient[dual.index])
	}
}

// worstDual returns the variable or row that is furthest from optimal.
func (j *Judge) worstDual(r *Ruling) worst {
	if r.gap.ratio > max(1, r.stationarity.ratio) {
		return r.gap
	}
	w := r.stationarity
	if w.ratio <= 1 {
		w.ratio = 0
		for k, g := range r.Gradient {
			w.offer(math.Abs(g+r.Z[k]), 1, k, false)
		}
	}
	return w
}
