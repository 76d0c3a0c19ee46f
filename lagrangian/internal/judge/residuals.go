package judge

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Residuals measure the KKT conditions on the problem as written. They are those of lagrangian.Residuals.
type Residuals struct{ Violation, Stationarity, Complementarity float64 }

func (r Residuals) within(limits Residuals) bool {
	return r.Violation <= limits.Violation && r.Stationarity <= limits.Stationarity && r.Complementarity <= limits.Complementarity
}

func (t Tolerances) limits() Residuals {
	return Residuals{t.Feasibility, t.Optimality, max(t.Feasibility, t.Optimality)}
}

// measure returns the residuals at x, where the rows have the values c and the
// multipliers y, and ∇f + Jᵀy is gradient. It also writes the multipliers z of the
// lower-level set, which are chosen to fit the tolerances.
func measure(m *nlp.Model, x, y, c, gradient, z []float64, t Tolerances) (r Residuals) {
	r.Violation = m.Violation(x, c)
	for i, ci := range c {
		if y[i] != 0 && !m.IsEquality(i) {
			r.Complementarity = max(r.Complementarity, complementarity(y[i], ci, m.RowLower[i], m.RowUpper[i]))
		}
	}
	normal(z, m, x, gradient, t.limits())
	for k, zk := range z {
		if residual := math.Abs(gradient[k] + zk); !(residual <= r.Stationarity) {
			r.Stationarity = max(r.Stationarity, residual)
		}
		if zk != 0 && m.Project == nil {
			r.Complementarity = max(r.Complementarity, complementarity(zk, x[k], m.Lower[k], m.Upper[k]))
		}
	}
	return r
}

// normal writes the multipliers z of the lower-level set that best cancel the
// gradient g. A bound takes −g if the step −g reaches it, or if g is too large
// to pass as zero while the bound is near enough to pass as active.
func normal(z []float64, m *nlp.Model, x, g []float64, limits Residuals) {
	clear(z)
	if m.Project != nil {
		nlp.ProjectionStep(z, x, g, m.Project)
		for k := range z {
			z[k] = -g[k] - z[k]
		}
		return
	}
	for k, gk := range g {
		size, distance := math.Abs(gk), slack(-gk, x[k], m.Lower[k], m.Upper[k])
		if gk != 0 && (distance <= size || size > limits.Stationarity && size*distance <= limits.Complementarity) {
			z[k] = -gk
		}
	}
}

// slack returns the distance from value to the side that the multiplier pushes against.
func slack(multiplier, value, lower, upper float64) float64 {
	if multiplier > 0 {
		return larger(0, upper-value)
	}
	return larger(0, value-lower)
}

func complementarity(multiplier, value, lower, upper float64) float64 {
	if multiplier == 0 {
		return 0
	}
	size, s := math.Abs(multiplier), slack(multiplier, value, lower, upper)
	return min(size, s, size*s)
}
