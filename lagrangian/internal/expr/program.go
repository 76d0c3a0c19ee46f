// Package expr evaluates algebraic models, their sparse derivatives, and
// enclosures of both over boxes.
//
// A Builder holds expressions as a graph. Compile turns the graph into a
// Program over one vector u of slots: first the variables, then intermediate
// quantities. Each function, and each sum inside a nonlinear function, is a form
//
//	constant + Σ w·uᵢ + Σ w·uᵢuⱼ + Σ w·(uᵢ − uⱼ)²,
//
// and every other slot is an elementary function of earlier slots. Slots of one
// depth and operation lie side by side and are computed by one loop.
//
// The Lagrangian's Hessian is GᵀWG, where the rows of G are gradients of slots
// and the sparse matrix W holds the weighted second derivatives of the single
// operations. Products with it cost as much as a gradient, however dense it is.
//
// At a kink, abs has derivative 0, and min and max follow their first argument.
// A function with infinite slope passes on a zero gradient as zero, so that
// max(0, x)^1.5 is flat for x < 0 and ‖x‖ has the subgradient 0 at the origin.
package expr

import (
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Program is a compiled objective and rows. It implements nlp.Functions.
type Program struct {
	nVars, nRows int

	source  graph
	outputs []Node // the rows, then the objective

	// Form i is output i, and the forms of slots follow. The entries of form k
	// end where those of form k+1 begin.
	forms       []form
	linear      []linearEntry
	products    []pairEntry
	differences []pairEntry

	steps []step  // steps[k] computes slot nVars+k
	runs  []int32 // the ends of the stretches of steps that share a depth and an operation

	batches []batch // the rows, in order

	degrees []uint8 // by output: 1, 2, or 3 for anything else

	threads int // that an evaluator may use; 0 is 1

	jacobian    func() *jacobianPlan
	hessian     func() *hessianPlan
	hessianSize func() sizing
	curvature   func() *curvatureGraph
}

type form struct {
	constant                      float64
	linear, products, differences int32 // where its entries begin
}

type linearEntry struct {
	weight float64
	i      int32
}

type pairEntry struct {
	weight float64
	i, j   int32
}

// A step computes one slot. With t = scale·u[a] + shift, a unary step gives
// op(t) and a binary one op(u[a], u[b]). If chooses between u[a] and u[b] by
// u[c]. For Sum, a is the index of a form.
type step struct {
	op           Op
	a, b, c      int32
	scale, shift float64
	p            float64 // the constant in one of the operations below
}

// The unary steps that stand for a binary operation with a constant p.
const (
	ratio        Op = iota + Equal + 1 // t/p
	reciprocal                         // p/t
	integerPower                       // t^p for a small integer p
	realPower                          // t^p
	exponential                        // p^t
)

// takesOne reports whether a step is a function of t alone.
func (s *step) takesOne() bool { return s.op.isUnary() || s.op >= ratio }

// curved reports whether a step other than a form can have second derivatives.
func (s *step) curved() bool {
	switch s.op {
	case Sum, If, Min, Max, Abs, ratio:
		return false
	default:
		return !s.op.isStep()
	}
}

// Compile returns the Program of the given functions of nVars variables. The
// Builder stays usable.
func (b *Builder) Compile(nVars int, objective Node, rows []Node) *Program {
	p := &Program{nVars: nVars, nRows: len(rows), source: b.graph}
	p.outputs = append(append(make([]Node, 0, len(rows)+1), rows...), objective)
	compile(p)
	p.findBatches()
	p.degrees = p.findDegrees()
	p.jacobian = sync.OnceValue(p.planJacobian)
	p.curvature = sync.OnceValue(p.findCurvature)
	p.hessian = sync.OnceValue(p.planHessian)
	p.hessianSize = sync.OnceValue(p.boundHessian)
	return p
}

// Rebuild returns a new Builder that holds the Program's functions, so that
// others can be made from them.
func (p *Program) Rebuild() (b *Builder, objective Node, rows []Node) {
	b = NewBuilder()
	copies := p.source.transcribe(p.outputs, func(op Op, number float64, args []Node) Node {
		if op == Var {
			return b.Var(int(number))
		}
		return b.intern(op, number, args...)
	})
	return b, copies[p.nRows], copies[:p.nRows]
}

// JacobianPattern implements nlp.Functions.
func (p *Program) JacobianPattern() *nlp.Pattern { return &p.jacobian().pattern }

// HessianPattern implements nlp.Functions.
func (p *Program) HessianPattern() *nlp.Pattern { return &p.hessian().pattern }

// HessianSize implements nlp.Functions.
func (p *Program) HessianSize() int { return p.hessianSize().entries }

// ExactHessian implements nlp.Functions.
func (p *Program) ExactHessian() bool { return true }

func (p *Program) output(row int) int {
	if row == nlp.Objective {
		return p.nRows
	}
	return row
}

func (p *Program) slots() int { return p.nVars + len(p.steps) }

func (p *Program) isVariable(slot int32) bool { return int(slot) < p.nVars }

func (p *Program) step(slot int32) *step { return &p.steps[int(slot)-p.nVars] }

// entries returns the three kinds of entries of form k.
func (p *Program) entries(k int32) (linear []linearEntry, products, differences []pairEntry) {
	from, to := &p.forms[k], &p.forms[k+1]
	return p.linear[from.linear:to.linear], p.products[from.products:to.products],
		p.differences[from.differences:to.differences]
}

// formInputs calls visit on each slot that form k reads.
func (p *Program) formInputs(k int32, visit func(slot int32)) {
	linear, products, differences := p.entries(k)
	for _, t := range linear {
		visit(t.i)
	}
	for _, pairs := range [...][]pairEntry{products, differences} {
		for _, t := range pairs {
			visit(t.i)
			visit(t.j)
		}
	}
}

// inputs calls visit on each slot from which a derivative can reach s.
func (p *Program) inputs(s *step, visit func(slot int32)) {
	switch {
	case s.op == Sum:
		p.formInputs(s.a, visit)
	case s.op.isStep():
	case s.takesOne():
		visit(s.a)
	default:
		visit(s.a)
		visit(s.b)
	}
}
