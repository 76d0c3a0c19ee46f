package sparse

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// An outcome is all that a factorization and a solve leave behind.
type outcome struct {
	inertia  Inertia
	order    []int32
	lower    [][]float64
	blocks   [][]block
	solution []float64
}

func outcomeOf(t *testing.T, s *system, count, maxNegative int) outcome {
	t.Helper()
	ctx := threads.With(t.Context(), count)
	f, _ := Analyze(ctx, s.n, s.rows, s.cols)
	f.MaxNegative = maxNegative
	inertia, err := f.Factor(ctx, s.values)
	if err != nil || len(f.factors.parts) < 3 {
		t.Fatalf("order %d: %d parts, error %v", s.n, len(f.factors.parts), err)
	}
	o := outcome{inertia: inertia, order: f.order}
	if inertia.Negative > maxNegative {
		return o
	}
	o.solution = s.times(randomVector(seeded(1), s.n))
	if e := f.Solve(o.solution, o.solution); e > acceptableError || inertia.Zero > 0 {
		t.Errorf("order %d: backward error %g", s.n, e)
	}
	for k := range f.factors.parts {
		p := &f.factors.parts[k]
		o.lower, o.blocks = append(o.lower, p.lower), append(o.blocks, p.blocks)
	}
	return o
}

// sideBySide returns the block diagonal matrix of some copies of a.
func sideBySide(a *system, copies int) *system {
	s := &system{n: copies * a.n}
	for c := range copies {
		for k, v := range a.values {
			s.add(c*a.n+a.rows[k], c*a.n+a.cols[k], v)
		}
	}
	return s
}

func TestConcurrentFactorsHaveTheSameBits(t *testing.T) {
	for name, s := range map[string]*system{
		"dissected, with shared fronts and solves": laplacian(22, 3),
		"reordered in pairs":                       saddle(laplacian(11, 3), 0),
		"with delays between parts":                randomGrid(seeded(1), 100),
		"a forest":                                 sideBySide(saddle(laplacian(6, 2), 1), 600),
	} {
		for _, maxNegative := range []int{s.n, s.n / 5} {
			want := outcomeOf(t, s, 1, maxNegative)
			for _, count := range []int{2, 5} {
				if !reflect.DeepEqual(outcomeOf(t, s, count, maxNegative), want) {
					t.Errorf("%s, at most %d negative: %d threads differ from one", name, maxNegative, count)
				}
			}
		}
	}
}

func TestConcurrentFactorizationIsCancelled(t *testing.T) {
	s := laplacian(16, 3)
	f, ctx := s.analyze(), threads.With(t.Context(), 4)
	in, err := f.Factor(&expiring{Context: ctx, lasts: 50}, s.values)
	if !errors.Is(err, context.Canceled) || in.Positive > s.n/4 {
		t.Errorf("it took %d pivots of %d and returned %v", in.Positive, s.n, err)
	}
	if in, err := f.Factor(ctx, s.values); err != nil || in.Positive != s.n {
		t.Errorf("afterwards it found %v, %v", in, err)
	}
}

func TestLargeRandomSystemsAreSolved(t *testing.T) {
	for seed := range 4 {
		s := randomGrid(seeded(seed), 105+5*seed)
		// The inertia is that of the same matrix factored as one part.
		whole := s.analyze()
		whole.SmallCost = math.Inf(1)
		want, _ := whole.Factor(t.Context(), s.values)
		if f := check(t, s, want); len(f.factors.parts) < 3 || len(whole.factors.parts) > 1 {
			t.Errorf("seed %d: %d and %d parts", seed, len(f.factors.parts), len(whole.factors.parts))
		}
	}
}

// In min Σ ±uₜ² the controls are free, so each minus sign adds a negative eigenvalue.
func TestDualRowsStopAWrongInertiaEarly(t *testing.T) {
	const steps = 6000
	for _, c := range []struct {
		every    int // this control has a minus sign
		maxTaken int
	}{{10, steps / 10}, {steps, 3 * steps}, {0, 3 * steps}} {
		s := controlKKT(steps, 0)
		for k, i := range s.rows {
			if c.every > 0 && i == s.cols[k] && i < 2*steps && i%c.every == 0 {
				s.values[k] *= -1
			}
		}
		f := s.analyze()
		f.MaxNegative, f.Dual = steps, true
		in, _ := f.Factor(t.Context(), s.values)
		if in.Negative > steps != (c.every > 0) || in.Positive > c.maxTaken {
			t.Errorf("a minus sign every %d: inertia %v", c.every, in)
		}
	}
}

func TestDualRowsNeverRejectTheRightInertia(t *testing.T) {
	const n, m = 500, 350
	accepted := 0
	for seed := range 24 {
		s := randomKKT(seeded(seed/6), n, m, 1e-9*float64(seed/6%2))
		for j := range n {
			s.add(j, j, 0.8*float64(seed%6+1))
		}
		want, _ := s.analyze().Factor(t.Context(), s.values)
		f := s.analyze()
		f.MaxNegative, f.Dual = m, true
		got, _ := f.Factor(t.Context(), s.values)
		if f.factors.mostNegative == nil || got.Negative > m != (want.Negative > m) {
			t.Errorf("seed %d: inertia %v, and %v in full", seed, got, want)
		}
		if got.Negative == m {
			accepted++
		}
	}
	if accepted < 4 || accepted > 20 {
		t.Errorf("%d of 24 matrices had the right inertia", accepted)
	}
}
