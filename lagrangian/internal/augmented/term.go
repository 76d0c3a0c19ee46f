package augmented

import (
	"fmt"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Term is ψ(g; μ̄, ρ) for an inequality g ≤ 0, with its first two derivatives in g.
type Term = func(g, shift, rho float64) (value, slope, curvature float64)

// leastCurvature keeps 1/ψ″, an entry of the Newton system, far from overflow.
const leastCurvature = 1e-100

// penalizeByTerm is penalize with the Term on each side of each inequality.
func (l *Function) penalizeByTerm() (sum float64) {
	defer nlp.Blame(func() string { return "the penalty term" })
	if l.curvature == nil {
		l.curvature = make([]float64, len(l.Rows))
	}
	l.actives, l.R = l.actives[:0], 0
	for i, c := range l.Rows {
		if l.RowScale[i] == 0 {
			continue
		}
		value, slope, curvature := l.rowTerm(i, c)
		sum += value
		l.Multipliers[i], l.curvature[i] = slope, curvature
		if l.active[i] = curvature > leastCurvature; l.active[i] {
			l.actives = append(l.actives, i)
		}
		l.R = max(l.R, l.Residual(i, slope))
	}
	return sum
}

// rowTerm returns row i's share of L and its derivatives in c. The sign of the
// shift says to which side of a double-sided row it belongs.
func (l *Function) rowTerm(i int, c float64) (value, slope, curvature float64) {
	lower, upper, shift, rho := l.model.RowLower[i], l.model.RowUpper[i], l.Shifts[i], l.Penalty(i)
	if h := c - upper; lower == upper {
		return h * (shift + rho*h/2), shift + rho*h, rho
	}
	for _, side := range [...]struct{ sign, bound float64 }{{1, upper}, {-1, lower}} {
		if math.IsInf(side.bound, 0) {
			continue
		}
		g := side.sign * (c - side.bound)
		v, s, k := l.Term(g, max(side.sign*shift, 0), rho)
		if s < 0 || k < 0 {
			nlp.Abort(fmt.Errorf("the penalty term must increase and be convex, but at g = %g it has the slope %g and the curvature %g", g, s, k))
		}
		value, slope, curvature = value+v, slope+side.sign*s, curvature+k
	}
	return value, slope, curvature
}

// Curvature returns the weight of ∇cᵢ∇cᵢᵀ in ∇²L for an active row: ρᵢ, or the Term's ψ″.
func (l *Function) Curvature(i int) float64 {
	if l.Term != nil && l.active[i] {
		return l.curvature[i]
	}
	return l.Penalty(i)
}

// Residual measures feasibility and complementarity of row i with the multiplier y:
// |h| for an equality and |min(−g, μ)| for an inequality.
func (l *Function) Residual(i int, y float64) float64 {
	if l.RowScale[i] == 0 {
		return 0
	}
	c := l.Rows[i]
	return math.Abs(min(max(-y, c-l.model.RowUpper[i]), c-l.model.RowLower[i]))
}

// Residuals returns |Vᵢ| for each row, of which R is the largest.
func (l *Function) Residuals() []float64 {
	v := make([]float64, len(l.Rows))
	for i := range v {
		if l.Term != nil {
			v[i] = l.Residual(i, l.Multipliers[i])
		} else {
			v[i] = l.Residual(i, l.Shifts[i]/l.Penalty(i))
		}
	}
	return v
}
