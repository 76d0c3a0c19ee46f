package plots

import (
	"math"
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
	first, second := f.arrow([]float64{-3, 0}, "", "", ink).(Arrow), f.arrow([]float64{-1e-6, -1e-9}, "", "", ink).(Arrow)
	if first.To[0] != 0 || math.Abs(second.To[0]) > 0.01 || math.Abs(second.To[1]-first.To[1]) < 0.05 {
		t.Error(first.To, second.To)
	}
}

func TestAFeasibleSetWithNoInteriorIsDrawn(t *testing.T) {
	for outer, drawn := range map[string]bool{"2": true, "1.9": false} {
		p, err := ampl.Parse("var x; var y; minimize f: x; s.t. a: x^2 + y^2 >= 2; s.t. b: x^2 + y^2 <= "+outer+";", nil)
		if err != nil {
			t.Fatal(err)
		}
		svg, err := Contour(p, Window{-2, 2, -2, 2}).Encode("svg")
		if err != nil || strings.Contains(string(svg), "stroke-width:4") != drawn {
			t.Errorf("up to %s: %v, and the band should be drawn: %v", outer, err, drawn)
		}
	}
}

func TestAPlateauAtZeroIsAnInterior(t *testing.T) {
	if !sampled(t, func(x, y float64) float64 { return max(0, x*x+y*y-1) }).hasInterior() || sampled(t, func(x, _ float64) float64 { return math.Abs(x) }).hasInterior() {
		t.Error("a disc has an interior, and a line has none")
	}
}
