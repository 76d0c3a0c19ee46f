package ipm

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// roundoff is the relative error that comparisons allow for, as in Wächter and Biegler.
	roundoff = 10 * nlp.Epsilon

	// Where a rule needs only a clear change, or most of something, it takes these.
	decade = 10
	most   = 0.9
)

// A point is a primal iterate with the function values there.
type point struct {
	w   []float64
	gap []float64 // the distance to each bound, always positive

	f     float64   // the objective, unscaled
	c     []float64 // the model's rows, unscaled
	r     []float64
	theta float64 // ‖r‖₁
}

func (p *form) newPoint() *point {
	return &point{w: make([]float64, p.n+p.slacks), c: make([]float64, len(p.y)), r: make([]float64, p.m)}
}

func (at *point) set(to *point) {
	copy(at.w, to.w)
	copy(at.c, to.c)
	copy(at.r, to.r)
	at.gap = append(at.gap[:0], to.gap...)
	at.f, at.theta = to.f, to.theta
}

// move sets at.w = from.w + α·dw. A gap that is lost in the rounding of its
// bound is carried along by itself, so that it stays positive.
func (p *form) move(at, from *point, alpha float64, dw []float64) {
	for j, wj := range from.w {
		at.w[j] = wj + alpha*dw[j]
	}
	at.gap = append(at.gap[:0], from.gap...)
	for k, b := range p.bounds {
		gap := b.sign * (at.w[b.index] - b.value)
		if gap <= decade*decade*roundoff*math.Abs(b.value) {
			gap = max(from.gap[k]+alpha*b.sign*dw[b.index], nlp.Epsilon*from.gap[k], minGap)
			at.w[b.index] = b.value + b.sign*gap
		}
		at.gap[k] = gap
	}
}

// minGap keeps z/gap finite.
const minGap = 1e-100

// damping is Wächter and Biegler's κd. It weighs a linear term that keeps the logarithm from pushing a
// variable with one bound to infinity.
const damping = 1e-5

// barrier returns B = −Σ ln gap, with the damping term.
func (p *form) barrier(at *point) float64 {
	// One logarithm serves as many gaps as can be multiplied without overflow.
	sum, product := 0.0, 1.0
	for k, gap := range at.gap {
		if product *= gap; product < 1e-150 || product > 1e150 {
			sum, product = sum-math.Log(product), 1
		}
		if p.bounds[k].alone {
			sum += damping * gap
		}
	}
	return sum - math.Log(product)
}

// barrierSlope returns ∇Bᵀdw.
func (p *form) barrierSlope(at *point, dw []float64) float64 {
	slope := 0.0
	for k, b := range p.bounds {
		growth := b.sign * dw[b.index]
		slope -= growth / at.gap[k]
		if b.alone {
			slope += damping * growth
		}
	}
	return slope
}

// primalLimit returns the longest step, up to 1, that uses no more than the
// fraction τ of any gap.
func (p *form) primalLimit(at *point, dw []float64, tau float64) float64 {
	alpha := 1.0
	for k, b := range p.bounds {
		if shrink := -b.sign * dw[b.index]; alpha*shrink > tau*at.gap[k] {
			alpha = tau * at.gap[k] / shrink
		}
	}
	return alpha
}

// dualLimit is primalLimit for the multipliers of the bounds.
func dualLimit(z, dz []float64, tau float64) float64 {
	alpha := 1.0
	for k, zk := range z {
		if -alpha*dz[k] > tau*zk {
			alpha = -tau * zk / dz[k]
		}
	}
	return alpha
}
