package plots_test

import (
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/plots"
	"github.com/auglag/auglag/lagrangian/theory"
)

func TestSequentialDrawsTheResidualsAndTheMultipliers(t *testing.T) {
	p, err := ampl.Parse(`var x := 1; minimize f: x; s.t. c: x^2 = 0;`, nil)
	if err != nil {
		t.Fatal(err)
	}
	run, err := lagrangian.Solve(t.Context(), p, lagrangian.Algencan{}, &lagrangian.Settings{Feasibility: 1e-8})
	if err != nil {
		t.Fatal(err)
	}
	f := plots.Sequential(theory.Sequential(run))
	if _, err := f.Encode("svg"); err != nil || len(f.Panels) != 4 {
		t.Fatal(err, f)
	}
	if top := f.Panels[3].Y.Max; top < run.Multipliers[0] {
		t.Errorf("the axis of the multipliers ends at %g, below the last one, %g", top, run.Multipliers[0])
	}
	if err := plots.Sequential(theory.Sequential(nil)).Err(); err == nil || !strings.Contains(err.Error(), "no result") || plots.Sequential().Err() == nil {
		t.Error(err)
	}
}
