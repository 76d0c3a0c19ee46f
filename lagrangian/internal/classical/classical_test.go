package classical

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

var options = Options{Tolerance: 1e-10, Feasibility: 1e-10, MaxIterations: 100}

// line is min x + y² subject to lower ≤ x ≤ upper and y = 1, as rows.
func line(lower, upper float64) *nlp.Model {
	b := expr.NewBuilder()
	x, y, free := b.Var(0), b.Var(1), math.Inf(1)
	return &nlp.Model{
		Start: make([]float64, 2), Lower: []float64{-free, -free}, Upper: []float64{free, free},
		Rows: []string{"side", "level"}, RowLower: []float64{lower, 1}, RowUpper: []float64{upper, 1},
		Functions: b.Compile(2, b.Sum(x, b.Mul(y, y)), []expr.Node{x, y}),
	}
}

func TestSubproblemsHaveTheirClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		term Term
		want []float64 // x, y and the two multipliers
	}{
		"penalty":         {Quadratic(8), []float64{-1.0 / 8, 0.8, -1, -1.6}},
		"barrier":         {Logarithmic(0.01), []float64{0.01, 1, -1, -2}},
		"inverse barrier": {Inverse(0.01), []float64{0.1, 1, -1, -2}},
	} {
		s, err := NewSolver(t.Context(), line(0, math.Inf(1)))
		if err != nil {
			t.Fatal(err)
		}
		r := s.Minimize(t.Context(), c.term, []float64{3, 5}, make([]float64, 2), options)
		if got := append(r.X, r.Multipliers...); r.Status != Converged || !floats.EqualApprox(got, c.want, 1e-8) { //nolint:gocritic // r is not used again
			t.Errorf("%s: status %d at %v, want %v", name, r.Status, got, c.want)
		}
	}
}

func TestAnUnboundedSubproblemRunsAway(t *testing.T) {
	s, _ := NewSolver(t.Context(), line(math.Inf(-1), 0))
	if r := s.Minimize(t.Context(), Quadratic(1), []float64{0, 0}, make([]float64, 2), options); r.Status != RanAway {
		t.Errorf("status %d at %v", r.Status, r.X)
	}
}

func TestFindInterior(t *testing.T) {
	x := []float64{-3, 7}
	if _, found := FindInterior(t.Context(), line(2, 2.001), x, options); !found || !(2 < x[0] && x[0] < 2.001) || math.Abs(x[1]-1) > 1e-3 {
		t.Errorf("found = %t at %v", found, x)
	}
}
