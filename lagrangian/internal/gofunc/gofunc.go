// Package gofunc presents plain Go functions as the functions of a model.
//
// Missing derivatives come from differences inside the bounds. The noise of each
// function is measured (noise.go), and the step of each variable is chosen from
// that noise and from the function's own response (steps.go), so that the steps
// move with a change of units.
package gofunc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Function is one scalar function. Grad and Hess may be nil.
type Function struct {
	Name string
	Func func(x []float64) float64
	Grad func(grad, x []float64)
	Hess func(hess *mat.SymDense, x []float64)
}

// Functions implements nlp.Functions with dense patterns.
type Functions struct {
	n                 int
	objective         Function
	rows              []Function
	jacobian, hessian func() *nlp.Pattern

	start, lower, upper []float64
	ctx                 context.Context
	shared              *memory // nil outside a run, where each evaluator has its own
}

// New returns the functions of a model with n variables and no bounds.
func New(n int, objective Function, rows []Function) *Functions {
	return &Functions{
		n: n, objective: objective, rows: rows, ctx: context.Background(),
		start: make([]float64, n), lower: slices.Repeat([]float64{math.Inf(-1)}, n), upper: slices.Repeat([]float64{math.Inf(1)}, n),
		jacobian: sync.OnceValue(func() *nlp.Pattern { return leading(len(rows), func(int) int { return n }) }),
		hessian:  sync.OnceValue(func() *nlp.Pattern { return leading(n, func(i int) int { return i + 1 }) }),
	}
}

// Within implements nlp.Differenced.
func (fs *Functions) Within(m *nlp.Model) nlp.Functions {
	if slices.Equal(fs.start, m.Start) && slices.Equal(fs.lower, m.Lower) && slices.Equal(fs.upper, m.Upper) {
		return fs // and so still those of their run, if they have one
	}
	return fs.within(m)
}

func (fs *Functions) within(m *nlp.Model) *Functions {
	bounded := *fs
	bounded.start, bounded.lower, bounded.upper = m.Start, m.Lower, m.Upper
	bounded.ctx, bounded.shared = context.Background(), nil
	return &bounded
}

// ForRun implements nlp.PerRun. It is Within, with evaluators that share what they
// learn of steps and noise. Once ctx ends their differences are NaN.
func (fs *Functions) ForRun(ctx context.Context, m *nlp.Model) nlp.Functions {
	run := fs.within(m)
	run.ctx, run.shared = ctx, fs.newMemory()
	return run
}

// room returns how far variable j can move down and up from xj.
func (fs *Functions) room(j int, xj float64) (below, above float64) {
	return max(0, xj-fs.lower[j]), max(0, fs.upper[j]-xj)
}

// moved returns xj + offset, kept from crossing a bound.
func (fs *Functions) moved(j int, xj, offset float64) float64 {
	return min(max(xj+offset, min(xj, fs.lower[j])), max(xj, fs.upper[j]))
}

// size returns the magnitude of variable j at xj or at the start. If both are
// zero it is a guess, which the searches for a step correct.
func (fs *Functions) size(j int, xj float64) float64 {
	return cmp.Or(max(math.Abs(xj), math.Abs(fs.start[j])), min(1, fs.upper[j]-fs.lower[j]))
}

// leading returns the pattern whose row i has the first width(i) columns.
func leading(rows int, width func(i int) int) *nlp.Pattern {
	p := &nlp.Pattern{Start: make([]int, rows+1)}
	for i := range rows {
		for j := range width(i) {
			p.Column = append(p.Column, j)
		}
		p.Start[i+1] = len(p.Column)
	}
	return p
}

// JacobianPattern is dense.
func (fs *Functions) JacobianPattern() *nlp.Pattern { return fs.jacobian() }

// HessianPattern is the whole lower triangle.
func (fs *Functions) HessianPattern() *nlp.Pattern { return fs.hessian() }

// HessianSize is the size of the lower triangle.
func (fs *Functions) HessianSize() int { return fs.n * (fs.n + 1) / 2 }

// ExactHessian reports whether every function has its Hess.
func (fs *Functions) ExactHessian() bool {
	return fs.objective.Hess != nil && !slices.ContainsFunc(fs.rows, func(f Function) bool { return f.Hess == nil })
}

// Linear is false: nothing is known of a Go function.
func (fs *Functions) Linear(int) bool { return false }

// Quadratic is false too.
func (fs *Functions) Quadratic(int) bool { return false }

// Affine cannot tell either.
func (fs *Functions) Affine(int, []nlp.Term) (float64, []nlp.Term, bool) { return 0, nil, false }

// The user's functions work on a copy of the point, and are caught changing it.
type caller struct{ argument []float64 }

func (c *caller) call(f *Function, part string, x []float64, do func(x []float64)) {
	defer nlp.Blame(func() string { return fmt.Sprintf("%s of %s at x = %s", part, f.Name, nlp.Abridge(x)) })
	copy(c.argument, x)
	do(c.argument)
	if !samePoint(c.argument, x) {
		nlp.Abort(fmt.Errorf("%s of %s modified its argument x", part, f.Name))
	}
}

func (c *caller) value(f *Function, x []float64) (value float64) {
	c.call(f, "Func", x, func(x []float64) { value = f.Func(x) })
	return value
}

func (c *caller) givenGradient(dst []float64, f *Function, x []float64) {
	clear(dst)
	c.call(f, "Grad", x, func(x []float64) { f.Grad(dst, x) })
}

func (c *caller) givenHessian(dst *mat.SymDense, f *Function, x []float64) {
	dst.Zero()
	c.call(f, "Hess", x, func(x []float64) { f.Hess(dst, x) })
}

func samePoint(x, y []float64) bool {
	return slices.EqualFunc(x, y, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
}
