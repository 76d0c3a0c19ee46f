package expr

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// An evaluator holds one goroutine's point. What only derivatives need is
// allocated on their first use.
type evaluator struct {
	*Program
	u     []float64
	point uint64 // counts the calls to Values, to date what is cached

	adjoint  []float64 // by slot; all zero between calls
	partials []partials
	settled  uint64 // the last point at which settleSingularities ran
	flat     []bool

	differentiated uint64       // the last point at which differentiateAll ran
	helpers        []*evaluator // for the other threads

	rowGradients gradientStore
	second       *secondOrder
}

// NewEvaluator implements nlp.Functions.
func (p *Program) NewEvaluator() nlp.Evaluator {
	both := make([]float64, 2*p.slots())
	return &evaluator{
		Program:  p,
		u:        both[:p.slots()],
		adjoint:  both[p.slots():],
		partials: make([]partials, len(p.steps)),
	}
}

// Values implements nlp.Evaluator.
func (e *evaluator) Values(c, x []float64) float64 {
	e.point++
	copy(e.u[:e.nVars], x)
	results, from := e.u[e.nVars:], int32(0)
	for _, to := range e.runs {
		dst, steps := results[from:to], e.steps[from:to]
		if count := e.sharers(e.runWork(steps)); count > 1 {
			split(count, 0, len(steps), func(_, from, to int) { e.runSteps(dst[from:to], steps[from:to]) })
		} else {
			e.runSteps(dst, steps)
		}
		from = to
	}
	if count := e.sharers(e.rowWork()); count > 1 {
		split(count, 0, len(e.batches), func(_, from, to int) { e.runBatches(c, e.batches[from:to]) })
	} else {
		e.runBatches(c, e.batches)
	}
	return e.formValue(int32(e.nRows))
}

func (e *evaluator) runBatches(c []float64, batches []batch) {
	for k := range batches {
		batches[k].run(c, e)
	}
}

// formValue computes form k.
func (e *evaluator) formValue(k int32) float64 {
	linear, products, differences := e.entries(k)
	return addDifferences(addProducts(addLinear(e.forms[k].constant, linear, e.u), products, e.u), differences, e.u)
}

func addLinear(sum float64, entries []linearEntry, u []float64) float64 {
	for _, t := range entries {
		sum += t.weight * u[t.i]
	}
	return sum
}

func addProducts(sum float64, entries []pairEntry, u []float64) float64 {
	for _, t := range entries {
		sum += t.weight * u[t.i] * u[t.j]
	}
	return sum
}

func addDifferences(sum float64, entries []pairEntry, u []float64) float64 {
	for _, t := range entries {
		d := u[t.i] - u[t.j]
		sum += t.weight * d * d
	}
	return sum
}

// argument returns t for a unary step. The conversion forbids a fused
// multiply-add, which could push an exact 0 out of a domain.
func (s *step) argument(u []float64) float64 { return float64(s.scale*u[s.a]) + s.shift }

// runSteps computes steps that share one operation.
func (e *evaluator) runSteps(dst []float64, steps []step) {
	u := e.u
	dst = dst[:len(steps)]
	switch op := steps[0].op; {
	case op == Sum:
		for k := range steps {
			dst[k] = e.formValue(steps[k].a)
		}
	case op == Sqrt:
		for k := range steps {
			dst[k] = math.Sqrt(steps[k].argument(u))
		}
	case op == Div:
		for k := range steps {
			dst[k] = u[steps[k].a] / u[steps[k].b]
		}
	case op.isUnary():
		f := unaryFuncs[op]
		for k := range steps {
			dst[k] = f(steps[k].argument(u))
		}
	default:
		for k := range steps {
			dst[k] = steps[k].value(u)
		}
	}
}

// value computes a step that has no loop of its own in runSteps.
func (s *step) value(u []float64) float64 {
	switch s.op {
	case ratio:
		return s.argument(u) / s.p
	case reciprocal:
		return s.p / s.argument(u)
	case integerPower:
		return powInt(s.argument(u), int(s.p))
	case realPower:
		return math.Pow(s.argument(u), s.p)
	case exponential:
		return Pow.Binary(s.p, s.argument(u))
	case If:
		switch condition := u[s.c]; {
		case math.IsNaN(condition):
			return condition
		case condition != 0:
			return u[s.a]
		}
		return u[s.b]
	default:
		return s.op.Binary(u[s.a], u[s.b])
	}
}

// powInt returns tⁿ by repeated squaring.
func powInt(t float64, n int) float64 {
	if n < 0 {
		t, n = 1/t, -n
	}
	result := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result *= t
		}
		t *= t
	}
	return result
}
