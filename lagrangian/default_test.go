package lagrangian_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian"
)

var newtonMethods = []lagrangian.Method{lagrangian.Default{}, lagrangian.Interior{}}

type modelCase struct {
	name, text string
	optimum    float64
}

func forEach(t *testing.T, methods []lagrangian.Method, cases []modelCase, check func(*testing.T, modelCase, *lagrangian.Result)) {
	t.Helper()
	for _, method := range methods {
		for _, c := range cases {
			t.Run(method.String()+"/"+c.name, func(t *testing.T) { check(t, c, solve(t, model(c.text), method, nil)) })
		}
	}
}

func reachesOptimum(t *testing.T, c modelCase, r *lagrangian.Result) {
	t.Helper()
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "objective", 1e-5, []float64{r.Objective}, c.optimum)
	if !(r.Violation <= 1e-6) || !slices.Equal(r.X, r.Trace.Last().X) {
		t.Errorf("violation %g at %v; the trace ends at %v", r.Violation, r.X, r.Trace.Last().X)
	}
}

func engines(r *lagrangian.Result) (names []string) {
	for _, it := range r.Trace {
		names = append(names, it.Engine)
	}
	return slices.Compact(names)
}

func TestNewtonMethodsOnAwkwardShapes(t *testing.T) {
	forEach(t, newtonMethods, []modelCase{
		{"redundant rows", `var x; var y; minimize f: x^2 + y^2; s.t. a: x + y = 2; s.t. b: 2*x + 2*y = 4; s.t. c: x - x = 0;`, 2},
		{"more equalities than variables", `var x := 3; minimize f: x; s.t. a: x^2 = 4; s.t. b: x^3 = 8; s.t. c: exp(x) = exp(2);`, 2},
		{"no interior", `var x >= 0 := 1; var y >= 0 := 2; var z; minimize f: (z - 1)^2 - x; s.t. a: x + y = 0;`, 0},
		{"opposed inequalities", `var x; var y; minimize f: x^2 + y^2; s.t. a: x + y <= 2; s.t. b: x + y >= 2;`, 2},
		{"zero Jacobian at the start", `var x; var y; minimize f: (x + y)^2 + 1; s.t. c: x^2 + y^2 = 1;`, 1},
		{"all fixed", `var x >= 2, <= 2; minimize f: x^2; s.t. c: x^3 >= 1;`, 4},
		{"no objective", `var x; var y := 1; s.t. a: 1e4*x*y = 1; s.t. b: exp(-x) + exp(-y) = 1.0001;`, 0},
		{"row with no digit at 1e-8", `var x := 1; var y := 2; minimize f: x + y; s.t. c: 3e8*x^2 + 3e8*y^2 = 7e8;`, -math.Sqrt(14.0 / 3)},
		{"cusp", `var x >= 0; var y >= 0; minimize f: (x - 2)^2 + y^2; s.t. c: y <= (1 - x)^3 - 1e-6;`, 1.01 * 1.01},
		{"flat start", `var x{1..5} >= 0, <= 2; minimize f: -prod{i in 1..5} x[i];`, -32},
		{"maximize", `var x; maximize f: 3 - (x - 1)^2; s.t. c: 2 <= x <= 4;`, 2},
	}, reachesOptimum)
}

func TestNewtonMethodsSurviveNaNAndInf(t *testing.T) {
	forEach(t, newtonMethods, []modelCase{
		{"step out of the domain", `var x := 30; minimize f: x - log(x);`, 1},
		{"entropy", `var x := 5; minimize f: x*log(x);`, -1 / math.E},
		{"start on the edge", `var x; minimize f: x*log(x);`, -1 / math.E},
		{"in a constraint", `var x := 10; var y := 0.01; minimize f: x + y; s.t. c: log(x) + log(y) >= 0;`, 2},
		{"overflow", `var x := -30; minimize f: exp(x) - 2*x;`, 2 - 2*math.Ln2},
		{"infinite slope at the solution", `var x >= 0 := 3; minimize f: sqrt(x);`, 0},
	}, reachesOptimum)

	for _, method := range newtonMethods {
		_, err := lagrangian.Solve(t.Context(), model(`var x; minimize f: x; s.t. root: sqrt(-1 - x^2) >= 0;`), method, nil)
		wantError(t, err, "root", "NaN")
	}
}

func TestDefaultResistsGreediness(t *testing.T) {
	forEach(t, newtonMethods[:1], []modelCase{
		{"bounded constraint", `var x := 0.1; var y := 0.2; minimize f: -(3*x + 4*y)^3; s.t. c: (x^2 + y^2)/(1 + x^2 + y^2) <= 0.5;`, -125},
		{"start on a plateau", `var x := 3; var y := 4; minimize f: -3*x - 4*y; s.t. c: tanh(x^2 + y^2) <= tanh(1);`, -5},
		{"flat tail", `var x := 2; var y := 3; minimize f: -exp(x*y); s.t. c: x + y = 2;`, -math.E},
		{"poles", `var x := 0.3; var y := 0.5; minimize f: -1/(2 - x) - 1/(2 - y); s.t. a: x^2 <= 1; s.t. b: y^2 <= 1;`, -2},
		{"huge but bounded", `var x := 1; minimize f: -exp(x); s.t. c: x^2 <= 2500;`, -math.Exp(50)},
		{"saddle at the start", `var x; var y; minimize f: x*y; s.t. c: x^2 + y^2 <= 2;`, -1},
	}, reachesOptimum)

	for k, want := range []float64{0, -3.456, -30.35488233, -22.84860456, -7.071075812, math.Log(math.Cos(1))} {
		r := solve(t, catalogue(fmt.Sprint("greedy-", k+1)), nil, nil)
		reachesOptimum(t, modelCase{optimum: want}, r)
	}
}

func TestNewtonMethodsReportInfeasible(t *testing.T) {
	forEach(t, newtonMethods, []modelCase{
		{name: "crossed rows", text: `var x; minimize f: x; s.t. a: x >= 1; s.t. b: x <= 0;`},
		{name: "imaginary circle", text: `var x := 1; var y := 2; minimize f: x + y; s.t. a: x^2 + y^2 = -1;`},
		{name: "disc and half-plane", text: `var x; var y; minimize f: x*y; s.t. a: x^2 + y^2 <= 1; s.t. b: x + y >= 3;`},
		{name: "narrowly", text: `var x; var y; minimize f: x + y; s.t. a: x^2 + y^2 <= 1; s.t. b: x >= 1.0001;`},
		{name: "parallel lines", text: `var x; var y; minimize f: x^2; s.t. a: x + y = 1; s.t. b: x + y = 2;`},
		{name: "box", text: `var x{1..5} >= 0, <= 1; minimize f: x[1]; s.t. a: sum{i in 1..5} x[i] = 6;`},
		{name: "asymptote", text: `var x; minimize f: x^2; s.t. a: exp(x) <= -1;`},
		{name: "with a falling ray", text: `var x; var y; minimize f: -x; s.t. a: x - y >= 1; s.t. b: x - y <= 0;`},
		{name: "all fixed", text: `var x >= 1, <= 1; minimize f: x; s.t. a: x^2 = 2;`},
	}, func(t *testing.T, _ modelCase, r *lagrangian.Result) { wantStatus(t, r, lagrangian.Infeasible) })
}

func TestNewtonMethodsReportUnbounded(t *testing.T) {
	forEach(t, newtonMethods, []modelCase{
		{name: "line", text: `var x; minimize f: x;`},
		{name: "linear program", text: `var x >= 0; var y >= 0; maximize f: x + 2*y; s.t. a: x - y <= 1; s.t. b: y - 2*x <= 3;`},
		{name: "ray", text: `var x >= 0; var y >= 0; minimize f: -x - y; s.t. a: x - y = 1;`},
		{name: "cubic", text: `var x := -1; minimize f: x^3; s.t. a: x <= 1;`},
		{name: "exponential", text: `var x; minimize f: -exp(x);`},
		{name: "logarithm", text: `var x >= 1 := 2; minimize f: -log(x);`},
		{name: "inside a parabola", text: `var x; var y; minimize f: -x; s.t. a: y >= x^2;`},
		{name: "along a parabola", text: `var x; var y; minimize f: -x; s.t. a: y = x^2;`},
		{name: "along a hyperbola", text: `var x := 1; var y := 2; minimize f: -x - y; s.t. a: x*y = 1;`},
		{name: "outside a disc", text: `var x := 1; var y := 1; minimize f: -x*y; s.t. a: x^2 + y^2 >= 1;`},
	}, func(t *testing.T, _ modelCase, r *lagrangian.Result) { wantStatus(t, r, lagrangian.Unbounded) })
}

// These have no solution, and small residuals on the way to none.
func TestNewtonMethodsClaimNoFalseSolution(t *testing.T) {
	forEach(t, newtonMethods, []modelCase{
		{name: "logarithm at its bound", text: `var x >= 0 := 2; minimize f: log(x);`},
		{name: "pole", text: `var x >= 0 := 1; minimize f: -1/x;`},
		{name: "valley lost in rounding", text: `var x; var y; minimize f: (x - y)^2 - x;`},
		{name: "edge of the domain", text: `var x := 1; minimize f: x + 0*sqrt(x) + sqrt(x)^2;`},
	}, func(t *testing.T, _ modelCase, r *lagrangian.Result) {
		if r.Status == lagrangian.Solved || r.Status == lagrangian.Infeasible {
			t.Error(r)
		}
	})
}

func TestRoundingDoesNotExcuseHugeMultipliers(t *testing.T) {
	// The two rows' gradients cancel, so multipliers of 1e18 drown ∇f in rounding error.
	p := model(`var x := 1; var y := -1; minimize f: x - y; s.t. a: x + y = 0; s.t. b: 3*x + 3*y = 0;`)
	warm := &lagrangian.Result{X: []float64{1, -1}, Multipliers: []float64{3e18, -1e18}}
	if r := solve(t, p, nil, &lagrangian.Settings{WarmStart: warm}); r.Status == lagrangian.Solved {
		t.Error(r)
	}
}

func TestPresolveReturnsMultipliersToTheirRows(t *testing.T) {
	// Row a fixes x, which makes b a bound on y. Row d is a weaker copy of c.
	r := solve(t, model(`var x; var y; var z <= 9; minimize f: x^2 + y^2 + (z - 5)^2;
		s.t. a: 2*x = 2; s.t. b: x + y >= 3; s.t. d: z <= 4; s.t. c: -3*z >= -9;`), nil, nil)
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "x", 1e-7, r.X, 1, 2, 3)
	wantNear(t, "multipliers", 1e-6, r.Multipliers, 1, 4, 0, 4.0/3)
	wantNear(t, "bound multipliers", 1e-6, r.BoundMultipliers, 0, 0, 0)
}

func TestDefaultEndsSuperlinearly(t *testing.T) {
	r := solve(t, catalogue("rosen-suzuki"), nil, nil)
	wantStatus(t, r, lagrangian.Solved)
	near := slices.IndexFunc(r.Trace, func(it lagrangian.Iteration) bool { return max(it.R, it.Stationarity) < 1e-2 })
	if r.Outer-near > 3 {
		t.Errorf("%d steps from 1e-2 to 1e-8\n%v", r.Outer-near, r.Trace)
	}
}

// chain is Σ(xᵢ − i/n)⁴ + xᵢ² on the hyperplane Σxᵢ = 1, with first derivatives only.
func chain(n int) *lagrangian.Problem {
	offset := func(x []float64, i int) float64 { return x[i] - float64(i)/float64(n) }
	return must(lagrangian.NewProblem(lagrangian.Definition{
		Start: make([]float64, n), Lower: []float64{-0.05},
		Objective: lagrangian.Function{
			Func: func(x []float64) (f float64) {
				for i := range x {
					f += math.Pow(offset(x, i), 4) + x[i]*x[i]
				}
				return f
			},
			Grad: func(g, x []float64) {
				for i := range x {
					g[i] = 4*math.Pow(offset(x, i), 3) + 2*x[i]
				}
			},
		},
		Equalities: []lagrangian.Function{{
			Func: func(x []float64) float64 { return floats.Sum(x) - 1 },
			Grad: func(g, _ []float64) { floats.AddConst(1, g) },
		}},
	}))
}

func TestQuasiNewtonMatchesExactHessians(t *testing.T) {
	for _, n := range []int{10, 200} { // a full matrix, and limited memory
		exact := solve(t, model(fmt.Sprintf(`param n := %d; var x{0..n-1} >= -0.05;
			minimize f: sum{i in 0..n-1} ((x[i] - i/n)^4 + x[i]^2); s.t. c: sum{i in 0..n-1} x[i] = 1;`, n)), nil, nil)
		for _, method := range newtonMethods {
			r := solve(t, chain(n), method, nil)
			wantStatus(t, r, lagrangian.Solved)
			wantNear(t, "x", 1e-5, r.X, exact.X...)
			if got := engines(r); !slices.Equal(got, []string{"interior"}) {
				t.Errorf("%v with n = %d used %v", method, n, got)
			}
		}
	}
}

func TestDefaultChoosesItsEngineByStructure(t *testing.T) {
	dense := model(`var x{i in 1..4000} := 1; minimize f: (sum{i in 1..4000} x[i] - 1)^2 + sum{i in 1..4000} x[i]^2;`)
	crowded := model(`var x{1..40}; minimize f: sum{i in 1..40} (x[i] - 1)^2; s.t. c{i in 1..40, j in 1..i-1}: x[i] + x[j] <= 1;`)
	for want, problems := range map[string][]*lagrangian.Problem{
		"active set": {dense, crowded},
		"interior":   {catalogue("contour-100")},
	} {
		for _, p := range problems {
			r := solve(t, p, nil, nil)
			wantStatus(t, r, lagrangian.Solved)
			if got := engines(r); !slices.Equal(got, []string{want}) {
				t.Errorf("%v used %v, want %s", p, got, want)
			}
		}
	}
	wantStatus(t, solve(t, dense, lagrangian.Interior{}, nil), lagrangian.Solved)
}

// Each of these is unsolved, or ends at a worse point, if its row is taken out of the table of attempts.
func TestEachFallbackIsNeeded(t *testing.T) {
	forEach(t, newtonMethods[:1], []modelCase{
		{"wider relaxation", `var x; var y; var z; minimize f: (x - 2)^2 + (y - 1)^2 + z^2; s.t. c: 0 <= x - 3*z complements y - 2*x + 3 >= 0;`, 0},
		{"from the best point", `var x >= 0; var y >= 0; minimize f: (x - 1)^2 + (y - 1)^2; s.t. c: x*y = 0;`, 1},
		{"active set", `var x; var y; minimize f: x^2 + y^2; s.t. c: (x + y - 1)^2 = 0;`, 0.5},
		{"as written", `var x := 1e-30; var y := 1e-30; minimize f: (x - 1)^2 + (y - 2)^2; s.t. c: x^2 + y^2 = 1;`, 6 - 2*math.Sqrt(5)},
		{"other starts", `var x := 2; var y := 1; minimize f: y - 4*x; s.t. c: (x^2 - 4)^2 + (y^2 - 3)^2 + x*y = 1.5;`, -12.082882},
		{"monotone from the best point", `var x := 30; var y := 40; minimize f: -3*x - 4*y; s.t. c: exp(-x^2 - y^2) >= 0.4;`, -5 * math.Sqrt(-math.Log(0.4))},
	}, func(t *testing.T, c modelCase, r *lagrangian.Result) {
		wantStatus(t, r, lagrangian.Solved)
		wantNear(t, "objective", 1e-4, []float64{r.Objective}, c.optimum)
	})
}

func TestAStalledAttemptGivesWay(t *testing.T) {
	r := solve(t, model(`var x; var y; maximize f: x; s.t. angle: y = asin(x);`), nil, nil) // the slope is infinite at the solution
	if r.Outer > 2000 {
		t.Errorf("%d iterations: %v", r.Outer, r)
	}
}

// Fitting a convex sequence needs multipliers that are huge in any units, which the adaptive barrier reaches only slowly.
func TestALargeProblemTurnsToTheTextbookMethod(t *testing.T) {
	r := solve(t, model(`param n := 2000; var x{1..n}; minimize f: sum{i in 1..n} (x[i] - sin(12*i/n) - cos(i)/10)^2;
		s.t. convex{i in 2..n-1}: x[i-1] - 2*x[i] + x[i+1] >= 0;`), nil, &lagrangian.Settings{MaxOuter: 100})
	wantStatus(t, r, lagrangian.Solved)
}

func TestNewtonMethodsWarmStart(t *testing.T) {
	const text = `var x{1..20} >= 0; minimize f: sum{i in 1..20} exp(x[i] - i/4); s.t. c: sum{i in 1..20} sqrt(1 + x[i]) >= %g;`
	for _, method := range newtonMethods {
		first := solve(t, model(fmt.Sprintf(text, 30.0)), method, nil)
		settings := &lagrangian.Settings{WarmStart: first}
		if again := solve(t, first.Problem, method, settings); again.Status != lagrangian.Solved || again.Outer != 0 {
			t.Errorf("from its own solution: %v", again)
		}
		nearby := model(fmt.Sprintf(text, 30.3))
		cold, warm := solve(t, nearby, method, nil), solve(t, nearby, method, settings)
		reachesOptimum(t, modelCase{optimum: cold.Objective}, warm)
		if warm.Outer >= cold.Outer {
			t.Errorf("%v took %d steps warm and %d cold", method, warm.Outer, cold.Outer)
		}
	}
}

func TestNewtonMethodsKeepToLimits(t *testing.T) {
	for _, method := range newtonMethods {
		for limit := 1; limit <= 4; limit++ {
			r := solve(t, catalogue("rosenbrock"), method, &lagrangian.Settings{MaxOuter: limit})
			if r.Status != lagrangian.Limit || r.Outer != limit || !strings.Contains(r.Message, "limit") {
				t.Errorf("MaxOuter %d: %v", limit, r)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		r := must(lagrangian.Solve(ctx, catalogue("rosenbrock"), method, &lagrangian.Settings{Progress: func(it lagrangian.Iteration) {
			if it.K == 3 {
				cancel()
			}
		}}))
		cancel()
		if r.Status != lagrangian.Interrupted || r.Outer != 3 {
			t.Errorf("cancelled at 3: %v", r)
		}
	}
	infeasible := model(`var x := 1; minimize f: x; s.t. a: sin(x) = 2;`)
	for limit := 5; limit < 120; limit += 7 {
		if r := solve(t, infeasible, nil, &lagrangian.Settings{MaxOuter: limit}); r.Outer > limit {
			t.Errorf("%d iterations over all attempts, with MaxOuter %d", r.Outer, limit)
		}
	}
}

func TestNewtonMethodsCountEveryEvaluation(t *testing.T) {
	for _, method := range newtonMethods {
		calls := 0
		r := solve(t, must(lagrangian.NewProblem(lagrangian.Definition{Start: []float64{30}, Objective: lagrangian.Function{
			Func: func(x []float64) float64 { calls++; return x[0] - math.Log(x[0]) },
			Grad: func(g, x []float64) { g[0] = 1 - 1/x[0] },
			Hess: func(h *mat.SymDense, x []float64) { h.SetSym(0, 0, 1/(x[0]*x[0])) },
		}})), method, nil)
		const checks = 50 // by the judge, which also measures the function's noise
		if r.Evaluations < calls-checks || r.Evaluations > calls {
			t.Errorf("%v reports %d evaluations of %d", method, r.Evaluations, calls)
		}
	}
}

func TestInactiveInequalitiesHaveZeroMultipliers(t *testing.T) {
	r := solve(t, model(`var x; var y; minimize f: (x-2)^2 + y^2; s.t. on: x^2 + y^2 <= 1; s.t. off: x + y >= -3;`), nil, nil)
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "the active multiplier", 1e-7, r.Multipliers[:1], 1)
	wantNear(t, "the inactive one", 0, r.Multipliers[1:], 0)
}
