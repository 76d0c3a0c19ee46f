package lagrangian_test

import (
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
)

const halfPlane = "var x1 := 2; var x2 := 3; minimize f: (x1 + 1)^2 + (x2 - 1)^2; s.t. sign: x1 >= 0;"

func TestBarrierFollowsTheCentralPath(t *testing.T) {
	r := solve(t, model(halfPlane), lagrangian.Barrier{}, nil)
	wantStatus(t, r, lagrangian.Solved)
	for _, it := range r.Trace[1:] {
		weight := math.Pow(10, float64(1-it.K))
		x1 := weight / (1 + math.Sqrt(1+2*weight))
		wantNear(t, "t", 1e-15, []float64{it.Barrier}, weight)
		wantNear(t, "x(t)", 1e-8, it.X, x1, 1)
		wantNear(t, "μ(t)", 1e-7, it.Multipliers, 2*(1+x1))
	}
}

func TestInverseBarrierValuesFallToTheOptimum(t *testing.T) {
	r := solve(t, model(halfPlane), lagrangian.Barrier{Inverse: true}, nil)
	wantStatus(t, r, lagrangian.Solved)
	last := math.Inf(1)
	for _, it := range r.Trace[1:] {
		x1 := it.X[0]
		wantNear(t, "the derivative of f + t/x₁", 1e-7, []float64{2*(x1+1) - it.Barrier/(x1*x1)}, 0)
		if !(1 < it.Value && it.Value < last) {
			t.Errorf("subproblem %d has the value %v, after %v", it.K, it.Value, last)
		}
		last = it.Value
	}
	wantNear(t, "the last value", 1e-7, []float64{last}, 1)
}

func TestBarrierOnALinearProgram(t *testing.T) {
	p := model("var x1 >= 0, := 0.5; var x2 >= 0, := 0.5; minimize f: x1 + 2*x2; s.t. total: x1 + x2 = 1;")
	keep := &lagrangian.Settings{KeepInner: true}
	r := solve(t, p, lagrangian.Barrier{}, keep)
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "the first Newton step", 1e-14, r.Trace[1].Path[1], 0.625, 0.375)
	for _, it := range r.Trace[1:] {
		weight := it.Barrier
		x2 := (1 + 2*weight - math.Sqrt(1+4*weight*weight)) / 2
		wantNear(t, "x(t)", 1e-8, it.X, 1-x2, x2)
		wantNear(t, "the duality gap", 1e-7, []float64{it.Objective + it.Multipliers[0]}, 2*weight)
	}

	// At t = 0.1 the full step (1.25, −1.25) leaves x > 0 at 0.4 of its length.
	short := solve(t, p, lagrangian.Barrier{Weight: 0.1}, keep).Trace[1].Path[1]
	if alpha := (short[0] - 0.5) / 1.25; !(0 < alpha && alpha < 0.4) || math.Abs(short[0]+short[1]-1) > 1e-14 {
		t.Errorf("the damped step went to %v", short)
	}
}

func TestBarrierFindsAStrictlyFeasibleStart(t *testing.T) {
	for name, text := range map[string]string{
		"outside":              "var x := 5; var y := 5; minimize f: x + y; s.t. disc: x^2 + y^2 <= 1;",
		"on the boundary":      "var x; var y; minimize f: x + y; s.t. a: x >= 0; s.t. b: y >= x;",
		"a thin slab":          "var x; var y; minimize f: x^2 + y^2; s.t. a: x + y >= 1; s.t. b: x + y <= 1.000001;",
		"on a saddle":          "var x; var y; minimize f: 2*x^2 + y^2; s.t. ring: x^2 + y^2 >= 1;",
		"objective undefined":  "var x := -3; minimize f: log(x); s.t. a: x >= 2;",
		"met in a single step": "var x; var y; minimize f: x^2; s.t. a: x + y = 3; s.t. b: x - y = 1;",
	} {
		t.Run(name, func(t *testing.T) {
			p := model(text)
			r := solve(t, p, lagrangian.Barrier{}, nil)
			wantStatus(t, r, lagrangian.Solved)
			lower, _ := p.Sides()
			for _, it := range r.Trace {
				for i, g := range must(p.Evaluate(it.X)).Constraints {
					if lower[i] < 0 && !(g < 0) {
						t.Errorf("iterate %d has g = %g", it.K, g)
					}
				}
			}
		})
	}
}

func TestBarrierSaysWhenThereIsNoInterior(t *testing.T) {
	for text, want := range map[string]string{
		"var x := 3; minimize f: x; s.t. above: x >= 1; s.t. below: x <= 1; s.t. idle: x <= 9;":     "no room at above, below.",
		"var x >= 0; var y >= 0; minimize f: x; s.t. c: x + y = 0;":                                 "the bound on x, the bound on y.",
		"var x; var y := 1; minimize f: y; s.t. a: (x-1)^2 + y^2 <= 1; s.t. b: (x+1)^2 + y^2 <= 1;": "no room at a, b.",
	} {
		r := solve(t, model(text), lagrangian.Barrier{}, nil)
		wantStatus(t, r, lagrangian.Failed)
		if !strings.Contains(r.Message, "no interior") || !strings.Contains(r.Message, want) {
			t.Errorf("%s\ngot %q, want it to name %q", text, r.Message, want)
		}
	}
}
