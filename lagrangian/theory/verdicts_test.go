package theory_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/theory"
)

func TestDegenerateAndBadlyScaledModels(t *testing.T) {
	methods := map[string]lagrangian.Method{"algencan": lagrangian.Algencan{}, "default": lagrangian.Default{}}
	for _, line := range strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/verdicts.tsv")))), "\n")[1:] {
		fields := strings.Split(line, "\t")
		file, method, question, allowed := fields[0], fields[1], fields[3], strings.Split(fields[4], ";")
		tolerance, _ := strconv.ParseFloat(fields[2], 64) // "-" leaves the method's own
		p, answers := must(ampl.Load("testdata/verdicts/"+file, nil)), map[string]string{}
		report := theory.Check(p, nil, nil)
		if method != "start" {
			audit := theory.Audit(p, solve(t, p, methods[method], &lagrangian.Settings{Feasibility: tolerance, Optimality: tolerance}))
			report, answers["contradicted"] = audit.Point, fmt.Sprint(audit.Contradicted())
		}
		for _, v := range report.Verdicts() {
			answers[v.Name] = v.Answer.String()
		}
		if !slices.Contains(allowed, answers[question]) {
			t.Errorf("%s: got %q\n%v", line, answers[question], report)
		}
	}
}

// At the origin, exactly, with each variable, row and the objective in units of up to 1e±4.
func TestVerdictsAtAPointAreTheSameInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, c := range []limitCase{
		{"x^2 + y^2 + z^2 + x*y", nil, "hhhhhhhhhhh"},
		{"x^2 - y^2 + z^4", nil, "hhhhhhhhhff"},
		{"x*y + z^2", nil, "hhhhhhhhhff"},
		{"x^2 + y^4 + z^2", nil, "hhhhhhhhhhf"},
		{"(x + y)^2 + z^2", nil, "hhhhhhhhhhf"},
		{"x^2 + y^2 + sin(z + 0.3)^2 + cos(z + 0.3)^2", nil, "hhhhhhhhhhf"},
		{"y - x^2 + z^2", []string{"y - 2*x^2 = 0"}, "hhhhhhhhhhh"},
		{"y - x^2 + z^2", []string{"y - x^2 >= 0"}, "hhhhhhhhhhf"},
		{"y - x^2 + z^2", []string{"y - x^2/2 >= 0"}, "hhhhhhhhhff"},
		{"x^2 - y^2 + z^2", []string{"x - 2*y = 0"}, "hhhhhhhhhhh"},
		{"x^2 - y^2", []string{"2*x - y = 0", "z - x - y = 0"}, "hhhhhhhhhff"},
		{"x^2 + y^2 + 10*x*y + z^2", []string{"x >= 0", "y >= 0"}, "hhhhhhhhfhh"},
		{"x^2 - y^2 + z^2", []string{"y >= 0", "2*x - y >= 0"}, "hhhhhhhhfff"},
		{"x^2 - y^2 + z^2", []string{"y >= 0", "x - 2*y >= 0"}, "hhhhhhhhfhh"},
		{"x + z^2", []string{"y >= 0", "x^3 - y >= 0"}, "fffffffffff"},
	} {
		for range 40 {
			text := c.inUnits(random, 4)
			r := theory.Check(model(text), make([]float64, 3), nil)
			if got := pattern(r) + secondOrder(r); got != c.truth {
				t.Errorf("%s, want %s\n%s%v", got, c.truth, text, r)
				break
			}
		}
	}
}

func TestACurvatureInsideAWideErrorBarIsUndetermined(t *testing.T) {
	// No scaling of the variables separates the curvatures 4e6 and −4e-7 of these turned axes.
	if r := check(t, "var x; var y; minimize f: 1e6*(x + y)^2 - 1e-7*(x - y)^2;", nil); secondOrder(r) != "huu" {
		t.Error(r)
	}
	if r := check(t, "var x; var y; minimize f: 1e6*x^2 + y^4;", &theory.Options{Accuracy: 1e-3}); secondOrder(r) != "huu" {
		t.Error(r)
	}
}

// A variable in a tiny unit has a large error in its derivative, which must not excuse the residual of another.
func TestAnErrorInOneVariableExcusesNoOther(t *testing.T) {
	for _, objective := range []string{"x/1e3 + (z/1e-4)^2", "x/1e3 + (y/1e-4)^2 + z^2"} {
		p := model("var x := 1e3; var y; var z := 1e-4; minimize f: " + objective + "; s.t. a: y >= 0; s.t. b: y <= (x/1e3)^3;")
		if r := theory.CheckResult(solve(t, p, lagrangian.Algencan{}, &lagrangian.Settings{Optimality: 1e-6}), nil); r.KKT.Answer == theory.Holds {
			t.Error(r)
		}
	}
}

// At about ten times its accuracy from the tip, the gradients are just independent and the constraints are active.
func TestAPointJustShortOfATipIsNotCalledRegular(t *testing.T) {
	p := model("var x; var y; minimize f: x^2 + y; s.t. floor: y >= 0; s.t. roof: y <= x^4;")
	for x := -2e-7; x < -5e-8; x += 1e-8 {
		run := &lagrangian.Result{
			Problem: p, Status: lagrangian.Solved, Settings: lagrangian.Settings{Feasibility: 1e-5, Optimality: 1e-5},
			X: []float64{x, 6e-13}, Multipliers: []float64{1.4e5 + 1, 1.4e5},
		}
		if r := theory.CheckResult(run, nil); r.LICQ.Answer == theory.Holds {
			t.Error(r)
		}
	}
}

// The objective is so flat that the run stops at once, far from any limit.
func TestLinearConstraintsAreQualifiedWhereverTheLimitIs(t *testing.T) {
	run := solve(t, model("var x >= -1e3, := 1; minimize f: 1e-6*x;"), lagrangian.Algencan{}, nil)
	if r := theory.CheckResult(run, nil); pattern(r)[:7] != "uuhhhhh" || r.KKT.Answer == theory.Fails {
		t.Error(r)
	}
}

func TestOnlyAPointIsEverProved(t *testing.T) {
	result := solve(t, model(regular), lagrangian.Algencan{}, nil)
	proved := func(v theory.Verdict) bool { return v.Certainty == theory.Proved }
	if r := theory.CheckResult(result, nil); slices.ContainsFunc(r.Verdicts(), proved) || pattern(r) != "hhhhhhhh" {
		t.Error(r)
	}
	if r := theory.Check(result.Problem, []float64{1, 1}, nil); !proved(r.LICQ) {
		t.Error(r)
	}
}

func TestTheAccuracyAtACuspReachesItsTip(t *testing.T) {
	for p := 3; p <= 9; p += 2 {
		result := solve(t, model(strings.Replace(cusp, "^3", fmt.Sprint("^", p), 1)), lagrangian.Algencan{}, nil)
		if r := theory.CheckResult(result, nil); r.Accuracy < -result.X[0] || pattern(r) != "ffffffff" {
			t.Errorf("the run ends at %v\n%v", result.X, r)
		}
	}
}
