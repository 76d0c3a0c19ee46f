package theory_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

func TestWitnesses(t *testing.T) {
	cases := knownCases()
	r := check(t, cases["cq12"][0], nil)
	for _, c := range []struct {
		v    theory.Verdict
		want []string
	}{{r.LICQ, []string{"c1", "c2"}}, {r.MFCQ, []string{"c1", "c2"}}, {r.CRCQ, []string{"c3", "c4"}}} {
		if !slices.Equal(c.v.Constraints, c.want) || c.v.Certainty != theory.WithinAccuracy {
			t.Errorf("%v is about %v, want %v", c.v, c.v.Constraints, c.want)
		}
	}
	// The gradients of c3 and c4 part exactly where x1 ≠ 2.
	if r.CRCQ.Sample[0] == 2 || r.CPLD.Certainty != theory.Evidence {
		t.Error(r.CRCQ, r.CPLD)
	}

	r = check(t, cases["cq02"][0], nil)
	for _, c := range r.Active {
		if slope := floats.Dot(c.Gradient, r.MFCQ.Direction); c.Equality && math.Abs(slope) > 1e-9 || !c.Equality && slope >= 0 {
			t.Errorf("%s has slope %g along %v", c.Name, slope, r.MFCQ.Direction)
		}
	}
	if r.MFCQ.Certainty != theory.Proved || check(t, cases["cq14"][0], nil).CRCQ.Certainty != theory.Proved {
		t.Error("a verified direction and linear rows are proofs")
	}
}

// CPLD's failure is shown by its definition.
func TestCPLDFailsByItsOwnDefinition(t *testing.T) {
	for name, c := range knownCases() {
		r := check(t, c[0], nil)
		if r.CPLD.Answer == theory.Fails && (r.CPLD.Sample == nil || !strings.Contains(r.CPLD.Witness, "positive") || strings.Contains(r.CPLD.Witness, "CRSC")) {
			t.Errorf("%s: %v", name, r.CPLD)
		}
	}
	for rows, want := range map[string]string{
		"s.t. floor: 2*y >= 0; s.t. roof: y <= x^3;":          "(∇floor + 2·∇roof = 0), but independent at the nearby point",
		"s.t. a: y = 0; s.t. b: 4*y = x^2; s.t. c: x >= 0;":   "(∇a − 0.25·∇b = 0)",
		"s.t. flat: x^2 = 0;":                                 "the gradient of flat is zero here",
		"s.t. a: y >= 0; s.t. b: 2*y >= x^2; s.t. c: y <= 0;": "(∇b + 2·∇c = 0)",
	} {
		if v := check(t, "var x; var y; minimize f: x;"+rows, nil).CPLD; !strings.Contains(v.Witness, want) {
			t.Errorf("%s: want %q in %v", rows, want, v)
		}
	}
}

// A verdict is never said to follow from one that does not hold.
func TestWitnessesAgreeWithTheVerdicts(t *testing.T) {
	for name, c := range knownCases() {
		r := check(t, c[0], nil)
		for _, v := range r.Verdicts() {
			for _, other := range r.Qualifications() {
				if v.Witness == "" || v.Witness == "follows from "+other.Name && other.Answer != theory.Holds {
					t.Errorf("%s: %v", name, v)
				}
			}
		}
	}
}

func TestBestMultipliers(t *testing.T) {
	// ∇f = (−2, 0, 3, −1): the third component is left, since its bound is on the wrong side.
	r := check(t, `var x{1..2} := 1; var u <= 0; var v;
		minimize f: (x[1] - 2)^2 + (x[2] - 1)^2 + 3*u - v;
		s.t. line: x[1] + x[2] <= 2; s.t. parabola: x[2] >= x[1]^2; s.t. range: -1 <= 2*v <= 0;`, nil)
	if !floats.EqualApprox(r.Multipliers, []float64{2.0 / 3, 2.0 / 3, 0.5}, 1e-12) || r.BoundMultipliers[2] != 0 ||
		math.Abs(r.Stationarity-3) > 1e-12 || !slices.Equal(r.KKT.Direction, []float64{0, 0, -1, 0}) {
		t.Errorf("%v %v %v\n%v", r.Multipliers, r.BoundMultipliers, r.KKT.Direction, r)
	}
	r = check(t, `var x >= 1, := 1; var y; maximize f: -2*x - 3*y; s.t. range: 0 <= y <= 1;`, nil)
	if residuals := must(r.Problem.Residuals(r.X, r.Multipliers)); residuals.Stationarity > 1e-12 || math.Abs(r.BoundMultipliers[0]+2) > 1e-12 {
		t.Errorf("the signs are not those of a Result: %v %v", r.Multipliers, r.BoundMultipliers)
	}
}

func TestSecondOrderConditions(t *testing.T) {
	const plane, quadrant = "var x; var y;", "var x >= 0; var y >= 0;"
	for text, want := range map[string]string{
		plane + "minimize f: x^2 + y^2;":                                "hhh",
		plane + "minimize f: x^2 + y^4;":                                "hhf",
		plane + "minimize f: x^2 - 1e-8*y^2;":                           "hff",
		plane + "maximize f: -x^2 - y^2;":                               "hhh",
		plane + "minimize f: y - x^2; s.t. c: y = 2*x^2;":               "hhh",
		plane + "minimize f: y - x^2; s.t. c: y >= x^2;":                "hhf",
		plane + "minimize f: y - x^2; s.t. c: y >= x^2/2;":              "hff",
		plane + "minimize f: sin(x)^2 + cos(x)^2 + y^2;":                "hhf",
		quadrant + "minimize f: x + y - x^2;":                           "hhh",
		quadrant + "minimize f: x^2 + y^2 + 10*x*y;":                    "fhh", // indefinite, but copositive
		quadrant + "minimize f: x^2 + y^2 - 10*x*y;":                    "fff",
		quadrant + "minimize f: x*y;":                                   "fhf",
		quadrant + "minimize f: x^2 - y^2; s.t. c: y <= x/2;":           "fhh",
		quadrant + "minimize f: x^2 - y^2; s.t. c: y <= 2*x;":           "fff",
		plane + "minimize f: x^2; s.t. a: y <= 0; s.t. b: y >= 0;":      "hhh", // some multipliers are positive on both
		plane + "minimize f: y; s.t. a: y >= -3*x^2; s.t. b: y >= x^2;": "huu", // a minimizer, which other multipliers show
		// Horn's matrix is copositive, and zero along (1, 1, 0, 0, 0).
		"var x{0..4} >= 0; minimize f: (sum{i in 0..4} x[i])^2 - 4*sum{i in 0..4} x[i]*x[(i+1) mod 5];": "fhf",
	} {
		r := check(t, text, nil)
		if secondOrder(r) != want {
			t.Errorf("%s: %s, want %s\n%v", text, secondOrder(r), want, r)
		}
		if d := r.SecondOrderNecessary.Direction; r.SecondOrderNecessary.Answer == theory.Fails {
			floats.Scale(1e-3, d)
			if at := must(r.Problem.Evaluate(d)); at.Objective >= 0 || at.Violation > 1e-6 {
				t.Errorf("%s: %v is not a critical direction of descent", text, d)
			}
		}
	}
}

func TestInfeasiblePoints(t *testing.T) {
	const discs = "var y; minimize f: x; s.t. left: (x + 2)^2 + y^2 <= 1; s.t. right: (x - 2)^2 + y^2 <= 1;"
	for text, want := range map[string]string{
		"var x := 0;" + discs:                              "h",
		"var x := 0.5;" + discs:                            "f",
		"var x >= 0.5, := 0.5;" + discs:                    "h",
		"var x <= 0.5, := 0.5;" + discs:                    "f",
		"var x >= 1, := 0;" + discs:                        "f",
		"var x := -1; minimize f: x; s.t. c: log(x) <= 0;": "u",
	} {
		r := check(t, text, nil)
		if r.Feasible.Answer != theory.Fails || pattern(r) != "uuuuuuuf" || letters(r.StationaryInfeasibility) != want {
			t.Errorf("%s\n%v", text, r)
		}
	}
	// g = (5.25, 1.25) and ∂g/∂x = (5, −3).
	if r := check(t, "var x := 0.5;"+discs, nil); math.Abs(r.InfeasibilityGradient-22.5) > 1e-12 {
		t.Error(r.InfeasibilityGradient)
	}
}

func TestAPointTypedWithTooFewDigits(t *testing.T) {
	const circle = "; minimize f: -x - y; s.t. c: x^2 + y^2 = 1;"
	if r := check(t, "var x := 0.7071067812; var y := 0.7071067812"+circle, nil); pattern(r) != "hhhhhhhh" || len(r.Notes) != 1 {
		t.Error(r)
	}
	rough := "var x := 0.7071; var y := 0.7071" + circle
	if check(t, rough, nil).Feasible.Answer != theory.Fails || pattern(check(t, rough, &theory.Options{Accuracy: 1e-4})) != "hhhhhhhh" {
		t.Error("four digits need a stated accuracy")
	}
}

const cusp = "var x := 1; var y := 1; minimize f: x; s.t. floor: y >= 0; s.t. roof: y <= x^3;"

func TestNearACuspTheVerdictsDependOnTheAccuracy(t *testing.T) {
	const text = "var x := -0.003; var y; minimize f: x; s.t. floor: y >= 0; s.t. roof: y <= x^3 + 0.003^3;"
	sharp, blurred := check(t, text, nil), check(t, text, &theory.Options{Accuracy: 0.01})
	if notes := strings.Join(sharp.Notes, " "); pattern(sharp) != "hhhhhhhh" || pattern(blurred) != "ffffffff" ||
		!strings.Contains(notes, "Multipliers reach") || !strings.Contains(notes, "KKT would fail") {
		t.Error(sharp, blurred)
	}
}

func TestASolversPointIsJudgedAtItsOwnAccuracy(t *testing.T) {
	for text, want := range map[string]string{
		cusp: "ffffffff",
		"var x; var y; minimize f: x + y; s.t. a: (x - 1)^2 + y^2 <= 1; s.t. b: (x + 1)^2 + y^2 <= 1;": "ffffffff",
		"var x := 1; var y; minimize f: x^2 + y^2; s.t. c: (x + y - 1)^3 = 0;":                         "fffffffh",
		"var x := 1; var y; minimize f: x + y; s.t. a: x^2 + y^2 <= 2; s.t. b: x^2 + y^2 >= 2;":        "ffhhhhhh",
		"var x; var y; minimize f: (x - 2)^2 + (y - 1)^2; s.t. a: x + y <= 2; s.t. b: x^2 <= y;":       "hhhhhhhh",
	} {
		for _, method := range []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}, lagrangian.Default{}} {
			result := solve(t, model(text), method, nil)
			r := theory.CheckResult(result, nil)
			if got := pattern(r); got[:7] != want[:7] || got[7] != want[7] && want[:7] != "fffffff" || want[7] == 'f' && got[7] == 'h' {
				t.Errorf("%v: %s, want %s\n%s\n%v\n%v", method, got, want, text, result, r)
			}
		}
	}
}

func TestGoFunctionsGetOnlyEvidence(t *testing.T) {
	type function = func(x []float64) float64
	height := func(x []float64) float64 { return x[1] }
	below := func(x []float64) float64 { return -x[1] }
	for want, rows := range map[string][]function{
		"hhhhhhhh": {func(x []float64) float64 { return x[0]*x[0] - x[1] }},
		"fhffhhhh": {below, func(x []float64) float64 { return x[0]*x[0] - x[1] }},
		"fffffffh": {below, func(x []float64) float64 { return x[1] - x[0]*x[0]*x[0] }},
		"ffuuuuuh": {below, height}, // a rise of 1e-20 would look the same
		"uuuuuuuu": {func(x []float64) float64 { return math.Abs(x[0]) - x[1] }},
	} {
		d := lagrangian.Definition{Start: []float64{0, 0}, Objective: lagrangian.Function{Func: height}}
		for _, g := range rows {
			d.Inequalities = append(d.Inequalities, lagrangian.Function{Func: g})
		}
		r := theory.Check(must(lagrangian.NewProblem(d)), nil, nil)
		if pattern(r) != want || slices.ContainsFunc(r.Verdicts(), func(v theory.Verdict) bool { return v.Certainty != theory.Evidence }) {
			t.Errorf("%s, want %s\n%v", pattern(r), want, r)
		}
	}
}

func TestProjectionSets(t *testing.T) {
	const free = "var x; var y; var z; minimize f: x + 2*y + 2*z;"
	ball, simplex := lagrangian.Ball(3), lagrangian.Simplex(1)
	for _, c := range []struct {
		text string
		set  lagrangian.Projection
		x    []float64
		want string
	}{
		{free, ball, []float64{-1, -2, -2}, "uuuuuuuh"},
		{free, ball, []float64{1, 2, 2}, "uuuuuuuf"},
		{free, ball, []float64{-3, 0, 0}, "uuuuuuuf"},
		{free, ball, []float64{0, 0, 0}, "hhhhhhhf"},
		{free, ball, []float64{0, 0, 4}, "uuuuuuuf"},
		{free + "s.t. c: x = 0; s.t. d: y >= 0;", ball, []float64{0, 0, -3}, "uuuuuuuh"},
		{free + "s.t. c: x = 0; s.t. d: y <= 0;", ball, []float64{0, 0, -3}, "uuuuuuuf"},
		{free, simplex, []float64{1, 0, 0}, "uuuuuuuh"},
		{free + "s.t. c: x <= 0.5;", simplex, []float64{0.5, 0.5, 0}, "uuuuuuuh"},
		{free + "s.t. c: x >= 0.5;", simplex, []float64{0.5, 0.5, 0}, "uuuuuuuf"},
	} {
		if r := theory.Check(must(model(c.text).WithSet(c.set)), c.x, nil); pattern(r) != c.want {
			t.Errorf("%s at %v: %s, want %s\n%v", c.text, c.x, pattern(r), c.want, r)
		}
	}
}

// fan has m constraints through the origin of Rⁿ, with generic gradients in an
// open half-space and generic curvature.
func fan(m, n int) string {
	return fmt.Sprintf(`var x{0..%d}; minimize f: -x[0];
		s.t. c{i in 1..%d}: x[0] + sum{j in 1..%[1]d} (sin(i*i*j + j*j)*x[j] + cos(i + 3*j)*x[j]^2) <= 0;`, n-1, m)
}

const chain = "var x{1..3000}; minimize f: sum{i in 1..3000} x[i]^2; s.t. c{i in 1..2999}: x[i] - x[i+1] + x[i]^2 = 0;"

func TestLargeAndVeryDegenerateProblems(t *testing.T) {
	for text, want := range map[string]string{
		fan(12, 3):                               "fhhhhhhh hhh",
		fan(40, 15):                              "fhuuhhhh hhh",
		chain:                                    "hhhhhhhh hhh",
		chain + "s.t. loop: x[1] + x[3000] = 0;": "hhhhhhhh hhh",
		chain + "s.t. loop: x[1] = x[3000];":     "fffffffh hhh",
		"var x{1..2000}; var y{1..2000}; minimize f: sum{i in 1..2000} y[i]; s.t. a{i in 1..2000}: y[i] <= x[i]^2; s.t. b{i in 1..2000}: y[i] >= x[i]^2;": "ffhhhhhh hhh",
		"var x{1..2000}; minimize f: sum{i in 1..2000} x[i]^2 - 2*x[7]^2; s.t. c: sum{i in 1..2000} x[i] = 0;":                                            "hhhhhhhh hff",
	} {
		if r := check(t, text, nil); pattern(r)+" "+secondOrder(r) != want {
			t.Errorf("%s: %s %s, want %s\n%v", text, pattern(r), secondOrder(r), want, r)
		}
	}
}

func TestBadInput(t *testing.T) {
	p := model(cusp)
	result := solve(t, p, nil, nil)
	panics := must(lagrangian.NewProblem(lagrangian.Definition{
		Start: []float64{1}, Objective: lagrangian.Function{Func: func(x []float64) float64 { return x[1] }},
	}))
	type report interface {
		Err() error
		String() string
	}
	for want, r := range map[string]report{
		"no problem":            theory.Check(nil, nil, nil),
		"x has length 1":        theory.Check(p, []float64{1}, nil),
		"x is NaN at y":         theory.Check(p, []float64{1, math.NaN()}, nil),
		"the accuracy is -1":    theory.Check(p, nil, &theory.Options{Accuracy: -1}),
		"the effort is NaN":     theory.Check(p, nil, &theory.Options{Effort: math.NaN()}),
		"panic in Func of f":    theory.Check(panics, nil, nil),
		"no result":             theory.CheckResult(nil, nil),
		"no result given":       theory.Audit(nil, &lagrangian.Result{}),
		"another problem":       theory.Audit(panics, result),
		"empty":                 &theory.RunReport{},
		"is empty":              (*theory.PointReport)(nil),
		"at least one term":     theory.Caratheodory(),
		"only a Free one":       theory.Caratheodory(theory.Term{Coefficient: -1, Vector: []float64{1}}),
		"v2 has length 0":       theory.Caratheodory(theory.Term{Vector: []float64{1}}, theory.Term{}),
		"not finite":            theory.Caratheodory(theory.Term{Vector: []float64{math.Inf(1)}}),
		"no finding on \"9.9\"": theory.Audit(p, result).Finding("9.9").Table(),
	} {
		if err := r.Err(); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(r.String(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestConcurrentChecksAgree(t *testing.T) {
	p := model(knownCases()["cq16"][0])
	reports := make([]string, 4)
	var group sync.WaitGroup
	for i := range reports {
		group.Go(func() { reports[i] = theory.Check(p, nil, nil).String() })
	}
	if group.Wait(); !reflect.DeepEqual(reports[1:], reports[:3]) {
		t.Error(reports)
	}
}
