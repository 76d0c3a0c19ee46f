package expr

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func near(got, want, tol float64) bool {
	return got == want || math.Abs(got-want) <= tol*max(1, math.Abs(want))
}

// derivatives holds what an evaluator says of σf + yᵀc at a point, in dense form.
type derivatives struct {
	value                  float64
	gradient, fromJacobian []float64
	hessian, fromProducts  *mat.Dense
}

func differentiate(p *Program, x []float64, sigma float64, y []float64) derivatives {
	n, e, c := len(x), p.NewEvaluator(), make([]float64, len(y))
	d := derivatives{
		gradient: make([]float64, n), fromJacobian: make([]float64, n),
		hessian: mat.NewDense(n, n, nil), fromProducts: mat.NewDense(n, n, nil),
	}
	// A first point and other weights, which must leave no trace.
	e.Values(c, slices.Repeat([]float64{0.25}, n))
	e.PrepareProducts(1, slices.Repeat([]float64{1}, len(y)))

	if f := e.Values(c, x); sigma != 0 {
		d.value = sigma * f
	}
	hessian := p.HessianPattern()
	entries := make([]float64, len(hessian.Column))
	e.Hessian(entries, sigma, y)
	for i := range n {
		for k, j := range hessian.Row(i) {
			d.hessian.Set(i, j, entries[hessian.Start[i]+k])
			d.hessian.Set(j, i, entries[hessian.Start[i]+k])
		}
	}
	e.PrepareProducts(sigma, y)
	e.Gradient(d.gradient, sigma, y)
	e.Gradient(d.fromJacobian, sigma, nil)
	jacobian, wanted := p.JacobianPattern(), make([]bool, len(y))
	for i := range y {
		wanted[i] = y[i] != 0
	}
	entries = make([]float64, len(jacobian.Column))
	e.Jacobian(entries, wanted)
	for i := range y {
		if wanted[i] {
			d.value += y[i] * c[i]
			for k, j := range jacobian.Row(i) {
				d.fromJacobian[j] += y[i] * entries[jacobian.Start[i]+k]
			}
		}
	}
	for j := range n {
		v := make([]float64, n)
		v[j] = 1
		e.HessianProduct(d.fromProducts.RawRowView(j), v)
	}
	return d
}

// slope returns a central difference of f along xⱼ, if two steps agree on it.
func slope(f func([]float64) float64, x []float64, j int) (float64, bool) {
	along := func(h float64) float64 {
		z := slices.Clone(x)
		z[j] += h
		return f(z)
	}
	const h = 1e-5
	fine, coarse := (along(h)-along(-h))/(2*h), (along(3*h)-along(-3*h))/(6*h)
	noKink := near((along(h)-along(0))/h, fine, 1e-2)
	return fine, noKink && near(fine, coarse, 1e-6) && math.Abs(along(0)) < 1e4
}

// checkDerivatives compares all of a Program's derivatives with differences,
// and returns how many comparisons the differences were good enough for.
func checkDerivatives(t *testing.T, p *Program, x []float64, sigma float64, y []float64) (compared int) {
	t.Helper()
	asWritten := func(x []float64) (sum float64) {
		v := walk(&p.source, x)
		eachWeighted(sigma, y, p.nRows, func(k int32, w float64) { sum += w * v[p.outputs[k]] })
		return sum
	}
	d := differentiate(p, x, sigma, y)
	if want := asWritten(x); !(math.Abs(want) < 1e4) || !(mat.Norm(d.hessian, 1) < 1e6) {
		return 0
	} else if !near(d.value, want, 1e-8) {
		t.Fatalf("value %v, want %v", d.value, want)
	}
	if !floats.EqualApprox(d.gradient, d.fromJacobian, 1e-8) || !mat.EqualApprox(d.hessian, d.fromProducts, 1e-7) {
		t.Fatalf("two routes to the derivatives disagree: %v, %v\n%v\n%v", d.gradient, d.fromJacobian, d.hessian, d.fromProducts)
	}
	e, c, g := p.NewEvaluator(), make([]float64, len(y)), make([]float64, len(x))
	for j := range x {
		want, ok := slope(asWritten, x, j)
		if !ok {
			continue
		}
		if compared++; !near(d.gradient[j], want, 1e-5) {
			t.Fatalf("gradient[%d] = %v, want %v", j, d.gradient[j], want)
		}
		for i := range x {
			want, ok := slope(func(x []float64) float64 { e.Values(c, x); e.Gradient(g, sigma, y); return g[i] }, x, j)
			if ok && !near(d.hessian.At(i, j), want, 1e-5) {
				t.Fatalf("Hessian[%d,%d] = %v, want %v", i, j, d.hessian.At(i, j), want)
			}
		}
	}
	if size := len(p.HessianPattern().Column); size > p.HessianSize() {
		t.Fatalf("HessianSize %d is below the pattern's %d", p.HessianSize(), size)
	}
	return compared
}

func TestDerivativesOfRandomExpressions(t *testing.T) {
	const nVars, cases = 4, 4000
	compared := 0
	for seed := range uint64(cases) {
		g := newGenerator(seed, nVars, false)
		rows := []Node{g.expression(2), g.expression(3), g.expression(2)}
		p := g.Compile(nVars, g.expression(2), rows)
		y := g.vector(len(rows))
		y[g.IntN(len(y))] = 0
		compared += checkDerivatives(t, p, g.vector(nVars), float64(g.IntN(3)), y)
	}
	if compared < cases {
		t.Errorf("only %d derivatives could be compared", compared)
	}
}

func TestLargeBlocks(t *testing.T) {
	const n = 45
	g := newGenerator(1, n, true)
	var even, thirds []Node
	for j := range n {
		if j%2 == 0 {
			even = append(even, g.Unary(Sin, g.Var(j)))
		}
		if j%3 != 0 {
			thirds = append(thirds, g.Mul(g.Const(0.01*float64(j)), g.Var(j)))
		}
	}
	a, b := g.Sum(even...), g.Sum(thirds...)
	p := g.Compile(n, g.Mul(a, b), []Node{g.Unary(Cos, a), g.Div(a, b), g.Sum(b, g.Var(0))})
	if compared := checkDerivatives(t, p, g.vector(n), 1, []float64{1, -2, 3}); compared != n {
		t.Errorf("compared %d derivatives of %d", compared, n)
	}
}

func TestEdgeCases(t *testing.T) {
	b := NewBuilder()
	x, y, num := b.Var(0), b.Var(1), b.Const
	positive := b.Binary(Less, 0, x)
	for _, c := range []struct {
		name string
		f    Node
		at   []float64
		want [6]float64 // f, fx, fy, fxx, fxy, fyy
	}{
		{"x^2 at negative x", b.Pow(x, num(2)), []float64{-3, 0}, [6]float64{9, -6, 0, 2}},
		{"x^3 at negative x", b.Pow(x, num(3)), []float64{-2, 0}, [6]float64{-8, 12, 0, -12}},
		{"x^-2 at negative x", b.Pow(x, num(-2)), []float64{-1, 0}, [6]float64{1, 2, 0, 6}},
		{"x^100 at negative x", b.Pow(x, num(100)), []float64{-1, 0}, [6]float64{1, -100, 0, 9900}},
		{"x^0 at 0", b.Pow(x, 0), []float64{0, 0}, [6]float64{1}},
		{"x^3 at 0", b.Pow(x, num(3)), []float64{0, 0}, [6]float64{}},
		{"x^2.5 at 0", b.Pow(x, num(2.5)), []float64{0, 0}, [6]float64{}},
		{"0^y", b.Pow(0, y), []float64{0, 1.5}, [6]float64{}},
		{"x^y at x = 0", b.Pow(x, y), []float64{0, 2}, [6]float64{3: 2}},
		{"untaken NaN", b.If(positive, b.Mul(y, b.Unary(Log, x)), b.Mul(x, y)), []float64{-1, 2}, [6]float64{-2, 2, -1, 0, 1}},
		{"untaken NaN inside", b.Pow(b.If(positive, b.Unary(Sqrt, x), y), num(2)), []float64{-1, 2}, [6]float64{4, 0, 4, 0, 0, 2}},
		{"max(0, x)^1.5", b.Pow(b.Binary(Max, 0, x), num(1.5)), []float64{-1, 0}, [6]float64{}},
		{"y·sqrt(max(0, x))", b.Mul(y, b.Unary(Sqrt, b.Binary(Max, 0, x))), []float64{-1, 2}, [6]float64{}},
		{"x·sin y at x = 0", b.Mul(x, b.Unary(Sin, y)), []float64{0, 0}, [6]float64{4: 1}},
		{"floor(x/49)", b.Unary(Floor, b.Div(x, num(49))), []float64{49, 0}, [6]float64{1}},
	} {
		d := differentiate(b.Compile(2, 0, []Node{c.f}), c.at, 1, []float64{1})
		for _, got := range [][6]float64{
			{d.value, d.gradient[0], d.gradient[1], d.hessian.At(0, 0), d.hessian.At(0, 1), d.hessian.At(1, 1)},
			{d.value, d.fromJacobian[0], d.fromJacobian[1], d.fromProducts.At(0, 0), d.fromProducts.At(0, 1), d.fromProducts.At(1, 1)},
		} {
			if !floats.EqualApprox(got[:], c.want[:], 1e-13) {
				t.Errorf("%s: got %v, want %v", c.name, got, c.want)
			}
		}
	}
}

func TestZeroWeightHidesNaN(t *testing.T) {
	b := NewBuilder()
	x := b.Var(0)
	log := b.Unary(Log, x)
	d := differentiate(b.Compile(1, log, []Node{b.Mul(x, log), b.Mul(x, x)}), []float64{-1}, 0, []float64{0, 1})
	if d.gradient[0] != -2 || d.hessian.At(0, 0) != 2 || d.fromProducts.At(0, 0) != 2 {
		t.Errorf("got %v, %v, %v; want -2, 2, 2", d.gradient[0], d.hessian.At(0, 0), d.fromProducts.At(0, 0))
	}
}

func TestLinear(t *testing.T) {
	b := NewBuilder()
	x, y := b.Var(0), b.Var(1)
	third := b.Div(b.Sum(x, y), b.Const(3))
	rows := []Node{b.Sub(third, x), b.Unary(Sqrt, third), b.Unary(Floor, x), b.Sub(x, x), b.Mul(x, y)}
	p := b.Compile(2, b.Const(4), rows)
	for i, want := range []bool{true, false, false, true, false} {
		if p.Linear(i) != want {
			t.Errorf("Linear(%d) = %v", i, !want)
		}
	}
	if !p.Linear(nlp.Objective) || len(p.JacobianPattern().Row(3)) != 0 {
		t.Error("a constant objective is linear, and x − x has no entries")
	}
}

// Each of these would take quadratic or exponential time, or overflow the
// stack, if it were expanded.
func TestLongChainsAndSums(t *testing.T) {
	const n = 100_000
	b := NewBuilder()
	sum, deep, doubled := b.Var(0), b.Var(0), b.Var(0)
	for j := 1; j < n; j++ {
		sum = b.Sum(sum, b.Var(j))
		deep = b.Unary(Sin, b.Sum(deep, b.Var(j)))
	}
	for range 200 {
		doubled = b.Mul(b.Const(0.5), b.Sum(doubled, doubled))
	}
	p := b.Compile(n, b.Mul(sum, sum), []Node{deep, doubled})
	e, c, v := p.NewEvaluator(), make([]float64, 2), make([]float64, n)
	e.Values(c, v)
	jacobian := make([]float64, len(p.JacobianPattern().Column))
	if e.Jacobian(jacobian, nil); len(jacobian) != n+1 || floats.Min(jacobian) != 1 || floats.Max(jacobian) != 1 {
		t.Errorf("the Jacobian at 0 has %d entries in [%v, %v], want all 1", len(jacobian), floats.Min(jacobian), floats.Max(jacobian))
	}
	e.PrepareProducts(1, []float64{1, 1})
	if e.HessianProduct(v, slices.Repeat([]float64{1}, n)); v[0] != 2*n || v[n-1] != 2*n {
		t.Errorf("product %v, want %v", v[0], 2*n)
	}
	if p.HessianSize() != n*(n+1)/2 {
		t.Errorf("HessianSize = %d for a dense Hessian", p.HessianSize())
	}
}

func TestNoAllocation(t *testing.T) {
	const n = 6
	g := newGenerator(3, n, false)
	rows := make([]Node, 40)
	for i := range rows {
		rows[i] = g.expression(3)
	}
	rows[0] = g.Unary(Sqrt, g.Binary(Min, 0, g.Mul(g.Var(0), g.Var(0))))
	p := g.Compile(n, g.expression(3), rows)
	e, x, y, c, v := p.NewEvaluator(), g.vector(n), g.vector(len(rows)), g.vector(len(rows)), g.vector(n)
	entries := make([]float64, len(p.JacobianPattern().Column)+p.HessianSize())
	if allocations := testing.AllocsPerRun(5, func() {
		e.Values(c, x)
		e.Gradient(v, 1, y)
		e.Jacobian(entries, nil)
		e.Hessian(entries, 1, y)
		e.PrepareProducts(1, y)
		e.HessianProduct(v, x)
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestBatchesOfRows(t *testing.T) {
	const n = 40
	g := newGenerator(1, n, true)
	var rows []Node
	for i := range n {
		rows = append(rows, g.expression(1))
		for j := range i {
			x, y := g.Var(i), g.Var(j)
			rows = append(rows, g.Sum(g.Unary(Exp, y), g.Neg(g.Mul(x, y)), g.Pow(g.Sub(x, y), g.Const(2)), g.Const(float64(j))))
		}
	}
	p, x, c := g.Compile(n, 0, rows), g.vector(n), make([]float64, len(rows))
	p.NewEvaluator().Values(c, x)
	want := walk(&p.source, x)
	for i, row := range rows {
		if !near(c[i], want[row], 1e-12) && !math.IsNaN(want[row]) {
			t.Errorf("row %d = %v, want %v", i, c[i], want[row])
		}
	}
}

// 600 rows of one shape are differentiated by columns, unless a weight is zero.
func TestGradientOfALongBatch(t *testing.T) {
	const n, rows = 40, 600
	b, x, y := NewBuilder(), make([]float64, n), make([]float64, rows)
	for j := range x {
		x[j] = math.Sin(float64(j))
	}
	pair := func(k int) (i, j int) { return k / 30, 20 + k%20 }
	var nodes []Node
	for k := range rows {
		i, j := pair(k)
		nodes, y[k] = append(nodes, b.Sub(b.Mul(b.Const(3), b.Mul(b.Var(i), b.Var(j))), b.Var(i))), 2+math.Cos(float64(k))
	}
	e := b.Compile(n, b.Const(0), nodes).NewEvaluator()
	e.Values(make([]float64, rows), x)
	for range 2 {
		got, want := make([]float64, n), make([]float64, n)
		for k := range rows {
			i, j := pair(k)
			want[i] += y[k] * (3*x[j] - 1)
			want[j] += y[k] * 3 * x[i]
		}
		e.Gradient(got, 1, y)
		for j := range got {
			if !(math.Abs(got[j]-want[j]) < 1e-10) {
				t.Fatalf("the gradient is %v, want %v", got, want)
			}
		}
		y[7] = 0
	}
}
