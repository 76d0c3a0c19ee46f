package ipm

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A hessian is the H of the Newton system: exact, or a quasi-Newton model.
type hessian interface {
	// entries returns the positions in the system's matrix that fill writes.
	entries() (rows, columns []int)

	// border is the number k of positive, and also of negative, eigenvalues
	// that the model adds to the matrix, in 2k further rows.
	border() int

	// fill writes the H of weight·σf + yᵀr at the point last evaluated. A nil y means zeros.
	fill(dst []float64, weight float64, y []float64)

	// update learns from a step s in x that changed the Lagrangian's gradient by g.
	update(s, g []float64)

	// forget discards what update has learned.
	forget()
}

// denseQuasiNewton is the most variables for which BFGS keeps a full matrix (TestQuasiNewtonMatchesExactHessians).
const denseQuasiNewton = 150

func newHessian(p *form, exact bool) hessian {
	switch {
	case exact:
		return newExactHessian(p)
	case p.n <= denseQuasiNewton:
		return newBFGS(p.n)
	}
	return newLimitedBFGS(p.n, p.n+p.m)
}

type exactHessian struct {
	*form
	rows, columns []int
	origin        []int // where each entry is in the model's Hessian
	full          []float64
	filled        float64 // the weight of f in the last fill, or NaN
}

func newExactHessian(p *form) *exactHessian {
	pattern := p.model.Functions.HessianPattern()
	size := len(pattern.Column)
	h := &exactHessian{p, make([]int, 0, size), make([]int, 0, size), make([]int, 0, size), make([]float64, size), math.NaN()}
	for row, i := range p.variable {
		for k, j := range pattern.Row(i) {
			if p.position[j] >= 0 {
				h.rows, h.columns = append(h.rows, row), append(h.columns, p.position[j])
				h.origin = append(h.origin, pattern.Start[i]+k)
			}
		}
	}
	return h
}

func (h *exactHessian) entries() (rows, columns []int) { return h.rows, h.columns }
func (*exactHessian) border() int                      { return 0 }
func (*exactHessian) update(_, _ []float64)            {}
func (*exactHessian) forget()                          {}

// fill leaves out the entries that are not finite, as that of x^1.5 at 0. It expects
// dst as it last left it, and does nothing if H cannot have changed.
func (h *exactHessian) fill(dst []float64, weight float64, y []float64) {
	if h.quadratic() && h.filled == weight*h.sigma {
		return
	}
	if h.filled = weight * h.sigma; len(h.curved) == 0 {
		y = nil
	} else if y != nil {
		y = h.rowWeights(1, y)
	}
	h.eval.Hessian(h.full, weight*h.sigma, y)
	for k, origin := range h.origin {
		if dst[k] = h.full[origin]; !nlp.Finite(dst[k]) {
			dst[k] = 0
		}
	}
}
