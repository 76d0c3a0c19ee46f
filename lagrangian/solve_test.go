package lagrangian_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/optimize"

	"github.com/auglag/auglag/lagrangian"
)

var (
	family = []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}, lagrangian.RAlgencanStar{}, lagrangian.Regularized{}}
	tight  = &lagrangian.Settings{Feasibility: 1e-9, Optimality: 1e-8}
)

// Each variable is pulled toward ±2 and held at ±1 in another way, so every multiplier has size 2.
func TestMultiplierSigns(t *testing.T) {
	const constraints = `var a; var b; var c; var d; var e; var u <= 1; var l >= -1;
		s.t. below: a <= 1; s.t. above: b >= -1; s.t. equal: c = 1; s.t. top: -1 <= d <= 1; s.t. bottom: -1 <= e <= 1;`
	const distance = `(a-2)^2 + (b+2)^2 + (c-2)^2 + (d-2)^2 + (e+2)^2 + (u-2)^2 + (l+2)^2`
	for objective, value := range map[string]float64{"minimize f: " + distance + ";": 7, "maximize f: -(" + distance + ");": -7} {
		for _, method := range append(slices.Clone(family), nil) {
			r := solve(t, model(constraints+objective), method, tight)
			wantStatus(t, r, lagrangian.Solved)
			wantNear(t, "objective", 1e-7, []float64{r.Objective}, value)
			wantNear(t, "multipliers", 1e-6, r.Multipliers, 2, 2, 2, 2, -2)
			wantNear(t, "bound multipliers", 1e-6, r.BoundMultipliers, 0, 0, 0, 0, 0, 2, -2)
			wantNear(t, "by name", 1e-6, []float64{must(r.Value("e")), must(r.Multiplier("bottom")), must(r.Multiplier("u"))}, -1, -2, 2)
		}
	}
}

func TestStatuses(t *testing.T) {
	for text, want := range map[string]lagrangian.Status{
		`var x; minimize f: x^2; s.t. a: x >= 1; s.t. b: x <= 0;`:       lagrangian.Infeasible,
		`var x := 3; var y; minimize f: x + y; s.t. a: x^2 + y^2 = -1;`: lagrangian.Infeasible,
		`var x; var y; minimize f: -x; s.t. a: y <= 1;`:                 lagrangian.Unbounded,
		// Stuck where the infeasibility is stationary but largest: that is no evidence of infeasibility.
		`var x; minimize f: x^2; s.t. a: x^2 = 1;`: lagrangian.Failed,
		// The first steps leave the domain of the logarithm.
		`var x := 50; minimize f: x - log(x)/100; s.t. a: x <= 100;`: lagrangian.Solved,
	} {
		t.Run(text, func(t *testing.T) { wantStatus(t, solve(t, model(text), lagrangian.Algencan{}, nil), want) })
	}
	wantStatus(t, solve(t, catalogue("greedy-2"), lagrangian.RAlgencan{}, &lagrangian.Settings{MaxOuter: 2}), lagrangian.Limit)
}

func TestAnInnerSolverCannotClaimSuccess(t *testing.T) {
	liar := func(_ context.Context, s *lagrangian.Subproblem) (lagrangian.InnerResult, error) {
		return lagrangian.InnerResult{X: s.Start, Status: lagrangian.Solved}, nil
	}
	// At 1e20, x − ∇f rounds to x, so a careless projected gradient is zero.
	r := solve(t, model(`var x := 1e20; minimize f: x;`), lagrangian.Algencan{Inner: liar}, nil)
	if r.Status == lagrangian.Solved || r.Stationarity != 1 {
		t.Errorf("stationarity %g in %v", r.Stationarity, r)
	}
}

func TestWarmStartResumes(t *testing.T) {
	p := catalogue("greedy-3")
	first := solve(t, p, lagrangian.RAlgencan{}, nil)
	again := solve(t, p, lagrangian.RAlgencan{}, &lagrangian.Settings{WarmStart: first})
	wantStatus(t, again, lagrangian.Solved)
	if again.Outer != 1 || again.Rho != first.Rho {
		t.Errorf("want one iteration at ρ = %g:\n%v", first.Rho, again.Trace)
	}
}

func TestCancellationReturnsTheBestPoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings := &lagrangian.Settings{Progress: func(it lagrangian.Iteration) {
		if it.K == 1 {
			cancel()
		}
	}}
	r := must(lagrangian.Solve(ctx, catalogue("greedy-cubic"), lagrangian.Algencan{}, settings))
	wantStatus(t, r, lagrangian.Interrupted)
	wantNear(t, "x, which should be the start and not the greedy iterate", 0, r.X, -7)

	wantStatus(t, solve(t, catalogue("greedy-1"), lagrangian.RAlgencan{}, &lagrangian.Settings{TimeLimit: time.Nanosecond}), lagrangian.Limit)
}

func TestConcurrentSolvesAgree(t *testing.T) {
	for _, method := range append(slices.Clone(family), nil) {
		p := catalogue("inverse-distance-10")
		results := make([]*lagrangian.Result, 4)
		var group sync.WaitGroup
		for i := range results {
			group.Go(func() { results[i] = must(lagrangian.Solve(t.Context(), p, method, nil)) })
		}
		group.Wait()
		for _, r := range results[1:] {
			if !reflect.DeepEqual(r.Trace, results[0].Trace) {
				t.Errorf("%v gave two traces:\n%v\n%v", method, r.Trace, results[0].Trace)
			}
		}
	}
}

func TestInnerIteratesAreKeptOnRequest(t *testing.T) {
	p := catalogue("greedy-2")
	for _, it := range solve(t, p, lagrangian.Algencan{}, &lagrangian.Settings{KeepInner: true}).Trace[1:] {
		if len(it.Path) != it.Inner+1 || !slices.Equal(it.Path[it.Inner], it.X) {
			t.Errorf("iteration %d made %d steps to %v, but its path is %v", it.K, it.Inner, it.X, it.Path)
		}
	}
	if path := solve(t, p, lagrangian.Algencan{}, nil).Trace[1].Path; path != nil {
		t.Errorf("a path was kept unasked: %v", path)
	}
}

func TestTraceMemoryIsBounded(t *testing.T) {
	const n = 100_000
	p := must(lagrangian.NewProblem(lagrangian.Definition{Start: make([]float64, n), Objective: lagrangian.Function{
		Func: func(x []float64) float64 { return x[0] },
		Grad: func(grad, _ []float64) { grad[0] = 1 },
	}}))
	idle := func(_ context.Context, s *lagrangian.Subproblem) (lagrangian.InnerResult, error) {
		return lagrangian.InnerResult{X: s.Start}, nil
	}
	r := solve(t, p, lagrangian.Algencan{Inner: idle}, &lagrangian.Settings{MaxOuter: 120})
	held := 0
	for _, it := range r.Trace {
		held += 8 * len(it.X)
	}
	if r.Outer != 120 || held > 64<<20 || r.Trace[0].X == nil || r.Trace.Last().X == nil {
		t.Errorf("%d iterations hold %d bytes of points", r.Outer, held)
	}
}

func TestGonumAsInnerSolver(t *testing.T) {
	p := model(`var x{1..2}; minimize f: (x[1]-2)^2 + (x[2]-1)^2; s.t. a: x[1] + x[2] <= 2; s.t. b: x[1]^2 <= x[2];`)
	for _, newMethod := range []func() optimize.Method{
		func() optimize.Method { return &optimize.LBFGS{} },
		func() optimize.Method { return &optimize.Newton{} },
	} {
		r := solve(t, p, lagrangian.Algencan{Inner: lagrangian.Gonum(newMethod)}, nil)
		wantStatus(t, r, lagrangian.Solved)
		wantNear(t, "x", 1e-3, r.X, 1, 1)
	}
	lbfgs := lagrangian.Gonum(func() optimize.Method { return &optimize.LBFGS{} })
	_, err := lagrangian.Solve(t.Context(), model(`var x >= 0; minimize f: x;`), lagrangian.Algencan{Inner: lbfgs}, nil)
	wantError(t, err, "no bounds")
}

func TestBadInputNamesItsCause(t *testing.T) {
	cubic := catalogue("greedy-cubic")
	panicky := must(lagrangian.NewProblem(lagrangian.Definition{
		Start:        []float64{1},
		Objective:    lagrangian.Function{Func: func(x []float64) float64 { return x[0] * x[0] }},
		Inequalities: []lagrangian.Function{{Name: "wall", Func: func(x []float64) float64 { return []float64{-1}[min(0, int(math.Floor(x[0]-0.5)))] }}},
	}))
	inner := func(x []float64, err error) lagrangian.InnerSolver {
		return func(context.Context, *lagrangian.Subproblem) (lagrangian.InnerResult, error) {
			return lagrangian.InnerResult{X: x}, err
		}
	}
	lbfgs := lagrangian.Gonum(func() optimize.Method { return &optimize.LBFGS{} })
	for _, c := range []struct {
		problem  *lagrangian.Problem
		method   lagrangian.Method
		settings *lagrangian.Settings
		want     string
	}{
		{nil, nil, nil, "no problem"},
		{&lagrangian.Problem{}, nil, nil, "no problem"},
		{cubic, lagrangian.Algencan{Rho: -1}, nil, "Rho is -1"},
		{cubic, lagrangian.Algencan{Safeguard: &lagrangian.Safeguard{MuMax: -1}}, nil, "safeguard"},
		{cubic, lagrangian.Algencan{Penalty: lagrangian.SufficientDecrease(2, 10)}, nil, "τ = 2"},
		{cubic, lagrangian.Algencan{Penalty: func(lagrangian.Trace) (float64, string) { return -5, "" }}, nil, "penalty rule after iteration 1|ρ is -5"},
		{cubic, lagrangian.Algencan{Regularization: lagrangian.MonotoneRule(math.NaN(), 1)}, nil, "regularization rule|γ is NaN"},
		{cubic, lagrangian.Algencan{Tolerance: func(t lagrangian.Trace) float64 { return t[5].R }}, nil, "panic in the tolerance rule|out of range"},
		{cubic, lagrangian.Algencan{Inner: inner([]float64{1, 2}, nil)}, nil, "subproblem 1|2 values, want 1"},
		{cubic, lagrangian.Algencan{Inner: inner(nil, errors.New("refused"))}, nil, "subproblem 1: refused"},
		{cubic, nil, &lagrangian.Settings{Optimality: -1}, "Settings.Optimality is -1"},
		{cubic, nil, &lagrangian.Settings{WarmStart: &lagrangian.Result{X: []float64{1, 2}}}, "warm start's X has 2 values"},
		{model(`var x := -1; minimize cost: log(x);`), lagrangian.Algencan{}, nil, "objective cost is NaN at the start point (-1)"},
		{model(`var x; minimize f: x; s.t. c{i in 1..2}: 1/(x+2-i) <= 1;`), lagrangian.Algencan{}, nil, "constraint c[2] is +Inf"},
		{panicky, lagrangian.Algencan{}, nil, "panic in Func of wall at x = (|out of range"},
		{panicky, lagrangian.Algencan{Inner: lbfgs}, nil, "panic in Func of wall"},
		{panicky, nil, nil, "panic in Func of wall"},
	} {
		t.Run(c.want, func(t *testing.T) {
			_, err := lagrangian.Solve(t.Context(), c.problem, c.method, c.settings)
			wantError(t, err, strings.Split(c.want, "|")...)
		})
	}
}

func TestStatusText(t *testing.T) {
	for status := lagrangian.Solved; status <= lagrangian.Failed; status++ {
		var read lagrangian.Status
		if err := read.UnmarshalText(must(status.MarshalText())); err != nil || read != status {
			t.Errorf("%v came back as %v, %v", status, read, err)
		}
	}
	wantError(t, new(lagrangian.Status).UnmarshalText([]byte("done")), `"done"`)
}
