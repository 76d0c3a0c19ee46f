package lagrangian_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/auglag/auglag/lagrangian"
)

// nearestToOrigin is the form of the four tests in L. Magno's report on the quadratic penalty method.
func nearestToOrigin(constraints string) *lagrangian.Problem {
	return model("var x := 1; var y := 1; minimize f: x^2 + y^2;" + constraints)
}

func TestPenaltyRepeatsTheReport(t *testing.T) {
	for _, c := range []struct {
		constraints string
		subproblems int
		violation   float64 // in the 2-norm
		// offPath vanishes at the solution of the subproblem with μ = 1/ρ.
		offPath func(x, y, mu float64) float64
	}{
		{"s.t. line: x + y = 1;", 25, 5.960460925e-7,
			func(x, y, mu float64) float64 { return math.Hypot(x-1/(2+2*mu), x-y) }},
		{"s.t. cubed: (x + y - 1)^3 = 0;", 36, 9.761118426e-7,
			func(x, y, mu float64) float64 { return math.Hypot(x+y+3*math.Pow(x+y-1, 5)/mu, x-y) }},
		{"s.t. a: x = 1; s.t. b: y = 0;", 26, 5.960460925e-7,
			func(x, y, mu float64) float64 { return math.Hypot(x-1/(1+2*mu), y) }},
		{"s.t. a: (x-1)^2 + (y-1)^2 = 1; s.t. b: (x-1)^2 + (y+1)^2 = 1;", 34, 9.853563505e-7,
			func(x, y, mu float64) float64 { return math.Hypot(x+2*math.Pow(x-1, 3)/mu, y) }},
	} {
		t.Run(c.constraints, func(t *testing.T) {
			p := nearestToOrigin(c.constraints)
			r := solve(t, p, lagrangian.Penalty{}, nil)
			wantStatus(t, r, lagrangian.Solved)
			if r.Outer != c.subproblems {
				t.Errorf("%d subproblems, want %d", r.Outer, c.subproblems)
			}
			if got := floats.Norm(must(p.Evaluate(r.X)).Constraints, 2); math.Abs(got/c.violation-1) > 1e-5 {
				t.Errorf("‖c‖ = %.10g, want %.10g", got, c.violation)
			}
			for _, it := range r.Trace[1:] {
				if off := c.offPath(it.X[0], it.X[1], 1/it.Rho); !(off <= 2e-6) || it.InnerStatus != lagrangian.Solved {
					t.Errorf("subproblem %d ended as %v, %g off its solution", it.K, it.InnerStatus, off)
				}
			}
		})
	}
}

// With ρ near 1e12, ρh carries an error of 1e-4; the augmented system's multipliers do not.
func TestPenaltyReachesTightTolerances(t *testing.T) {
	p := nearestToOrigin("s.t. line: 3*x + 4*y = 5;")
	r := solve(t, p, lagrangian.Penalty{Factor: 10}, &lagrangian.Settings{Feasibility: 1e-12, Optimality: 1e-12})
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "x", 1e-11, r.X, 0.6, 0.8)
	wantNear(t, "λ", 1e-11, r.Multipliers, -0.4)
}

func TestPenaltyKeepsToTheBounds(t *testing.T) {
	p := model("var x >= 0, := 4; var y <= 1, := 3; minimize f: x^1.5 + 3*x - y; s.t. c: x + y >= 0.5;")
	r := solve(t, p, lagrangian.Penalty{}, &lagrangian.Settings{KeepInner: true})
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "x", 0, r.X, 0, 1)
	for _, it := range r.Trace[1:] {
		if len(it.Path) != it.Inner+1 {
			t.Errorf("subproblem %d has %d iterates for %d iterations", it.K, len(it.Path), it.Inner)
		}
		for _, x := range it.Path {
			if x[0] < 0 || x[1] > 1 {
				t.Errorf("subproblem %d went to %v", it.K, x)
			}
		}
	}
}

func TestPenaltyOutlastsUnboundedSubproblems(t *testing.T) {
	r := solve(t, model("var x := 1; minimize f: -5*x^2; s.t. c: x = 1;"), lagrangian.Penalty{}, nil)
	wantStatus(t, r, lagrangian.Solved)
	for _, it := range r.Trace[1:] {
		if want := it.Rho < 10; it.Greedy != want || it.Restarted != want {
			t.Errorf("at ρ = %g Greedy is %v and Restarted %v", it.Rho, it.Greedy, it.Restarted)
		}
	}
}

// The tests below are of what Penalty and Barrier share.
var sequenceMethods = []lagrangian.Method{lagrangian.Penalty{}, lagrangian.Barrier{}, lagrangian.Barrier{Inverse: true}}

func TestSequencesFindKnownSolutions(t *testing.T) {
	for _, c := range []struct {
		name, text string
		x, y       []float64
	}{
		{"two inequalities", `var a; var b; minimize f: (a-2)^2 + (b-1)^2; s.t. c: a + b <= 2; s.t. d: a^2 <= b;`,
			[]float64{1, 1}, []float64{2.0 / 3, 2.0 / 3}},
		{"curved equality", `var a := 1; var b := 0.5; maximize f: a + b; s.t. c: a^2 + b^2 = 2;`,
			[]float64{1, 1}, []float64{0.5}},
		{"lower side of a range", `var a := 9; minimize f: a^2; s.t. c: 2 <= 2*a <= 6;`, []float64{1}, []float64{-1}},
		{"fixed variable", `var a >= 2, <= 2; var b; minimize f: (a - b)^2; s.t. c: a*b <= 2;`, []float64{2, 1}, []float64{1}},
		{"repeated equality", `var a >= 0; var b >= 0; minimize f: a + 2*b; s.t. c: a + b = 1; s.t. d: 2*a + 2*b = 2;`,
			[]float64{1, 0}, nil},
		{"steps into NaN", `var a := 30; minimize f: a - log(a);`, []float64{1}, nil},
		{"negative curvature", `var a := 0.1; minimize f: a^4 - 2*a^2; s.t. c: a >= -0.5;`, []float64{1}, []float64{0}},
	} {
		for _, method := range sequenceMethods {
			t.Run(c.name+"/"+method.String(), func(t *testing.T) {
				r := solve(t, model(c.text), method, nil)
				wantStatus(t, r, lagrangian.Solved)
				wantNear(t, "x", 1e-5, r.X, c.x...)
				if c.y != nil {
					wantNear(t, "multipliers", 1e-5, r.Multipliers, c.y...)
				}
			})
		}
	}
}

func TestSequencesProjectOnTheSimplex(t *testing.T) {
	for seed := range 20 {
		target := rapid.SliceOfN(rapid.Float64Range(-3, 3), 2, 6).Example(seed)
		p := must(lagrangian.NewProblem(lagrangian.Definition{
			Start: target, Lower: []float64{0},
			Objective: lagrangian.Function{
				Func: func(x []float64) float64 { return math.Pow(floats.Distance(x, target, 2), 2) / 2 },
				Grad: func(g, x []float64) { floats.SubTo(g, x, target) },
			},
			Equalities: []lagrangian.Function{{
				Func: func(x []float64) float64 { return floats.Sum(x) - 1 },
				Grad: func(g, _ []float64) { floats.AddConst(1, g) },
			}},
		}))
		want := p.Start()
		lagrangian.Simplex(1)(want)
		for _, method := range sequenceMethods {
			r := solve(t, p, method, nil)
			wantStatus(t, r, lagrangian.Solved)
			wantNear(t, method.String(), 2e-4, r.X, want...)
		}
	}
}

func TestSequencesTellWhyThereIsNoSolution(t *testing.T) {
	for _, c := range []struct {
		text string
		want lagrangian.Status
	}{
		{"var x; minimize f: x; s.t. a: x >= 1; s.t. b: x <= 0;", lagrangian.Infeasible},
		{"var x; var y; minimize f: x; s.t. a: x^2 + y^2 <= 1; s.t. b: x + y = 3;", lagrangian.Infeasible},
		{"var x >= 0; var y; maximize f: x; s.t. a: y^2 <= x;", lagrangian.Unbounded},
		{"var x; minimize f: -x; s.t. a: x >= 1;", lagrangian.Unbounded},
	} {
		for _, method := range sequenceMethods {
			t.Run(c.text+"/"+method.String(), func(t *testing.T) {
				wantStatus(t, solve(t, model(c.text), method, nil), c.want)
			})
		}
	}
}

// Far out along x − y = 0, rounding makes x − y = 1 hold too. The penalty method
// may not tell the two problems apart there; the barrier knows from its start.
func TestSequencesDoNotTrustFeasibilityFarOut(t *testing.T) {
	const ray = "var x >= 0; var y >= 0; minimize f: -x; s.t. a: x - y = 1;"
	for text, want := range map[string]lagrangian.Status{
		ray:                         lagrangian.Unbounded,
		ray + " s.t. b: x - y = 0;": lagrangian.Infeasible,
	} {
		wantStatus(t, solve(t, model(text), lagrangian.Barrier{}, nil), want)
		if r := solve(t, model(text), lagrangian.Penalty{}, nil); r.Status != lagrangian.Diverged {
			wantStatus(t, r, want)
		}
	}
}

func TestSequencesStopAndResume(t *testing.T) {
	p := model("var a; var b; minimize f: (a-2)^2 + (b-1)^2; s.t. c: a + b <= 2; s.t. d: a^2 <= b;")
	for _, method := range sequenceMethods {
		t.Run(method.String(), func(t *testing.T) {
			whole, part := solve(t, p, method, nil), solve(t, p, method, &lagrangian.Settings{MaxOuter: 5})
			wantStatus(t, part, lagrangian.Limit)
			rest := solve(t, p, method, &lagrangian.Settings{WarmStart: part})
			wantStatus(t, rest, lagrangian.Solved)
			if want := whole.Outer - 4; rest.Outer != want { // the fifth is confirmed again
				t.Errorf("the rest took %d subproblems, want %d", rest.Outer, want)
			}

			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			stopped := must(lagrangian.Solve(ctx, p, method, &lagrangian.Settings{Progress: func(it lagrangian.Iteration) {
				if it.K == 2 {
					cancel()
				}
			}}))
			wantStatus(t, stopped, lagrangian.Interrupted)
		})
	}
}

func TestSequencesRefuseBadInput(t *testing.T) {
	fine := model("var x; minimize f: x^2;")
	onBall := must(fine.WithSet(lagrangian.Ball(1)))
	for _, c := range []struct {
		p      *lagrangian.Problem
		method lagrangian.Method
		want   string
	}{
		{fine, lagrangian.Penalty{Rho: -1}, "Rho is -1"},
		{fine, lagrangian.Penalty{Factor: 0.5}, "Factor of ρ is 0.5"},
		{fine, lagrangian.Barrier{Weight: math.NaN()}, "Weight is NaN"},
		{fine, lagrangian.Barrier{Factor: 1}, "Factor of t is 1"},
		{onBall, lagrangian.Penalty{}, "projection"},
		{onBall, lagrangian.Barrier{}, "projection"},
		{model("var x := -1; minimize f: log(x);"), lagrangian.Penalty{}, "objective f is NaN"},
		{model("var x := -1; minimize f: x; s.t. c: log(x) >= 1;"), lagrangian.Barrier{}, "constraint c is NaN"},
		{model("var x{1..10000}; minimize f: (sum{i in 1..10000} x[i])^4;"), lagrangian.Penalty{}, "too large and dense"},
	} {
		_, err := lagrangian.Solve(t.Context(), c.p, c.method, nil)
		wantError(t, err, c.want)
	}
}
