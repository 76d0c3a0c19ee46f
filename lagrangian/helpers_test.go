package lagrangian_test

import (
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func model(text string) *lagrangian.Problem { return must(ampl.Parse(text, nil)) }

func catalogue(name string) *lagrangian.Problem { return must(problems.Load(name, nil)) }

func solve(t testing.TB, p *lagrangian.Problem, method lagrangian.Method, settings *lagrangian.Settings) *lagrangian.Result {
	t.Helper()
	result, err := lagrangian.Solve(t.Context(), p, method, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantStatus(t testing.TB, r *lagrangian.Result, want lagrangian.Status) {
	t.Helper()
	if r.Status != want {
		t.Fatalf("want status %v, got %v\n%v", want, r, r.Trace)
	}
}

// wantNear compares to a tolerance relative to max(1, |want|).
func wantNear(t testing.TB, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*max(1, math.Abs(want[i]))) {
			t.Fatalf("%s = %v, want %v", what, got, want)
		}
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("want an error with %q, got %v", part, err)
		}
	}
}
