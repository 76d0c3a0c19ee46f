package sparse

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// weakCorner is a saddle on a grid whose diagonal is too weak for pivots at its first points.
func weakCorner(side, weak int) *system {
	s := saddle(laplacian(side, 2), 0)
	for i := range s.n / 2 {
		d := 1.0
		if i < weak {
			d = 1e-10
		}
		s.add(i, i, d)
		s.add(s.n/2+i, s.n/2+i, -d)
	}
	return s
}

// Delays that are too cheap to force a new order at once still add up.
func TestRepeatedDelaysBringPairs(t *testing.T) {
	const side = 40
	for rows := 2; rows <= side; rows += 2 {
		s := weakCorner(side, rows*side)
		f, small := s.analyze(), s.analyze()
		f.factors.dissectAfter, small.SmallCost = math.Inf(1), math.Inf(1)
		if _, _ = f.Factor(t.Context(), s.values); f.paired || f.factors.delayCost < f.factors.cost/2 {
			continue
		}
		first := f.factors.cost + f.factors.delayCost
		for range 20 {
			_, _ = f.Factor(t.Context(), s.values)
			_, _ = small.Factor(t.Context(), s.values)
		}
		if last := f.factors.cost + f.factors.delayCost; last > 0.8*first || small.inPairs {
			t.Errorf("the cost went from %.3g to %.3g; reordered as a small matrix: %v", first, last, small.inPairs)
		}
		want, x := randomVector(seeded(1), s.n), make([]float64, s.n)
		if f.Solve(x, s.times(want)); !floats.EqualApprox(x, want, 1e-7) {
			t.Error("wrong solution in the new order")
		}
		return
	}
	t.Error("no matrix had moderate delays")
}
