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

// A balance is the best attempt to cancel a gradient from the active ones.
type balance struct {
	Verdict
	weights  []float64 // by member
	residual []float64 // by variable; nil if the work ran out
	firm     family
}

// bestWeights minimizes ‖v + Σyᵢ∇cᵢ‖₂, unscaled, with y ≥ 0 on the inequalities.
// A gradient that cannot be told from zero gets no weight.
func (c *checker) bestWeights(f family, v gradient, ridge float64) (weights, residual []float64) {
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
	weights = c.solve(&fit{matrix: unit, target: target, free: coneOf(f).freeRows(), ridge: slices.Repeat([]float64{ridge}, len(f))})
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

// balanceOf decides whether v, the gradient of an objective, satisfies the KKT
// conditions on a family. Each entry of v is allowed the given error more.
func (c *checker) balanceOf(f family, onEdge bool, v gradient, allowed float64) (found balance) {
	found.Verdict = undetermined(outOfWork)
	if onEdge {
		c.stage(func() { found = c.balanceOnSet(f, v, allowed) })
		return found
	}
	c.stage(func() { found.weights, found.residual = c.bestWeights(f, v, dependentRidge) })
	c.stage(func() {
		in := c.cancels(coneOf(f), c.loosened(v, allowed))
		found.Answer, found.Certainty, found.firm, found.Witness = in.Answer, c.sure(in.certainty), in.firm, ""
		if in.Answer != Holds && found.residual != nil {
			found.Answer = c.reconsider(f, found, c.loosened(v, allowed), allowed)
		}
		if found.Answer != Fails && nlp.SupNorm(found.residual) > solverAccuracy*nlp.SupNorm(v.mid) {
			// The gradients are nearly dependent, and the ridge was too much for them.
			if weights, residual := c.bestWeights(f, v, epsilon*1e3); nlp.SupNorm(residual) < nlp.SupNorm(found.residual)/2 {
				found.weights, found.residual = weights, residual
			}
		}
	})
	return found
}

// reconsider guards against a refusal that only the ridge caused, which at a rough
// accuracy can suppress sound multipliers: those of independent gradients.
func (c *checker) reconsider(f family, found balance, v gradient, allowed float64) Answer {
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

// loosened returns v with a further error in the entry of every variable.
func (c *checker) loosened(v gradient, allowed float64) gradient {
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
	var found balance
	switch {
	case !l.objectiveSmooth:
		found.Verdict = undetermined("the objective %s is not smooth here, or not shown to be", c.model.ObjectiveName)
	case len(l.rough) > 0:
		found.Verdict = undetermined("%s", l.obstacle())
	default:
		r.ObjectiveGradient = l.objective.dense(n)
		found = c.balanceOf(l.active, l.onEdge, l.objective, c.excused.Stationarity)
		found.explain(l.active, l.objective, "∇f")
	}
	r.KKT, l.weights, l.firm = found.Verdict, found.weights, found.firm
	if len(l.violated) > 0 {
		r.KKT = verdict(Fails, r.Feasible.Certainty, "%s", l.obstacle())
	}
	if found.residual != nil {
		r.Stationarity = nlp.SupNorm(found.residual)
	}
	if r.KKT.Answer == Holds && c.unproven > 0 && c.accuracy > solverAccuracy && !(r.Stationarity <= c.unproven) {
		r.KKT = undetermined("the run did not converge, and only its inaccuracy explains the residual %.1e", r.Stationarity)
	}
	c.listActive(r, l)
}

// explain writes the witness of a balance of the gradient v, which has the given name.
func (b *balance) explain(f family, v gradient, name string) {
	size, largestTerm := nlp.SupNorm(b.residual), 0.0
	for i, y := range b.weights {
		largestTerm = max(largestTerm, math.Abs(y)*f[i].norm())
	}
	switch {
	case b.Witness != "":
	case b.residual == nil:
		b.Witness = "the work budget ran out before the multipliers were found"
	case b.Answer == Holds && len(b.firm) == 0:
		b.Witness = fmt.Sprintf("residual %.1e", size)
	case b.Answer == Holds:
		var multipliers []string
		firm := b.firm.set()
		for i, m := range f {
			if firm[m] {
				multipliers = append(multipliers, fmt.Sprintf("%.4g on %s", b.weights[i], m.name))
			}
		}
		b.Witness, b.Constraints = fmt.Sprintf("residual %.1e, with the multipliers %s", size, list(multipliers)), b.firm.names()
	case b.Answer == Undetermined:
		b.Witness = fmt.Sprintf("the least residual, %.2g, is on the edge of what the accuracy explains", size)
	case safety*size <= v.norm() && largestTerm >= safety*v.norm():
		b.Witness = fmt.Sprintf("%s is cancelled only by multipliers of %.1e, which rest on the error in the point", name, nlp.SupNorm(b.weights))
	default:
		b.Direction = slices.Clone(b.residual)
		floats.Scale(-1, b.Direction)
		b.Witness = fmt.Sprintf("the best multipliers leave %.3g of %s; to first order, %s is a feasible direction of descent",
			size, name, nlp.Abridge(tidy(b.Direction)))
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
		return verdict(Holds, c.sure(WithinAccuracy), "the point is feasible"), 0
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
			return verdict(Fails, c.sure(Proved), "the point is outside Ω: it violates %s", v.name), math.NaN()
		case v.mid == nil || !v.amount.IsBounded():
			return undetermined("%s is not smooth here, or not shown to be", v.name), math.NaN()
		}
		add(v.member, v.amount)
	}
	if len(l.rough) > 0 {
		return undetermined("not smooth here, or not shown to be: %v", l.rough), math.NaN()
	}
	for _, m := range l.active.without(l.active.where(c.inOmega)...) {
		add(m, interval.Around(0, c.gauge.value(m.index).Width()+c.excused.Violation))
	}
	var v gradient
	for j, entry := range sum {
		if !entry.IsBounded() {
			return undetermined("the gradient of the infeasibility overflows"), math.NaN()
		}
		v.columns, v.mid, v.radius = append(v.columns, j), append(v.mid, entry.Mid()), append(v.radius, entry.Radius())
	}
	omega := l.active.where(c.inOmega)
	found := c.balanceOf(omega, l.onEdge, v, 0)
	found.explain(omega, v, "the gradient of the infeasibility")
	if found.residual == nil {
		return found.Verdict, math.NaN()
	}
	return found.Verdict, nlp.SupNorm(found.residual)
}
