package gofunc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// secondOrder holds a weighted Hessian as exact + the derivatives of the gradients of rest.
type secondOrder struct {
	exact, single *mat.SymDense
	hasExact      bool
	rest          []weighted

	// Workspace: a direction's parts, a point, and the gradients at three.
	forward, backward, shifted, ahead, behind, middle []float64
}

type weighted struct {
	*Function
	weight   float64
	gradient []float64
	steps    []step // of the function's own differences; nil if it has a Grad
	noise    float64
	wanted   int // how many leading components of its gradient
}

func (e *evaluator) PrepareProducts(sigma float64, y []float64) {
	s := &e.second
	if s.shifted == nil {
		for _, v := range []*[]float64{&s.forward, &s.backward, &s.shifted, &s.ahead, &s.behind, &s.middle} {
			*v = make([]float64, e.n)
		}
	}
	s.rest, s.hasExact = s.rest[:0], false
	e.each(sigma, y, func(i int, weight float64) {
		k := &e.known[i]
		if k.Hess == nil {
			f := weighted{Function: k.Function, weight: weight, gradient: slices.Clone(e.gradient(i))}
			f.steps, f.noise = slices.Clone(k.steps), max(k.noise.bound, epsilon*math.Abs(e.values[i]))
			s.rest = append(s.rest, f)
			return
		}
		if s.exact == nil {
			s.exact, s.single = mat.NewSymDense(e.n, nil), mat.NewSymDense(e.n, nil)
		}
		if !s.hasExact {
			s.exact.Zero()
			s.hasExact = true
		}
		e.givenHessian(s.single, k.Function, e.x)
		floats.AddScaled(s.exact.RawSymmetric().Data, weight, s.single.RawSymmetric().Data)
	})
}

func (e *evaluator) HessianProduct(dst, v []float64) {
	e.differenceProduct(dst, v, e.n)
	if e.second.hasExact {
		mat.NewVecDense(e.n, e.term).MulVec(e.second.exact, mat.NewVecDense(e.n, v))
		floats.Add(dst, e.term)
	}
}

func (e *evaluator) Hessian(dst []float64, sigma float64, y []float64) {
	e.PrepareProducts(sigma, y)
	unit, column := make([]float64, e.n), make([]float64, e.n)
	for i := range e.n {
		unit[i] = 1
		e.differenceProduct(column, unit, i+1)
		unit[i] = 0
		row := dst[i*(i+1)/2:][:i+1]
		copy(row, column)
		if e.second.hasExact {
			for j := range row {
				row[j] += e.second.exact.At(i, j)
			}
		}
	}
}

// productStep, about ε^¼, is the step between gradients, as a share of a variable's size.
const productStep = 1e-4

// differenceProduct differentiates along v the gradients of the functions without Hess.
// Only so many leading components are wanted.
func (e *evaluator) differenceProduct(dst, v []float64, wanted int) {
	clear(dst)
	for _, f := range e.second.rest {
		t := e.stepAlong(f, v, 0)
		f.wanted = wanted
		if math.IsInf(t, 1) {
			continue
		}
		// Variables that are next to zero by chance can lose the difference in rounding.
		if lost := e.productOf(f, v, t); lost && f.Grad != nil {
			if longer := e.stepAlong(f, v, 1); longer > largestFactor*t {
				e.productOf(f, v, longer)
			}
		}
		floats.AddScaled(dst, f.weight, e.term)
	}
}

// stepAlong returns the longest step along v that suits each variable, taking
// their sizes to be at least leastSize.
func (e *evaluator) stepAlong(f weighted, v []float64, leastSize float64) float64 {
	t := math.Inf(1)
	for j, vj := range v {
		if below, above := e.room(j, e.x[j]); vj != 0 && below+above > 0 {
			own := productStep * max(leastSize, e.size(j, e.x[j]))
			if f.steps != nil {
				// The second difference keeps half its digits at this share of the step.
				p := f.steps[j]
				share := min(1, math.Sqrt(f.noise/(productStep*productStep*math.Abs(p.second)+math.SmallestNonzeroFloat64)))
				own = max(share*p.h, min(own, productStep/firstStep*p.h))
			}
			t = min(t, min(own, max(below, above)/2)/math.Abs(vj))
		}
	}
	return t
}

// productOf writes ∇²f·v into term, from gradients t away, and reports whether
// rounding left few digits of their difference. Nothing has measured the steps
// that suit a given Grad, so t shrinks for as long as that makes it straighter.
func (e *evaluator) productOf(f weighted, v []float64, t float64) (lost bool) {
	const straight, nearlyStraight, mostShrinks, fewDigits = 0.02, 0.3, 7, 1e-11
	s, least := &e.second, math.Inf(1)
	for range mostShrinks {
		central := e.split(v, t)
		ahead, behind := e.gradientAt(s.ahead, f, s.forward, 1), e.gradientAt(s.behind, f, s.backward, 1)
		span, bend := 2*t, 0.0
		switch {
		case ahead && behind && f.Grad != nil:
			bend = e.bend(f, central)
		case ahead && behind:
		case !central || ahead == behind:
			bend = math.Inf(1)
		case ahead: // at the edge of the domain
			span, bend = t, 1
			copy(s.behind, f.gradient)
		default:
			span, bend = t, 1
			copy(s.ahead, f.gradient)
		}
		floats.Sub(s.ahead, s.behind)
		lost = true
		for j, change := range s.ahead {
			lost = lost && math.Abs(change) <= fewDigits*math.Abs(f.gradient[j])
		}
		if !math.IsInf(least, 1) && (lost || least < nearlyStraight && !(bend < least/2)) {
			return false
		}
		floats.ScaleTo(e.term, 1/span, s.ahead)
		if least = bend; bend <= straight || f.Grad == nil {
			break
		}
		t /= largestFactor
	}
	return lost
}

// split writes 2tv as forward − backward, two moves that stay in the box. It
// reports whether they are opposite, as they are unless a bound is near.
func (e *evaluator) split(v []float64, t float64) (central bool) {
	s := &e.second
	central = true
	for j, vj := range v {
		behind, ahead := e.room(j, e.x[j])
		if vj < 0 {
			behind, ahead = ahead, behind
		}
		switch move := t * vj; {
		case behind+ahead == 0:
			s.forward[j], s.backward[j] = 0, 0
		case math.Abs(move) <= min(behind, ahead):
			s.forward[j], s.backward[j] = move, -move
		case ahead > behind:
			s.forward[j], s.backward[j], central = 2*move, 0, false
		default:
			s.forward[j], s.backward[j], central = 0, -2*move, false
		}
	}
	return central
}

// bend returns the second difference of the gradients over their first.
func (e *evaluator) bend(f weighted, central bool) float64 {
	s, middle := &e.second, f.gradient
	if !central {
		floats.Add(s.forward, s.backward)
		e.gradientAt(s.middle, f, s.forward, 0.5)
		middle = s.middle
	}
	first, second := 0.0, 0.0
	for j, g := range middle {
		size := e.size(j, e.x[j])
		first = max(first, size*math.Abs(s.ahead[j]-s.behind[j]))
		second = max(second, size*(math.Abs(s.ahead[j]-2*g+s.behind[j])-largestFactor*epsilon*math.Abs(g)))
	}
	if second == 0 {
		return 0
	}
	return second / first
}

// gradientAt writes the gradient of f at x + scale·move, with the steps that f
// has at x, and reports whether it is finite.
func (e *evaluator) gradientAt(dst []float64, f weighted, move []float64, scale float64) bool {
	x := e.second.shifted
	for j, xj := range e.x {
		x[j] = e.moved(j, xj, scale*move[j])
	}
	switch {
	case e.ctx.Err() != nil:
		for j := range dst {
			dst[j] = math.NaN()
		}
	case samePoint(x, e.x):
		copy(dst, f.gradient)
	case f.Grad != nil:
		e.givenGradient(dst, f.Function, x)
	default:
		value := e.sample(f.Function, x)
		copy(e.probe, x)
		for j, p := range f.steps {
			if dst[j] = f.gradient[j]; p.h > 0 && j < f.wanted {
				dst[j] = axis{e, f.Function, j, x[j], value}.stencil(p.h).derivative()
			}
		}
	}
	return nlp.Finite(dst...)
}
