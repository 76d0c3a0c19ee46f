package judge_test

import (
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func newJudge(t *testing.T, text string) *judge.Judge {
	t.Helper()
	p, err := ampl.Parse(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return judge.New(t.Context(), (*nlp.Handle)(p).Model(), judge.Tolerances{Feasibility: 1e-8, Optimality: 1e-8})
}

type ruled struct {
	text    string
	x, y    []float64
	claim   judge.Status
	want    judge.Status
	message string
}

func rule(t *testing.T, cases map[string]ruled) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			r := newJudge(t, c.text).Rule(judge.Claim{Point: nlp.Point{X: c.x, Y: c.y}, Status: c.claim})
			if r.Status != c.want || !strings.Contains(r.Message, c.message) || r.Proved {
				t.Errorf("status %d, want %d with %q: %s", r.Status, c.want, c.message, r.Message)
			}
		})
	}
}

type v = []float64

func TestSolvedNeedsBothAnswers(t *testing.T) {
	root := math.Sqrt(2e10)
	rule(t, map[string]ruled{
		"a solution":        {`var x; minimize f: x; s.t. c: x >= 1;`, v{1}, v{1}, judge.Solved, judge.Solved, "violation 0 ≤"},
		"whoever claims it": {`var x; minimize f: x; s.t. c: x >= 1;`, v{1}, v{1}, judge.Failed, judge.Solved, ""},
		"wrong sign":        {`var x; minimize f: -x; s.t. c: x >= 1; s.t. d: x <= 2;`, v{1}, v{-1, 0}, judge.Solved, judge.Failed, "constraint c"},
		"tiny objective":    {`var x; minimize f: 1e-10*(x - 3)^2;`, v{0}, nil, judge.Solved, judge.Failed, "variable x"},
		"tiny row":          {`var x := 1; minimize f: x^2; s.t. c: 1e-10*x >= 1e-10;`, v{0}, v{0}, judge.Solved, judge.Failed, "constraint c"},
		"huge objective":    {`var x; minimize f: 1e10*(x - 3)^2;`, v{3 + 1e-10}, nil, judge.Solved, judge.Failed, "stationarity 2 >"},
		"far start":         {`var x := 40; minimize f: 1e-12*(exp(x) - 2*x);`, v{5}, nil, judge.Solved, judge.Failed, "only as the problem is written"},
		"vanishing row":     {`var x := 1; minimize f: x; s.t. c: x^3 = 0;`, v{-1e-3}, v{-1e6 / 3}, judge.Solved, judge.Failed, "constraint c"},
		"large terms":       {`var x := 1e5; minimize f: x; s.t. c: x^2 = 2e10;`, v{root}, v{-0.5 / root}, judge.Solved, judge.Solved, "+ rounding error"},
		"undefined":         {`var x := 1; minimize f: log(x);`, v{-1}, nil, judge.Solved, judge.Failed, "objective f is NaN"},
	})
}

func TestRoundingHidesNoDescent(t *testing.T) {
	rule(t, map[string]ruled{
		"in a valley": {`var x; var y; minimize f: (x - y)^2 - x/1e3 + (x/1e12)^2/1e3;`, v{1e17, 1e17}, nil, judge.Solved, judge.Failed, ""},
		"under huge multipliers": {`var x := 1; var y := -1; minimize f: (x - y)^2; s.t. a: x + y = 0; s.t. b: 3*x + 3*y = 0;`,
			v{1, -1}, v{3e18, -1e18}, judge.Solved, judge.Failed, "no constraint qualification"},
	})
}

func TestAnAbsoluteClaimIsWarned(t *testing.T) {
	claim := judge.Claim{Point: nlp.Point{X: v{0}}, Status: judge.Solved, Absolute: true}
	for text, want := range map[string]string{
		`var x; minimize f: 1e-10*(x - 3)^2;`:                    "stationarity in variable x",
		`var x := 1; minimize f: x^2; s.t. c: 1e-10*x >= 1e-10;`: "violation of constraint c",
	} {
		if r := newJudge(t, text).Rule(claim); r.Status != judge.Solved || !strings.Contains(r.Message, "Warning") || !strings.Contains(r.Message, want) {
			t.Errorf("%s\nstatus %d: %s", text, r.Status, r.Message)
		}
	}
	if r := newJudge(t, `var x := 1; minimize f: x^2;`).Rule(claim); strings.Contains(r.Message, "Warning") {
		t.Error(r.Message)
	}
}

func TestUnboundedNeedsARay(t *testing.T) {
	const u = judge.Unbounded
	rule(t, map[string]ruled{
		"logarithm":        {`var x >= 1; minimize f: -log(x);`, v{1e9}, nil, judge.Solved, u, "x leaves every bound"},
		"overflow":         {`var x; minimize f: -exp(x);`, v{700}, nil, judge.Failed, u, ""},
		"parabola":         {`var x; var y; minimize f: -x; s.t. c: y = x^2;`, v{1e3, 1e6}, nil, judge.Limit, u, "y leaves"},
		"one has settled":  {`var x; var z; minimize f: (z - 5)^2 - x;`, v{1e20, 5}, nil, u, u, ""},
		"a steep box":      {`var x >= 0, <= 120; minimize f: -exp(x);`, v{119}, nil, u, judge.Failed, ""},
		"a steep row":      {`var x; minimize f: -exp(x); s.t. c: x^2 <= 1e6;`, v{700}, nil, u, judge.Failed, ""},
		"a far row":        {`var x := 1; minimize f: -x; s.t. c: x^2 <= 1e60;`, v{1e20}, nil, u, judge.Failed, "not shown to be unbounded"},
		"a late turn":      {`var x := 1; minimize f: -x + (x/1e15)^2;`, v{1e20}, nil, u, judge.Failed, ""},
		"a finite infimum": {`var x >= 1; minimize f: 1/x;`, v{1e3}, nil, u, judge.Failed, ""},
		"a rising ray":     {`var x := 1; minimize f: x^2;`, v{1e20}, nil, u, judge.Failed, ""},
		"rounding hides a row": {`var x := 1; var y := 1; minimize f: -x; s.t. a: y = x^2; s.t. b: y <= x^2 - x + 10;`,
			v{1e20, 1e40}, nil, u, judge.Failed, ""},
		"greedy": {`var x := -7; minimize f: x^3; s.t. c: x >= 0;`, v{-1e20}, nil, u, judge.Diverged, ""},
	})
}

func TestInfeasibleNeedsNoFeasiblePoint(t *testing.T) {
	const i = judge.Infeasible
	rule(t, map[string]ruled{
		"crossed rows":     {`var x; minimize f: x; s.t. a: x >= 1; s.t. b: x <= 0;`, v{0.5}, nil, judge.Failed, i, "locally infeasible, not proved"},
		"tiny ones":        {`var x := 1e-9; minimize f: x; s.t. a: x >= 2e-9; s.t. b: x <= 1e-9;`, v{1.5e-9}, nil, judge.Solved, i, "is violated most"},
		"far out":          {`var x; var y; minimize f: -x; s.t. a: x - y >= 1; s.t. b: x - y <= 0;`, v{1e20, 1e20}, nil, judge.Unbounded, i, ""},
		"a feasible start": {`var x >= 0 := 2; var y >= 0 := 2; minimize f: x + y; s.t. c: x^3*y^3 >= 1;`, v{0, 0}, nil, i, judge.Failed, ""},
		"another basin":    {`var x := 1; minimize f: x; s.t. c: x^3 - 3*x + 3 <= 0;`, v{1}, nil, i, judge.Failed, "the problem is feasible"},
		"a maximum":        {`var x; minimize f: x^2; s.t. c: x^2 = 1;`, v{0}, nil, i, judge.Failed, ""},
		"not there yet":    {`var x; minimize f: x; s.t. a: x >= 1; s.t. b: x <= 0;`, v{7}, nil, judge.Limit, judge.Limit, "constraint b"},
	})
}

func TestBetter(t *testing.T) {
	j := newJudge(t, `var x; minimize f: x;`)
	ranking := []judge.Standing{
		{Status: judge.Unbounded, F: 5, Feasible: true},
		{F: 0.9, Feasible: true},
		{Status: judge.Solved, F: 1, Feasible: true},
		{F: 1 - 1e-9, Feasible: true},
		{F: 2, Feasible: true},
		{F: -9, Violation: 1},
		{F: -99, Violation: 2},
		{F: math.NaN(), Violation: math.NaN()},
	}
	for a := range ranking {
		for b := range a {
			if j.Better(ranking[a], ranking[b]) || !j.Better(ranking[b], ranking[a]) {
				t.Errorf("%+v does not come before %+v", ranking[b], ranking[a])
			}
		}
	}
}
