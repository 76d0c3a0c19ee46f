package theory_test

import (
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/theory"
	"github.com/auglag/auglag/problems"
)

const (
	// regular has the solution (1, 1) with μ = (2/3, 2/3, 0).
	regular = `var x; var y; minimize f: (x - 2)^2 + (y - 1)^2;
		s.t. line: x + y <= 2; s.t. parabola: x^2 <= y; s.t. far: y <= 5;`
	apart = `var x := 1; var y := 1; minimize f: x + y; s.t. left: (x + 2)^2 + y^2 <= 1; s.t. right: (x - 2)^2 + y^2 <= 1;`
)

// The whole catalogue is audited by -largest 100000 -inner 0.
var (
	largest    = flag.Int("largest", 130, "audit the catalogue's problems of at most this many variables and constraints")
	innerLimit = flag.Int("inner", 200, "the iterations of each of their subproblems; 0 means the method's own limit")
)

var tight = &lagrangian.Settings{Feasibility: 1e-8, Optimality: 1e-10}

// outcomes writes the findings in order: Carathéodory, feasible limits, inactive
// multipliers, KKT limits, rates, bounded ρ, whole sequence, regularizing term.
func outcomes(r *theory.RunReport) (text string) {
	for _, f := range r.Findings {
		text += map[theory.Outcome]string{theory.Consistent: "c", theory.NotApplicable: "-", theory.Contradicted: "X", theory.Inconclusive: "?"}[f.Outcome]
	}
	return text
}

func TestAuditNamesTheHypothesisThatFails(t *testing.T) {
	never := func(t lagrangian.Trace) (float64, string) { return t.Last().Rho, "" }
	constant := func(lagrangian.Trace) lagrangian.Decision { return lagrangian.Decision{Gamma: 1, Accept: true} }
	loose := func(lagrangian.Trace) float64 { return 0.1 }
	for _, c := range []struct {
		text            string
		method          lagrangian.Method
		want            string
		theorem, reason string
	}{
		{regular, lagrangian.Algencan{}, "cccccc--", "2.3.1", "regularized"},
		{regular, lagrangian.RAlgencan{}, "cccccccc", "2.4.3(2)", "KKT"},
		{regular, lagrangian.Algencan{Safeguard: &lagrangian.Safeguard{MuMax: 0.5}}, "ccc-----", "1.4.6", "safeguard stops it at 0.5"},
		{regular, lagrangian.Algencan{Tolerance: loose}, "ccc-----", "1.3.2", "εₖ does not tend to 0"},
		{regular, lagrangian.RAlgencan{Regularization: constant}, "c-------", "2.3.1", "βRₖ"},
		{apart, lagrangian.Algencan{}, "cc------", "1.2.3", "infeasible by 3"},
		{apart, lagrangian.Algencan{Penalty: never}, "c-------", "1.2.3", "ρ does not follow the rule"},
		{cusp, lagrangian.Algencan{}, "cc------", "1.3.2", "because CPLD fails at x*: the gradients of floor, roof are positively dependent here"},
		{"var x := 1; var y; minimize f: x + y; s.t. a: x^2 + y^2 <= 2; s.t. b: x^2 + y^2 >= 2;", lagrangian.Algencan{}, "cc-c----", "1.3.2", "MFCQ fails"},
		{"var x := 1; var y := 1; minimize f: x^2 + (y + 1)^2; s.t. a: x >= 0; s.t. b: y >= 0;", lagrangian.Algencan{}, "cc-cc---", "1.4.6", "strict"},
		{"var x := -7; minimize f: x^3; s.t. sign: x >= 0;", lagrangian.Algencan{}, "c-------", "1.2.3", "ran away"},
	} {
		p := model(c.text)
		result := solve(t, p, c.method, tight)
		r := theory.Audit(p, result)
		if outcomes(r) != c.want || !strings.Contains(r.Finding(c.theorem).Meaning, c.reason) || r.Table().Err() != nil || r.Brief().Err() != nil {
			t.Errorf("%s, want %s and %q\n%s\n%v%v", outcomes(r), c.want, c.reason, c.text, result.Trace, r.Brief())
		}
		for _, f := range r.Findings {
			for _, h := range f.Hypotheses {
				if h.Answer == theory.Fails && (strings.Contains(f.Meaning, h.Statement) || strings.Contains(f.Meaning, "because :")) {
					t.Errorf("a hypothesis that fails is asserted, or not named: %s", f.Meaning)
				}
			}
		}
	}
}

// doctor returns a copy of a result that edit has changed.
func doctor(r *lagrangian.Result, edit func(r *lagrangian.Result, last *lagrangian.Iteration)) *lagrangian.Result {
	forged := *r
	forged.Trace = slices.Clone(r.Trace)
	edit(&forged, &forged.Trace[len(r.Trace)-1])
	return &forged
}

func TestDoctoredTracesAreContradicted(t *testing.T) {
	type (
		result    = lagrangian.Result
		iteration = lagrangian.Iteration
	)
	plain, regularized := solve(t, model(regular), lagrangian.Algencan{}, tight), solve(t, model(regular), lagrangian.RAlgencan{}, tight)
	endAt := func(x ...float64) func(*result, *iteration) {
		return func(r *result, last *iteration) {
			r.X, last.X, r.Trace[last.K-1].X = x, x, x
		}
	}
	for _, c := range []struct {
		what, theorem string
		run           *result
		edit          func(*result, *iteration)
	}{
		{"an infeasible limit with bounded ρ", "1.2.3", plain, endAt(3, 3)},
		{"an infeasible limit that is not stationary", "1.2.3", solve(t, model(apart), lagrangian.Algencan{}, nil), endAt(0.5, 0.5)},
		{"an infeasible limit, regularized", "2.4.3(1)", regularized, endAt(3, 3)},
		{"a regular limit that is not KKT", "1.3.2", plain, endAt(0, 0)},
		{"the same, regularized", "2.4.3(2)", regularized, endAt(0, 1)},
		{"a multiplier on an inactive constraint", "1.3.1", plain, func(_ *result, last *iteration) {
			last.Multipliers = []float64{2.0 / 3, 2.0 / 3, 1e-9}
		}},
		{"multipliers with another limit", "1.4.1", plain, func(_ *result, last *iteration) { last.Multipliers = []float64{1, 1, 0} }},
		{"multipliers that converge too slowly", "1.4.1", plain, func(_ *result, last *iteration) {
			last.Multipliers = []float64{2.0/3 + 1e-4, 2.0 / 3, 0}
		}},
		{"ρ growing at a regular minimizer", "1.4.6", plain, func(r *result, _ *iteration) {
			for k := 3; k < len(r.Trace); k++ {
				r.Trace[k].Rho, r.Trace[k-1].R, r.Trace[k].R = 10*r.Trace[k-1].Rho, r.Trace[1].R, r.Trace[1].R
			}
		}},
		{"R leaping back from zero", "2.3.1", regularized, func(r *result, last *iteration) {
			it := &r.Trace[last.K-1]
			it.R, it.Accepted, it.Restarted, last.Rho = 100, false, true, 10*it.Rho
		}},
		{"an unregularized gradient that stays large", "2.5.1", regularized, func(_ *result, last *iteration) { last.Stationarity = 1 }},
		{"a pull toward x̄ that grows", "2.4.2", regularized, func(r *result, _ *iteration) {
			for k := 1; k < len(r.Trace); k++ {
				r.Trace[k].Gamma, r.Trace[k].Reference = 1e-6, []float64{1e8 * float64(k), 0}
			}
		}},
	} {
		if r := theory.Audit(nil, c.run); r.Contradicted() {
			t.Fatalf("%s: contradicted before the doctoring\n%v", c.what, r)
		}
		r := theory.Audit(nil, doctor(c.run, c.edit))
		if f := r.Finding(c.theorem); f.Outcome != theory.Contradicted || !r.Contradicted() || !strings.Contains(r.String(), "contradicted") {
			t.Errorf("%s:\n%v", c.what, f)
		}
	}
}

// Far from x* the rate of the local theory need not show, so ρ may grow there.
func TestEarlyRaisesDoNotContradictABoundedPenalty(t *testing.T) {
	run := solve(t, model(regular), lagrangian.Algencan{}, tight)
	r := theory.Audit(nil, doctor(run, func(r *lagrangian.Result, _ *lagrangian.Iteration) {
		for k := 3; k < len(r.Trace); k++ {
			r.Trace[k].Rho, r.Trace[k-1].R, r.Trace[k-1].X = 10*r.Trace[k-1].Rho, r.Trace[1].R, []float64{1.2, 1}
		}
	}))
	if f := r.Finding("1.4.6"); f.Outcome == theory.Contradicted {
		t.Error(f)
	}
}

func TestOtherMethodsAreOutsideTheTheorems(t *testing.T) {
	p := must(model(regular).WithStart(0, 1))
	for _, method := range []lagrangian.Method{lagrangian.Default{}, lagrangian.Interior{}, lagrangian.Penalty{}, lagrangian.Barrier{}} {
		r := theory.Audit(p, solve(t, p, method, nil))
		if text := r.String(); outcomes(r) != "c-------" || pattern(r.Point)+secondOrder(r.Point) != "hhhhhhhhhhh" ||
			!strings.Contains(text, "not applicable") || !strings.Contains(text, "LICQ") {
			t.Errorf("%v: %s\n%v", method, outcomes(r), r)
		}
	}
}

func TestAuditsDoNotDependOnTheLabel(t *testing.T) {
	p := model(regular)
	renamed, disguised := solve(t, p, lagrangian.Penalty{Name: "mine"}, tight), solve(t, p, lagrangian.Algencan{Name: "penalty"}, tight)
	byHand := *disguised
	byHand.Method, byHand.Family = "mine", ""
	for r, want := range map[*lagrangian.Result]string{renamed: "c-------", disguised: "cccccc--", &byHand: "cccccc--"} {
		if got := outcomes(theory.Audit(p, r)); got != want {
			t.Errorf("%q of family %q: %s, want %s", r.Method, r.Family, got, want)
		}
	}
}

func TestAuditOnLowerLevelSets(t *testing.T) {
	for want, p := range map[string]*lagrangian.Problem{
		"KKT point":      must(model(regular).WithLowerLevel("parabola")),
		"KKT point.":     must(model(regular).WithSet(lagrangian.Ball(1))),
		"stationary":     must(model(apart).WithLowerLevel("left")),
		"stationary for": must(model(apart).WithSet(lagrangian.Ball(0.5, 0, 1))),
	} {
		r := theory.Audit(p, solve(t, p, lagrangian.Algencan{}, nil))
		if r.Contradicted() || r.Finding("1.2.3").Outcome != theory.Consistent || !strings.Contains(r.Point.Summary(), want) {
			t.Errorf("want %q\n%v", want, r)
		}
	}
}

func TestAnInfeasibleLimitAtACuspOfOmega(t *testing.T) {
	p := must(model(cusp+"s.t. beyond: x <= -1;").WithLowerLevel("floor", "roof"))
	r := theory.Audit(p, solve(t, p, lagrangian.Algencan{}, nil))
	if f := r.Finding("1.2.3"); f.Outcome != theory.Consistent || !strings.Contains(f.Meaning, "CPLD fails for Ω") {
		t.Error(f, r.Point)
	}
}

func TestGreedyProblemSixEndsAtAKKTPointThatIsNoMinimizer(t *testing.T) {
	p := must(problems.Load("greedy-6", nil))
	for _, method := range []lagrangian.Method{lagrangian.RAlgencan{}, lagrangian.RAlgencanStar{}} {
		r := theory.Audit(p, solve(t, p, method, nil))
		// At xᵢ = 0.1, 2μ = tan(0.1)/0.1 and f″ = −1/cos²(0.1).
		want := math.Tan(0.1)/0.1 - 1/math.Pow(math.Cos(0.1), 2)
		if r.Point.KKT.Answer != theory.Holds || r.Point.SecondOrderNecessary.Answer != theory.Fails || math.Abs(r.Point.Curvature-want) > 1e-8 ||
			!strings.Contains(r.String(), "A KKT point that fails the second-order necessary condition") {
			t.Errorf("curvature %g, want %g\n%v", r.Point.Curvature, want, r)
		}
	}
}

func TestNoRunOfTheCatalogueIsContradicted(t *testing.T) {
	methods := []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}, lagrangian.RAlgencanStar{}, lagrangian.Regularized{}}
	audited := 0
	for _, entry := range problems.All() {
		p := must(problems.Load(entry.Name, nil))
		if n, m := p.Dims(); n+m > *largest {
			continue
		}
		for _, method := range methods {
			result := solve(t, p, method, &lagrangian.Settings{MaxInner: *innerLimit})
			if r := theory.Audit(p, result); r.Err() != nil || r.Contradicted() {
				t.Errorf("%v", r)
			} else if result.Status == lagrangian.Solved {
				audited++
			}
		}
	}
	if t.Logf("%d solved runs", audited); audited < 80 {
		t.Errorf("only %d solved runs", audited)
	}
}

// Fixed variables give opposite gradients that are known far better than the
// others, and an objective that is one variable leaves the residual in the rest.
func TestAwkwardSolvedRunsAreKKT(t *testing.T) {
	for _, text := range []string{
		`param n default 5; var x{i in 0..n} := 0.6*i; var y{i in 0..n} := -0.6*i; minimize f: 450*sum{i in 0..n} y[i];
		s.t. link{i in 1..n}: (x[i] - x[i-1])^2 + (y[i] - y[i-1])^2 = 1; fix x[0] := 0; fix y[0] := 0; fix x[n] := 0.6*n;`,
		`param n default 5; var t; var x := 100; var y := 1; minimize f: t;
		s.t. above{s in {-n, n}}: exp(1e-8*x^2 + (y + s/5)^2) <= t;`,
	} {
		for n := 3.0; n <= 12; n++ {
			p := must(ampl.Parse(text, &ampl.Options{Params: map[string]float64{"n": n}}))
			for _, method := range []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}} {
				result := solve(t, p, method, nil)
				if r := theory.Audit(p, result); r.Contradicted() || result.Status == lagrangian.Solved && r.Point.KKT.Answer != theory.Holds {
					t.Errorf("n = %g: %v", n, r)
				}
			}
		}
	}
}

// The course notes' logs for min x with x ≥ 0, and their example in two variables.
func TestShiftedPenaltyNotes(t *testing.T) {
	p, settings := model("var x := 1; minimize f: x; s.t. sign: x >= 0;"), &lagrangian.Settings{Feasibility: 1.001e-8, Optimality: 1e-8}
	shifted, pure := solve(t, p, lagrangian.Algencan{}, settings), solve(t, p, lagrangian.Algencan{Safeguard: &lagrangian.Safeguard{}}, settings)
	if shifted.Outer != 2 || shifted.Rho != 10 || pure.Outer != 15 || pure.Rho != 1e8 {
		t.Error(shifted.Trace, pure.Trace)
	}
	if with, without := theory.Audit(p, shifted).Finding("1.4.6"), theory.Audit(p, pure).Finding("1.4.6"); with.Outcome != theory.Consistent ||
		without.Outcome != theory.NotApplicable || without.Conclusions[0].Answer != theory.Fails {
		t.Error(with, without)
	}

	tens := func(lagrangian.Trace) (float64, string) { return 10, "" }
	quarter := model(strings.Replace(regular, "(x - 2)^2 + (y - 1)^2", "((x - 2)^2 + (y - 1)^2)/4", 1))
	trace := solve(t, quarter, lagrangian.Algencan{Rho: 12.5, Penalty: tens}, tight).Trace
	for k, want := range []float64{0.9826629102, 0.9996395311, 0.9999914131, 0.9999997721, 0.9999999935} {
		if got := 4 * trace[k+1].Objective; math.Abs(got-want) > 1e-9 {
			t.Errorf("f is %.10f in iteration %d, want %.10f", got, k+1, want)
		}
	}
}

func TestEveryLemmaOfARangeIsFoundByItsNumber(t *testing.T) {
	p := model(regular)
	report := theory.Audit(p, solve(t, p, lagrangian.Algencan{}, tight))
	for _, number := range []string{"1.4.1", "1.4.2", "1.4.3", "1.4.4"} {
		if got := report.Finding(number).Name; got != "Lemmas 1.4.1–1.4.4" {
			t.Errorf("Finding(%q) is named %q", number, got)
		}
	}
}
