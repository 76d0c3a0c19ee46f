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

func TestGlobalNeedsNoBounds(t *testing.T) {
	file := func(name string) *lagrangian.Problem { return must(ampl.Load("testdata/global/"+name+".mod", nil)) }
	for name, c := range map[string]struct {
		p       *lagrangian.Problem
		optimum float64
	}{
		"epigraph":         {file("epigraph"), -0.25},
		"convex quadratic": {file("convex-qp"), -6.980861478},
		"big equality":     {file("big-equality"), 2 * math.Sqrt(6.6e10)},
		"big sphere":       {model("var x; var y; minimize f: x + 2*y; s.t. c: x^2 + y^2 = 3.7e12;"), -math.Sqrt(5 * 3.7e12)},
		"big variable":     {model("var x in [1, 1e6]; var y in [1, 1e6]; var z in [3.3e10, 4e10]; minimize f: x + 2*y; s.t. c: x*y = z;"), 2 * math.Sqrt(6.6e10)},
		"square":           {model("var x; minimize f: (x - 1)^2;"), 0},
		"valley":           {model("var x; var y; minimize f: x^2 - 2*x*y + y^2 - 2*x + 2*y;"), -1},
		"greedy cubic":     {model("var x := -7; minimize f: x^3; s.t. c: x >= 0;"), 0},
		"diamond":          {model("var x; var y; maximize f: x*y; s.t. a: -1 <= x + y <= 1; s.t. b: -1 <= x - y <= 1;"), 0.25},
		"polynomial":       {model("var x := 3; var y; minimize f: x^4 + y^4 - 4*x*y;"), -2},
		"separable":        {model("var x{1..30}; minimize f: sum{i in 1..30} (exp(x[i]) - x[i]);"), 30},
		"far well":         {model("var x; minimize f: -1/(1 + x^2) - 2/(1 + (x - 1e9)^2);"), -2},
		"not attained":     {model("var x >= 1; minimize f: 1/x;"), 0},
		"complementarity":  {model("var x >= 0; var y >= 0; var z >= 0; minimize f: (x - 2)^2; s.t. a: x*y = 0; s.t. b: y - z = 1;"), 4},
	} {
		for _, method := range globalMethods {
			t.Run(name+"/"+method.String(), func(t *testing.T) {
				r := solve(t, c.p, method, nil)
				if wantCertified(t, r, c.optimum); strings.Contains(r.Message, "warning") {
					t.Error(r)
				}
			})
		}
	}
}

// A local solution of a convex problem is global, so the default method is the witness.
func TestGlobalCertifiesConvexProblemsInOneBox(t *testing.T) {
	const data = `set N := 1..10; set M := 1..50; param a{i in M, j in N} := sin(i*j*j + i*i);
		param q{i in N, j in N} := 0.8^abs(i - j); var x{N} := 0.1;`
	const form, row = "sum{i in N, j in N} q[i,j]*x[i]*x[j]", "(cos(i) + sum{j in N} a[i,j]*x[j])"
	const linear = "sum{j in N} sin(j)*x[j]"
	for name, text := range map[string]string{
		"linear program":     "minimize f: " + linear + "; s.t. c{i in M}: " + row + " <= 2;",
		"degenerate program": "var y{1..20}; minimize f: sum{j in 1..20} cos(j)*y[j]; s.t. c{i in 1..120}: sum{j in 1..20} sin(i*j*j + i*i)*y[j] <= 1;",
		"quadratic":          "minimize f: " + form + " + " + linear + "; s.t. c{i in 1..5}: " + row + " >= 1;",
		"singular":           "minimize f: sum{i in N, j in N} (sum{k in 1..4} a[k,i]*a[k,j])*x[i]*x[j] + " + linear + "; s.t. c{j in N}: -9 <= x[j] <= 9;",
		"ellipsoid":          "maximize f: " + linear + "; s.t. c: " + form + " <= 1;",
		"least squares":      "minimize f: sum{i in M} " + row + "^2;",
		"logistic":           "minimize f: sum{i in M} log(1 + exp" + row + ");",
		"log-sum-exp":        "minimize f: log(sum{i in M} exp" + row + ");",
		"exponential":        "minimize f: exp(" + form + ") + " + linear + ";",
		"cone":               "var t; minimize f: t + " + linear + "/5; s.t. c: sqrt(" + form + ") <= t; s.t. s: sum{j in N} x[j] = 1; s.t. p{j in N}: x[j] >= 0;",
		"distances":          "minimize f: sum{i in M} sqrt(sum{j in N} (x[j] - a[i,j])^2);",
		"many inequalities":  "var y{1..400}; minimize f: sum{i in 1..400} (3*y[i]^2 - sin(i)*y[i]) - sum{i in 2..400} 2*y[i]*y[i-1]; s.t. c{i in 2..400}: y[i] - y[i-1] <= 0.1;",
	} {
		t.Run(name, func(t *testing.T) {
			p := model(data + text)
			local := solve(t, p, nil, nil)
			wantStatus(t, local, lagrangian.Solved)
			wantCertified(t, solve(t, p, lagrangian.Global{MaxBoxes: 1}, &lagrangian.Settings{MaxOuter: 1}), local.Objective)
		})
	}
}

func TestGlobalNamesWhatStaysUnbounded(t *testing.T) {
	for _, text := range []string{
		"var x; minimize f: x^3;",
		"var x; var y; minimize f: x*y;",
		"var x; minimize f: x^2 - 1e-30*x^4;", // it falls only beyond 1e15
		"var x; var y; minimize f: x^2 - 2.0000000000001*x*y + y^2;",
		"var x >= 1; minimize f: -log(x);",
	} {
		r := solve(t, model(text), lagrangian.Global{MaxBoxes: 500}, nil)
		if r.Status == lagrangian.Solved || !math.IsInf(r.Certificate.Bound, -1) || !strings.Contains(r.Message, "bounds on x") {
			t.Errorf("%s: %v", text, r)
		}
	}
}

// Each optimum is 0, and a point within the tolerance does much better.
func TestGlobalWarnsWhenTheViolationMatters(t *testing.T) {
	for _, p := range []*lagrangian.Problem{
		must(ampl.Load("testdata/global/cusp9.mod", nil)),
		model("var x; var y >= 0; minimize f: x; s.t. c: y <= x^3;"),
		model("var x in [-2, 2]; minimize f: x; s.t. c: 1e-9*x >= 0;"),
	} {
		r := solve(t, p, lagrangian.Global{}, nil)
		wantBound(t, r, 0)
		if effect := r.Certificate.ViolationEffect; r.Objective < -1e-4 != strings.Contains(r.Message, "warning") || math.Abs(effect+r.Objective) > 1e-4 {
			t.Errorf("the effect is %v in %v", effect, r)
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

func eachGlobalModel(tb testing.TB, set string, use func(name string, p *lagrangian.Problem, optimum float64)) {
	tb.Helper()
	for _, row := range corpus.Table(tb, set+".tsv") {
		use(row["name"], must(ampl.Load(corpus.Path(tb, set, row["name"]+".mod"), nil)), row.Float(tb, "f_global"))
	}
}

// With few boxes a model, all but the listed ones must close, and no bound may be wrong.
func TestGlobalCorpus(t *testing.T) {
	open := strings.Fields(`ex5_4_4 ex6_1_1 ex6_1_3 ex6_2_5 ex6_2_6 ex6_2_7 ex6_2_13 ex8_1_3 ex8_4_2 ex8_4_6 ex8_5_2 ex8_6_2
		least like mhw4d`)
	for _, set := range []string{"global", "globallib"} {
		eachGlobalModel(t, set, func(name string, p *lagrangian.Problem, optimum float64) {
			t.Run(name, func(t *testing.T) {
				boxes := 1000
				if slices.Contains(open, name) {
					boxes = 50
				}
				r := solve(t, p, lagrangian.Global{MaxBoxes: boxes}, &lagrangian.Settings{MaxOuter: 1})
				if wantBound(t, r, optimum); r.Certificate.Certified || !slices.Contains(open, name) {
					wantCertified(t, r, optimum)
				}
			})
		})
	}
}

// BenchmarkGlobalCorpus gives each model 5 seconds, and counts the optima found
// and certified. Run it with -benchtime 1x.
func BenchmarkGlobalCorpus(b *testing.B) {
	for _, set := range []string{"global", "globallib"} {
		for _, method := range globalMethods {
			b.Run(set+"/"+method.String(), func(b *testing.B) {
				var found, certified float64
				var open []string
				eachGlobalModel(b, set, func(name string, p *lagrangian.Problem, optimum float64) {
					r := solve(b, p, method, &lagrangian.Settings{TimeLimit: 5 * time.Second})
					if wantBound(b, r, optimum); r.Certificate.Certified {
						wantCertified(b, r, optimum)
						certified++
					} else {
						open = append(open, name)
					}
					if r.Violation <= 1e-6 && math.Abs(r.Objective-optimum) <= 1e-4*max(1, math.Abs(optimum)) {
						found++
					}
				})
				b.Log("not certified:", open)
				b.ReportMetric(found, "found")
				b.ReportMetric(certified, "certified")
			})
		}
	}
}
