package expr

import (
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

var positiveBox = slices.Repeat([]interval.Interval{{Lo: 0.01, Hi: 2}}, 3)

// mixture returns a variable or a positive combination of the variables.
func (g *generator) mixture() Node {
	if g.IntN(2) == 0 {
		return g.Var(g.IntN(3))
	}
	return g.Sum(g.Mul(g.Const(0.1+float64(g.IntN(2))), g.Var(0)), g.Mul(g.Const(2.3), g.Var(1+g.IntN(2))), g.Const(float64(g.IntN(2))))
}

func (g *generator) sumOf(term func() Node) Node {
	terms := []Node{g.constant(), g.Unary(Sin, g.mixture())}
	for range 5 {
		terms = append(terms, g.Mul(g.constant(), term()))
	}
	return g.Mul(g.constant(), g.Sum(terms...))
}

func TestCollectLogsKeepsTheValue(t *testing.T) {
	collected := 0
	for seed := range uint64(300) {
		g := newGenerator(seed, 3, true)
		log := func() Node { return g.Unary(Log, g.Div(g.mixture(), g.Pow(g.mixture(), g.Const(float64(g.IntN(2)))))) }
		f := g.sumOf(func() Node { return g.Mul(g.Sub(g.mixture(), g.constant()), g.Sub(log(), log())) })
		minorant, ok := g.NewRestater(positiveBox).CollectLogs(f)
		if !ok {
			continue
		}
		collected++
		if v := walk(&g.graph, g.inside(positiveBox)); !near(v[minorant], v[f], 1e-10) {
			t.Fatalf("seed %d: %v became %v", seed, v[f], v[minorant])
		}
	}
	if collected < 200 {
		t.Errorf("only %d functions were restated", collected)
	}
}

func TestClearDenominatorsMultipliesByAPositiveFunction(t *testing.T) {
	cleared := 0
	for seed := range uint64(300) {
		g := newGenerator(seed, 3, true)
		x, y, signChanging := g.Var(0), g.Var(1), g.Sub(g.Var(2), g.Const(1.01))
		below := []Node{x, y, g.Mul(x, y), signChanging}
		c := g.sumOf(func() Node { return g.Div(g.Sub(g.mixture(), g.constant()), below[g.IntN(len(below))]) })
		c = g.Sum(c, g.Div(g.Div(g.Var(2), x), y))
		product, d, ok := g.NewRestater(positiveBox).ClearDenominators(c)
		if !ok {
			continue
		}
		cleared++
		at := g.inside(positiveBox)
		if v := walk(&g.graph, at); !near(v[product], v[c]*at[0]*at[1], 1e-10) || !nearlyContains(d, at[0]*at[1]) || d.Lo <= 0 {
			t.Fatalf("seed %d: %v times %v in %v became %v", seed, v[c], at[0]*at[1], d, v[product])
		}
	}
	if cleared < 300 {
		t.Errorf("only %d functions were restated", cleared)
	}
}
