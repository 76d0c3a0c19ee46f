// Package augmented evaluates the regularized augmented Lagrangian of a model,
//
//	L(x) = f(x) + Σ Vᵢ(ȳᵢ + ρᵢVᵢ/2) + (γ/2)‖x − x̄‖²,  Vᵢ = cᵢ − Pᵢ(cᵢ + ȳᵢ/ρᵢ),
//
// where Pᵢ projects on the sides of row i. For an equality V = h, and for an
// inequality V = max(g, −μ̄/ρ). This is the usual sum of shifted squares less its
// constant Σȳᵢ²/(2ρᵢ), which would cancel digits when multipliers are large.
package augmented

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Parameters choose one function of the family.
type Parameters struct {
	Rho, Gamma float64
	Shifts     []float64 // ȳ
	Reference  []float64 // x̄
	Rhos       []float64 // if set, ρᵢ in place of Rho
	Term       Term      // if set, it replaces the inequalities' share of L
}

// Function is L, for one goroutine. Value fixes the point at which the other
// methods work. Rows of the lower-level set are not penalized.
type Function struct {
	Parameters

	// ObjectiveWeight multiplies f. With 0, L measures infeasibility alone.
	ObjectiveWeight float64
	// RowScale gives ρᵢ = ρ·RowScale[i]², as if each row had been so scaled.
	RowScale []float64

	// Kinks lets the Newton model see inequalities enter and leave. It is not for a Term.
	Kinks bool

	// What Value found.
	Objective   float64
	Rows        []float64 // c(x)
	Multipliers []float64 // the first-order estimate ȳ + ρV
	R           float64   // ‖V‖∞, scaled

	model     *nlp.Model
	eval      nlp.Evaluator
	x         []float64
	active    []bool // rows on which L is curved
	actives   []int
	curvature []float64 // by row, if the last Value had a Term
	jacobian  []float64
	piecewise piecewise
	direct    directSolver
}

// New returns the function of a model, unscaled. Its Parameters must be set.
func New(m *nlp.Model) *Function {
	n, rows := m.Dims()
	l := &Function{
		ObjectiveWeight: 1, RowScale: make([]float64, rows),
		Rows: make([]float64, rows), Multipliers: make([]float64, rows),
		model: m, eval: m.Functions.NewEvaluator(), x: make([]float64, n), active: make([]bool, rows),
	}
	for i := range rows {
		if m.LowerLevel == nil || !m.LowerLevel[i] {
			l.RowScale[i] = 1
		}
	}
	return l
}

// Evaluator returns the evaluator that l uses, fixed at l's point.
func (l *Function) Evaluator() nlp.Evaluator { return l.eval }

// Penalty returns ρᵢ.
func (l *Function) Penalty(i int) float64 {
	if l.Rhos != nil {
		return l.Rhos[i]
	}
	return l.Rho * l.RowScale[i] * l.RowScale[i]
}

// Value returns L(x).
func (l *Function) Value(x []float64) float64 {
	copy(l.x, x)
	l.Objective = l.eval.Values(l.Rows, x)
	value := l.penalize()
	if l.ObjectiveWeight != 0 {
		value += l.ObjectiveWeight * l.Objective
	}
	if l.Gamma != 0 {
		for j, xj := range x {
			value += l.Gamma / 2 * (xj - l.Reference[j]) * (xj - l.Reference[j])
		}
	}
	return value
}

// penalize returns the rows' share of L and sets Multipliers, R and the active rows.
func (l *Function) penalize() (sum float64) {
	if l.Term != nil {
		return l.penalizeByTerm()
	}
	if l.curvature != nil { // a Term leaves multipliers on rows that are not active
		l.curvature = nil
		clear(l.Multipliers)
	}
	lower, upper := l.model.RowLower, l.model.RowUpper
	for _, i := range l.actives {
		l.active[i], l.Multipliers[i] = false, 0
	}
	l.actives, l.R = l.actives[:0], 0
	for i, c := range l.Rows {
		shift := l.Shifts[i]
		if (shift == 0 && lower[i] < c && c < upper[i]) || l.RowScale[i] == 0 {
			continue
		}
		rho := l.Penalty(i)
		v := -shift / rho
		if shifted := c - v; !(lower[i] < shifted && shifted < upper[i]) {
			v = c - min(max(shifted, lower[i]), upper[i])
			l.active[i], l.Multipliers[i] = true, shift+rho*v
			l.actives = append(l.actives, i)
		}
		sum += v * (shift + rho*v/2)
		l.R = max(l.R, math.Abs(v)*l.RowScale[i])
	}
	return sum
}

// Gradient writes ∇L = ∇f + Jᵀ(ȳ + ρV) + γ(x − x̄).
func (l *Function) Gradient(dst []float64) {
	l.eval.Gradient(dst, l.ObjectiveWeight, l.Multipliers)
	l.addPull(dst, 1)
}

// addPull adds weight·γ(x − x̄) to dst.
func (l *Function) addPull(dst []float64, weight float64) {
	if l.Gamma != 0 {
		for j, xj := range l.x {
			dst[j] += weight * l.Gamma * (xj - l.Reference[j])
		}
	}
}

// Active lists the rows on which L is curved at its point.
func (l *Function) Active() []int { return l.actives }

func (l *Function) linearize(wanted []bool) {
	if l.jacobian == nil {
		l.jacobian = make([]float64, len(l.model.Functions.JacobianPattern().Column))
	}
	l.eval.Jacobian(l.jacobian, wanted)
}

// rowGradient returns the entries of ∇cᵢ for a row that linearize computed.
func (l *Function) rowGradient(p *nlp.Pattern, i int) (columns []int, values []float64) {
	return p.Row(i), l.jacobian[p.Start[i]:p.Start[i+1]]
}

// PrepareProducts readies HessianProduct at the current point.
func (l *Function) PrepareProducts() {
	l.linearize(l.active)
	l.eval.PrepareProducts(l.ObjectiveWeight, l.Multipliers)
}

// HessianProduct writes ∇²L v = (∇²ℒ + Σ ρᵢ∇cᵢ∇cᵢᵀ + γI)v, summing over active rows.
func (l *Function) HessianProduct(dst, v []float64) {
	l.eval.HessianProduct(dst, v)
	l.addCurvature(dst, v, 1)
}

// addCurvature adds weight·(Σ ρᵢ∇cᵢ∇cᵢᵀ + γI)v to dst.
func (l *Function) addCurvature(dst, v []float64, weight float64) {
	pattern := l.model.Functions.JacobianPattern()
	for _, i := range l.actives {
		columns, values := l.rowGradient(pattern, i)
		slope := 0.0
		for k, j := range columns {
			slope += values[k] * v[j]
		}
		slope *= weight * l.Curvature(i)
		for k, j := range columns {
			dst[j] += slope * values[k]
		}
	}
	if l.Gamma != 0 {
		floats.AddScaled(dst, weight*l.Gamma, v)
	}
}
