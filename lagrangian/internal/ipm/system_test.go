package ipm

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// quadratic is the program min ½xᵀHx + gᵀx on a box, with rows Ax of which the
// first few are inequalities.
type quadratic struct {
	h, a *mat.Dense
	g    []float64
	*nlp.Model
}

// randomQuadratic has a feasible point strictly inside its box and its inequalities.
func randomQuadratic(random *rand.Rand, n, inequalities, equalities int, convex bool) quadratic {
	normal := func(size int) []float64 {
		v := make([]float64, size)
		for k := range v {
			v[k] = random.NormFloat64()
		}
		return v
	}
	m, root := inequalities+equalities, mat.NewDense(n, n, normal(n*n))
	q := quadratic{h: mat.NewDense(n, n, nil), a: mat.NewDense(m, n, normal(m*n)), g: normal(n), Model: &nlp.Model{Start: normal(n)}}
	if convex {
		q.h.Mul(root.T(), root)
	} else {
		q.h.Add(root.T(), root)
	}

	b, inside := expr.NewBuilder(), normal(n)
	linear := func(coefficients []float64) expr.Node {
		var terms []expr.Node
		for j, c := range coefficients {
			terms = append(terms, b.Mul(b.Const(c), b.Var(j)))
		}
		return b.Sum(terms...)
	}
	objective := linear(q.g)
	for j, x := range inside {
		objective = b.Sum(objective, b.Mul(b.Const(0.5), b.Mul(b.Var(j), linear(q.h.RawRowView(j)))))
		q.Lower, q.Upper = append(q.Lower, x-1), append(q.Upper, x+2)
	}
	var rows []expr.Node
	for i := range m {
		value, room := floats.Dot(q.a.RawRowView(i), inside), 0.0
		if i < inequalities {
			room = 0.5
		}
		rows = append(rows, linear(q.a.RawRowView(i)))
		q.RowLower, q.RowUpper = append(q.RowLower, value-room), append(q.RowUpper, value+room)
	}
	q.Functions = b.Compile(n, objective, rows)
	return q
}

func (q quadratic) options(params Params, isKKT func(*Iterate) bool) Options {
	observe := func(it *Iterate) Stop {
		if isKKT(it) {
			return Accepted
		}
		return Running
	}
	return Options{X: q.Start, Y: make([]float64, len(q.RowLower)), Tolerance: 1e-8, MaxIterations: 300, Params: params, Observe: observe}
}

// checkSystem compares a solve with the dense, unreduced system whose Hessian is h.
func checkSystem(t *testing.T, s *solver, q quadratic, h mat.Matrix, random *rand.Rand) {
	t.Helper()
	k, size := s.system, s.n+s.slacks
	k.load(s.at, s.derivatives, 1, s.y, s.z)
	if !k.factor(s.ctx, 0, 1e-3, 1e-3) {
		t.Fatal("no factorization")
	}
	full := mat.NewSymDense(size+s.m, nil)
	for i := range s.n {
		for j := range i + 1 {
			full.SetSym(i, j, h.At(i, j))
		}
	}
	for j := range size {
		full.SetSym(j, j, full.At(j, j)+k.sigmas[j]+k.Delta)
	}
	for i := range s.m {
		for j := range s.n {
			full.SetSym(size+i, j, q.a.At(i, j))
		}
		if i < s.slacks {
			full.SetSym(size+i, s.n+i, -1)
		}
		full.SetSym(size+i, size+i, -k.DeltaC)
	}

	var eigen mat.EigenSym
	eigen.Factorize(full, false)
	if negative := floats.Count(func(v float64) bool { return v < 0 }, eigen.Values(nil)); negative != s.m {
		t.Errorf("δ = %g leaves %d negative eigenvalues for %d rows", k.Delta, negative, s.m)
	}
	got := make([]float64, size+s.m)
	for j := range got {
		got[j] = random.NormFloat64()
	}
	var want mat.VecDense
	if err := want.SolveVec(full, mat.NewVecDense(len(got), got)); err != nil {
		t.Fatal(err)
	}
	if !k.solve(got[:size], got[size:]) || !floats.EqualApprox(got, want.RawVector().Data, 1e-7) {
		t.Errorf("solution %v, want %v", got, want.RawVector().Data)
	}
}

func started(t *testing.T, q quadratic) *solver {
	t.Helper()
	s, _ := newSolver(t.Context(), q.Model, q.options(Textbook, nil))
	if !s.start() || s.sigma != 1 {
		t.Fatal("the problem did not start unscaled")
	}
	return s
}

func TestSystemMatchesDenseAlgebra(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		q := randomQuadratic(random, 3+random.IntN(6), 1+random.IntN(4), random.IntN(3), false)
		s := started(t, q)
		for k := range s.z {
			s.z[k] *= random.ExpFloat64() / 100 // small enough for H to need a δ, and Σ on both sides of 1
		}
		checkSystem(t, s, q, q.h, random)
	}
}

func TestQuasiNewtonModelsAreBFGS(t *testing.T) {
	const n, steps = 7, 4
	random := rand.New(rand.NewPCG(3, 4))
	q := randomQuadratic(random, n, 2, 2, true)
	s := started(t, q)
	limited := newLimitedBFGS(n, s.n+s.m)
	var moves, changes []*mat.VecDense
	for range steps {
		move, change := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for j := range n {
			move.SetVec(j, random.NormFloat64())
		}
		change.MulVec(q.h, move)
		moves, changes = append(moves, move), append(changes, change)
		limited.update(move.RawVector().Data, change.RawVector().Data)
	}

	b := mat.NewSymDense(n, nil)
	for j := range n {
		b.SetSym(j, j, limited.beta)
	}
	for k, move := range moves {
		var bs mat.VecDense
		bs.MulVec(b, move)
		b.SymRankOne(b, -1/mat.Dot(move, &bs), &bs)
		b.SymRankOne(b, 1/mat.Dot(move, changes[k]), changes[k])
	}
	s.system, _ = newSystem(s.ctx, s.form, limited)
	checkSystem(t, s, q, b, random)

	// The full matrix meets the secant equation Bs = g.
	dense, move, change := newBFGS(n), moves[0].RawVector().Data, changes[0].RawVector().Data
	dense.update(move, change)
	for i := range n {
		if got := floats.Dot(dense.row(i), move); !floats.EqualApprox([]float64{got}, change[i:i+1], 1e-10) {
			t.Errorf("(Bs)[%d] = %g, want %g", i, got, change[i])
		}
	}
}

// Every style must reach a KKT point, which is checked here by dense algebra.
func TestSolveRandomQuadratics(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 150 {
		q := randomQuadratic(random, 1+random.IntN(8), 1+random.IntN(6), random.IntN(2), trial%2 == 0)
		isKKT := func(it *Iterate) bool {
			var rows, gradient, pull mat.VecDense
			x := mat.NewVecDense(len(it.X), it.X)
			rows.MulVec(q.a, x)
			gradient.MulVec(q.h, x)
			pull.MulVec(q.a.T(), mat.NewVecDense(len(it.Y), it.Y))
			g, c, minusY := gradient.RawVector().Data, rows.RawVector().Data, make([]float64, len(it.Y))
			floats.Add(g, pull.RawVector().Data)
			floats.Add(g, q.g)
			floats.ScaleTo(minusY, -1, it.Y)
			return q.Violation(it.X, c) <= 1e-8 && q.Stationarity(it.X, g) <= 1e-6 &&
				nlp.ProjectedGradient(c, minusY, q.RowLower, q.RowUpper) <= 1e-6
		}
		if last, stop := Solve(t.Context(), q.Model, q.options([]Params{Textbook, Adaptive, Monotone}[trial%3], isKKT)); stop != Accepted || !isKKT(&last) {
			t.Errorf("trial %d stopped for reason %d at %v", trial, stop, last.X)
		}
	}
}
