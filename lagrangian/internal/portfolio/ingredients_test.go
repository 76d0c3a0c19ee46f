package portfolio_test

import (
	"math"
	"os"
	"reflect"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/portfolio"
	"github.com/auglag/auglag/problems"
)

func model(t *testing.T, text string) *nlp.Model {
	t.Helper()
	p, err := ampl.Parse(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return (*nlp.Handle)(p).Model()
}

func newJudge(t *testing.T, m *nlp.Model) *judge.Judge {
	return judge.New(t.Context(), m, judge.Tolerances{Feasibility: 1e-8, Optimality: 1e-8})
}

// once makes one attempt of the interior-point engine, and returns its ruling and evaluations.
func once(t *testing.T, m *nlp.Model, params ipm.Params) (judge.Ruling, int) {
	t.Helper()
	j := newJudge(t, m)
	engine := portfolio.Interior{Model: j.Watched(), Judge: j, MaxIterations: 500, Record: func(portfolio.Step) {}}
	end, err := engine.Solve(t.Context(), portfolio.Task{Start: nlp.Point{X: m.Start}, Units: j.Units(), Params: &params})
	if err != nil {
		t.Fatal(err)
	}
	return j.Rule(end.Claim), j.Evaluations()
}

// An ingredient is needed if the attempt without it ends unsolved or at a worse
// point, or takes a quarter more evaluations.
func TestEachIngredientIsNeeded(t *testing.T) {
	const (
		curvedValley = `var x := -1.2; var y := 1; minimize f: 1e3*(y - x^3)^2 + (1 - x)^2;`
		hyperbolas   = `var x{i in 1..3} := 10*i; minimize f: sum{i in 1..3} sqrt(1e-4 + (x[i] - 1)^2);`
		signRows     = `var x{1..5} := 1; minimize f: sum{i in 1..5} (x[i]^1.5 + (i - 3)*x[i]); s.t. a{i in 1..5}: x[i] >= 0;`
		steepBox     = `var x >= 0, <= 120 := 1; maximize f: exp(x);`
	)
	cases := map[string]string{
		"Presolve":      signRows,
		"MehrotraStart": `var x{0..30} >= 0; minimize f: sum{i in 0..30} (x[i] - 1)^2; s.t. c{i in 1..30}: x[i] - x[i-1] = 1;`,
		"Rescale":       steepBox,
		"Probing": `var x{1..30} >= 0; maximize f: sum{j in 1..30} (2 + cos(j))*x[j];
			s.t. c{i in 1..30}: sum{j in 1..30} (1.1 + sin(i*j + j*j))*x[j] <= 1;`,
		"Corrector":             signRows,
		"ShiftRows":             read(t, "../../testdata/field/gibbs-absent-element.mod"),
		"Relaxation":            `var x := 1; var y := 1; minimize f: (x - 1)^2 + (y - 2)^2; s.t. c: 0 <= x complements y >= 0;`,
		"SecondOrderCorrection": `var x >= -1e12, <= 1e12; var y >= -1e12, <= 1e12; minimize f: x + y; s.t. c: x^2 + y^2 <= 1;`,
		"FastDecay":             `var x{0..1000} := 1; var y := 1; minimize f: sum{i in 1..999} (1e6*(x[i-1] - 2*x[i] + x[i+1]) - 1)^2 + (x[0] - x[1000])^2 + cos(y);`,
		"FineShift":             `var x := 0.1; minimize f: x^4 - 100*x^2;`,
		"AcceptFlat":            `var x{0..2000} := 1; var unused; minimize f: sum{i in 1..1999} (1e6*(x[i-1] - 2*x[i] + x[i+1]) - 1)^2 + (x[0] - x[2000])^2;`,
		"MultipleRoots":         `var x := 3; var y := -2; minimize f: (x + y - 2)^2 + (x - y)^6;`,
		"DegeneratePairs":       `var x{1..3} >= 0 := 1; minimize f: x[1]^2 + (x[2] - 1)^2 + (x[3] + 1)^2;`,
		"RestoreEarly":          `var x := 2; var y := 1; minimize f: y - 4*x; s.t. c: x^3 - 2*x + y^2 + 2 = 0;`,
		"Interpolate":           hyperbolas,
		"StepRadius":            hyperbolas,
		"Nonmonotone":           curvedValley,
		"Extrapolate":           steepBox,
		"RefuseGreedy":          catalogue(t, "greedy-4"),
		"MaxStep":               `var x := 8; var y := -5; minimize f: log(cosh(x)) + log(cosh(3*y));`,
		"Escape":                `var x; minimize f: x^6 - x^4;`,
		"Differences":           `var x{1..10} := 1; minimize f: sum{i in 1..10} 3^i*(x[i] - sum{j in 1..i} x[j]/i - 1/i)^2 + x[1]^2;`,
	}
	for field := range reflect.TypeFor[ipm.Params]().Fields() {
		t.Run(field.Name, func(t *testing.T) {
			m, params := model(t, cases[field.Name]), ipm.Adaptive
			ingredient := reflect.ValueOf(&params).Elem().FieldByName(field.Name)
			if ingredient.IsZero() {
				params = ipm.Monotone
			}
			if field.Name == "Differences" {
				m.Functions = firstOrder{m.Functions}
			}
			with, evaluations := once(t, m, params)
			ingredient.SetZero()
			without, more := once(t, m, params)
			if with.Status != judge.Solved || without.Status == judge.Solved && without.F < with.F+1e-3*(1+math.Abs(with.F)) && 4*more < 5*evaluations {
				t.Errorf("with it: %g after %d evaluations (%s)\nwithout: %g after %d (%s)", with.F, evaluations, with.Message, without.F, more, without.Message)
			}
		})
	}
}

// firstOrder passes its Hessian off as one by differences.
type firstOrder struct{ nlp.Functions }

func (firstOrder) ExactHessian() bool { return false }

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func catalogue(t *testing.T, name string) string {
	t.Helper()
	p, err := problems.Load(name, nil)
	if err != nil {
		t.Fatal(err)
	}
	return p.Source()
}

func TestSaddlesAndFlatPointsAreLeft(t *testing.T) {
	for text, want := range map[string]float64{
		`var x; var y; minimize f: x*y; s.t. c: x^2 + y^2 <= 2;`:                                     -1,
		`var x >= -2; minimize f: x^3;`:                                                              -8,
		`var x >= -2 := 1; minimize f: x^3;`:                                                         -8,
		`var x; var y; minimize f: (y - 1)^2 + x^3 + 10*x^4;`:                                        -27.0 / 256e3,
		`var x; var y; minimize f: x^3 - 3*x*y^2; s.t. c: x^2 + y^2 <= 1;`:                           -1,
		`var x{1..4}; maximize f: prod{i in 1..4} x[i]; s.t. c: sum{i in 1..4} x[i]^2 <= 4;`:         -1,
		`var x{1..10} >= -1, <= 1; maximize f: prod{i in 1..10} x[i];`:                               -1,
		`var u{1..3}; var v{1..3}; minimize f: sum{i in 1..3, j in 1..3} (u[i]*v[j] - i*j)^2 + 0.5;`: 0.5,
	} {
		for _, params := range []ipm.Params{ipm.Textbook, ipm.Adaptive, ipm.Monotone} {
			if r, _ := once(t, model(t, text), params); r.Status != judge.Solved || math.Abs(r.F/want-1) > 1e-4 {
				t.Errorf("%s\nwith %+v: f = %g, want %g: %s", text, params, r.F, want, r.Message)
			}
		}
	}
}

// Comparisons of f are lost in rounding well before its gradient is.
func TestTheLastDigitsAreReached(t *testing.T) {
	m := model(t, `var x := 3; var y := -2; minimize f: sum{i in 1..40} ((1e4 + x*i - y)^2 - 1e8 - 2e4*(x*i - y))/1e3 + exp(x) + exp(-x) + y^4 + y;`)
	if r, evaluations := once(t, m, ipm.Adaptive); r.Status != judge.Solved || evaluations > 15 {
		t.Errorf("after %d evaluations: %s", evaluations, r.Message)
	}
}

func TestAStalledRunEnds(t *testing.T) {
	m := model(t, `var x := 1; minimize f: x + 0*sqrt(x) + sqrt(x)^2;`) // undefined beyond its infimum
	if r, evaluations := once(t, m, ipm.Adaptive); r.Status != judge.Failed || evaluations > 5000 {
		t.Errorf("status %d after %d evaluations: %s", r.Status, evaluations, r.Message)
	}
}

// countsValues counts every evaluation, the judge's own too.
type countsValues struct {
	nlp.Functions
	nlp.Evaluator
	count *int
}

func (c countsValues) NewEvaluator() nlp.Evaluator {
	return countsValues{Evaluator: c.Functions.NewEvaluator(), count: c.count}
}

func (c countsValues) Values(rows, x []float64) float64 {
	*c.count++
	return c.Evaluator.Values(rows, x)
}

// Beside the fall in f since the start, the error is tiny long before x has come to rest.
func TestRoundingIsSeldomMeasured(t *testing.T) {
	m, all := model(t, `var x := -1.2; var y := 1; var z := 1; minimize f: 1e10*z^2 + 1e3*(y - x^2)^2 + (1 - x)^2;`), 0
	m.Functions = countsValues{Functions: m.Functions, count: &all}
	if r, engine := once(t, m, ipm.Adaptive); r.Status != judge.Solved || all-engine > engine/2 {
		t.Errorf("the engine made %d evaluations and the judge %d: %s", engine, all-engine, r.Message)
	}
}
