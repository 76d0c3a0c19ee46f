package lagrangian_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
)

// The γ sequences of §3.3, at the precision of an independent computation.
var gammaSequences = []struct {
	problem  string
	gamma    []float64
	greedy   []int // the iterations that the thesis reports as greedy
	unforced int   // the entries that do not depend on the inner solver's path
	outer    int
}{
	{"greedy-1", []float64{10, 1e4, 8759.655921, 7665.567448, 6621.389456, 4945.587278, 1077.140415, 0}, []int{1}, 8, 9},
	{"greedy-2", []float64{1.602766211, 0.2264505283, 0.04690036431, 1e4, 3141.043846, 906.7741823, 74.82139236, 12.04225626, 0.2209640519, 0}, []int{3}, 3, 10},
	{"greedy-3", []float64{
		5.957167777, 1e4, 6438.557846, 4096.509948, 2275.333969, 379.1744422, 0, 1e4, 823.9239422, 19.45840785, 0.2419134564, 0.0010287734, 1.0243616e-7,
	}, []int{1, 7}, 7, 13},
	{"greedy-4", []float64{10, 1e4, 4992.735026, 2482.217842, 1176.781110, 17.00729081, 10.43823481, 0.1722366714, 5.139234564e-5, 0}, []int{1}, 10, 10},
	{"greedy-5", []float64{10, 1573.019692, 0.1573019692, 1e4, 1, 33.2852906, 0.00332852906, 1e4, 1, 0.3497594684, 3.497594684e-5, 3.497594684e-9}, []int{3, 7}, 3, 12},
}

func wantGammas(t *testing.T, trace lagrangian.Trace, want []float64, tolerance float64) {
	t.Helper()
	for i, gamma := range want {
		if k := i + 1; k >= len(trace) || math.Abs(trace[k].Gamma-gamma) > tolerance*gamma {
			t.Fatalf("want γ_%d = %g in\n%v", k, gamma, trace)
		}
	}
}

func TestGammaSequencesUnforced(t *testing.T) {
	for _, c := range gammaSequences {
		t.Run(c.problem, func(t *testing.T) {
			r := solve(t, catalogue(c.problem), lagrangian.RAlgencanStar{}, nil)
			wantGammas(t, r.Trace, c.gamma[:c.unforced], 1e-3)
		})
	}
}

// imposeGreedy makes the given iterations run off to the artificial box.
func imposeGreedy(iterations ...int) lagrangian.InnerSolver {
	return func(ctx context.Context, s *lagrangian.Subproblem) (lagrangian.InnerResult, error) {
		if slices.Contains(iterations, s.K) {
			return lagrangian.InnerResult{X: s.Lower, Status: lagrangian.Unbounded}, nil
		}
		return lagrangian.Gencan(ctx, s)
	}
}

func TestGammaSequencesWithImposedGreediness(t *testing.T) {
	entries := 0
	for _, c := range gammaSequences {
		entries += len(c.gamma)
		t.Run(c.problem, func(t *testing.T) {
			method := lagrangian.RAlgencanStar{Inner: imposeGreedy(c.greedy...), Tolerance: func(lagrangian.Trace) float64 { return 1e-9 }}
			r := solve(t, catalogue(c.problem), method, nil)
			wantStatus(t, r, lagrangian.Solved)
			wantGammas(t, r.Trace, c.gamma, 1e-5)
			if r.Outer != c.outer {
				t.Errorf("%d outer iterations, want %d", r.Outer, c.outer)
			}
		})
	}
	if entries != 53 {
		t.Errorf("the thesis prints 53 entries, and %d were compared", entries)
	}
}

func TestRAlgencanFirstAcceptedIterate(t *testing.T) {
	for _, c := range []struct {
		problem string
		greedy  []int
		f, r    float64
	}{
		{"greedy-2", []int{1, 2}, -2.764149192, 0.1217287},
		{"greedy-3", []int{1, 2}, -43.04651886, 0.4612148},
		{"greedy-4", []int{1, 2, 3, 4, 5, 6}, -22.785642, 2.675544e-5},
		{"greedy-5", []int{1}, -8.037865551, 0.2921385},
		{"greedy-6", []int{1, 2}, -0.02000667, 0},
	} {
		t.Run(c.problem, func(t *testing.T) {
			r := solve(t, catalogue(c.problem), lagrangian.RAlgencan{Inner: imposeGreedy(c.greedy...)}, &lagrangian.Settings{Optimality: 1e-7})
			first := r.Trace[len(c.greedy)+1]
			if !first.Accepted || first.Gamma != float64(len(c.greedy)) {
				t.Fatalf("iteration %d should be accepted with γ = %d:\n%v", first.K, len(c.greedy), r.Trace)
			}
			wantNear(t, "f and R", 1e-5, []float64{first.Objective, first.R}, c.f, c.r)
		})
	}
}

func TestTable31(t *testing.T) {
	optima := []float64{0, -3.456, -30.35488233, -22.84860456, -7.071075812, -0.5008355623}
	for _, c := range []struct {
		method    lagrangian.Method
		longSteps bool
		outcomes  string // by problem: solved, diverged, or failed
	}{
		{lagrangian.Algencan{}, false, "dsddss"},
		{lagrangian.RAlgencan{}, false, "ssssss"},
		{lagrangian.RAlgencanStar{}, false, "ssssss"},
		{lagrangian.Regularized{}, false, "ssssss"},
		{lagrangian.Algencan{}, true, "dddddd"},
		{lagrangian.RAlgencan{}, true, "sssssf"},
		{lagrangian.RAlgencanStar{}, true, "sssssf"},
	} {
		for i, outcome := range c.outcomes {
			t.Run(fmt.Sprintf("%v/long=%t/%d", c.method, c.longSteps, i+1), func(t *testing.T) {
				r := solve(t, catalogue(fmt.Sprint("greedy-", i+1)), c.method, &lagrangian.Settings{LongSteps: c.longSteps})
				switch {
				case outcome == 'd':
					wantStatus(t, r, lagrangian.Diverged)
				case outcome == 'f':
					wantStatus(t, r, lagrangian.Failed)
				case i == 5 && r.Objective < optima[i]-1e-3: // problem 6 has lower points than the thesis's
					wantStatus(t, r, lagrangian.Solved)
				default:
					wantStatus(t, r, lagrangian.Solved)
					wantNear(t, "f", 1e-3, []float64{r.Objective}, optima[i])
				}
			})
		}
	}
}

// §2.1 prints this run.
func TestCubicIsLostToGreediness(t *testing.T) {
	r := solve(t, catalogue("greedy-cubic"), lagrangian.Algencan{}, nil)
	wantStatus(t, r, lagrangian.Diverged)
	wantNear(t, "outer, f and violation", 1e-12, []float64{float64(r.Outer), r.Objective, r.Violation}, 9, -1e60, 1e20)
	for _, part := range []string{"greediness in iteration 1", "-343", "-1e+60", "RAlgencan"} {
		if !strings.Contains(r.Message, part) {
			t.Errorf("the message lacks %q: %s", part, r.Message)
		}
	}
}

func TestAdviceOnGreedinessNamesAMethodThatSucceeds(t *testing.T) {
	for _, c := range []struct {
		problem       string
		long          bool
		lost, advised lagrangian.Method
		advice        string
	}{
		{"greedy-cubic", false, lagrangian.Algencan{}, lagrangian.RAlgencan{}, "or RAlgencan"},
		{"greedy-saturate", false, lagrangian.RAlgencan{}, lagrangian.RAlgencanStar{}, "use RAlgencan* or"},
		{"greedy-quartbox", true, lagrangian.RAlgencan{}, lagrangian.OuterTrustRegion{}, "cautious steps, OuterTrustRegion"},
	} {
		settings := &lagrangian.Settings{Feasibility: 1e-4, LongSteps: c.long}
		if r := solve(t, catalogue(c.problem), c.lost, settings); !strings.Contains(r.Message, c.advice) {
			t.Errorf("%s: the message lacks %q: %s", c.problem, c.advice, r.Message)
		}
		wantStatus(t, solve(t, catalogue(c.problem), c.advised, settings), lagrangian.Solved)
	}
}

func TestShiftsKeepThePenaltySmall(t *testing.T) {
	p := model(`var x := 1; minimize f: x; s.t. sign: -x <= 0;`)
	settings := &lagrangian.Settings{Feasibility: 1.000001e-8, Optimality: 1e-8}
	shifted := solve(t, p, lagrangian.Algencan{}, settings)
	wantNear(t, "outer, ρ, x¹ and μ", 1e-9, []float64{float64(shifted.Outer), shifted.Rho, shifted.Trace[1].X[0], shifted.Multipliers[0]}, 2, 10, -0.1, 1)

	pure := solve(t, p, lagrangian.Algencan{Safeguard: &lagrangian.Safeguard{}}, settings)
	wantNear(t, "outer and ρ", 0, []float64{float64(pure.Outer), pure.Rho}, 15, 1e8)
}

func TestTwoVariableExampleOfTheNotes(t *testing.T) {
	p := model(`var x{1..2}; minimize f: (x[1]-2)^2 + (x[2]-1)^2; s.t. a: x[1] + x[2] <= 2; s.t. b: x[1]^2 <= x[2];`)
	r := solve(t, p, lagrangian.Algencan{}, &lagrangian.Settings{Feasibility: 1e-8, Optimality: 1e-8})
	wantNear(t, "f¹, f², f³", 1e-7, []float64{r.Trace[1].Objective, r.Trace[2].Objective, r.Trace[3].Objective}, 0.92095829, 0.99387730, 0.99946386)
	wantNear(t, "μ", 1e-6, r.Multipliers, 2.0/3, 2.0/3)
}

func TestRegularizedObeysAlgorithm21(t *testing.T) {
	for _, name := range []string{"greedy-1", "greedy-3", "greedy-4"} {
		trace := solve(t, catalogue(name), lagrangian.Regularized{}, nil).Trace
		for k := 1; k+1 < len(trace); k++ {
			now, next := trace[k], trace[k+1]
			least := now.R <= trace[:k].LeastR()
			if next.Gamma > min(now.Gamma, 1000*now.R) || now.Value > now.StartValue+1e-9 ||
				least != slices.Equal(next.Reference, now.X) || (!least && !slices.Equal(next.Shifts, now.Shifts)) {
				t.Fatalf("%s breaks Step 5 at iteration %d:\n%v", name, k, trace)
			}
		}
	}
}

func TestInverseDistanceIsUnharmedByRegularization(t *testing.T) {
	for _, method := range []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}} {
		r := solve(t, catalogue("inverse-distance-20"), method, &lagrangian.Settings{Feasibility: 1e-8})
		wantStatus(t, r, lagrangian.Solved)
		wantNear(t, "f", 1e-6, []float64{r.Objective}, 150.88157)
	}
}

// Maratos's start is feasible but for rounding, and at a large ρ the cube's subproblems zigzag.
func TestRegularizedFromFeasibleStarts(t *testing.T) {
	for name, optimum := range map[string]float64{"maratos": -1, "klee-minty": 3125} {
		r := solve(t, catalogue(name), lagrangian.Regularized{}, &lagrangian.Settings{Feasibility: 1e-5, Optimality: 1e-5})
		wantStatus(t, r, lagrangian.Solved)
		wantNear(t, name, 1e-4, []float64{r.Objective}, optimum)
	}
}
