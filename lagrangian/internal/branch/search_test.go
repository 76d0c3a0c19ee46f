package branch

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func boxes(n int) Budget { return Budget{Boxes: n, Work: math.Inf(1)} }

// randomFunction returns a sum of terms with many minima, kinks and domain edges.
func randomFunction(b *expr.Builder, r *rand.Rand, n int) expr.Node {
	number := func() expr.Node { return b.Const(r.NormFloat64()) }
	variable := func() expr.Node { return b.Var(r.IntN(n)) }
	linear := func() expr.Node { return b.Sum(b.Mul(number(), variable()), b.Mul(number(), variable()), number()) }
	terms := []expr.Node{linear()}
	for range 3 {
		x := variable()
		terms = append(terms, b.Mul(number(), []expr.Node{
			b.Mul(linear(), linear()),
			b.Unary(expr.Sin, b.Mul(b.Const(3), linear())),
			b.Unary(expr.Abs, linear()),
			b.Unary(expr.Sqrt, b.Sum(x, b.Const(1))),
			b.Pow(linear(), b.Const(3)),
			b.Div(linear(), b.Sum(x, b.Const(2.5))),
			b.Unary(expr.Floor, linear()),
			b.If(b.Binary(expr.Less, x, number()), linear(), b.Unary(expr.Exp, x)),
		}[r.IntN(8)]))
	}
	return b.Sum(terms...)
}

func randomProblem(seed uint64, n int) *Problem {
	b, r := expr.NewBuilder(), rand.New(rand.NewPCG(seed, 0))
	p := &Problem{Box: slices.Repeat(Box{{Lo: -2, Hi: 2}}, n), Feasibility: 1e-8}
	rows := make([]expr.Node, r.IntN(3))
	for i := range rows {
		rows[i] = randomFunction(b, r, n)
		p.RowLower, p.RowUpper = append(p.RowLower, []float64{-1, math.Inf(-1)}[r.IntN(2)]), append(p.RowUpper, 0)
	}
	p.Program = b.Compile(n, randomFunction(b, r, n), rows)
	return p
}

// gridMinimum returns the least objective among the feasible points of a grid.
func gridMinimum(p *Problem) float64 {
	const steps = 80
	e, c, least := p.Program.NewEvaluator(), make([]float64, len(p.RowLower)), math.Inf(1)
	for k := range (steps + 1) * (steps + 1) {
		x := []float64{4*float64(k%(steps+1))/steps - 2, 4*float64(k/(steps+1))/steps - 2}
		if f := e.Values(c, x); f < least && nlp.Excess(c, p.RowLower, p.RowUpper) == 0 {
			least = f
		}
	}
	return least
}

func TestBoundNeverPassesAFeasiblePoint(t *testing.T) {
	const cases, tolerance = 300, 1e-5
	closed := 0
	for seed := range uint64(cases) {
		p := randomProblem(seed, 2)
		s, least := New(p, Options{}), gridMinimum(p)
		s.Run(t.Context(), tolerance, boxes(1000))
		for _, m := range s.Milestones() {
			if m.Bound > least+1e-12 {
				t.Fatalf("seed %d: the bound %v after %d boxes passes the feasible value %v", seed, m.Bound, m.Boxes, least)
			}
		}
		if s.Gap() <= tolerance || math.IsInf(s.Bound(), 1) {
			closed++
		}
	}
	if closed < cases*9/10 {
		t.Errorf("only %d of %d searches closed", closed, cases)
	}
}

// waves has its minimum −n at 0, among very many, and enclosures that are slow to show it.
func waves(n int) *Problem {
	b := expr.NewBuilder()
	var terms []expr.Node
	for j := range n {
		x, y := b.Var(j), b.Var((j+1)%n)
		terms = append(terms, b.Neg(b.Unary(expr.Cos, b.Mul(b.Const(5), x))), b.Mul(x, b.Sum(x, b.Mul(b.Const(0.99), y))))
	}
	return &Problem{Program: b.Compile(n, b.Sum(terms...), nil), Box: slices.Repeat(Box{{Lo: -7, Hi: 9}}, n)}
}

func TestFullMemoryStillCloses(t *testing.T) {
	s := New(waves(4), Options{})
	s.capacity = 4
	most := 0
	s.Visit = func(Box) { most = max(most, len(s.dive)) }
	s.Run(t.Context(), 1e-6, boxes(1e6))
	if _, value := s.Best(); s.Gap() > 1e-6 || s.Bound() > -4 || value > -4+1e-5 || len(s.open) > 4 || most == 0 || most > 200 {
		t.Errorf("best %v, bound %v, with %d boxes open and up to %d in the dive", value, s.Bound(), len(s.open), most)
	}
}

func TestConcurrentSearchIsReproducible(t *testing.T) {
	run := func(cores int) *Search {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		s := New(waves(8), Options{})
		s.Run(t.Context(), 1e-6, boxes(3000))
		return s
	}
	one, four := run(1), run(4)
	if len(four.workers) == 1 || !reflect.DeepEqual(one.Milestones(), four.Milestones()) || !slices.Equal(one.best, four.best) {
		t.Errorf("1 worker ended at %v, and %d at %v", one.Bound(), len(four.workers), four.Bound())
	}
}

// A solution is optimal if it is feasible and the weights prove its value.
func TestSimplexClosesTheDualityGap(t *testing.T) {
	const n = 5
	r, infeasible := rand.New(rand.NewPCG(1, 1)), 0
	var s simplex
	for range 500 {
		s.reset(n)
		var rows [][]float64
		for range 1 + r.IntN(7) {
			row := make([]float64, n)
			for j := range row {
				row[j] = float64(r.IntN(5) - 2)
			}
			lower := 2 * r.NormFloat64()
			s.addRow(row, lower, lower+float64(r.IntN(4)))
			rows = append(rows, row)
		}
		weights, z := make([]float64, len(s.lower)), make([]float64, len(s.lower))
		for component := range z {
			feasible := s.minimize(weights, component, -1)
			s.solution(z)
			for i, row := range rows {
				z[n+i] = floats.Dot(row, z[:n])
			}
			least, most := 0.0, 0.0
			for k, w := range weights {
				least, most = least+min(w*s.lower[k], w*s.upper[k]), most+max(w*s.lower[k], w*s.upper[k])
			}
			if !feasible {
				if infeasible++; math.Abs(floats.Dot(weights, z)) > 1e-9 || least <= 0 && most >= 0 {
					t.Fatalf("the weights %v do not prove infeasibility", weights)
				}
				break
			}
			if nlp.Excess(z, s.lower, s.upper) > 1e-8 || math.Abs(least+z[component]) > 1e-8 {
				t.Fatalf("z = %v, and the weights prove %v for component %d", z, least, component)
			}
		}
	}
	if infeasible < 50 || infeasible > 450 {
		t.Errorf("%d of 500 programs were infeasible", infeasible)
	}
}
