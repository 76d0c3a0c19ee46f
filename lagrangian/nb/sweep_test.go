package nb

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
)

const disc = "param area default 1; param pull default 1; var x; maximize f: pull*x; subject to disc: x^2 <= area;"

func TestSweepFollowsTheSolutionWarm(t *testing.T) {
	areas := []float64{1, 1.21, 1.44}
	s := Sweep(Model(disc, Params{"pull": 2}), "area", areas, nil)
	for name, want := range map[string][]float64{"x": {1, 1.1, 1.2}, "f": {2, 2.2, 2.4}, "disc": {1, 1 / 1.1, 1 / 1.2}} {
		if got := s.Of(name); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%s is %v, not %v", name, got, want)
		}
	}
	if start := s.Runs[2].Trace[0].X[0]; math.Abs(start-1.1) > 1e-2 {
		t.Errorf("the last run starts at %g", start)
	}
	wantAll(t, s.Table().String(), "area", "1.21")
}

func TestSweepKeepsWhatWasChangedInGo(t *testing.T) {
	boxed := Must(Model(disc).WithBounds(nil, []float64{1.5})).WithName("boxed")
	s := Sweep(boxed, "area", []float64{1, 4}, nil)
	if x := s.Of("x"); !floats.EqualApprox(x, []float64{1, 1.5}, 1e-6) || s.Runs[1].Problem.Name() != "boxed" {
		t.Errorf("x is %v in %s", x, s.Runs[1].Problem.Name())
	}
}

func TestSweepMayChangeTheSizes(t *testing.T) {
	p := Model("param n default 1; var x{1..n}; minimize f: sum{i in 1..n} x[i]^2; subject to c: sum{i in 1..n} x[i] = 1;")
	if f := Sweep(p, "n", []float64{1, 2, 4}, nil).Of("f"); !floats.EqualApprox(f, []float64{1, 0.5, 0.25}, 1e-6) {
		t.Errorf("f is %v", f)
	}
}

func TestSweepLeavesAGapAtAnUnsolvedRunAndSaysSo(t *testing.T) {
	r := script(t, func() {
		s := Sweep(Model(disc), "area", []float64{4, -1, 4}, lagrangian.Algencan{})
		Show(math.IsNaN(s.Of("x")[1]), slices.Equal(s.Runs[2].Trace[0].X, s.Runs[0].X))
	})
	wantAll(t, r.stderr, "Not solved: Algencan on model with area = -1")
	wantAll(t, r.stdout, "true\ntrue")
}
