package ipm

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// Each function is scaled down until its gradient at the start is at most
	// maxGradient, but never by more than minScale: Ipopt's nlp_scaling_max_gradient and nlp_scaling_min_value.
	maxGradient = 100
	minScale    = 1e-8

	// A bound so far out that x is lost in its rounding is taken as missing.
	infiniteBound = 1 / roundoff
)

// form is the model as the iteration sees it:
//
//	minimize σf(x)  subject to  r(w) = 0,  w = (x, s) within its bounds,
//
// where x holds the variables that are not fixed, rᵢ = dᵢcᵢ(x) − sᵢ for the
// inequalities, which come first, and rᵢ = dᵢ(cᵢ(x) − bᵢ) for the equalities.
type form struct {
	model *nlp.Model
	eval  nlp.Evaluator
	box   *presolved

	n, m, slacks int
	variable     []int // the model's index of each x
	position     []int // the reverse, with −1 for a fixed variable
	row          []int // the model's index of each r

	sigma    float64   // σ
	rowScale []float64 // d
	bounds   []bound
	shift    []float64 // is subtracted from r, to give the feasible set an interior; nil is zeros

	jacobian nlp.Pattern // of r with respect to x
	source   []int       // where each of its entries is in the model's Jacobian
	onFixed  []entry     // the other entries of those rows
	curved   []int       // the r that are not linear
	// The r whose gradients must be evaluated, and the same by the model's rows: all at first, then the curved.
	varying []int
	wanted  []bool

	// Work space, in the model's own indices.
	x, y, gradient, entries []float64
}

// An entry is the derivative of an r in one of the model's variables.
type entry struct{ r, variable, source int }

// A bound asks that the gap sign·(w[index] − value) be positive.
type bound struct {
	index       int
	sign, value float64
	alone       bool // the variable has no bound on its other side
}

func newForm(m *nlp.Model, withPresolve bool) *form {
	variables, rows := m.Dims()
	p := &form{model: m, eval: m.Functions.NewEvaluator(), sigma: 1}
	if withPresolve {
		p.box = presolve(m)
	} else {
		p.box = keepAll(m)
	}
	p.x, p.y, p.gradient = slices.Clone(p.box.lower), make([]float64, rows), make([]float64, variables)
	p.position, p.variable, p.row = make([]int, variables), make([]int, 0, variables), make([]int, 0, rows)
	for j := range variables {
		p.position[j] = -1
		if !p.box.fixed(j) {
			p.position[j] = len(p.variable)
			p.variable = append(p.variable, j)
		}
	}
	equalities := make([]int, 0, rows)
	for i := range rows {
		switch {
		case p.box.dropped[i], m.RowLower[i] <= -infiniteBound && m.RowUpper[i] >= infiniteBound:
		case m.IsEquality(i):
			equalities = append(equalities, i)
		default:
			p.row = append(p.row, i)
		}
	}
	p.slacks = len(p.row)
	p.row = append(p.row, equalities...)
	p.n, p.m = len(p.variable), len(p.row)
	p.rowScale = slices.Repeat([]float64{1}, p.m)
	p.selectJacobian()
	return p
}

// selectJacobian keeps the entries of the remaining rows and variables.
func (p *form) selectJacobian() {
	full := p.model.Functions.JacobianPattern()
	p.entries, p.wanted = make([]float64, len(full.Column)), make([]bool, len(p.y))
	p.jacobian = nlp.Pattern{Start: make([]int, 1, p.m+1), Column: make([]int, 0, len(full.Column))}
	p.source = make([]int, 0, len(full.Column))
	p.varying = make([]int, p.m)
	for r, i := range p.row {
		if p.wanted[i], p.varying[r] = true, r; !p.model.Functions.Linear(i) {
			p.curved = append(p.curved, r)
		}
		for k, j := range full.Row(i) {
			if p.position[j] >= 0 {
				p.jacobian.Column = append(p.jacobian.Column, p.position[j])
				p.source = append(p.source, full.Start[i]+k)
			} else {
				p.onFixed = append(p.onFixed, entry{r, j, full.Start[i] + k})
			}
		}
		p.jacobian.Start = append(p.jacobian.Start, len(p.source))
	}
}

// sides returns the bounds of w[j].
func (p *form) sides(j int) (lower, upper float64) {
	if j < p.n {
		return p.box.lower[p.variable[j]], p.box.upper[p.variable[j]]
	}
	i := j - p.n
	return p.rowScale[i] * p.model.RowLower[p.row[i]], p.rowScale[i] * p.model.RowUpper[p.row[i]]
}

// listBounds lists the finite bounds.
func (p *form) listBounds() {
	count := 0
	for j := range p.n + p.slacks {
		lower, upper := p.sides(j)
		if lower > -infiniteBound {
			count++
		}
		if upper < infiniteBound {
			count++
		}
	}
	p.bounds = make([]bound, 0, count)
	for j := range p.n + p.slacks {
		lower, upper := p.sides(j)
		hasLower, hasUpper := lower > -infiniteBound, upper < infiniteBound
		if hasLower {
			p.bounds = append(p.bounds, bound{index: j, sign: 1, value: lower, alone: !hasUpper})
		}
		if hasUpper {
			p.bounds = append(p.bounds, bound{index: j, sign: -1, value: upper, alone: !hasLower})
		}
	}
}

// scale chooses σ and d from the unscaled derivatives, and scales those.
func (p *form) scale(d *derivatives) {
	shrink := func(gradient []float64) float64 {
		factor := max(minScale, min(1, maxGradient/nlp.SupNorm(gradient)))
		for k := range gradient {
			gradient[k] *= factor
		}
		return factor
	}
	p.sigma = shrink(d.gradient)
	for i := range p.m {
		p.rowScale[i] = shrink(d.jacobian[p.jacobian.Start[i]:p.jacobian.Start[i+1]])
	}
}

// expand writes x into the model's variables, and returns them.
func (p *form) expand(w []float64) []float64 {
	for k, j := range p.variable {
		p.x[j] = w[k]
	}
	return p.x
}

// evaluate computes the functions at the point's x, and reports whether they
// are finite there.
func (p *form) evaluate(at *point) bool {
	at.f = p.eval.Values(at.c, p.expand(at.w))
	p.residuals(at)
	return nlp.Finite(at.f, at.theta)
}

// residuals computes r and its norm θ from the point's row values and slacks.
func (p *form) residuals(at *point) {
	at.theta = 0
	for k, i := range p.row {
		if k < p.slacks {
			at.r[k] = p.rowScale[k]*at.c[i] - at.w[p.n+k]
		} else {
			at.r[k] = p.rowScale[k] * (at.c[i] - p.model.RowLower[i])
		}
		if p.shift != nil {
			at.r[k] -= p.shift[k]
		}
		at.theta += math.Abs(at.r[k])
	}
}

// derivatives are σ∇f, padded with zeros for the slacks, and the Jacobian J of
// r with respect to x. With respect to all of w it is A = [J, −I].
type derivatives struct{ gradient, jacobian []float64 }

func (p *form) newDerivatives() *derivatives {
	return &derivatives{make([]float64, p.n+p.slacks), make([]float64, len(p.source))}
}

// differentiate computes the derivatives at the point last evaluated, and
// reports whether they are finite.
func (p *form) differentiate(d *derivatives) bool {
	p.eval.Gradient(p.gradient, 1, nil)
	for k, j := range p.variable {
		d.gradient[k] = p.sigma * p.gradient[j]
	}
	if len(p.varying) == 0 {
		return nlp.Finite(d.gradient...)
	}
	p.eval.Jacobian(p.entries, p.wanted)
	for _, i := range p.varying {
		from, to := p.jacobian.Start[i], p.jacobian.Start[i+1]
		row, scale, entries := d.jacobian[from:to], p.rowScale[i], p.entries
		for k, source := range p.source[from:to] {
			row[k] = scale * entries[source]
		}
	}
	return nlp.Finite(d.gradient...) && nlp.Finite(d.jacobian...)
}

// keepLinearRows copies the Jacobian, and spares the linear rows all later differentiation.
func (p *form) keepLinearRows(from, to *derivatives) {
	copy(to.jacobian, from.jacobian)
	clear(p.wanted)
	p.varying = p.curved
	for _, r := range p.curved {
		p.wanted[p.row[r]] = true
	}
}

// quadratic reports whether the model is a quadratic program.
func (p *form) quadratic() bool {
	return len(p.curved) == 0 && p.model.Functions.Quadratic(nlp.Objective)
}

// lagrangianGradient writes weight·σ∇f + Aᵀy into dst.
func (p *form) lagrangianGradient(dst []float64, d *derivatives, weight float64, y []float64) {
	for j, g := range d.gradient {
		dst[j] = weight * g
	}
	for i, yi := range y {
		values := d.jacobian[p.jacobian.Start[i]:]
		for k, j := range p.jacobian.Row(i) {
			dst[j] += yi * values[k]
		}
	}
	for i := range p.slacks {
		dst[p.n+i] = -y[i]
	}
}

// rowWeights returns factor·dᵢyᵢ by the model's rows.
func (p *form) rowWeights(factor float64, y []float64) []float64 {
	for k, i := range p.row {
		p.y[i] = factor * p.rowScale[k] * y[k]
	}
	return p.y
}
