package theory_test

import (
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

const twoValleys = `var x in [-2, 2] := 1; var y in [-2, 2] := 1;
	maximize f: 2*x^2 - x^4 - x/2 - y^2; s.t. line: y = x/2;`

func wantGlobalOutcomes(t *testing.T, r *lagrangian.Result, want map[string]theory.Outcome) {
	t.Helper()
	report := theory.Audit(nil, r)
	for number, outcome := range want {
		if f := report.Finding(number); f.Name == "" || f.Outcome != outcome {
			t.Errorf("want %v for %s, got %v", outcome, number, f)
		}
	}
}

func TestGlobalTheoremsOnTrueRuns(t *testing.T) {
	for _, text := range []string{twoValleys, "var x in [-9, 9] := 3; minimize f: x^2/9 + sin(3*x);"} {
		plain, regularized := solve(t, model(text), lagrangian.Global{}, nil), solve(t, model(text), lagrangian.GlobalRegularized{}, nil)
		wantGlobalOutcomes(t, plain, map[string]theory.Outcome{"1.5.1": theory.Consistent, "1.5.2": theory.Consistent})
		wantGlobalOutcomes(t, regularized, map[string]theory.Outcome{"2.6.2": theory.Consistent, "2.6.3": theory.Consistent})
		if theory.Audit(nil, plain).Contradicted() || theory.Audit(nil, regularized).Contradicted() {
			t.Errorf("%v\n%v", theory.Audit(nil, plain), theory.Audit(nil, regularized))
		}
	}
	if theory.Audit(nil, solve(t, model(twoValleys), lagrangian.Algencan{}, nil)).Finding("1.5.2").Name != "" {
		t.Error("a local run was held against a global theorem")
	}
}

func TestGlobalTheoremsOnShortOrUnfitRuns(t *testing.T) {
	short := solve(t, model(twoValleys), lagrangian.Global{}, &lagrangian.Settings{MaxOuter: 1})
	wantGlobalOutcomes(t, short, map[string]theory.Outcome{"1.5.1": theory.Inconclusive, "1.5.2": theory.Inconclusive})

	growing := lagrangian.GlobalRegularized{}
	growing.Regularization = func(t lagrangian.Trace) lagrangian.Decision {
		return lagrangian.Decision{Gamma: 10 + t.Last().Gamma, Accept: true}
	}
	wantGlobalOutcomes(t, solve(t, model(twoValleys), growing, &lagrangian.Settings{MaxOuter: 5}), map[string]theory.Outcome{"2.6.3": theory.NotApplicable})
}

// Iterates of a local method, passed off as global ones, must be caught.
func TestGlobalTheoremsCatchAForgedTrace(t *testing.T) {
	forged := *solve(t, model(twoValleys), lagrangian.Global{}, nil)
	local := solve(t, model(twoValleys), lagrangian.Algencan{}, &forged.Settings)
	forged.Trace = slices.Clone(local.Trace)
	for k := range forged.Trace {
		forged.Trace[k].InnerCertificate = &lagrangian.Certificate{Certified: true}
	}
	wantGlobalOutcomes(t, &forged, map[string]theory.Outcome{"1.5.2": theory.Contradicted})
}
