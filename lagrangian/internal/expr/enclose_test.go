package expr

import (
	"math"
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// box draws a box whose sides often end on the edge of a domain or at infinity.
func (g *generator) box(n int) []interval.Interval {
	box := make([]interval.Interval, n)
	for j := range box {
		center, radius := 4*g.Float64()-2, math.Pow(10, 1-4*g.Float64())
		box[j] = interval.Around(center, radius)
		if g.IntN(4) == 0 {
			box[j] = box[j].Hull(interval.Point([]float64{0, 1, -1, math.Inf(1), math.Inf(-1)}[g.IntN(5)]))
		}
	}
	return box
}

func (g *generator) inside(box []interval.Interval) []float64 {
	x := make([]float64, len(box))
	for j, side := range box {
		side = side.Intersect(interval.Around(0, 30))
		x[j] = []float64{side.Lo, side.Hi, min(side.Lo+g.Float64()*side.Width(), side.Hi)}[min(g.IntN(6), 2)]
	}
	return x
}

// nearlyContains allows for the rounding in v, which is not the exact value.
func nearlyContains(x interval.Interval, v float64) bool {
	return !x.Intersect(interval.Around(v, 1e-9*(1+math.Abs(v)))).IsEmpty()
}

// usable reports whether floating point is a fair witness of the functions at x.
func usable(e *Encloser, x []float64) bool {
	point := make([]interval.Interval, len(x))
	for j := range x {
		point[j] = interval.Point(x[j])
	}
	e.SetBox(point)
	for n, v := range walk(&e.graph, x) {
		if math.IsInf(v, 0) || e.values[n].Width() > 1e-11 {
			return false
		}
	}
	return true
}

func TestEnclosuresOfValuesAndGradients(t *testing.T) {
	const nVars = 3
	checked := map[Op]int{}
	for seed := range uint64(12000) {
		g := newGenerator(seed, nVars, false)
		p := g.Compile(nVars, g.expression(1+g.IntN(3)), nil)
		e, at, box := p.NewEncloser([]int{nlp.Objective}), p.NewEncloser([]int{nlp.Objective}), g.box(nVars)
		e.SetBox(box)
		enclosure, gradient, evaluator := make([]interval.Interval, nVars), make([]float64, nVars), p.NewEvaluator()
		e.Gradient(enclosure, 0)
		for range 4 {
			x := g.inside(box)
			f := evaluator.Values(nil, x)
			if !usable(at, x) {
				continue
			}
			if math.IsNaN(f) && e.Continuous(0) || !math.IsNaN(f) && !nearlyContains(e.Value(0), f) {
				t.Fatalf("seed %d: f(%v) = %v, enclosed by %v, continuous %v", seed, x, f, e.Value(0), e.Continuous(0))
			}
			if !at.Analytic(0) {
				continue
			}
			evaluator.Gradient(gradient, 1, nil)
			for j, want := range gradient {
				if !nearlyContains(enclosure[j], want) {
					t.Fatalf("seed %d: gradient[%d] at %v = %v, outside %v", seed, j, x, want, enclosure[j])
				}
			}
			for _, n := range e.nodes {
				checked[n.op]++
			}
		}
	}
	for op := range Equal + 1 {
		if checked[op] < 50 {
			t.Errorf("%v was checked %d times", op, checked[op])
		}
	}
}

func TestRegularity(t *testing.T) {
	b := NewBuilder()
	x, y, z := b.Var(0), b.Var(1), b.Var(2)
	box := []interval.Interval{{Lo: 0, Hi: 1}, {Lo: 2, Hi: 3}, {Lo: -1, Hi: 1}}
	less := func(u, v Node) Node { return b.Binary(Less, u, v) }
	for _, c := range []struct {
		name      string
		f         Node
		want      regularity
		offenders []int
	}{
		{"x/y", b.Div(x, y), analytic, nil},
		{"z^3", b.Pow(z, b.Const(3)), analytic, nil},
		{"y/x", b.Div(y, x), broken, []int{0}},
		{"y·sqrt x", b.Mul(y, b.Unary(Sqrt, x)), continuous, []int{0}},
		{"x^y", b.Pow(x, y), continuous, []int{0}},
		{"log(y + log z)", b.Unary(Log, b.Sum(y, b.Unary(Log, z))), broken, []int{2}},
		{"max(x, y)", b.Binary(Max, x, y), analytic, nil},
		{"max(x, z)", b.Binary(Max, x, z), continuous, []int{0, 2}},
		{"decided branch", b.If(b.And(less(x, y), b.Not(less(y, z))), x, b.Unary(Log, z)), analytic, nil},
		{"undecided branch", b.If(less(x, z), y, x), broken, []int{0, 2}},
		{"branch that ends at the box", b.If(less(x, 0), y, x), continuous, []int{0}},
		{"floor(y/4)", b.Unary(Floor, b.Div(y, b.Const(4))), analytic, nil},
		{"floor(x/4)", b.Unary(Floor, b.Div(x, b.Const(4))), continuous, []int{0}},
	} {
		e := b.Compile(3, 0, []Node{b.Unary(Log, z), c.f}).NewEncloser([]int{1})
		e.SetBox(box)
		if got := grade(e.Analytic(0), e.Continuous(0)); got != c.want || !slices.Equal(e.Offenders(0), c.offenders) {
			t.Errorf("%s: regularity %d, offenders %v; want %d, %v", c.name, got, e.Offenders(0), c.want, c.offenders)
		}
	}
}
