package theory_test

import (
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/theory"
)

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatal(args ...any)
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func model(text string) *lagrangian.Problem { return must(ampl.Parse(text, nil)) }

func check(t failer, text string, options *theory.Options) *theory.PointReport {
	t.Helper()
	r := theory.Check(model(text), nil, options)
	if err := r.Err(); err != nil {
		t.Fatal(err)
	}
	return r
}

func solve(t *testing.T, p *lagrangian.Problem, method lagrangian.Method, settings *lagrangian.Settings) *lagrangian.Result {
	t.Helper()
	return must(lagrangian.Solve(t.Context(), p, method, settings))
}

// letters writes verdicts as a string of h, f and u.
func letters(verdicts ...theory.Verdict) string {
	var text strings.Builder
	for _, v := range verdicts {
		text.WriteString(v.Answer.String()[:1])
	}
	return text.String()
}

// pattern gives the verdicts on LICQ, MFCQ, CRCQ, RCRCQ, CPLD, RCPLD, CRSC and KKT.
func pattern(r *theory.PointReport) string { return letters(append(r.Qualifications(), r.KKT)...) }

// secondOrder gives those on strict complementarity and the necessary and sufficient conditions.
func secondOrder(r *theory.PointReport) string {
	return letters(r.StrictComplementarity, r.SecondOrderNecessary, r.SecondOrderSufficient)
}
