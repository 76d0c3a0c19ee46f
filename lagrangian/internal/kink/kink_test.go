package kink

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// unconstrained returns the model of minimizing f(x, y).
func unconstrained(f func(b *expr.Builder, x, y expr.Node) expr.Node) *nlp.Model {
	b, inf := expr.NewBuilder(), math.Inf(1)
	return &nlp.Model{
		ObjectiveName: "f", Variables: []string{"x", "y"}, Start: []float64{0, 0}, Lower: []float64{-inf, -inf}, Upper: []float64{inf, inf},
		Functions: b.Compile(2, f(b, b.Var(0), b.Var(1)), nil),
	}
}

var tolerance = Tolerance{Gradient: []float64{1e-8, 1e-8}, Gap: 1e-8, Sizes: []float64{1, 1}}

func TestSmoothModelsHaveNoTerms(t *testing.T) {
	for name, f := range map[string]func(b *expr.Builder, x, y expr.Node) expr.Node{
		"no kinks": func(b *expr.Builder, x, y expr.Node) expr.Node { return b.Mul(x, y) },
		"arc length": func(b *expr.Builder, x, _ expr.Node) expr.Node {
			return b.Unary(expr.Sqrt, b.Sum(b.Const(1), b.Mul(x, x)))
		},
		"indefinite":    func(b *expr.Builder, x, y expr.Node) expr.Node { return b.Unary(expr.Sqrt, b.Mul(x, y)) },
		"squared hinge": func(b *expr.Builder, x, _ expr.Node) expr.Node { return b.Pow(b.Binary(expr.Max, 0, x), b.Const(2)) },
		"friction":      func(b *expr.Builder, x, _ expr.Node) expr.Node { return b.Mul(x, b.Unary(expr.Abs, x)) },
		"a jump":        func(b *expr.Builder, x, _ expr.Node) expr.Node { return b.If(b.Binary(expr.Less, x, 0), x, b.Const(1)) },
	} {
		if Find(unconstrained(f)) != nil {
			t.Errorf("%s has terms", name)
		}
	}
}

// randomKinks returns a function that is positively homogeneous, with all its kinks at the origin.
func randomKinks(random *rand.Rand, convex bool) func(b *expr.Builder, x, y expr.Node) expr.Node {
	return func(b *expr.Builder, x, y expr.Node) expr.Node {
		linear := func() expr.Node {
			return b.Sum(b.Mul(b.Const(random.NormFloat64()), x), b.Mul(b.Const(random.NormFloat64()), y))
		}
		var grow func(depth int) expr.Node
		grow = func(depth int) expr.Node {
			if depth == 0 {
				return linear()
			}
			inner, weight := linear, random.Float64()
			if !convex {
				inner, weight = func() expr.Node { return grow(depth - 1) }, 2*weight-0.5
			}
			var n expr.Node
			switch random.IntN(5) {
			case 0:
				n = b.Unary(expr.Abs, inner())
			case 1:
				n = b.Binary(expr.Max, grow(depth-1), grow(depth-1))
			case 2:
				n = b.Unary(expr.Sqrt, b.Sum(b.Pow(inner(), b.Const(2)), b.Pow(linear(), b.Const(2))))
			case 3:
				u, v := linear(), linear()
				n = b.If(b.Binary(expr.Less, u, v), v, u)
			default:
				n = b.Sum(grow(depth-1), grow(depth-1))
			}
			return b.Mul(b.Const(weight), n)
		}
		return b.Sum(grow(2), grow(2), b.Mul(b.Const(0.1), linear()))
	}
}

// The origin minimizes such a function if, and only if, it is nowhere negative on the unit circle.
func TestSubgradientAgreesWithTheValuesAround(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, convex := range []bool{true, false} {
		accepted, minima := 0, 0
		for trial := range 500 {
			m := unconstrained(randomKinks(random, convex))
			e, least := m.Functions.NewEvaluator(), math.Inf(1)
			for angle := 0.0; angle < 2*math.Pi; angle += 0.004 {
				least = min(least, e.Values(nil, []float64{math.Cos(angle), math.Sin(angle)}))
			}
			terms := Find(m)
			if terms == nil {
				continue
			}
			x := []float64{0, 0}
			if trial%2 == 0 {
				x = []float64{1e-11 * random.NormFloat64(), 1e-11 * random.NormFloat64()}
			}
			s := terms.Subgradient(t.Context(), x, nil, tolerance)
			stationary := nlp.SupNorm(s.Gradient) <= 1e-8 && s.Gap <= 1e-8 && !s.Concave
			if stationary && least < -1e-7 || convex && !stationary && least > 0.01 || !terms.Near(x, tolerance.Sizes) {
				t.Errorf("trial %d, convex %t: the least value around is %.3g, but %+v", trial, convex, least, s)
			}
			if least > 0.01 {
				minima++
			}
			if stationary {
				accepted++
			}
		}
		if accepted < minima/3 || minima < 50 {
			t.Errorf("convex %t: %d of %d minima accepted", convex, accepted, minima)
		}
	}
}

func TestRestatedModelsApproachTheGivenOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		m := unconstrained(randomKinks(random, false))
		m.LowerLevel = []bool{} // everything is smoothed
		terms := Find(m)
		if terms == nil {
			continue
		}
		smooth, x := terms.Restate([]float64{1, 1}, tolerance.Sizes, 1e-9), []float64{random.NormFloat64(), random.NormFloat64()}
		if got, want := smooth.Functions.NewEvaluator().Values(nil, x), m.Functions.NewEvaluator().Values(nil, x); !(math.Abs(got-want) <= 1e-6) {
			t.Errorf("trial %d: %v, want %v", trial, got, want)
		}
	}
}

func TestOnlyTermsThatHarmAreRestatedExactly(t *testing.T) {
	m := unconstrained(func(b *expr.Builder, x, y expr.Node) expr.Node {
		return b.Sum(b.Unary(expr.Exp, b.Unary(expr.Abs, x)), b.Neg(b.Binary(expr.Min, x, y)), b.Neg(b.Unary(expr.Abs, y)), b.Mul(y, b.Binary(expr.Max, x, 0)))
	})
	terms := Find(m)
	var lifted []string
	for i := range terms.terms {
		if terms.terms[i].lifts() {
			lifted = append(lifted, terms.name(i))
		}
	}
	if want := []string{"abs(x) in objective f", "min(x, y) in objective f"}; len(terms.terms) != 4 || !slices.Equal(lifted, want) {
		t.Errorf("of %d terms, %q are restated exactly, want %q", len(terms.terms), lifted, want)
	}
}
