package augmented

import (
	"slices"
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Constrained returns the subproblem as a model of its own: minimize L subject
// to the bounds and the lower-level rows, whose places in l's model it also returns.
func (l *Function) Constrained(start []float64) (*nlp.Model, []int) {
	m := l.model
	fs := &constrained{model: m, parameters: l.Parameters, rowScale: l.RowScale, jacobian: &nlp.Pattern{Start: []int{0}}}
	sub := &nlp.Model{
		Name: m.Name, ObjectiveName: "L", Variables: m.Variables,
		Start: start, Lower: m.Lower, Upper: m.Upper, Functions: fs,
	}
	for i, lower := range m.LowerLevel {
		if lower {
			fs.rows = append(fs.rows, i)
			fs.jacobian.Column = append(fs.jacobian.Column, m.Functions.JacobianPattern().Row(i)...)
			fs.jacobian.Start = append(fs.jacobian.Start, len(fs.jacobian.Column))
			sub.Rows = append(sub.Rows, m.Rows[i])
			sub.RowLower, sub.RowUpper = append(sub.RowLower, m.RowLower[i]), append(sub.RowUpper, m.RowUpper[i])
		}
	}
	fs.hessian = sync.OnceValue(fs.buildHessianPattern)
	return sub, fs.rows
}

// constrained implements nlp.Functions with L as the objective.
type constrained struct {
	model      *nlp.Model
	parameters Parameters
	rowScale   []float64
	rows       []int
	jacobian   *nlp.Pattern
	hessian    func() *nlp.Pattern
}

func (fs *constrained) JacobianPattern() *nlp.Pattern { return fs.jacobian }
func (fs *constrained) HessianPattern() *nlp.Pattern  { return fs.hessian() }
func (fs *constrained) ExactHessian() bool            { return fs.model.Functions.ExactHessian() }

func (fs *constrained) Linear(row int) bool {
	return row != nlp.Objective && fs.model.Functions.Linear(fs.rows[row])
}

func (fs *constrained) Quadratic(row int) bool {
	return row != nlp.Objective && fs.model.Functions.Quadratic(fs.rows[row])
}

func (fs *constrained) Affine(row int, terms []nlp.Term) (float64, []nlp.Term, bool) {
	return fs.model.Functions.Affine(fs.rows[row], terms)
}

func (fs *constrained) HessianSize() int {
	size := fs.model.Functions.HessianSize() + len(fs.model.Start)
	fs.eachPenalized(func(columns []int) { size += len(columns) * (len(columns) + 1) / 2 })
	return size
}

func (fs *constrained) eachPenalized(visit func(columns []int)) {
	for i, lower := range fs.model.LowerLevel {
		if !lower {
			visit(fs.model.Functions.JacobianPattern().Row(i))
		}
	}
}

// buildHessianPattern unites those of ∇²ℒ, the products ∇cᵢ∇cᵢᵀ and γI.
func (fs *constrained) buildHessianPattern() *nlp.Pattern {
	byRow := make([][]int, len(fs.model.Start))
	fs.eachPenalized(func(columns []int) {
		for k, j := range columns {
			byRow[j] = append(byRow[j], columns[:k]...)
		}
	})
	pattern := &nlp.Pattern{Start: []int{0}}
	for j, columns := range byRow {
		columns = slices.Concat(columns, fs.model.Functions.HessianPattern().Row(j), []int{j})
		slices.Sort(columns)
		pattern.Column = append(pattern.Column, slices.Compact(columns)...)
		pattern.Start = append(pattern.Start, len(pattern.Column))
	}
	return pattern
}

type constrainedEvaluator struct {
	*constrained
	l       *Function
	weights []float64 // of the original rows
	wanted  []bool
	sigma   float64 // of the products
	entries []float64
}

func (fs *constrained) NewEvaluator() nlp.Evaluator {
	l := New(fs.model)
	l.Parameters, l.RowScale = fs.parameters, fs.rowScale
	return &constrainedEvaluator{constrained: fs, l: l, weights: make([]float64, len(l.Rows)), wanted: fs.model.LowerLevel}
}

func (e *constrainedEvaluator) Values(c, x []float64) float64 {
	value := e.l.Value(x)
	for k, i := range e.rows {
		c[k] = e.l.Rows[i]
	}
	return value
}

// weigh returns the weights that σL + yᵀc gives to the original rows.
func (e *constrainedEvaluator) weigh(sigma float64, y []float64) []float64 {
	for i, estimate := range e.l.Multipliers {
		e.weights[i] = sigma * estimate
	}
	for k, yk := range y {
		e.weights[e.rows[k]] = yk
	}
	return e.weights
}

// scratch returns room for the original model's Jacobian or Hessian.
func (e *constrainedEvaluator) scratch(p *nlp.Pattern) []float64 {
	e.entries = slices.Grow(e.entries[:0], len(p.Column))
	return e.entries[:len(p.Column)]
}

func (e *constrainedEvaluator) Gradient(dst []float64, sigma float64, y []float64) {
	e.l.eval.Gradient(dst, sigma, e.weigh(sigma, y))
	e.l.addPull(dst, sigma)
}

func (e *constrainedEvaluator) Jacobian(dst []float64, wanted []bool) {
	pattern := e.model.Functions.JacobianPattern()
	all := e.scratch(pattern)
	e.l.eval.Jacobian(all, e.wanted)
	for k, i := range e.rows {
		if wanted == nil || wanted[k] {
			copy(dst[e.jacobian.Start[k]:], all[pattern.Start[i]:pattern.Start[i+1]])
		}
	}
}

func (e *constrainedEvaluator) Hessian(dst []float64, sigma float64, y []float64) {
	own, original := e.hessian(), e.model.Functions.HessianPattern()
	clear(dst)
	add := func(i, j int, value float64) {
		k, _ := slices.BinarySearch(own.Row(i), j)
		dst[own.Start[i]+k] += value
	}
	lagrangian := e.scratch(original)
	e.l.eval.Hessian(lagrangian, sigma, e.weigh(sigma, y))
	for i := range e.l.x {
		add(i, i, sigma*e.l.Gamma)
		for k, j := range original.Row(i) {
			add(i, j, lagrangian[original.Start[i]+k])
		}
	}
	e.l.linearize(e.l.active)
	for _, row := range e.l.actives {
		columns, values := e.l.rowGradient(e.model.Functions.JacobianPattern(), row)
		for a, i := range columns {
			for b, j := range columns[:a+1] {
				add(i, j, sigma*e.l.Curvature(row)*values[a]*values[b])
			}
		}
	}
}

func (e *constrainedEvaluator) PrepareProducts(sigma float64, y []float64) {
	e.sigma = sigma
	e.l.linearize(e.l.active)
	e.l.eval.PrepareProducts(sigma, e.weigh(sigma, y))
}

func (e *constrainedEvaluator) HessianProduct(dst, v []float64) {
	e.l.eval.HessianProduct(dst, v)
	e.l.addCurvature(dst, v, e.sigma)
}
