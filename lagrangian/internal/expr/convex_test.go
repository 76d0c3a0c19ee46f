package expr

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// planeAt returns the range that a supporting plane of e's only function gives at x.
func planeAt(e, anchor *Encloser, side float64, x []float64) interval.Interval {
	slopes := make([]interval.Interval, len(x))
	value := e.Support(slopes, 0, side, anchor)
	for j := range x {
		value = value.Add(slopes[j].Scale(x[j]))
	}
	return value
}

func enclosers(b *Builder, f Node, box []interval.Interval, at []float64) (e, anchor *Encloser) {
	p := b.Compile(len(box), f, nil)
	e, anchor = p.NewEncloser([]int{nlp.Objective}), p.NewEncloser([]int{nlp.Objective})
	e.SetBox(box)
	e.Linearize()
	anchor.SetBox(pointBox(at))
	return e, anchor
}

func TestConvexFunctionsGetTheirTangentPlanes(t *testing.T) {
	b := NewBuilder()
	x, y, u, v := b.Var(0), b.Var(1), b.Var(2), b.Var(3)
	box := []interval.Interval{interval.Entire(), interval.Entire(), interval.AtLeast(0), interval.AtLeast(0)}
	power := func(n Node, p float64) Node { return b.Pow(n, b.Const(p)) }
	form := b.Sum(power(x, 2), b.Mul(b.Mul(b.Const(1.9), x), y), power(y, 2))
	for name, f := range map[string]Node{
		"quadratic form":      b.Sum(form, x),
		"singular form":       b.Sum(power(x, 2), b.Mul(b.Const(-2), b.Mul(x, y)), power(y, 2)),
		"squares of any sign": b.Sub(b.Sum(power(b.Sum(x, y), 2), power(y, 2)), b.Div(power(x, 2), b.Const(3))),
		"exponential of it":   b.Unary(Exp, form),
		"norm":                b.Unary(Sqrt, b.Sum(power(b.Unary(Exp, x), 2), power(y, 2), b.Const(1))),
		"norm of a form":      power(form, 0.5),
		"log-sum-exp":         b.Unary(Log, b.Sum(b.Unary(Exp, form), b.Mul(b.Const(3), b.Unary(Exp, y)), b.Const(1))),
		"relative entropy":    b.Mul(u, b.Sum(b.Unary(Log, b.Div(u, v)), b.Const(-6))),
		"square over linear":  b.Div(power(b.Sub(x, y), 2), u),
		"geometric mean":      b.Neg(b.Unary(Sqrt, b.Mul(u, v))),
		"Cobb-Douglas":        b.Neg(b.Mul(power(u, 0.3), power(v, 0.7))),
		"inverse product":     b.Div(b.Const(2), b.Mul(u, v)),
		"maximum":             b.Binary(Max, b.Unary(Abs, x), b.Neg(b.Unary(Log, u))),
	} {
		at := []float64{0.7, -0.3, 0.4, 1.5}
		e, anchor := enclosers(b, f, box, at)
		if plane, want := planeAt(e, anchor, 1, at).Lo, anchor.Value(0).Mid(); !near(plane, want, 1e-12) {
			t.Errorf("%s: the plane is at %v where the function is %v", name, plane, want)
		}
	}
}

// Most of these functions nearly fit a rule of convexity. No plane may cross one.
func TestPlanesOfAtomsNeverCross(t *testing.T) {
	const nVars = 3
	recognized := map[int]int{}
	for seed := range uint64(12000) {
		g, kind := newGenerator(seed, nVars, true), int(seed%5)
		input := func() Node { return g.expression(g.IntN(2)) }
		positive := func() Node { return g.Const([]float64{-0.5, 0.5, 1, 2, 3}[g.IntN(5)]) }
		u, v := input(), input()
		form := g.Sum(g.Mul(positive(), g.Mul(u, u)), g.Mul(g.constant(), g.Mul(u, v)), g.Mul(positive(), g.Mul(v, v)), g.Mul(g.constant(), []Node{0, u}[g.IntN(2)]), positive())
		f := []Node{
			form,
			g.Unary(Sqrt, form),
			g.Unary(Log, g.Sum(g.Mul(positive(), g.Unary(Exp, u)), g.Unary(Exp, v), positive())),
			g.Mul(g.Mul(g.constant(), u), g.Sum(g.Mul(g.constant(), g.Unary(Log, g.Div(u, v))), g.constant())),
			g.Pow(g.Div(g.Mul(g.constant(), g.Pow(u, g.constant())), g.Pow(g.Mul(g.constant(), v), g.constant())), g.constant()),
		}[kind]
		box := g.box()
		e, anchor := enclosers(g.Builder, f, box, g.inside(box))
		at := g.Compile(nVars, f, nil).NewEncloser([]int{nlp.Objective})
		for _, side := range []float64{1, -1, 1, -1} {
			x := g.inside(box)
			if at.SetBox(pointBox(x)); at.Continuous(0) && planeAt(e, anchor, side, x).Intersect(at.Value(0)).IsEmpty() {
				t.Fatalf("seed %d: the plane gives %v at %v, and the function %v", seed, planeAt(e, anchor, side, x), x, at.Value(0))
			}
		}
		if e.atoms != nil && e.atoms[e.functions[0]] != nil {
			recognized[kind]++
		}
	}
	for kind := range 5 {
		if recognized[kind] < 100 {
			t.Errorf("kind %d was recognized %d times", kind, recognized[kind])
		}
	}
}

// quadraticWithLeast returns xᵀQx + gᵀx, multiplied out, where Q has the given least
// eigenvalue and the others lie between 1 and 2, before the variables are scaled.
func (g *generator) quadraticWithLeast(n int, least float64) (f Node, q *mat.Dense, linear *mat.VecDense) {
	var qr mat.QR
	var basis mat.Dense
	qr.Factorize(mat.NewDense(n, n, g.vector(n*n)))
	qr.QTo(&basis)
	values, scale := make([]float64, n), make([]float64, n)
	for j := range values {
		values[j], scale[j] = 1+g.Float64(), math.Pow(10, 6*g.Float64()-3)
	}
	values[0], q = least, &mat.Dense{}
	q.Product(mat.NewDiagDense(n, scale), &basis, mat.NewDiagDense(n, values), basis.T(), mat.NewDiagDense(n, scale))
	linear = mat.NewVecDense(n, g.vector(n))
	var terms []Node
	for i := range n {
		terms = append(terms, g.Mul(g.Const(linear.AtVec(i)), g.Var(i)))
		for j := range n {
			terms = append(terms, g.Mul(g.Mul(g.Const(q.At(i, j)), g.Var(i)), g.Var(j)))
		}
	}
	return g.Sum(terms...), q, linear
}

func TestSemidefinitenessIsProvedOnlyWhenTrue(t *testing.T) {
	for seed := range uint64(300) {
		g, least := newGenerator(seed, 0, true), []float64{-1e-3, -1e-13, 1e-8, 1}[seed%4]
		f, _, _ := g.quadraticWithLeast(2+g.IntN(20), least)
		if a := (&expander{&g.graph, quadraticBudget}).quadraticForm(f); (a != nil) != (least > 0) {
			t.Fatalf("seed %d: with least eigenvalue %g, recognized is %v", seed, least, a != nil)
		}
	}
}

// On all of space, the enclosure of the completed squares starts at −gᵀQ⁻¹g/4.
func TestCompleteSquaresFindsTheMinimum(t *testing.T) {
	for seed := range uint64(200) {
		g := newGenerator(seed, 0, true)
		n := 1 + g.IntN(20)
		f, q, linear := g.quadraticWithLeast(n, 1e-3)
		box := slices.Repeat([]interval.Interval{interval.Entire()}, n)
		squares, ok := g.NewRestater(box).CompleteSquares(f, 1)
		var x mat.VecDense
		_ = x.SolveVec(q, linear) // the scaling alone makes q ill conditioned
		x.ScaleVec(-0.5, &x)
		e, _ := enclosers(g.Builder, squares, box, x.RawVector().Data)
		_, at := enclosers(g.Builder, f, box, x.RawVector().Data)
		if least := e.Value(0).Lo; !ok || least > at.Value(0).Hi || !near(least, mat.Dot(&x, linear)/2, 1e-7) {
			t.Fatalf("seed %d: the squares give %v, and the minimum is %v", seed, least, at.Value(0))
		}
	}
}

func TestCompleteSquaresStaysBelow(t *testing.T) {
	completed := 0
	for seed := range uint64(1000) {
		g := newGenerator(seed, 0, true)
		f, _, _ := g.quadraticWithLeast(3, []float64{-1e-12, 0, 1}[seed%3])
		f, box := g.Sum(f, g.Div(g.Unary(Exp, g.Var(0)), g.Const(3))), g.box()
		squares, ok := g.NewRestater(box).CompleteSquares(g.Neg(f), -1)
		if !ok {
			continue
		}
		completed++
		x := g.inside(box)
		_, below := enclosers(g.Builder, squares, box, x)
		if _, at := enclosers(g.Builder, f, box, x); below.Value(0).Lo > at.Value(0).Hi {
			t.Fatalf("seed %d: %v is above %v", seed, below.Value(0), at.Value(0))
		}
	}
	if completed < 700 {
		t.Errorf("only %d functions were restated", completed)
	}
}

func TestConfineKeepsTheLevelSet(t *testing.T) {
	confined := 0
	for seed := range uint64(3000) {
		g := newGenerator(seed, 2, true)
		power := func(j, most int) Node { return g.Pow(g.Sum(g.Var(j), g.constant()), g.Const(float64(g.IntN(most+1)))) }
		f := g.Sum(g.Mul(g.Const(g.Float64()/10), power(0, 6)), g.Mul(g.Const(g.Float64()), power(1, 4)),
			g.Mul(g.constant(), g.Mul(power(0, 2), power(1, 1))), g.Mul(g.Unary(Sin, g.Var(1)), power(0, 3)), g.Pow(g.Sub(g.Var(0), g.Var(1)), g.Const(float64(g.IntN(3)))))
		sides := []interval.Interval{interval.Entire(), interval.AtLeast(-20), interval.AtMost(5)}
		box := []interval.Interval{sides[g.IntN(3)], sides[g.IntN(3)]}
		limit, narrowed := 10*g.NormFloat64(), slices.Clone(box)
		if g.NewRestater(box).Confine(narrowed, f, 1, limit); slices.Equal(box, narrowed) {
			continue
		}
		confined++
		for range 300 {
			x := []float64{math.Sinh(5 * g.NormFloat64()), math.Sinh(5 * g.NormFloat64())}
			if slices.EqualFunc(box, x, interval.Interval.Contains) && !slices.EqualFunc(narrowed, x, interval.Interval.Contains) && walk(&g.graph, x)[f] <= limit {
				t.Fatalf("seed %d: %v lost %v", seed, narrowed, x)
			}
		}
	}
	if confined < 200 {
		t.Errorf("only %d boxes were confined", confined)
	}
}
