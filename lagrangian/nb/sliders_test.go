package nb

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"image"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/janpfeifer/gonb/gonbui/protocol"
	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/plots"
)

func wave(a, b float64) *plots.Figure {
	return plots.New(plots.Axes{X: plots.Axis{Label: "$x$", Min: 0, Max: 6}, Y: plots.Axis{Min: -3, Max: 3}},
		plots.Curve{F: func(x float64) float64 { return a * math.Sin(b*x) }})
}

func scaled(a float64) *plots.Figure { return wave(a, 1) }

// unpack reads an output's animation as the browser does, and returns its size in the notebook.
func unpack(t *testing.T, d protocol.DisplayData) (a animation, size int) {
	t.Helper()
	page, _ := d.Data[protocol.MIMETextHTML].(string)
	found := regexp.MustCompile(`"([\w+/=]+)"\)</script>`).FindStringSubmatch(page)
	if found == nil {
		t.Fatalf("no frames in %.200s", page)
	}
	unzipped, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(found[1])))
	if err == nil {
		err = json.NewDecoder(unzipped).Decode(&a)
	}
	if err != nil {
		t.Fatal(err)
	}
	return a, len(found[1])
}

func only(t *testing.T, r ran) protocol.DisplayData {
	t.Helper()
	shown := slices.DeleteFunc(r.displays, func(d protocol.DisplayData) bool { return d.DisplayID != "" })
	if r.failed || len(shown) != 1 {
		t.Fatalf("%d displays; %s", len(shown), r.stderr)
	}
	return shown[0]
}

func TestSlidersStoreEveryFrameCompactly(t *testing.T) {
	as, bs := Range(1, 3, 0.5), Range(1, 8, 1)
	d := only(t, cell(t, func() {
		Sliders(wave, Slider{Label: "$a$", Values: as, Start: 2.1}, Slider{Label: "$b$", Values: bs, Start: 3})
	}))
	got, size := unpack(t, d)
	var want animation
	for _, a := range as {
		for _, b := range bs {
			if err := want.add(wave(a, b)); err != nil {
				t.Fatal(err)
			}
		}
	}
	if !slices.EqualFunc(got.Frames, want.Frames, slices.Equal) || slices.Equal(got.Frames[0], got.Frames[1]) {
		t.Error("the frames are not those of each a, and within it each b")
	}
	if size > 1000*len(got.Frames) {
		t.Errorf("%d frames take %d bytes", len(got.Frames), size)
	}

	still := wave(2, 3)
	still.DPI = screenDPI
	picture, _ := d.Data[protocol.MIMEImagePNG].([]byte)
	if !bytes.Equal(picture, Must(still.Encode("png"))) {
		t.Error("the still picture is not the frame at the sliders' Start")
	}
	wantAll(t, d.Data[protocol.MIMETextHTML], pngAddress(picture), "Shown at a = 2, b = 3.")
}

func TestSliderLabelsStayText(t *testing.T) {
	const markup = `</script><img onerror="x"><!--`
	d := only(t, cell(t, func() {
		Sliders(func(a float64) *plots.Figure { return scaled(a).Add(plots.HLine{Label: markup}) },
			Slider{Label: markup, Values: []float64{1}, Names: []string{markup}})
	}))
	page := d.Data[protocol.MIMETextHTML].(string)
	if strings.Count(page, "</script") != 1 || strings.Count(page, "<img") != 1 || strings.Contains(page, "<!--") {
		t.Errorf("a label became markup:\n%s", page)
	}
	if c := Must(newControl(Slider{Label: markup, Values: []float64{1}})); strings.Contains(c.HTML, "<img") {
		t.Errorf("the label's HTML is %s", c.HTML)
	}
}

func TestSlidersPrintTextOutsideJupyter(t *testing.T) {
	r := script(t, func() { Sliders(scaled, Slider{Label: `$\rho$`, Values: []float64{-1, 2}}) })
	wantAll(t, r.stdout, "Figure.", "Shown at ρ = −1.")
}

func TestBadSlidersFailTheCell(t *testing.T) {
	one := Slider{Label: "a", Values: []float64{1, 2}}
	for name, c := range map[string]struct {
		code func()
		want string
	}{
		"too few":      {func() { Sliders(wave, one) }, "parameters (2) and the sliders (1)"},
		"no values":    {func() { Sliders(wave, one, Slider{}) }, "slider 2: it has no Values"},
		"NaN":          {func() { Sliders(scaled, Slider{Values: []float64{math.NaN()}}) }, "NaN"},
		"names":        {func() { Sliders(scaled, Slider{Values: one.Values, Names: []string{"x"}}) }, "1 Names for 2"},
		"label":        {func() { Sliders(scaled, Slider{Label: `$\nope$`, Values: one.Values}) }, "nope"},
		"too many":     {func() { Sliders(wave, Slider{Values: Range(1, 50, 1)}, Slider{Values: Range(1, 50, 1)}) }, "2500 frames"},
		"nil figure":   {func() { Sliders(func(float64) *plots.Figure { return nil }, one) }, "at a = 1"},
		"panic":        {func() { Sliders(func(a float64) *plots.Figure { return []*plots.Figure{nil, scaled(a)}[int(a)] }, one) }, "at a = 2: panic"},
		"zero step":    {func() { Range(0, 1, 0) }, "nb.Range"},
		"wrong way":    {func() { Range(0, 1, -1) }, "nb.Range"},
		"no run":       {func() { Play(nil) }, "nb.Play: the run is nil"},
		"empty window": {func() { Play(Solve(Model(cubic), nil), plots.Window{XMin: 1}) }, "window"},
	} {
		t.Run(name, func(t *testing.T) {
			r := script(t, c.code)
			wantAll(t, r.stderr, c.want)
			if !r.failed || strings.Contains(r.stderr, "goroutine") {
				t.Errorf("%+v", r)
			}
		})
	}
}

func TestRangeGivesTheDecimalsAsWritten(t *testing.T) {
	for _, c := range []struct{ got, want []float64 }{
		{Range(-0.3, 0.3, 0.1), []float64{-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3}},
		{Range(3, 0.5, -1), []float64{3, 2, 1}},
		{Range(1e-20, 3e-20, 1e-20), []float64{1e-20, 2e-20, 3e-20}},
		{Range(2, 2, 1), []float64{2}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
}

func TestFrameCanvasFollowsTransforms(t *testing.T) {
	var a animation
	c := &frameCanvas{animation: &a, state: penState{colour: color.Black, xx: 1, yy: 1}}
	var corner vg.Path
	corner.Move(vg.Point{X: 1})
	corner.Line(vg.Point{X: 4})
	corner.Line(vg.Point{X: 4, Y: 2})
	c.Push()
	c.Translate(vg.Point{X: 10, Y: 20})
	c.Rotate(math.Pi / 2)
	c.Scale(2, 3)
	c.Fill(corner)
	c.Pop()
	c.Fill(corner)
	c.Translate(vg.Point{X: 5.25})
	c.Fill(corner)
	if want := []string{"l0 6 l-6 0 ", "l3 0 l0 2 "}; !slices.Equal(a.Shapes.Items, want) {
		t.Errorf("shapes %q, want %q", a.Shapes.Items, want)
	}
	if want := [][]int{{0, 0, 10, 22}, {0, 1, 1, 0}, {0, 1, 6, 0}}; !slices.EqualFunc(a.Marks.Items, want, slices.Equal) {
		t.Errorf("marks %v, want %v", a.Marks.Items, want)
	}
	c.DrawImage(vg.Rectangle{Max: vg.Point{X: 2, Y: 3}}, image.NewGray(image.Rect(0, 0, 1, 1)))
	wantAll(t, a.Tags.Items[1], ` -1 5.25 3)" width="2" height="3"`)
}

func TestPlayTakesAnyRun(t *testing.T) {
	const disc = "var x{1..2} := 0.1; minimize f: x[1] + x[2]; subject to c: x[1]^2 + x[2]^2 <= 2;"
	const cubes = "param n; var x{1..n} := -7; minimize f: sum{i in 1..n} x[i]^3; subject to c{i in 1..n}: x[i] >= 0;"
	short := lagrangian.Settings{MaxOuter: 3}
	for name, c := range map[string]struct {
		model  string
		n      float64
		method lagrangian.Method
		limits lagrangian.Settings
		want   string
	}{
		"subproblems":    {cubes, 1, lagrangian.RAlgencan{}, short, "L(x)"},
		"path":           {"param n;" + disc, 0, lagrangian.Interior{}, short, "the objective"},
		"barrier":        {"param n;" + disc, 0, lagrangian.Barrier{}, short, "objective f(xᵏ) against"},
		"coordinates":    {cubes, 5, lagrangian.Algencan{}, short, "beyond the axis"},
		"many variables": {cubes, mostPlayedVariables + 1, nil, short, "objective"},
		"long run":       {"param n; var x{1..3}; minimize f: x[1]; subject to c: x[1] = 1;", 0, lagrangian.Penalty{Factor: 1.01}, lagrangian.Settings{MaxOuter: 150}, "iteration = 150"},
	} {
		t.Run(name, func(t *testing.T) {
			run := Must(lagrangian.Solve(t.Context(), Model(c.model, Params{"n": c.n}), c.method, &c.limits))
			d := only(t, cell(t, func() { Play(run) }))
			wantAll(t, d.Data[protocol.MIMETextPlain], c.want)
			if a, _ := unpack(t, d); len(a.Frames) != min(len(run.Trace), mostPlayed+1) {
				t.Errorf("%d frames for %d entries", len(a.Frames), len(run.Trace))
			}
		})
	}
}
