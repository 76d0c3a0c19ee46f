package plots

import (
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/theory"
)

func TestPicturesOfAPoint(t *testing.T) {
	check := func(text string) *theory.PointReport {
		p, err := ampl.Parse(text, nil)
		if err != nil {
			t.Fatal(err)
		}
		return theory.Check(p, nil, nil)
	}
	cusp := check("var x; var y >= 0; minimize f: x; s.t. roof: y <= x^3; s.t. flat: x*y = 0;")
	kink := check("var x; var y; minimize f: abs(x); s.t. c: abs(y) <= x;")
	for _, c := range []struct {
		figure *Figure
		legend []string
	}{
		{Gradients(cusp, Window{}), []string{"descent", "active inequality"}},
		{Gradients(kink, Window{-2, 2, -1, 1}), []string{"inequalities hold"}},
		{Hierarchy(cusp, kink), []string{"fails", "undetermined"}},
	} {
		if _, err := c.figure.Encode("svg"); err != nil {
			t.Error(err)
		}
		if text := c.figure.String(); slices.ContainsFunc(c.legend, func(label string) bool { return !strings.Contains(text, label) }) {
			t.Errorf("%q lacks some of %q", text, c.legend)
		}
	}
	for want, f := range map[string]*Figure{
		"has 1 variables": Gradients(check("var x; minimize f: x;"), Window{}),
		"window":          Gradients(cusp, Window{XMin: 2, XMax: 1}),
		"empty":           Gradients(nil, Window{}),
		"no problem":      Hierarchy(cusp, theory.Check(nil, nil, nil)),
		"no report":       Hierarchy(),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestParallelArrowsDoNotHideEachOther(t *testing.T) {
	f := fan{origin: []float64{1, 1}, length: 1}
	long, short := f.arrow([]float64{-3, 0}, "", "", ink).(Arrow), f.arrow([]float64{-1e-6, -1e-9}, "", "", ink).(Arrow)
	if long.To[0] != 0 || short.To[0] < 0.2 || short.To[0] > 0.8 {
		t.Error(long.To, short.To)
	}
}
