// Package gofunc presents plain Go functions as the functions of a model.
// Missing derivatives come from differences.
package gofunc

import (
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
}

// New returns the functions of a model with n variables.
func New(n int, objective Function, rows []Function) *Functions {
	return &Functions{
		n: n, objective: objective, rows: rows,
		jacobian: sync.OnceValue(func() *nlp.Pattern { return leading(len(rows), func(int) int { return n }) }),
		hessian:  sync.OnceValue(func() *nlp.Pattern { return leading(n, func(i int) int { return i + 1 }) }),
	}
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

// The user's functions work on a copy of the point, and are caught changing it.
type caller struct {
	argument []float64
	probe    []float64
}

func newCaller(n int) *caller { return &caller{make([]float64, n), make([]float64, n)} }

func (c *caller) call(f *Function, part string, x []float64, do func(x []float64)) {
	defer nlp.Blame(func() string { return fmt.Sprintf("%s of %s at x = %s", part, f.Name, nlp.Abridge(x)) })
	copy(c.argument, x)
	do(c.argument)
	if !slices.EqualFunc(c.argument, x, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
		nlp.Abort(fmt.Errorf("%s of %s modified its argument x", part, f.Name))
	}
}

func (c *caller) value(f *Function, x []float64) (value float64) {
	c.call(f, "Func", x, func(x []float64) { value = f.Func(x) })
	return value
}

func (c *caller) gradient(dst []float64, f *Function, x []float64) {
	if f.Grad == nil {
		c.differenceGradient(dst, f, x)
		return
	}
	clear(dst)
	c.call(f, "Grad", x, func(x []float64) { f.Grad(dst, x) })
}

func (c *caller) hessian(dst *mat.SymDense, f *Function, x []float64) {
	dst.Zero()
	c.call(f, "Hess", x, func(x []float64) { f.Hess(dst, x) })
}

// differenceStep is ∛ε, which balances the truncation and the rounding errors
// of a second-order difference.
const differenceStep = 6e-6

// differenceGradient takes central differences, and one-sided ones of the same
// order at the edge of the function's domain.
func (c *caller) differenceGradient(dst []float64, f *Function, x []float64) {
	copy(c.probe, x)
	for j, xj := range x {
		at := func(offset float64) float64 {
			c.probe[j] = xj + offset
			return c.value(f, c.probe)
		}
		h := differenceStep * max(1, math.Abs(xj))
		ahead, behind := at(h), at(-h)
		switch {
		case nlp.Finite(ahead, behind):
			dst[j] = (ahead - behind) / (2 * h)
		case nlp.Finite(ahead):
			dst[j] = (4*ahead - 3*at(0) - at(2*h)) / (2 * h)
		default:
			dst[j] = (3*at(0) - 4*behind + at(-2*h)) / (2 * h)
		}
		c.probe[j] = xj
	}
}
