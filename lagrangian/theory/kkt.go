package theory

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A multiplierFit is the best attempt to cancel a gradient from the active ones.
type multiplierFit struct {
	Verdict
	weights  []float64 // by member
	residual []float64 // by variable; nil if the work ran out
	support  family
}

// leastSquaresMultipliers minimizes ‖v + Σyᵢ∇cᵢ‖₂, unscaled, with y ≥ 0 on the inequalities.
// A gradient that cannot be told from zero gets no weight.
func (c *checker) leastSquaresMultipliers(f family, v gradient, ridge float64) (weights, residual []float64) {
	rows := f.gradients()
	for i, g := range rows {
		if g.vanishes() {
			rows[i] = gradient{}
		}
	}
	a := compact(append(rows, v))
	target := a.rows[len(f)].dense(len(a.columns))
	a.rows = a.rows[:len(f)]
	unit, lengths := a.normalized()
	weights = c.nnls(&fit{matrix: unit, target: target, free: coneOf(f).freeRows(), ridge: slices.Repeat([]float64{ridge}, len(f))})
	floats.Div(weights, lengths)
	residual = v.dense(len(c.x))
	for i, g := range rows {
		g.addTo(residual, weights[i])
	}
	return weights, residual
}

// dependentRidge makes multipliers that are not unique small, and keeps them
// from feeding on rounding errors. Its bias is its square.
const dependentRidge = 1e-7

// fitMultipliers decides whether v, the gradient of an objective, satisfies the KKT
// conditions on a family. Each entry of v is allowed the given error more.
func (c *checker) fitMultipliers(f family, onBoundary bool, v gradient, allowed float64) (found multiplierFit) {
	found.Verdict = undetermined(outOfWork)
	if onBoundary {
		c.stage(func() { found = c.fitMultipliersOnSet(f, v, allowed) })
		return found
	}
	c.stage(func() { found.weights, found.residual = c.leastSquaresMultipliers(f, v, dependentRidge) })
	c.stage(func() {
		in := c.containsNegative(coneOf(f), c.widened(v, allowed))
		found.Answer, found.Certainty, found.support, found.Witness = in.Answer, c.capped(in.certainty), in.support, ""
		if in.Answer != Holds && found.residual != nil {
			found.Answer = c.retestWithoutRidge(f, found, c.widened(v, allowed), allowed)
		}
		if found.Answer != Fails && nlp.SupNorm(found.residual) > solverAccuracy*nlp.SupNorm(v.mid) {
			// The gradients are nearly dependent, and the ridge was too much for them.
			if weights, residual := c.leastSquaresMultipliers(f, v, epsilon*1e3); nlp.SupNorm(residual) < nlp.SupNorm(found.residual)/2 {
				found.weights, found.residual = weights, residual
			}
		}
	})
	return found
}

// retestWithoutRidge guards against a refusal that only the ridge caused, which at a coarse
// accuracy can suppress sound multipliers: those of independent gradients.
func (c *checker) retestWithoutRidge(f family, found multiplierFit, v gradient, allowed float64) Answer {
	var used family
	errors := gradient{columns: v.columns, mid: v.radius}.dense(len(c.x))
	for i, m := range f {
		if found.weights[i] != 0 {
			used = append(used, m)
			gradient{columns: m.columns, mid: m.radius}.addTo(errors, math.Abs(found.weights[i]))
		}
	}
	size := floats.Norm(found.residual, 2)
	switch {
	case c.accuracy < solverAccuracy || size > margin*floats.Norm(errors, 2) || !c.independent(used):
		return found.Answer
	case size <= margin*allowed*math.Sqrt(float64(len(c.x))):
		return Holds
	}
	return Undetermined
}

// widened returns v with a further error in the entry of every variable.
func (c *checker) widened(v gradient, allowed float64) gradient {
	if allowed == 0 {
		return v
	}
	whole := exact(v.dense(len(c.x)))
	for k, j := range v.columns {
		whole.radius[j] = v.radius[k]
	}
	floats.AddConst(allowed, whole.radius)
	return whole
}

// optimality fills in the KKT verdict, the multipliers and the residuals.
func (c *checker) optimality(r *PointReport, l *location) {
	n, rows := c.model.Dims()
	r.Multipliers, r.BoundMultipliers = make([]float64, rows), make([]float64, n)
	r.Residuals = lagrangian.Residuals{Violation: c.violation(), Stationarity: math.NaN()}
	var found multiplierFit
	switch {
	case !l.objectiveSmooth:
		found.Verdict = undetermined("the objective %s is not smooth here, or not shown to be", c.model.ObjectiveName)
	case len(l.nonsmooth) > 0:
		found.Verdict = undetermined("%s", l.whyUndecidable())
	default:
		r.ObjectiveGradient = l.objective.dense(n)
		found = c.fitMultipliers(l.active, l.onBoundary, l.objective, c.tolerated.Stationarity)
		found.explain(l.active, l.objective, "∇f")
	}
	r.KKT, l.weights, l.support = found.Verdict, found.weights, found.support
	if len(l.violated) > 0 {
		r.KKT = verdict(Fails, r.Feasible.Certainty, "%s", l.whyUndecidable())
	}
	if found.residual != nil {
		r.Stationarity = nlp.SupNorm(found.residual)
	}
	if r.KKT.Answer == Holds && c.maxStationarity > 0 && c.accuracy > solverAccuracy && !(r.Stationarity <= c.maxStationarity) {
		r.KKT = undetermined("the run did not converge, and only its inaccuracy explains the residual %.1e", r.Stationarity)
	}
	c.listActive(r, l)
}

// largestTerm returns the largest ‖yᵢ∇cᵢ‖₂.
func largestTerm(f family, weights []float64) (largest float64) {
	for i, y := range weights {
		largest = max(largest, math.Abs(y)*f[i].norm())
	}
	return largest
}

// explain writes the witness of a fit to the gradient v, which has the given name.
func (b *multiplierFit) explain(f family, v gradient, name string) {
	size := nlp.SupNorm(b.residual)
	switch {
	case b.Witness != "":
	case b.residual == nil:
		b.Witness = "the work budget ran out before the multipliers were found"
	case b.Answer == Holds && len(b.support) == 0:
		b.Witness = fmt.Sprintf("residual %.1e", size)
	case b.Answer == Holds:
		var multipliers []string
		support := b.support.set()
		for i, m := range f {
			if support[m] {
				multipliers = append(multipliers, fmt.Sprintf("%.4g on %s", b.weights[i], m.name))
			}
		}
		b.Witness, b.Constraints = fmt.Sprintf("residual %.1e, with the multipliers %s", size, list(multipliers)), b.support.names()
	case b.Answer == Undetermined:
		b.Witness = fmt.Sprintf("the least residual, %.2g, is on the edge of what the accuracy explains", size)
	case safety*size <= v.norm() && largestTerm(f, b.weights) >= safety*v.norm():
		b.Witness = fmt.Sprintf("%s is cancelled only by multipliers of %.1e, which rest on the error in the point", name, nlp.SupNorm(b.weights))
	default:
		b.Direction = slices.Clone(b.residual)
		floats.Scale(-1, b.Direction)
		b.Witness = fmt.Sprintf("no multipliers cancel %s: the best leave a residual of %.3g, and to first order %s is a feasible direction of descent",
			name, size, nlp.Abridge(normalizeDirection(b.Direction)))
		b.Constraints = f.names()
	}
}

// listActive copies the active constraints and their multipliers to the report.
func (c *checker) listActive(r *PointReport, l *location) {
	const keptEntries = 1e6
	values := make([]float64, len(c.model.Rows))
	c.model.Functions.NewEvaluator().Values(values, c.x)
	for i, m := range l.active {
		entry := Constraint{Name: m.name, Equality: m.equality}
		if l.weights != nil {
			entry.Multiplier = l.weights[i]
		}
		if len(l.active)*len(c.x) <= keptEntries {
			entry.Gradient = m.dense(len(c.x))
		}
		r.Active = append(r.Active, entry)

		multipliers, value, lower, upper := r.Multipliers, values, c.model.RowLower, c.model.RowUpper
		if m.bound {
			multipliers, value, lower, upper = r.BoundMultipliers, c.x, c.model.Lower, c.model.Upper
		}
		multipliers[m.index] += m.sign * entry.Multiplier
		if !m.equality {
			slack := upper[m.index] - value[m.index]
			if m.sign < 0 {
				slack = value[m.index] - lower[m.index]
			}
			r.Complementarity = max(r.Complementarity, min(entry.Multiplier, slack, entry.Multiplier*slack))
		}
	}
}

// infeasibility decides whether x is a KKT point of ½(‖h‖² + ‖g₊‖²) on Ω, and
// returns the least residual.
func (c *checker) infeasibility(l *location) (Verdict, float64) {
	if len(l.violated) == 0 {
		return verdict(Holds, c.capped(WithinAccuracy), "the point is feasible"), 0
	}
	sum := make([]interval.Interval, len(c.x))
	add := func(m *member, amount interval.Interval) {
		for k, j := range m.columns {
			sum[j] = sum[j].Add(amount.Mul(interval.Around(m.mid[k], m.radius[k])))
		}
	}
	for _, v := range l.violated {
		switch {
		case c.inOmega(v.member):
			return verdict(Fails, c.capped(Proved), "the point is outside Ω: it violates %s", v.name), math.NaN()
		case v.mid == nil || !v.amount.IsBounded():
			return undetermined("%s is not smooth here, or not shown to be", v.name), math.NaN()
		}
		add(v.member, v.amount)
	}
	if len(l.nonsmooth) > 0 {
		return undetermined("not smooth here, or not shown to be: %v", l.nonsmooth), math.NaN()
	}
	for _, m := range l.active.without(l.active.where(c.inOmega)...) {
		add(m, interval.Around(0, c.encloser.value(m.index).Width()+c.tolerated.Violation))
	}
	var v gradient
	for j, entry := range sum {
		if !entry.IsBounded() {
			return undetermined("the gradient of the infeasibility overflows"), math.NaN()
		}
		v.columns, v.mid, v.radius = append(v.columns, j), append(v.mid, entry.Mid()), append(v.radius, entry.Radius())
	}
	omega := l.active.where(c.inOmega)
	found := c.fitMultipliers(omega, l.onBoundary, v, 0)
	found.explain(omega, v, "the gradient of the infeasibility")
	if found.residual == nil {
		return found.Verdict, math.NaN()
	}
	return found.Verdict, nlp.SupNorm(found.residual)
}
