package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// check factors s and compares the inertia with want, and the residual of a
// consistent system with zero.
func check(t *testing.T, s *system, want Inertia) *LDL {
	t.Helper()
	f := s.analyze()
	if got, err := f.Factor(context.Background(), s.values); err != nil || got != want {
		t.Fatalf("order %d: inertia %v, error %v; want %v", s.n, got, err, want)
	}
	if residual, size, reported := solveConsistent(f, s); !(reported <= acceptableError && residual <= 1e-9*size) {
		t.Fatalf("order %d: residual %g, reported as %g", s.n, residual, reported)
	}
	return f
}

// solveConsistent returns the residual of a system that has a solution, the size of its right side, and the error that f reports.
func solveConsistent(f *LDL, s *system) (residual, size, reported float64) {
	b := s.times(randomVector(seeded(s.n), s.n))
	x := slices.Clone(b)
	reported = f.Solve(x, x)
	return floats.Distance(s.times(x), b, math.Inf(1)), largestMagnitude(b), reported
}

func TestIndefiniteAgainstEigenvalues(t *testing.T) {
	compared := 0
	for seed := range 300 {
		r := seeded(seed)
		n := 1 + r.IntN(20+seed/3)
		for _, s := range []*system{
			randomSystem(r, n, 1+r.IntN(6)),
			randomKKT(r, n, r.IntN(n+1), 0),
			randomKKT(r, n, r.IntN(n+1), 1e-9),
		} {
			if want, plain := s.spectrum(); plain && want.Zero == 0 {
				check(t, s, want)
				compared++
			}
		}
	}
	if compared < 600 {
		t.Errorf("only %d matrices were fit for comparison", compared)
	}
}

func TestSolutionAgainstDense(t *testing.T) {
	for seed, n := range []int{1, 2, 13, 41, 150, 400} {
		r := seeded(seed)
		s, b := randomSystem(r, n, 5), randomVector(r, n)
		var want mat.VecDense
		if err := want.SolveVec(s.dense(), mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		f, refined, once := s.analyze(), make([]float64, n), make([]float64, n)
		if _, err := f.Factor(context.Background(), s.values); err != nil {
			t.Fatal(err)
		}
		f.Solve(refined, b)
		f.SolveOnce(once, b)
		if x := want.RawVector().Data; !floats.EqualApprox(refined, x, 1e-8) || !floats.EqualApprox(once, x, 1e-5) {
			t.Errorf("order %d: the solution differs from gonum's", n)
		}
	}
}

// Repeated constraints make the matrix singular; −δI in their block mends it.
func TestRedundantRows(t *testing.T) {
	for seed := range 200 {
		for _, delta := range []float64{0, 1e-9} {
			r := seeded(seed)
			n := 2 + r.IntN(80)
			m, repeats := 1+r.IntN(n-1), 1+r.IntN(4)
			s := &system{n: n + m + repeats}
			for j := range n {
				s.add(j, j, 1+r.Float64())
			}
			for i := range m {
				other, v := m+r.IntN(n-m), r.NormFloat64()
				for row := i; row < m+repeats; row += m {
					factor := 1 + 0.7*float64(row/m)
					s.add(n+row, i, factor)
					s.add(n+row, other, factor*v)
					s.add(n+row, n+row, -delta)
				}
			}
			if delta == 0 {
				check(t, s, Inertia{n, m, repeats})
			} else {
				check(t, s, Inertia{n, m + repeats, 0})
			}
		}
	}
}

func TestStructurallySingular(t *testing.T) {
	check(t, &system{}, Inertia{})
	check(t, &system{n: 30}, Inertia{Zero: 30})
	check(t, arrow(50, 0), Inertia{1, 1, 48})
}

// Congruence with a diagonal matrix keeps the inertia, however wild its entries.
func TestBadScaling(t *testing.T) {
	for seed := range 100 {
		r := seeded(seed)
		s := randomKKT(r, 40, 25, 0)
		want, plain := s.spectrum()
		if !plain || want.Zero > 0 {
			continue
		}
		exponents := randomVector(r, s.n)
		for k := range s.values {
			s.values[k] *= math.Pow(1e3, exponents[s.rows[k]]+exponents[s.cols[k]])
		}
		if got, _ := s.analyze().Factor(context.Background(), s.values); got != want {
			t.Errorf("seed %d: inertia %v, want %v", seed, got, want)
		}
	}
}

func TestLargeStructures(t *testing.T) {
	check(t, controlKKT(5000, 0), Inertia{10000, 5000, 0})
	check(t, controlKKT(5000, 1e-9), Inertia{10000, 5000, 0})
	check(t, laplacian(12, 3), Inertia{Positive: 1728})
	check(t, saddle(laplacian(40, 2), 0), Inertia{1600, 1600, 0})
	check(t, saddle(laplacian(9, 3), 1e-8), Inertia{729, 729, 0})
	check(t, arrow(20000, 1), Inertia{19999, 1, 0})
}

// Delaying every pivot of this matrix would make one dense front of 3 GB.
func TestDelaysAreBounded(t *testing.T) {
	singular, regular := arrow(20000, 0), arrow(20000, 1e-10)
	f := singular.analyze()
	if in, _ := f.Factor(context.Background(), singular.values); in.Zero < singular.n-2 {
		t.Errorf("inertia %v hides the singularity", in)
	}
	if in, _ := f.Factor(context.Background(), regular.values); in != (Inertia{19999, 1, 0}) {
		t.Errorf("inertia %v after regularization", in)
	}
	if size := f.storedEntries(); size > 2*f.Entries() {
		t.Errorf("L has %d entries, planned %d", size, f.Entries())
	}
}

func TestInconsistentSystemIsReported(t *testing.T) {
	f, _ := Analyze(t.Context(), 2, []int{0, 1, 1}, []int{0, 0, 1})
	if in, _ := f.Factor(context.Background(), []float64{1, 1, 1}); in != (Inertia{1, 0, 1}) {
		t.Errorf("inertia %v", in)
	}
	if e := f.Solve(make([]float64, 2), []float64{1, 2}); e < 0.1 {
		t.Errorf("backward error %g for a system without a solution", e)
	}
}

func TestNotFinite(t *testing.T) {
	s := laplacian(5, 2)
	f := s.analyze()
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		values := slices.Clone(s.values)
		values[7] = bad
		if _, err := f.Factor(context.Background(), values); !errors.Is(err, ErrNotFinite) {
			t.Errorf("entry %v: error %v", bad, err)
		}
		if in, _ := f.Factor(context.Background(), s.values); in.Positive != s.n {
			t.Errorf("inertia %v after a refused matrix", in)
		}
		b := make([]float64, s.n)
		b[3] = bad
		if e := f.Solve(b, b); !math.IsInf(e, 1) {
			t.Errorf("right-hand side %v: backward error %g", bad, e)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	s := saddle(laplacian(20, 2), 0)
	f, b, x := s.analyze(), randomVector(seeded(1), s.n), make([]float64, s.n)
	if n := testing.AllocsPerRun(3, func() {
		_, _ = f.Factor(context.Background(), s.values)
		f.Solve(x, b)
	}); n > 0 {
		t.Errorf("%v allocations in Factor and Solve", n)
	}
}

func BenchmarkLDL(b *testing.B) {
	for _, c := range []struct {
		name string
		*system
	}{
		{"tiny", randomKKT(seeded(1), 6, 3, 1e-9)},
		{"small", randomKKT(seeded(1), 60, 30, 1e-9)},
		{"control", controlKKT(10000, 1e-9)},
		{"arrow", arrow(20000, 1)},
		{"grid2", laplacian(150, 2)},
		{"saddle2", saddle(laplacian(70, 2), 0)},
		{"saddle3", saddle(laplacian(15, 3), 0)},
	} {
		f, rhs, x := c.analyze(), randomVector(seeded(1), c.n), make([]float64, c.n)
		b.Run(c.name+"/analyze", func(b *testing.B) {
			for b.Loop() {
				c.analyze()
			}
		})
		b.Run(c.name+"/factor", func(b *testing.B) {
			for b.Loop() {
				_, _ = f.Factor(context.Background(), c.values)
			}
			b.ReportMetric(float64(f.storedEntries()), "entries")
		})
		b.Run(c.name+"/solve", func(b *testing.B) {
			_, _ = f.Factor(context.Background(), c.values)
			for b.Loop() {
				f.Solve(x, rhs)
			}
		})
	}
}

// In the order made from its pattern, most pivots of this matrix wait for the last front.
func TestPairsKeepASaddleSparse(t *testing.T) {
	grid := laplacian(12, 3)
	f := check(t, saddle(grid, 0), Inertia{grid.n, grid.n, 0})
	if size, blocks := f.storedEntries(), grid.analyze().Entries(); size > 5*blocks {
		t.Errorf("L has %d entries, where %d blocks of 2×2 would do", size, blocks)
	}
	other := saddle(grid, 3)
	if in, _ := f.Factor(context.Background(), other.values); in != (Inertia{grid.n, grid.n, 0}) {
		t.Fatalf("inertia %v of the next matrix", in)
	}
	want, x := randomVector(seeded(1), other.n), make([]float64, other.n)
	if f.Solve(x, other.times(want)); !floats.EqualApprox(x, want, 1e-9) {
		t.Error("wrong solution with the next matrix")
	}
}

// These fill several panels of one front, and their first columns all fail as pivots.
func TestDenseFronts(t *testing.T) {
	for seed := range 24 {
		r := seeded(seed)
		n, m := 30+r.IntN(90), 20+r.IntN(90)
		s := &system{n: n + m}
		for i := range s.n {
			for j := range i + 1 {
				if (i < n) != (j < n) || seed%3 == 0 && j >= n {
					s.add(i, j, r.NormFloat64())
				} else {
					s.add(i, j, 0)
				}
			}
		}
		want, plain := s.spectrum()
		if plain && (want.Zero == 0 || seed%3 != 0) {
			check(t, s, want)
		} else if got, _ := s.analyze().Factor(context.Background(), s.values); plain && got.Zero == 0 {
			// Where cancellation alone makes the null space, its dimension may come out short.
			t.Errorf("seed %d: inertia %v hides the singularity", seed, got)
		}
	}
}

// More active constraints than variables: under strict pivoting every row waits
// for the last front, so it must not outlast the matrix that called for it.
func TestCostlyStrictnessIsDropped(t *testing.T) {
	const n, m = 5, 600
	r, s := seeded(1), &system{n: n + m}
	for i := range m {
		s.add(n+i, n+i, -1e-6)
		for j := range n {
			s.add(n+i, j, r.NormFloat64())
		}
	}
	f := check(t, s, Inertia{n, m, 0})
	loose := f.storedEntries()
	for f.Tighten() {
		if f.Inertia() != (Inertia{n, m, 0}) {
			t.Errorf("inertia %v", f.Inertia())
		}
	}
	strict := f.storedEntries()
	for range growthLimits {
		_, _ = f.Factor(context.Background(), s.values)
	}
	if last := f.storedEntries(); strict < 10*loose || last > 2*loose {
		t.Errorf("L has %d, %d and %d entries", loose, strict, last)
	}
}

func TestMaxNegative(t *testing.T) {
	s := saddle(laplacian(20, 2), 1)
	f, x := s.analyze(), randomVector(seeded(1), s.n)
	f.MaxNegative = 10
	if in, _ := f.Factor(context.Background(), s.values); in.Negative <= 10 || in.Positive+in.Negative > s.n/2 {
		t.Errorf("stopped at inertia %v", in)
	}
	if e := f.Solve(make([]float64, s.n), x); !math.IsInf(e, 1) {
		t.Errorf("backward error %g without a factorization", e)
	}
	f.MaxNegative = s.n / 2
	if in, _ := f.Factor(context.Background(), s.values); in != (Inertia{s.n / 2, s.n / 2, 0}) || f.Solve(x, x) > acceptableError {
		t.Errorf("inertia %v at the limit", in)
	}
}

// Whatever overflows on the way, every pivot is counted and no bad solution is called good.
func TestExtremeMagnitudes(t *testing.T) {
	for seed := range 300 {
		r := seeded(seed)
		s := randomSystem(r, 1+r.IntN(120), 1+r.IntN(4))
		for k := range s.values {
			s.values[k] *= math.Pow10(r.IntN(2*seed+1) - seed)
		}
		f, x := s.analyze(), randomVector(r, s.n)
		if in, err := f.Factor(context.Background(), s.values); err != nil || in.Positive+in.Negative+in.Zero != s.n {
			t.Fatalf("seed %d: inertia %v of order %d, error %v", seed, in, s.n, err)
		}
		if e := f.Solve(x, x); math.IsNaN(e) || !finite(x) && !math.IsInf(e, 1) {
			t.Fatalf("seed %d: backward error %g", seed, e)
		}
	}
}

// expiring is a context that ends once it has been asked a number of times.
type expiring struct {
	context.Context
	asked atomic.Int64
	lasts int64
}

func (c *expiring) Err() error {
	if c.asked.Add(1) > c.lasts {
		return context.Canceled
	}
	return nil
}

func TestCancellationStopsTheWork(t *testing.T) {
	const n = 400 // one dense front, so that only the panels can notice
	var s system
	for i := range n {
		for j := range i + 1 {
			s.rows, s.cols, s.values = append(s.rows, i), append(s.cols, j), append(s.values, 1/float64(1+i-j))
		}
	}
	if _, err := Analyze(&expiring{Context: t.Context(), lasts: 1}, n, s.rows, s.cols); !errors.Is(err, context.Canceled) {
		t.Errorf("the analysis returned %v", err)
	}
	f, _ := Analyze(t.Context(), n, s.rows, s.cols)
	in, err := f.Factor(&expiring{Context: t.Context(), lasts: 1}, s.values)
	if done := in.Positive + in.Negative + in.Zero; !errors.Is(err, context.Canceled) || done > n/2 {
		t.Errorf("the factorization took %d pivots of %d and returned %v", done, n, err)
	}
	if in, err := f.Factor(t.Context(), s.values); err != nil || in.Positive != n {
		t.Errorf("afterwards it found %v, %v", in, err)
	}
}
