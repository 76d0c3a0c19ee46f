package theory_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

func sequentialPattern(r *theory.SequentialReport) string { return letters(r.AKKT, r.CAKKT, r.PAKKT) }

// Each sequence is in closed form, as a function of t → 0, and ∇ℒ is 0 along it unless said otherwise.
func TestSequencesMadeByHand(t *testing.T) {
	const square = "var x; minimize f: x; s.t. c: x^2 = 0;"
	type v = []float64
	for _, c := range []struct {
		text, want string
		at         func(t float64) (x, y v)
	}{
		{square, "hhh", func(t float64) (x, y v) { return v{-t}, v{1 / (2 * t)} }},
		// From the other side λh = −t/2.
		{square, "hhf", func(t float64) (x, y v) { return v{t}, v{-1 / (2 * t)} }},
		// Bounded multipliers leave ∇ℒ → 1.
		{square, "fff", func(t float64) (x, y v) { return v{-t}, v{1} }},
		// λ₂h₂ = 1 and λ₁h₁ = −1.
		{"var x; var y; minimize f: (y - 2)^2/2; s.t. a: x = 0; s.t. b: x*y = 0;", "hff",
			func(t float64) (x, y v) { return v{t, 1}, v{-1 / t, 1 / t} }},
		{"var x; var y; minimize f: (x - 2)^2 + y^2; s.t. a: y <= (1 - x)^3; s.t. b: y >= 0;", "hhh",
			func(t float64) (x, y v) {
				mu := 2 * (1 - t) / (3 * t * t)
				return v{1 + t, -t * t * t / 2}, v{mu, mu - t*t*t}
			}},
		// A negative multiplier cancels ∇f at a point that is no minimizer.
		{"var x; minimize f: -x; s.t. c: x >= 0;", "fff", func(t float64) (x, y v) { return v{t}, v{-1} }},
		// So does one on an inactive constraint.
		{"var x; minimize f: x; s.t. c: x >= 0;", "fff", func(t float64) (x, y v) { return v{1 + t}, v{1} }},
	} {
		run := &lagrangian.Result{Problem: model(c.text)}
		for k := range 15 {
			x, y := c.at(math.Pow(2, -float64(k+1)))
			run.Trace = append(run.Trace, lagrangian.Iteration{X: x, Multipliers: y})
		}
		if r := theory.Sequential(run); r.Err() != nil || sequentialPattern(r) != c.want || r.Point.KKT.Answer == theory.Holds {
			t.Errorf("%s: want %s\n%v", c.text, c.want, r)
		}
		run.Trace = run.Trace[:3]
		if r := theory.Sequential(run); sequentialPattern(r) != "uuu" {
			t.Errorf("%s: three iterates decide nothing\n%v", c.text, r)
		}
	}
}

func TestSequentialConditionsOfRuns(t *testing.T) {
	for p := 3; p <= 9; p += 2 {
		run := solve(t, model(strings.Replace(cusp, "^3", fmt.Sprint("^", p), 1)), lagrangian.Algencan{}, &lagrangian.Settings{Feasibility: 1e-8})
		r := theory.Sequential(run)
		// With μ = 1/(p·x^(p−1)) and g = |x|^p/2, the product is |x|/(2p).
		last := r.Iterates[len(r.Iterates)-1]
		if want := -run.X[0] / float64(2*p); sequentialPattern(r) != "hhh" || math.Abs(last.Products/want-1) > 1e-2 {
			t.Errorf("order %d: %+v, want the product %g\n%v", p, last, want, r)
		}
	}
	p := must(model(regular).WithStart(0, 1))
	for _, method := range []lagrangian.Method{nil, lagrangian.RAlgencanStar{}, lagrangian.Interior{}, lagrangian.Penalty{}, lagrangian.Barrier{}} {
		if r := theory.Sequential(solve(t, p, method, nil)); sequentialPattern(r) != "hhh" {
			t.Error(r)
		}
	}
	if r := theory.Sequential(solve(t, model(apart), lagrangian.Algencan{}, nil)); sequentialPattern(r) != "fff" {
		t.Error(r)
	}
	if r := theory.Sequential(solve(t, p, lagrangian.Algencan{}, &lagrangian.Settings{MaxOuter: 1})); sequentialPattern(r) != "uuu" {
		t.Error(r)
	}
}

func TestSequentialRefusesBadInput(t *testing.T) {
	p := model(cusp)
	for want, run := range map[string]*lagrangian.Result{
		"no result":            nil,
		"no problem":           {},
		"no entry":             {Problem: p, Trace: lagrangian.Trace{{X: []float64{0, 0}}}},
		"entry 0 of the trace": {Problem: p, Trace: lagrangian.Trace{{X: []float64{0}, Multipliers: []float64{0, 0}}}},
	} {
		if r := theory.Sequential(run); r.Err() == nil || !strings.Contains(r.String(), want) {
			t.Errorf("got %v, want %q", r.Err(), want)
		}
	}
}
