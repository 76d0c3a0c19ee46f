package plots

import (
	"fmt"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

func TestPicturesOfASearch(t *testing.T) {
	run := func(text string, method lagrangian.Method, keep bool) *lagrangian.Result {
		p, err := ampl.Parse(text, nil)
		if err != nil {
			t.Fatal(err)
		}
		r, err := lagrangian.Solve(t.Context(), p, method, &lagrangian.Settings{KeepInner: keep})
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	const waves = "var x in [-2, 2]; var y in [0, 3]; minimize f: sin(3*x)*cos(2*y) + x*y/9; s.t. c: x + y <= 2;"
	r := run(waves, lagrangian.Global{}, true)
	infeasible := run("var x in [0, 1]; var y in [0, 1]; minimize f: x; s.t. c: x*y >= 2;", lagrangian.Global{}, true)
	free := run("var x; var y; minimize f: -1/(1 + x^2 + y^2) - 1/(2 + (x - 3)^2 + y^2) + atan(x*y)/9;", lagrangian.Global{MaxBoxes: 50}, true)
	for _, f := range []*Figure{Subdivision(free, 0), Gap(free), Subdivision(r, 0), Subdivision(r, 1), Gap(r), Gap(r, r), Gap(infeasible)} {
		if _, err := f.Encode("svg"); err != nil {
			t.Error(err)
		}
	}
	if got, want := Subdivision(r, 0).Panels[0].Title.Text, fmt.Sprintf("%d boxes", r.Certificate.Boxes); !strings.Contains(got, want) {
		t.Errorf("%q does not say %q", got, want)
	}
	for want, f := range map[string]*Figure{
		"KeepInner":       Subdivision(run(waves, lagrangian.Global{}, false), 0),
		"no subproblem 9": Subdivision(r, 99),
		"use Global":      Gap(run(waves, nil, false)),
		"variable":        Subdivision(run("var x in [0, 9]; minimize f: sin(x);", lagrangian.Global{}, true), 0),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}
