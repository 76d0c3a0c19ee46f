package branch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// unboundedProblem returns a random problem in two variables with infinite sides.
// Its objective often grows far out, and may have a deep well there.
func unboundedProblem(r *rand.Rand) (p *Problem, well []float64) {
	p = randomProblem(r.Uint64(), 2)
	b, f, rows := p.Program.Rebuild()
	terms, distance := []expr.Node{f}, []expr.Node{b.Const(1)}
	for j := range p.Box {
		x := b.Var(j)
		p.Box[j] = Box{interval.Entire(), interval.AtLeast(-2), interval.AtMost(2), p.Box[j]}[r.IntN(4)]
		well = append(well, clamp(math.Sinh(6*r.NormFloat64()), p.Box[j]))
		terms = append(terms, []expr.Node{0, b.Mul(x, x), b.Pow(x, b.Const(4)), b.Pow(x, b.Const(6)), b.Unary(expr.Cosh, x)}[r.IntN(5)])
		distance = append(distance, b.Pow(b.Sub(x, b.Const(well[j])), b.Const(2)))
	}
	if r.IntN(3) == 0 {
		terms = append(terms, b.Div(b.Const(-1e6), b.Sum(distance...)))
	}
	p.Program = b.Compile(2, b.Sum(terms...), rows)
	return p, well
}

func TestBoundHoldsWithUnboundedVariables(t *testing.T) {
	const cases, tolerance = 250, 1e-5
	closed := 0
	for seed := range uint64(cases) {
		r := rand.New(rand.NewPCG(seed, 2))
		p, x := unboundedProblem(r)
		s, least := New(p, Options{}), gridMinimum(p)
		e, c := p.Program.NewEvaluator(), make([]float64, len(p.RowLower))
		for range 2000 {
			if f := e.Values(c, x); f < least && p.Box.contains(x) && nlp.Excess(c, p.RowLower, p.RowUpper) == 0 {
				least = f
			}
			x = []float64{math.Sinh(4 * r.NormFloat64()), math.Sinh(4 * r.NormFloat64())}
		}
		s.Run(t.Context(), tolerance, Budget{Boxes: 200, Work: 3e5})
		for _, m := range s.Milestones() {
			if m.Bound > least+1e-9*max(1, math.Abs(least)) {
				t.Fatalf("seed %d: the bound %v after %d boxes passes the feasible value %v", seed, m.Bound, m.Boxes, least)
			}
		}
		if s.Gap() <= tolerance {
			closed++
		}
	}
	if closed < cases/3 {
		t.Errorf("only %d of %d searches closed", closed, cases)
	}
}

// No row of −1 ≤ Ax ≤ 1 bounds a variable alone, and max xⱼ is the 1-norm of row j
// of A⁻¹. With a row left out, no variable is bounded.
func TestRelaxationBoundsAParallelepiped(t *testing.T) {
	for seed := range uint64(100) {
		r, b := rand.New(rand.NewPCG(seed, 3)), expr.NewBuilder()
		n := 2 + r.IntN(8)
		a, rows := mat.NewDense(n, n, nil), make([]expr.Node, n)
		for i := range n {
			terms := make([]expr.Node, n)
			for j := range n {
				a.Set(i, j, r.NormFloat64())
				terms[j] = b.Mul(b.Const(a.At(i, j)), b.Var(j))
			}
			rows[i] = b.Sum(terms...)
		}
		var inverse mat.Dense
		if err := inverse.Inverse(a); err != nil {
			t.Fatal(err)
		}
		derive := func(m int) Box {
			p := &Problem{
				Program: b.Compile(n, 0, rows[:m]), Box: slices.Repeat(Box{interval.Entire()}, n),
				RowLower: slices.Repeat([]float64{-1}, m), RowUpper: slices.Repeat([]float64{1}, m),
			}
			box, _ := p.derive(t.Context(), math.Inf(1), nil)
			return box
		}
		for j, side := range derive(n) {
			if want := mat.Norm(inverse.RowView(j), 1); math.Abs(side.Hi/want-1) > 1e-8 || math.Abs(side.Lo/want+1) > 1e-8 {
				t.Fatalf("seed %d: variable %d lies in %v, want ±%v", seed, j, side, want)
			}
		}
		if box := derive(n - 1); box.infiniteEnds() != 2*n {
			t.Fatalf("seed %d: a polyhedron that holds a line was put in %v", seed, box)
		}
	}
}

func TestExtentsLeakOnlyIntoBoundedColumns(t *testing.T) {
	box := Box{interval.AtLeast(0), interval.AtLeast(0), interval.AtLeast(0), interval.AtLeast(0), interval.AtLeast(0)}
	box.applyExtents([]extent{
		{column: 0, sign: 1, limit: 1, leak: 0.5, others: []int{1}}, // x₀ ≤ 1 + x₁/2 and x₁ ≤ 1 + x₀/2 allow 2
		{column: 1, sign: 1, limit: 1, leak: 0.5, others: []int{0}},
		{column: 2, sign: 1, limit: 1, leak: 1e-16, others: []int{3}},
		{column: 3, sign: 1, limit: 1, leak: 1e-16, others: []int{4}},
	})
	if box[0].Hi != 2 || box[1].Hi != 2 || box.infiniteEnds() != 3 {
		t.Errorf("got %v", box)
	}
}

// Weak duality holds for any multipliers, and closes the gap with the right one.
func TestBoundByDuality(t *testing.T) {
	b := expr.NewBuilder()
	x, y := b.Var(0), b.Var(1)
	// The least xy on the unit disc is −1/2, with multiplier 1/2.
	p := &Problem{
		Program: b.Compile(2, b.Mul(x, y), []expr.Node{b.Sum(b.Mul(x, x), b.Mul(y, y))}),
		Box:     Box{interval.Entire(), interval.Entire()}, RowLower: []float64{math.Inf(-1)}, RowUpper: []float64{1},
	}
	for multiplier, want := range map[float64]float64{0.5: -0.5, 2: -2, 0.4: math.Inf(-1), -1: math.Inf(-1)} {
		s := New(p, Options{})
		if s.BoundByDuality(t.Context(), []float64{0.3, 0.1}, []float64{multiplier}); s.Bound() > want || s.Bound() < want-1e-9 {
			t.Errorf("the multiplier %v gives %v, want %v", multiplier, s.Bound(), want)
		}
	}
}
