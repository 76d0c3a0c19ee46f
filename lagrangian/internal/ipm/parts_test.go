package ipm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func TestFilterAdmitsOnlyWhatImprovesOnEveryEntry(t *testing.T) {
	f := filter{{theta: 1, f: 5}, {theta: 3, f: 2}}
	for m, want := range map[measure]bool{
		{theta: 0.5, f: 9}: true, {theta: 9, f: 1}: true, {theta: 2, f: 3}: true,
		{theta: 2, f: 6}: false, {theta: 4, f: 3}: false, {theta: 1 - thetaMargin/2, f: 5}: false,
		{theta: 2, f: 6, barrier: -20}: true, // φ = f + μB
	} {
		if f.admits(m, 0.1) != want {
			t.Errorf("%+v: want admitted = %t", m, want)
		}
	}
}

// onCircle is min x + y subject to lower ≤ x² + y² ≤ upper.
func onCircle(lower, upper float64) *nlp.Model {
	b := expr.NewBuilder()
	x, y, free := b.Var(0), b.Var(1), math.Inf(1)
	return &nlp.Model{
		Start: make([]float64, 2), Lower: []float64{-free, -free}, Upper: []float64{free, free}, RowLower: []float64{lower}, RowUpper: []float64{upper},
		Functions: b.Compile(2, b.Sum(x, y), []expr.Node{b.Sum(b.Mul(x, x), b.Mul(y, y))}),
	}
}

func startedAt(t *testing.T, m *nlp.Model, params Params, observe func(*Iterate) Stop, x ...float64) *solver {
	t.Helper()
	s, err := newSolver(t.Context(), m, Options{Params: params, X: x, Y: []float64{0}, Tolerance: 1e-8, MaxIterations: 300, Observe: observe})
	if err != nil || !s.start() {
		t.Fatal("no start", err)
	}
	return s
}

func goOn(*Iterate) Stop { return Running }

func TestRestorationFindsTheFeasibleSet(t *testing.T) {
	for _, x := range [][]float64{{0, 0}, {1e-3, 0}, {300, -400}} { // the first is a maximum of the infeasibility
		s := startedAt(t, onCircle(4, 4), Textbook, goOn, x...)
		if stop := s.restoreUntil(s.feasibleUpToRounding); stop != Running || math.Abs(floats.Norm(s.at.w, 2)-2) > 1e-8 || s.iterations > 30 {
			t.Errorf("from %v: reason %d at %v after %d steps", x, stop, s.at.w, s.iterations)
		}
	}
}

func TestRestorationTellsInfeasibility(t *testing.T) {
	s := startedAt(t, onCircle(math.Inf(-1), -1), Textbook, goOn, 3, 1)
	if stop := s.restoreUntil(s.feasibleUpToRounding); stop != Infeasible || floats.Norm(s.at.w[:2], 2) > 1e-3 {
		t.Errorf("reason %d at %v", stop, s.at.w)
	}
}

func TestMonotoneBarrierFollowsItsRule(t *testing.T) {
	var weights []float64
	s := startedAt(t, onCircle(math.Inf(-1), 2), Textbook, func(at *Iterate) Stop {
		if weights = append(weights, at.Mu); math.Abs(at.F+2) < 1e-8 {
			return Accepted
		}
		return Running
	}, 0.5, 0)
	if stop := s.run(Start); stop != Accepted {
		t.Fatalf("reason %d", stop)
	}
	rule := []float64{firstMu}
	for mu := firstMu; mu > 1e-9; rule = append(rule, mu) {
		mu = max(1e-9, min(0.2*mu, math.Pow(mu, 1.5)))
	}
	for k, mu := range weights {
		if !slices.ContainsFunc(rule, func(v float64) bool { return math.Abs(v/mu-1) < 1e-12 }) || k > 0 && mu > weights[k-1] {
			t.Fatalf("the weights were %v, and the rule gives %v", weights, rule)
		}
	}
}

func TestIteratesThatRunAwayEndTheRun(t *testing.T) {
	if _, stop := Solve(t.Context(), onCircle(math.Inf(-1), math.Inf(1)), Options{
		Params: Adaptive, X: []float64{0, 0}, Y: []float64{0}, Tolerance: 1e-8, MaxIterations: 50, Observe: goOn,
	}); stop != Diverged {
		t.Errorf("reason %d", stop)
	}
}
