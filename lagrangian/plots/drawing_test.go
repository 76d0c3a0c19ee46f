package plots

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"
)

// The properties are tried on the same cases every time, unless -rapid.seed says otherwise.
func init() { _ = flag.Set("rapid.seed", "1") }

var awkwardValue = rapid.OneOf(rapid.Float64(), rapid.Float64Range(-3, 3), rapid.SampledFrom([]float64{
	0, 1, 1 + 1e-15, -1, 1e20, 1e60, 1e-16, 5e-324, math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1), math.Inf(-1),
}))

func TestAnySeriesDrawsInsideItsAxes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		y := rapid.SliceOfN(awkwardValue, 0, 4).Draw(t, "y")
		x := rapid.SliceOfN(awkwardValue, len(y), len(y)).Draw(t, "x")
		scale := rapid.SampledFrom([]Scale{Linear, Log, SignedLog})
		f := New(Axes{X: Axis{Scale: scale.Draw(t, "x scale")}, Y: Axis{Scale: scale.Draw(t, "y scale")}},
			Line{X: x, Y: y, Steps: rapid.Bool().Draw(t, "steps")}, Polygon{X: x, Y: y})
		svg, err := f.Encode("svg")
		if err != nil || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
			t.Fatalf("the drawing is broken: %v", err)
		}
		p := f.Panels[0]
		for i := range y {
			content := f.contents[p]
			if !content.x.shows(x[i]) || !content.y.shows(y[i]) || !moderate(x[i]) || !moderate(y[i]) {
				continue
			}
			if u, v := p.X.Norm(x[i]), p.Y.Norm(y[i]); !(0 <= u && u <= 1 && 0 <= v && v <= 1) {
				t.Fatalf("point %d is at (%g, %g) of the panel", i, u, v)
			}
		}
	})
}

func moderate(v float64) bool { return v == 0 || 1/largest <= math.Abs(v) && math.Abs(v) <= largest }

// readLabel reads a tick's label back as a number.
func readLabel(label string) (float64, error) {
	plain := strings.NewReplacer("$", "", `{\times}10^{`, "e", "10^{", "1e", "}", "").Replace(label)
	return strconv.ParseFloat(plain, 64)
}

func TestTicksSayTheirValuesAndDoNotOverlap(t *testing.T) {
	const length vg.Length = 170
	rapid.Check(t, func(t *rapid.T) {
		low := rapid.Float64Range(1, 10).Draw(t, "digits") * math.Pow10(rapid.IntRange(-20, 20).Draw(t, "power"))
		high := low * (1 + math.Pow(10, rapid.Float64Range(-3, 60).Draw(t, "spread")))
		scale := rapid.SampledFrom([]Scale{Linear, Log, SignedLog}).Draw(t, "scale")
		if scale != Log && rapid.Bool().Draw(t, "negative") {
			low = -low
		}
		a, style := &axis{Axis: Axis{Scale: scale}, horizontal: true, fractional: true}, textStyle(smallText)
		ticks := slices.DeleteFunc(a.ticks(low, high, length, style), plot.Tick.IsMinor)
		if len(ticks) < 2 {
			t.Fatalf("from %g to %g: %v", low, high, ticks)
		}
		for i, tick := range ticks {
			if v, err := readLabel(tick.Label); err != nil || math.Abs(v-tick.Value) > 1e-8*max(high-low, math.Abs(v)) {
				t.Fatalf("%g is labelled %s", tick.Value, tick.Label)
			}
			if i == 0 {
				continue
			}
			gap := length * vg.Length(a.Normalize(low, high, tick.Value)-a.Normalize(low, high, ticks[i-1].Value))
			if gap < (style.Width(tick.Label)+style.Width(ticks[i-1].Label))/2 {
				t.Fatalf("from %g to %g, the labels overlap: %v", low, high, ticks)
			}
		}
	})
}

func TestLongNamesDoNotOverlap(t *testing.T) {
	for _, count := range []int{3, 8, 40} {
		page, err := New(Axes{X: Axis{Names: slices.Repeat([]string{"hard-spheres"}, count)}}).arrange(0, 0)
		if err != nil {
			t.Fatal(err)
		}
		c := page.cells[0]
		taken := c.body.X.Tick.Label.Rectangle("hard-spheres").Size().X
		const leading = 1.21 // lines of text may touch where they hold no ink
		if spacing := c.area.Size().X * vg.Length(c.body.X.Norm(1)-c.body.X.Norm(0)); taken > leading*spacing {
			t.Errorf("%d names of width %g stand %g apart", count, taken, spacing)
		}
	}
}

func TestTitlesOfNearlyEqualPanelsLineUp(t *testing.T) {
	square := func(height float64) *Figure {
		return New(Axes{Title: "title", X: Axis{Max: 1}, Y: Axis{Max: height}, Equal: true})
	}
	page, err := Grid(2, square(1), square(0.97)).arrange(0, 0)
	if err != nil {
		t.Fatal(err)
	}
	if left, right := page.cells[0].top, page.cells[1].top; left != right {
		t.Errorf("the titles stand at %g and %g", left, right)
	}
}

func TestZeroHasItsOwnRowOnALogAxis(t *testing.T) {
	y := New(Axes{Y: Axis{Scale: Log}}, Line{Y: []float64{1e60, 1e-16, 0, -5}}).Panels[0].Y
	if zero, least := y.Norm(0), y.Norm(1e-16); !(0 < zero && zero < axisBreak && axisBreak < least) {
		t.Errorf("0 is at %g and 1e-16 at %g", zero, least)
	}
}

func sampled(t *testing.T, f func(x, y float64) float64) *field {
	t.Helper()
	figure := New(Axes{X: Axis{Min: -2, Max: 2}, Y: Axis{Min: -2, Max: 2}})
	return figure.contents[figure.Panels[0]].sample(f)
}

func TestRegionsHaveTheirTrueArea(t *testing.T) {
	for name, c := range map[string]struct {
		g    func(x, y float64) float64
		area float64
	}{
		"ring":       {func(x, y float64) float64 { return max(math.Hypot(x, y)-1.5, 1-math.Hypot(x, y)) }, 1.25 * math.Pi},
		"half plane": {func(x, y float64) float64 { return x + y - 0.01 }, 16 - 3.99*3.99/2},
		"saddle":     {func(x, y float64) float64 { return (x - 0.01) * (y + 0.01) }, 8},
		"undefined":  {func(x, y float64) float64 { return math.Log(x) }, 4},
		"nothing":    {func(x, y float64) float64 { return math.NaN() }, 0},
	} {
		loops, _ := sampled(t, c.g).outline(0, true)
		area := 0.0
		for _, loop := range loops {
			for i := 1; i < len(loop); i++ {
				area += (loop[i-1].x*loop[i].y - loop[i].x*loop[i-1].y) / 2
			}
		}
		if math.Abs(area-c.area) > 0.005 {
			t.Errorf("%s: the area is %g, not %g", name, area, c.area)
		}
	}
}

func TestContoursDrawNoFalseLines(t *testing.T) {
	for name, f := range map[string]func(x, y float64) float64{
		"pole":      func(x, y float64) float64 { return 1/(x-0.013) - y },
		"undefined": func(x, y float64) float64 { return math.Sqrt(x) - y },
		"jump":      func(x, y float64) float64 { return math.Floor(x) + 0.3 - y },
	} {
		_, lines := sampled(t, f).outline(0, false)
		points := slices.DeleteFunc(slices.Concat(lines...), func(p xy) bool { return math.IsNaN(p.x) })
		if len(points) < 100 {
			t.Errorf("%s: only %d points", name, len(points))
		}
		for _, p := range points {
			if v := f(p.x, p.y); !(math.Abs(v) < 0.01) {
				t.Fatalf("%s: the contour passes through %v, where f = %g", name, p, v)
			}
		}
	}
}

func TestContoursAreWholeNearASaddle(t *testing.T) {
	g := sampled(t, func(x, y float64) float64 { return (x - 0.003) * (y - 8*x) })
	for _, loop := range g.loops(0) {
		for _, e := range loop {
			if at, continuous := g.crossing(e, 0); !continuous && g.holds(e.outside) {
				t.Errorf("a polynomial is said to jump at %v", at)
			}
		}
	}
}

func TestAStepFromFarAwayEntersInTheRightPlace(t *testing.T) {
	window := vg.Rectangle{Max: vg.Point{X: 10, Y: 10}}
	from, to, visible := clipSegment(window, vg.Point{X: -2e60, Y: -1e60}, vg.Point{X: 4, Y: 5})
	if !visible || distance(from, vg.Point{Y: 3}) > 1e-9 || to != (vg.Point{X: 4, Y: 5}) {
		t.Errorf("from %v to %v, visible %v", from, to, visible)
	}
}

func TestLegendsStayClearAndAreSharedOnlyIfTheyAgree(t *testing.T) {
	many := func(prefix string) *Figure {
		f := New(Axes{Title: "title"})
		for i := range 9 {
			f.Add(Line{Label: fmt.Sprintf("%s method %d", prefix, i), Y: []float64{0, float64(i)}})
		}
		return f
	}
	for second, shared := range map[string]int{"one": 9, "another": 18} {
		page, err := Grid(2, many("one"), many(second)).arrange(0, 0)
		if err != nil || len(page.legend.entries) != shared {
			t.Fatalf("%s: %v, %d shared entries", second, err, len(page.legend.entries))
		}
		for _, c := range page.cells {
			top := c.area.Max.Y + c.titleHeight() + c.legend.size.Y + page.legend.size.Y
			if top > page.size.Y || page.legend.size.X > page.size.X || c.legend.size.X > page.size.X/2 {
				t.Errorf("%s: the legends do not fit above the panels", second)
			}
		}
	}
}
