package expr

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func TestAffineRowsAndQuadraticsAgainstEvaluation(t *testing.T) {
	const n = 4
	affine, quadratic := 0, 0
	for seed := range uint64(2000) {
		g := newGenerator(seed, n, false)
		row := g.expression(2)
		p, x, z := g.Compile(n, row, []Node{row}), g.vector(n), g.vector(n)
		if value, terms, ok := p.Affine(0, nil); ok {
			for _, term := range terms {
				value += term.Slope * x[term.Variable]
			}
			if want := walk(&g.graph, x)[row]; nlp.Finite(want) && !near(value, want, 1e-12) {
				t.Errorf("seed %d: the terms give %g, want %g", seed, value, want)
			}
			affine++
		} else if here, there := differentiate(p, x, 1, []float64{0}), differentiate(p, z, 1, []float64{0}); p.Quadratic(nlp.Objective) && nlp.Finite(here.value) {
			if !mat.EqualApprox(here.hessian, there.hessian, 1e-12) {
				t.Errorf("seed %d: the Hessian of a quadratic varies", seed)
			}
			quadratic++
		}
	}
	if min(affine, quadratic) < 50 {
		t.Errorf("only %d affine and %d quadratic functions came up", affine, quadratic)
	}
}

func TestMayHaveKinks(t *testing.T) {
	b := NewBuilder()
	x, y, one := b.Var(0), b.Var(1), b.Const(1)
	squares := b.Sum(b.Mul(x, x), b.Mul(y, y))
	for name, c := range map[string]struct {
		objective Node
		want      bool
	}{
		"exp x":          {b.Unary(Exp, x), false},
		"√(1 + x² + y²)": {b.Unary(Sqrt, b.Sum(one, squares)), false},
		"√(x² + y²)":     {b.Unary(Sqrt, squares), true},
		"√(1 − x² − y²)": {b.Unary(Sqrt, b.Sub(one, squares)), true},
		"√(1 + xy)":      {b.Unary(Sqrt, b.Sum(one, b.Mul(x, y))), true},
		"exp |x|":        {b.Unary(Exp, b.Unary(Abs, x)), true},
		"max(x, y)":      {b.Binary(Max, x, y), true},
	} {
		if got := b.Compile(2, c.objective, nil).MayHaveKinks(); got != c.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}
