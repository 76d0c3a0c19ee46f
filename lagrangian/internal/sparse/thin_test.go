package sparse

import (
	"context"
	"math"
	"slices"
	"testing"
)

// solveError factors s with f, and returns the inertia and the relative residual of a consistent system.
func solveError(t *testing.T, f *LDL, s *system) (Inertia, float64) {
	t.Helper()
	if _, err := f.Factor(context.Background(), s.values); err != nil {
		t.Fatal(err)
	}
	residual, size, _ := solveConsistent(f, s)
	return f.Inertia(), residual / size
}

// The values drift as in a run, and now and then jump, so that the pivots of one matrix do not suit the next.
func TestThinFactorsAgainstEigenvalues(t *testing.T) {
	thin, paired, dropped := 0, 0, 0
	for seed := range 60 {
		r := seeded(seed)
		n := 20 + r.IntN(40)
		s := randomKKT(r, n, r.IntN(n/2), []float64{0, 1e-9}[seed%2])
		if seed%3 == 0 {
			for i := range s.n {
				s.add(i, i, 3*r.NormFloat64())
			}
		}
		f := s.analyze()
		f.SmallCost = 1
		for round := range 10 {
			for k := range s.values {
				if s.values[k] *= 1 + 0.1*r.NormFloat64(); round%4 == 3 && s.rows[k] == s.cols[k] && r.IntN(4) == 0 {
					s.values[k] = 0
				}
			}
			was := f.shortcut.active()
			got, residual := solveError(t, f, s)
			if want, plain := s.spectrum(); plain && want.Zero == 0 && (got != want || residual > 1e-8) {
				t.Fatalf("seed %d, round %d: inertia %v and residual %g, want %v", seed, round, got, residual, want)
			}
			switch {
			case f.shortcut.active() && slices.Contains(f.shortcut.paired, true):
				paired++
			case f.shortcut.active():
				thin++
			case was:
				dropped++
			}
		}
	}
	if min(thin, paired, dropped) < 5 {
		t.Errorf("%d thin factors without pairs, %d with, and %d dropped", thin, paired, dropped)
	}
}

func TestThinFactorLeavesASingularMatrixToTheFronts(t *testing.T) {
	s := laplacian(200, 1)
	f := s.analyze()
	f.SmallCost = 1
	if solveError(t, f, s); !f.shortcut.active() {
		t.Fatal("a tridiagonal matrix has no thin factor")
	}
	s.values[0], s.values[len(s.values)-2] = 1, 1 // free ends
	if got, _ := solveError(t, f, s); got != (Inertia{Positive: s.n - 1, Zero: 1}) {
		t.Errorf("inertia %v", got)
	}
}

// The least eigenvalue of the difference operator is 2d(1 − cos(π/(side + 1))).
func TestDefinitenessIsDecidedWithoutPivoting(t *testing.T) {
	for _, c := range []struct{ side, dimensions int }{{500, 1}, {12, 3}} {
		least := 2 * float64(c.dimensions) * (1 - math.Cos(math.Pi/float64(c.side+1)))
		for _, share := range []float64{0.999, 1.001} {
			s := laplacian(c.side, c.dimensions)
			for i := range s.n {
				s.add(i, i, -share*least)
			}
			f := s.analyze()
			f.SmallCost, f.MaxNegative = 1, 0
			got, residual := solveError(t, f, s)
			if definite := got == (Inertia{Positive: s.n}); definite != (share < 1) || definite && residual > 1e-12 {
				t.Errorf("%v, less %g of the least eigenvalue: inertia %v, residual %g", c, share, got, residual)
			}
		}
	}
}
