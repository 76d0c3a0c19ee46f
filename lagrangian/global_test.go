package lagrangian_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
)

var globalMethods = []lagrangian.Method{lagrangian.Global{}, lagrangian.GlobalRegularized{}}

func ExampleGlobal() {
	p, _ := ampl.Parse(`
		var x in [-2, 2] := 1;
		var y in [-2, 2] := 1;
		minimize f: x^4 - 2*x^2 + x/2 + y^2;
		subject to line: y = x/2;`, nil)
	local, _ := lagrangian.Solve(context.Background(), p, lagrangian.Algencan{}, nil)
	global, _ := lagrangian.Solve(context.Background(), p, lagrangian.Global{}, nil)
	fmt.Printf("local %.3f, global %.3f, certified %v\n", local.Objective, global.Objective, global.Certificate.Certified)
	// Output: local -0.317, global -1.250, certified true
}

// wantBound checks that a run's bound does not pass the optimum, which is known to 1e-7.
func wantBound(t testing.TB, r *lagrangian.Result, optimum float64) {
	t.Helper()
	excess := r.Certificate.Bound - optimum
	if r.Problem.Maximizes() {
		excess = -excess
	}
	if !(excess <= 1e-7*max(1, math.Abs(optimum))) {
		t.Fatalf("the bound %v passes the optimum %v\n%v", r.Certificate.Bound, optimum, r)
	}
	if r.Certificate.Certified != (r.Status == lagrangian.Solved) {
		t.Fatalf("certified is %v in %v", r.Certificate.Certified, r)
	}
}

func wantCertified(t testing.TB, r *lagrangian.Result, optimum float64) {
	t.Helper()
	wantStatus(t, r, lagrangian.Solved)
	wantBound(t, r, optimum)
	wantNear(t, "objective and bound", 1e-4, []float64{r.Objective, r.Certificate.Bound}, optimum, optimum)
}

func TestGlobalCertifies(t *testing.T) {
	onBox := func(name string) *lagrangian.Problem {
		return must(catalogue(name).WithBounds([]float64{-5, -5}, []float64{5, 5}))
	}
	disc := model("var x; var y; minimize f: x*y + x/10; s.t. disc: x^2 + y^2 <= 2; s.t. line: x + y = 0;")
	for name, c := range map[string]struct {
		p       *lagrangian.Problem
		optimum float64
	}{
		"greedy 3":        {onBox("greedy-3"), -30.35488233},
		"greedy 4":        {onBox("greedy-4"), -22.84860456},
		"derived bounds":  {disc, -1.1},
		"lower level":     {must(disc.WithLowerLevel("disc")), -1.1},
		"needle":          {model("var x in [-100, 100]; minimize f: x^2/1e4 - exp(-(1e4*(x - 70))^2);"), -0.51},
		"maximum":         {model("var x in [0, 8]; maximize f: x*sin(x); s.t. c: 1 <= x^2 <= 49;"), 7 * math.Sin(7)},
		"kink":            {model("var x in [-3, 3]; minimize f: abs(x - 0.3) + x/2;"), 0.15},
		"jump":            {model("var x in [-3, 3]; minimize f: (x - 0.5)^2 + (if x < 1 then 2 else 0);"), 0.25},
		"undefined start": {model("var x in [-1, 2]; minimize f: x*log(x);"), -1 / math.E},
		"x to the x":      {model("var x in [0, 1]; minimize f: x^x;"), math.Exp(-1 / math.E)},
		"infinite slope":  {model("var x in [0, 4]; minimize f: sqrt(x) + cos(x)/10;"), 0.1},
		"no multiplier":   {model("var x in [-1, 1]; var y in [-1, 1]; minimize f: x; s.t. c: y <= x^3; s.t. d: y >= 0; s.t. e: x >= y;"), 0},
		"rounded data":    {model("var x in [0, 1]; minimize f: x; s.t. a: x = 0.1 + 0.2; s.t. b: x = 0.3;"), 0.3},
		"fixed variable":  {model("var x in [1, 1]; var y in [-2, 1]; minimize f: -x*y^2;"), -4},
		"vast box":        {model("var x in [-1e308, 1e308]; minimize f: (x - 3)^2 + cos(x - 3)^2/10;"), 0.1},
		"convex":          {model("var x{1..30} in [0, 9]; minimize f: sum{i in 1..30} exp(x[i]); s.t. c: sum{i in 1..30} (x[i] - 2)^2 <= 30;"), 30 * math.E},
		"no objective":    {model("var x in [-9, 9]; minimize f: 0; s.t. c: sin(x) + x/10 = 1.7;"), 0},
	} {
		for _, method := range globalMethods {
			t.Run(name+"/"+method.String(), func(t *testing.T) { wantCertified(t, solve(t, c.p, method, nil), c.optimum) })
		}
	}
}

func TestGlobalProvesInfeasibility(t *testing.T) {
	for _, text := range []string{
		"var x; minimize f: x; s.t. a: x >= 1; s.t. b: x <= 0;",
		"var x in [-2, -1]; minimize f: log(x);",
		"var x in [-9, 9]; var y in [-9, 9]; minimize f: x; s.t. c: sin(x + y) + sin(x)*sin(y) + cos(x - y)/2 >= 2.12;",
	} {
		r := solve(t, model(text), lagrangian.Global{}, nil)
		wantStatus(t, r, lagrangian.Infeasible)
		if c := r.Certificate; c.Certified || !math.IsInf(c.Bound, 1) || !strings.Contains(r.Message, "proved infeasible") {
			t.Errorf("%v: %+v", r, c)
		}
	}
}

func TestGlobalGivesNoFalseCertificate(t *testing.T) {
	for text, optimum := range map[string]float64{
		"var x in [-1, 1] := 1; minimize f: 1/x;":   math.Inf(-1),
		"var x in [0, 1] := 1; minimize f: log(x);": math.Inf(-1),
		// In floating point this is 0 near the left end.
		"var x in [1e-12, 1] := 1e-12; minimize f: (1 - cos(x))/x^2;": 1 - math.Cos(1),
	} {
		r := solve(t, model(text), lagrangian.Global{MaxBoxes: 5000}, nil)
		if r.Certificate.Certified || r.Status == lagrangian.Solved || r.Certificate.Bound > optimum {
			t.Errorf("%s: %v", text, r)
		}
	}
}

const manyMinima = `var x{1..12} in [-3, 4];
	minimize f: sum{i in 1..12, j in 1..i} sin(i + 2*j)*x[i]*x[j] + sum{i in 1..12} cos(5*x[i]);
	s.t. ball: sum{i in 1..12} x[i]^2 <= 9;`

func TestGlobalKeepsBestPointAndBoundWhenStopped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	interrupted := must(lagrangian.Solve(ctx, model(manyMinima), lagrangian.Global{}, &lagrangian.Settings{Progress: func(lagrangian.Iteration) { cancel() }}))
	wantStatus(t, interrupted, lagrangian.Interrupted)
	limited := solve(t, model(manyMinima), lagrangian.Global{MaxBoxes: 50}, &lagrangian.Settings{MaxOuter: 1})
	wantStatus(t, limited, lagrangian.Limit)
	for _, r := range []*lagrangian.Result{interrupted, limited} {
		if c := r.Certificate; c.Certified || !(c.Bound < r.Objective && c.Bound > -1e3) || r.Violation > 1e-8 || !strings.HasPrefix(r.Message, "not certified") {
			t.Errorf("%v: %+v", r, c)
		}
	}
	late := solve(t, model(manyMinima), lagrangian.Global{}, &lagrangian.Settings{TimeLimit: time.Nanosecond})
	wantStatus(t, late, lagrangian.Limit)
}

func TestGlobalRefusals(t *testing.T) {
	refusal := func(p *lagrangian.Problem, m lagrangian.Method) error {
		_, err := lagrangian.Solve(t.Context(), p, m, nil)
		return err
	}
	free := model("var a in [0, 1]; var b; minimize f: b^3; s.t. c: b >= a;")
	wantError(t, refusal(free, lagrangian.Global{}), "variable b has no upper bound", "Remark 2.6.1")
	wantError(t, refusal(free, lagrangian.Global{Gap: -1}), "Gap is -1")
	wantError(t, refusal(free, lagrangian.Multistart{Starts: -1}), "Starts is -1")
	wantError(t, refusal(must(model("var x; minimize f: x;").WithSet(lagrangian.Ball(1))), lagrangian.Global{}), "projection")
	wantError(t, refusal(rastrigin(), lagrangian.GlobalRegularized{}), "Go functions", "multistart")
	wantError(t, refusal(model("var x in [-2, -1]; minimize f: log(x);"), lagrangian.Multistart{Starts: 2}), "objective f is NaN", "no random start")
}

func TestGlobalRuleAndSubproblemBounds(t *testing.T) {
	p := must(catalogue("greedy-3").WithBounds([]float64{-5, -5}, []float64{5, 5}))
	r := solve(t, p, lagrangian.GlobalRegularized{}, nil)
	for k, it := range r.Trace[1:] {
		if before := r.Trace[k]; k > 0 && it.Gamma != min(before.Gamma, 1000*before.R, 100/it.Rho) {
			t.Errorf("γ = %v in iteration %d breaks (2.37)\n%v", it.Gamma, it.K, r.Trace)
		}
		// The search and the outer loop compute L in different ways.
		c, s := it.InnerCertificate, must(r.Subproblem(it.K))
		wantNear(t, "the subproblem's bound", 1e-4, []float64{c.Bound}, it.Value)
		for i := range 101 * 101 {
			if x := []float64{float64(i%101)/10 - 5, float64(i/101)/10 - 5}; s.Func(x) < c.Bound {
				t.Fatalf("L%v = %v is below the bound %v in iteration %d", x, s.Func(x), c.Bound, it.K)
			}
		}
	}
}

func rastrigin() *lagrangian.Problem {
	return must(lagrangian.NewProblem(lagrangian.Definition{
		Start: []float64{2, 2}, Lower: []float64{-2.5, -2.5}, Upper: []float64{2.5, 2.5},
		Objective: lagrangian.Function{Func: func(x []float64) float64 {
			return x[0]*x[0] + x[1]*x[1] - math.Cos(2*math.Pi*x[0]) - math.Cos(2*math.Pi*x[1])
		}},
	}))
}

func TestConcurrentMultistart(t *testing.T) {
	run := func(cores int, seed uint64) (*lagrangian.Result, []float64) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		r := solve(t, rastrigin(), lagrangian.Multistart{Seed: seed}, nil)
		var ends []float64
		for _, it := range r.Trace {
			ends = append(ends, it.X...)
		}
		return r, ends
	}
	r, one := run(1, 7)
	_, four := run(4, 7)
	_, other := run(4, 8)
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "objective", 1e-8, []float64{r.Objective}, -2)
	if c := r.Certificate; c.Certified || !math.IsInf(c.Bound, -1) || !strings.HasPrefix(r.Message, "uncertified") || r.Outer != 100 {
		t.Errorf("%v: %+v", r, c)
	}
	if !slices.Equal(one, four) || slices.Equal(one, other) {
		t.Error("the result must depend on the seed and not on the cores")
	}
}

func TestMultistartStopsAndReports(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := must(lagrangian.Solve(ctx, model(manyMinima), lagrangian.Multistart{Starts: math.MaxInt}, &lagrangian.Settings{
		Progress: func(it lagrangian.Iteration) {
			if it.K == 3 {
				cancel()
			}
		},
	}))
	if wantStatus(t, r, lagrangian.Interrupted); r.Violation > 1e-8 || r.Objective > r.Trace[1].Objective+1e-3 {
		t.Errorf("not the best point so far: %v", r)
	}
	partlyDefined := model("var x := -1; minimize f: x - log(x);")
	wantNear(t, "x", 1e-6, solve(t, partlyDefined, lagrangian.Multistart{Starts: 3}, nil).X, 1)
}

func eachGlobalModel(tb testing.TB, use func(name string, p *lagrangian.Problem, optimum float64)) {
	tb.Helper()
	for _, row := range corpus.Table(tb, "global.tsv") {
		use(row["name"], must(ampl.Load(corpus.Path(tb, "global", row["name"]+".mod"), nil)), row.Float(tb, "f_global"))
	}
}

// With few boxes a model, the small ones must close, and no bound may be wrong.
func TestGlobalCorpus(t *testing.T) {
	eachGlobalModel(t, func(name string, p *lagrangian.Problem, optimum float64) {
		t.Run(name, func(t *testing.T) {
			if n, _ := p.Dims(); n <= 3 {
				for _, method := range globalMethods {
					wantCertified(t, solve(t, p, method, nil), optimum)
				}
				return
			}
			r := solve(t, p, lagrangian.Global{MaxBoxes: 1000}, &lagrangian.Settings{MaxOuter: 1})
			if wantBound(t, r, optimum); r.Certificate.Certified {
				wantCertified(t, r, optimum)
			}
		})
	})
}

// BenchmarkGlobalCorpus gives each model 20 seconds, and counts the optima found
// and certified. Run it with -benchtime 1x.
func BenchmarkGlobalCorpus(b *testing.B) {
	for _, method := range globalMethods {
		b.Run(method.String(), func(b *testing.B) {
			var found, certified float64
			eachGlobalModel(b, func(name string, p *lagrangian.Problem, optimum float64) {
				r := solve(b, p, method, &lagrangian.Settings{TimeLimit: 20 * time.Second})
				if wantBound(b, r, optimum); r.Certificate.Certified {
					wantCertified(b, r, optimum)
					certified++
				} else {
					b.Logf("%s: %s", name, r.Message)
				}
				if r.Violation <= 1e-6 && math.Abs(r.Objective-optimum) <= 1e-4*max(1, math.Abs(optimum)) {
					found++
				}
			})
			b.ReportMetric(found, "found")
			b.ReportMetric(certified, "certified")
		})
	}
}
