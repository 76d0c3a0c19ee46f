package expr

import (
	"math"
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// box draws a box in three variables whose sides often end on the edge of a domain or at infinity.
func (g *generator) box() []interval.Interval {
	box := make([]interval.Interval, 3)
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

func pointBox(x []float64) []interval.Interval {
	box := make([]interval.Interval, len(x))
	for j := range x {
		box[j] = interval.Point(x[j])
	}
	return box
}

// nearlyContains allows for the rounding in v, which is not the exact value.
func nearlyContains(x interval.Interval, v float64) bool {
	return !x.Intersect(interval.Around(v, 1e-9*(1+math.Abs(v)))).IsEmpty()
}

// usable reports whether floating point is a fair witness of the functions at x.
func usable(e *Encloser, x []float64) bool {
	e.SetBox(pointBox(x))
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
		e, at, box := p.NewEncloser([]int{nlp.Objective}), p.NewEncloser([]int{nlp.Objective}), g.box()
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

// A point whose values lie in the ranges must survive Narrow, and satisfy the
// linear relaxation that follows it.
func TestNarrowAndAffineKeepSolutions(t *testing.T) {
	const nVars = 3
	checked, shrunk := 0, 0
	for seed := range uint64(40000) {
		g := newGenerator(seed, nVars, false)
		p := g.Compile(nVars, 0, []Node{g.expression(1 + g.IntN(3)), g.expression(2)})
		e, box, c := p.NewEncloser([]int{0, 1}), g.box(), make([]float64, 2)
		x := g.inside(box)
		p.NewEvaluator().Values(c, x)
		if !usable(e, x) || !nlp.Finite(c...) || e.Value(0).IsEmpty() || e.Value(1).IsEmpty() {
			continue
		}
		ranges := []interval.Interval{e.Value(0).Add(interval.Around(0, g.Float64()/10)), interval.AtMost(e.Value(1).Hi)}
		narrowed := slices.Clone(box)
		if e.SetBox(box); !e.Narrow(narrowed, ranges) {
			t.Fatalf("seed %d: no solution is left", seed)
		}
		anchor := p.NewEncloser([]int{0, 1})
		anchor.SetBox(pointBox(g.inside([][]interval.Interval{box, g.box()}[g.IntN(2)])))
		e.Linearize()
		slopes := make([]interval.Interval, nVars)
		for k := range c {
			relaxed := e.Affine(slopes, k)
			if seed%3 != 0 {
				relaxed = e.Support(slopes, k, float64(2*(seed%3))-3, anchor)
			}
			for j := range x {
				if relaxed = relaxed.Add(slopes[j].Scale(x[j])); !narrowed[j].Contains(x[j]) {
					t.Fatalf("seed %d: %v lost %v", seed, narrowed, x)
				}
			}
			if !nearlyContains(relaxed, c[k]) {
				t.Fatalf("seed %d: the relaxation %v misses %v", seed, relaxed, c[k])
			}
		}
		if checked++; !slices.Equal(box, narrowed) {
			shrunk++
		}
	}
	if checked < 5000 || shrunk < checked/3 {
		t.Errorf("%d cases, of which %d shrank", checked, shrunk)
	}
}

func TestAffineIsOfSecondOrder(t *testing.T) {
	b := NewBuilder()
	x, y := b.Var(0), b.Var(1)
	rows := []Node{b.Mul(x, y), b.Div(x, y), b.Pow(x, y), b.Pow(x, b.Const(0.7)), b.Div(b.Const(2), x), b.Binary(Atan2, x, y)}
	for op := Sqrt; op < Abs; op++ {
		rows = append(rows, b.Unary(op, b.Sum(x, b.Const(indicator(op == Acosh)))))
	}
	for k, row := range rows {
		e := b.Compile(2, row, nil).NewEncloser([]int{nlp.Objective})
		e.SetBox([]interval.Interval{interval.Around(0.5, 1e-4), interval.Around(1.5, 1e-4)})
		e.Linearize()
		if width := e.Affine(make([]interval.Interval, 2), 0).Width(); !(0 < width && width < 1e-6) {
			t.Errorf("case %d, %v: the intercept has width %v", k, b.op(row), width)
		}
	}
}
