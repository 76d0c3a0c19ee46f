package expr

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// partials are the first and second derivatives of a step in u[a] and u[b].
type partials struct {
	a, b, aa, ab, bb float64
	point            uint64 // at which they were taken
}

// partialsOf returns the derivatives of step k, which is not a form. They are
// taken when first asked for at each point.
func (e *evaluator) partialsOf(k int) *partials {
	d := &e.partials[k]
	if d.point != e.point {
		e.takePartials(k)
	}
	return d
}

// takePartials stays out of line so that partialsOf is inlined.
//
//go:noinline
func (e *evaluator) takePartials(k int) {
	if e.differentiate(k) && e.settled != e.point {
		e.settleSingularities()
	}
}

// differentiate sets the partials of step k, and reports whether one is infinite or NaN where the value is not.
func (e *evaluator) differentiate(k int) (singular bool) {
	s, d, v := &e.steps[k], &e.partials[k], e.u[e.nVars+k]
	switch {
	case s.op.isStep():
	case math.IsNaN(v):
		*d = partials{a: v, b: v, aa: v, ab: v, bb: v}
	case s.takesOne():
		first, second := s.unaryDerivatives(s.argument(e.u), v)
		*d = partials{a: first * s.scale, aa: second * s.scale * s.scale}
	default:
		*d = s.binaryDerivatives(e.u, v)
	}
	d.point = e.point
	sum := d.a + d.b + d.aa + d.ab + d.bb
	return sum-sum != 0 && !math.IsNaN(v)
}

// unaryDerivatives returns φ′(t) and φ″(t), given v = φ(t).
func (s *step) unaryDerivatives(t, v float64) (first, second float64) {
	switch s.op {
	case ratio:
		return 1 / s.p, 0
	case reciprocal:
		r := 1 / t
		return -v * r, 2 * v * r * r
	case integerPower:
		if s.p < 0 {
			return powerDerivatives(t, s.p, v)
		}
		lower := powInt(t, int(s.p)-2)
		return s.p * lower * t, s.p * (s.p - 1) * lower
	case realPower:
		return powerDerivatives(t, s.p, v)
	case exponential:
		return exponentialDerivatives(s.p, v)
	case Sqrt:
		r := 0.5 / math.Abs(v)
		return r, -2 * r * r * r
	case Exp:
		return v, v
	case Log:
		return 1 / t, -1 / (t * t)
	case Log10:
		return math.Log10E / t, -math.Log10E / (t * t)
	case Abs:
		return indicator(t > 0) - indicator(t < 0), 0
	default:
		return trigonometricDerivatives(s.op, t, v)
	}
}

// trigonometricDerivatives covers the circular and hyperbolic functions and
// their inverses.
func trigonometricDerivatives(op Op, t, v float64) (first, second float64) {
	switch op {
	case Sin:
		return math.Cos(t), -v
	case Cos:
		return -math.Sin(t), -v
	case Tan:
		return 1 + v*v, 2 * v * (1 + v*v)
	case Asin:
		r := 1 / math.Sqrt((1-t)*(1+t))
		return r, t * r * r * r
	case Acos:
		r := 1 / math.Sqrt((1-t)*(1+t))
		return -r, -t * r * r * r
	case Atan:
		r := 1 / (1 + t*t)
		return r, -2 * t * r * r
	case Sinh:
		return math.Cosh(t), v
	case Cosh:
		return math.Sinh(t), v
	case Tanh:
		r := 1 / math.Cosh(t)
		return r * r, -2 * v * r * r
	case Asinh:
		r := 1 / math.Hypot(1, t)
		return r, -t * r * r * r
	case Acosh:
		r := 1 / math.Sqrt((t-1)*(t+1))
		return r, -t * r * r * r
	default: // Atanh
		r := 1 / ((1 - t) * (1 + t))
		return r, 2 * t * r * r
	}
}

// powerDerivatives differentiates v = t^p in t.
func powerDerivatives(t, p, v float64) (first, second float64) {
	const safe = 1e-290 // below it, v has lost digits or is about to
	if math.Abs(v) > safe && math.Abs(t) > safe && nlp.Finite(v) {
		first = p * v / t
		return first, (p - 1) * first / t
	}
	if p != 0 {
		first = p * math.Pow(t, p-1)
	}
	if p != 0 && p != 1 {
		second = p * (p - 1) * math.Pow(t, p-2)
	}
	return first, second
}

// exponentialDerivatives differentiates v = base^t in t. For t > 0, 0^t is flat.
func exponentialDerivatives(base, v float64) (first, second float64) {
	if v == 0 {
		return 0, 0
	}
	log := math.Log(base)
	return v * log, v * log * log
}

func (s *step) binaryDerivatives(u []float64, v float64) (d partials) {
	a, b := u[s.a], u[s.b]
	switch s.op {
	case Div:
		r := 1 / b
		return partials{a: r, b: -v * r, ab: -r * r, bb: 2 * v * r * r}
	case Pow:
		d.a, d.aa = powerDerivatives(a, b, v)
		d.b, d.bb = exponentialDerivatives(a, v)
		if a != 0 || b <= 1 {
			d.ab = math.Pow(a, b-1) * (1 + b*math.Log(a))
		}
		return d
	case Atan2:
		r := 1 / (a*a + b*b)
		d.a, d.b = b*r, -a*r
		d.aa, d.ab, d.bb = 2*d.a*d.b, d.b*d.b-d.a*d.a, -2*d.a*d.b
		return d
	case If:
		d.a = indicator(u[s.c] != 0)
	default: // Min, Max
		d.a = indicator(v == a)
	}
	d.b = 1 - d.a
	return d
}

// settleSingularities replaces by 0 each infinite derivative in a slot whose
// own gradient is 0, where the chain rule would give ∞·0.
func (e *evaluator) settleSingularities() {
	e.settled = e.point
	if e.flat == nil {
		e.flat = make([]bool, e.slots())
	}
	for k := range e.steps {
		s := &e.steps[k]
		if s.curved() && !math.IsNaN(e.u[e.nVars+k]) {
			d := e.partialsOf(k)
			if e.flat[s.a] {
				zeroIfInfinite(&d.a, &d.aa, &d.ab)
			}
			if !s.takesOne() && e.flat[s.b] {
				zeroIfInfinite(&d.b, &d.bb, &d.ab)
			}
		}
		flat := true
		e.visitEdges(k, func(input int32, _ float64) { flat = flat && e.flat[input] })
		e.flat[e.nVars+k] = flat
	}
}

func zeroIfInfinite(values ...*float64) {
	for _, v := range values {
		if !nlp.Finite(*v) {
			*v = 0
		}
	}
}

// visitEdges calls visit on the nonzero first derivatives of step k. An input
// may come up more than once.
func (e *evaluator) visitEdges(k int, visit func(input int32, derivative float64)) {
	edge := func(input int32, derivative float64) {
		if derivative != 0 {
			visit(input, derivative)
		}
	}
	s, u := &e.steps[k], e.u
	if s.op != Sum {
		d := e.partialsOf(k)
		edge(s.a, d.a)
		if !s.takesOne() {
			edge(s.b, d.b)
		}
		return
	}
	linear, products, differences := e.entries(s.a)
	for _, t := range linear {
		edge(t.i, t.weight)
	}
	for _, t := range products {
		edge(t.i, t.weight*u[t.j])
		edge(t.j, t.weight*u[t.i])
	}
	for _, t := range differences {
		d := 2 * t.weight * (u[t.i] - u[t.j])
		edge(t.i, d)
		edge(t.j, -d)
	}
}
