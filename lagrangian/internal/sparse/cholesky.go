package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Cholesky factors dense positive definite matrices as LDLᵀ. The zero value is
// ready for use, and its storage is reused from one matrix to the next.
type Cholesky struct {
	triangle           // L below the diagonal, D on it
	pivots   int       // columns eliminated: all of them, unless Factor failed
	mass     []float64 // the kernel writes it; without pivoting nothing reads it
}

// Factor factors A + shift·I and reports whether that is positive definite. A is
// n×n and given by rows, of which only a[i*n+j] with j ≥ i is read.
func (c *Cholesky) Factor(a []float64, n int, shift float64) bool {
	c.reset(n)
	c.mass = resized(c.mass, n)
	c.reservePanel(min(n, panelWidth))
	for j := range n {
		column := c.column(j)
		copy(column[j:], a[j*n+j:(j+1)*n])
		column[j] += shift
	}
	for c.pivots = 0; c.pivots < n; {
		first, end := c.pivots, min(c.pivots+panelWidth, n)
		for ; c.pivots < end; c.pivots++ {
			k := c.pivots
			group := min(k&^(tileColumns-1)+tileColumns, end)
			if k%tileColumns == 0 {
				c.updateWithin(first, first, k, k, group)
			}
			l, w := c.column(k), c.scaled(k-first)
			if !(l[k] >= smallestPivot && l[k] <= math.MaxFloat64) {
				return false
			}
			multipliers(l[k+1:n], w[k+1:], c.mass[k+1:], 1/l[k])
			rankOne(c.a, l, w, k+1, group)
		}
		c.updateBeyond(first, end, end)
	}
	return true
}

// Solve writes the solution of (A + shift·I)x = b into x, which may be b. The
// last Factor must have succeeded.
func (c *Cholesky) Solve(x, b []float64) {
	n := c.order
	copy(x, b[:n])
	for k := range n {
		l := c.column(k)
		floats.AddScaled(x[k+1:n], -x[k], l[k+1:n])
		x[k] /= l[k]
	}
	c.backward(x[:n])
}

// NegativeCurvature explains a Factor that failed. It writes into d a direction
// with ‖d‖ ≥ 1 and returns dᵀ(A + shift·I)d, the pivot that was refused.
func (c *Cholesky) NegativeCurvature(d []float64) float64 {
	k := c.pivots
	clear(d)
	d[k] = 1
	c.backward(d[:k+1])
	return c.at(k, k)
}

// backward solves with the leading part of Lᵀ, in place.
func (c *Cholesky) backward(x []float64) {
	for k := len(x) - 2; k >= 0; k-- {
		x[k] -= floats.Dot(c.column(k)[k+1:len(x)], x[k+1:])
	}
}
