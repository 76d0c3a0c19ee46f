package plots

import (
	"bytes"
	"encoding/csv"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/study"
)

var red, grey = color.RGBA{0xFF, 0, 0, 0xFF}, color.RGBA{0x77, 0x77, 0x77, 0xFF}

// madeRun has the given violations; one above 10 is greedy.
func madeRun(method string, violations ...float64) *lagrangian.Result {
	r := &lagrangian.Result{Method: method}
	for k, v := range violations {
		r.Trace = append(r.Trace, lagrangian.Iteration{K: k, Violation: v, Objective: -v, Greedy: v > 10})
	}
	return r
}

func twoRuns() *Figure {
	return Convergence(madeRun("algencan", 1, 20, 30), madeRun("ralgencan-star", 1, 0.1, 0.01))
}

func arranged(t *testing.T, f *Figure) *page {
	t.Helper()
	if err := f.Err(); err != nil {
		t.Fatal(err)
	}
	g, err := f.arrange(f.Width, f.Height)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func legendPens(t *testing.T, f *Figure) map[string]pen {
	t.Helper()
	byLabel := map[string]pen{}
	for _, e := range arranged(t, f).legend.entries {
		byLabel[e.label] = e.pen
	}
	return byLabel
}

// painted returns the colours of a figure in the order in which they are first used.
func painted(t *testing.T, f *Figure) (colours []color.Color) {
	t.Helper()
	var canvas recorder.Canvas
	if err := f.Draw(draw.NewCanvas(&canvas, 400, 200)); err != nil {
		t.Fatal(err)
	}
	for _, action := range canvas.Actions {
		if set, ok := action.(*recorder.SetColor); ok && !slices.Contains(colours, set.Color) {
			colours = append(colours, set.Color)
		}
	}
	return colours
}

func TestEverySettingChangesThePicture(t *testing.T) {
	svg := func(f *Figure) string {
		data, err := f.Encode("svg")
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	seen := map[string]string{svg(twoRuns()): "nothing", svg(Grid(2, twoRuns().Add(Text{X: 1, Y: 1, Text: "a"}))): "a note"}
	for name, set := range map[string]func(*Figure){
		"font size":      func(f *Figure) { f.Font.Size = 8 },
		"sans":           func(f *Figure) { f.Font.Variant = "Sans" },
		"serif":          func(f *Figure) { f.Font.Variant = "Serif" },
		"no letters":     func(f *Figure) { f.HideLetters = true },
		"no legend":      func(f *Figure) { f.HideLegend = true },
		"below":          func(f *Figure) { f.Legend = Below },
		"right":          func(f *Figure) { f.Legend = Right },
		"top left":       func(f *Figure) { f.Legend = TopLeft },
		"bottom right":   func(f *Figure) { f.Legend = BottomRight },
		"colour":         func(f *Figure) { f.Restyle("Algencan", Style{Color: red}) },
		"dash":           func(f *Figure) { f.Restyle("algencan", Style{Dash: Dotted}) },
		"marker":         func(f *Figure) { f.Restyle("ralgencan-star", Style{Marker: Cross}) },
		"rings":          func(f *Figure) { f.Restyle("greedy iteration", Style{Color: red}) },
		"label":          func(f *Figure) { f.Rename("greedy iteration", "lost") },
		"note's size":    func(f *Figure) { f.Add(Text{X: 1, Y: 1, Text: "a", Size: 12}) },
		"legend's size":  func(f *Figure) { f.Panels[1].Legend.TextStyle.Font.Size = 14 },
		"legend's top":   func(f *Figure) { f.Panels[0].Legend.Top = true },
		"legend's rows":  func(f *Figure) { f.Panels[0].Legend.Padding = 4 },
		"sample's width": func(f *Figure) { f.Panels[0].Legend.ThumbnailWidth = 30 },
		"label's face":   func(f *Figure) { f.Panels[0].X.Label.TextStyle.Font.Variant = "Sans" },
		"label's weight": func(f *Figure) { f.Panels[0].X.Label.TextStyle.Font.Weight = xfont.WeightBold },
		"label's place":  func(f *Figure) { f.Panels[0].X.Label.Position = draw.PosRight },
		"ticks' face":    func(f *Figure) { f.Panels[0].X.Tick.Label.Font.Variant = "Sans" },
	} {
		f := twoRuns()
		set(f)
		picture := svg(Grid(2, f)) // which must keep the settings of its parts
		if other, same := seen[picture]; same || picture != svg(f) {
			t.Errorf("%s: looks like %q, or was lost in a grid", name, other)
		}
		seen[picture] = name
	}
}

func TestASettingThatCannotBeMetIsAnError(t *testing.T) {
	for want, set := range map[string]func(*Figure){
		"the labels are: `Algencan`": func(f *Figure) { f.Restyle("algenkan", Style{}) },
		"cannot rename `absent`":     func(f *Figure) { f.Panel(1).Rename("absent", "") },
		`unknown command \roh`:       func(f *Figure) { f.Rename("Algencan", `$\roh$`) },
		"no line to dash":            func(f *Figure) { f.Restyle("greedy iteration", Style{Dash: Dotted}) },
		`typeface "Comic"`:           func(f *Figure) { f.Font.Typeface = "Comic" },
		"font size -8":               func(f *Figure) { f.Font.Size = -8 },
		"no place 9":                 func(f *Figure) { f.Legend = 9 },
		"does not fit at 8 points":   func(f *Figure) { f.Font.Size, f.Panels[0].Title.Text = 8, strings.Repeat("m", 60) },
		"does not fit there":         func(f *Figure) { f.Legend, f.Height = TopLeft, 75 },
	} {
		f := twoRuns()
		set(f)
		if _, err := f.Encode("pdf"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestOneFontSizeAndTheExactWidth(t *testing.T) {
	f := twoRuns()
	f.Font.Size, f.Width = 7, 8.4*vg.Centimeter
	f.Panels[0].Title.Text = `a title that is much too long for one line, with $a + b$ in it`
	g := arranged(t, f)
	c := g.cells[0]
	title, _ := c.spans()[0].place(0, 0)
	sizes := []vg.Length{title.Font.Size, c.letter.Font.Size, c.yLabel.Font.Size, c.body.X.Tick.Label.Font.Size, g.legend.style.Font.Size}
	if slices.Min(sizes) != 7 || slices.Max(sizes) != 7 || g.size.X != f.Width {
		t.Errorf("sizes %v on a page %g wide", sizes, g.size.X)
	}
	if !strings.Contains(c.title.text, "\n") || checkLabels(c.title.text) != nil || c.letter.text+g.cells[1].letter.text != "(a)(b)" {
		t.Errorf("the title is %q, after %q", c.title.text, c.letter.text)
	}
}

func TestAMethodKeepsItsPenAndItsName(t *testing.T) {
	own := `this work, $\gamma_k>0$`
	names := map[string]string{"ralgencan-star": "RAlgencan*", "algencan": "Algencan", own: own}
	var runs []*lagrangian.Result
	results := &study.Results{}
	for method := range names {
		runs = append(runs, madeRun(method, 1, 0.1))
		results.Rows = append(results.Rows, study.Row{Problem: "p", Variables: 1, Method: method, Status: lagrangian.Solved, Measures: map[study.Measure]float64{study.Inner: 1}})
	}
	together, profile := legendPens(t, Convergence(runs...)), legendPens(t, PerformanceProfile(results, study.Inner))
	for _, r := range runs {
		label := names[r.Method]
		alone := legendPens(t, Convergence(r))[label]
		if alone.Color == nil || together[label] != alone || profile[label].Color != alone.Color || profile[label].Dash != alone.Dash {
			t.Errorf("%s: %v alone, %v with others and %v in a profile", label, alone, together[label], profile[label])
		}
	}
	if line := legendPens(t, New(Axes{}, Line{Label: "algencan"})); line["Algencan"] != together["Algencan"] {
		t.Errorf("a line named after the method has %v", line)
	}
}

func TestRestylingKeepsTheRest(t *testing.T) {
	before := legendPens(t, twoRuns())
	f := twoRuns().Restyle("Algencan", Style{Color: red}).Rename("Algencan", "plain")
	want := before["Algencan"]
	want.Color = red
	if after := legendPens(t, f); after["plain"] != want || after["RAlgencan*"] != before["RAlgencan*"] {
		t.Errorf("%v became %v", before, after)
	}
	if slices.Contains(painted(t, f), before["Algencan"].Color) {
		t.Error("the rings kept the old colour")
	}
}

func TestSeriesStayDistinct(t *testing.T) {
	y := []float64{0, 1}
	coloured := legendPens(t, New(Axes{}, Line{Label: "a", Y: y, Style: Style{Color: red}}, Line{Label: "b", Y: y, Style: Style{Color: grey}}))
	if a, b := coloured["a"], coloured["b"]; a.Dash == b.Dash || a.Marker == b.Marker {
		t.Errorf("in greyscale %v looks like %v", a, b)
	}
	grid := legendPens(t, Grid(2, New(Axes{}, Line{Label: "x", Y: y}), New(Axes{}, Line{Label: "u", Y: y, Steps: true}, Line{Label: "x", Y: y})))
	if len(grid) != 2 || grid["x"].Color == grid["u"].Color {
		t.Errorf("the panels share the legend %v", grid)
	}
}

func TestLayersAreDrawnInTheOrderGiven(t *testing.T) {
	layers := func(colour color.Color) []Layer {
		s := Style{Color: colour}
		return []Layer{Points{Y: []float64{0, 1}, Style: s}, Line{Y: []float64{0, 1}, Style: s}, Curve{F: math.Sin, Style: s}, HLine{Style: s}}
	}
	for _, first := range layers(red) {
		for _, second := range layers(grey) {
			if colours := painted(t, New(Axes{}, first, second)); slices.Index(colours, color.Color(red)) > slices.Index(colours, color.Color(grey)) {
				t.Errorf("a %T is drawn under the earlier %T", second, first)
			}
		}
	}
}

func TestACurveStaysOverTheData(t *testing.T) {
	f := New(Axes{}, Points{X: []float64{0, 10}, Y: []float64{1, 0}}, Curve{F: func(x float64) float64 { return math.Exp(-5 * x) }})
	if top := f.Panels[0].Y.Max; top > 1.1 {
		t.Errorf("the y axis reaches %g", top)
	}
}

func TestSeriesExportAsCSV(t *testing.T) {
	f := Grid(2,
		New(Axes{}, Line{Label: `=$\rho$, "a"`, X: []float64{1, 2}, Y: []float64{1.0 / 3, math.Inf(1)}}, HLine{Y: 1}),
		New(Axes{}, Points{Y: []float64{5}}, Points{Y: []float64{6}}))
	data, err := f.Encode("csv")
	rows, parseErr := csv.NewReader(bytes.NewReader(data)).ReadAll()
	want := [][]string{
		{"x-a-rho-a", "y-a-rho-a", "x-b-series", "y-b-series", "x-b-series-2", "y-b-series-2"},
		{"1", strconv.FormatFloat(1.0/3, 'g', -1, 64), "0", "5", "0", "6"},
		{"2", "inf", "nan", "nan", "nan", "nan"},
	}
	if err != nil || parseErr != nil || !slices.EqualFunc(rows, want, slices.Equal) {
		t.Errorf("%v, %v:\n%s", err, parseErr, data)
	}
	if _, err := New(Axes{}, HLine{}).Encode("csv"); err == nil {
		t.Error("a figure with no series gave a file")
	}
}

func TestGreedyIteratesDoNotFlattenTheRest(t *testing.T) {
	y := Convergence(madeRun("a", 1, 1e50, 1e40, 1e-1, 1e-3, 1e-6)).Panels[1].Y
	if y.Norm(1)-y.Norm(1e-6) < 0.5 || y.Norm(1e50) != y.Norm(1e40) || !(y.Norm(1) < 1-axisBreak && 1-axisBreak < y.Norm(1e50) && y.Norm(1e50) < 1) {
		t.Errorf("1e-6, 1 and 1e50 are at %g, %g and %g", y.Norm(1e-6), y.Norm(1), y.Norm(1e50))
	}
	if y := Convergence(madeRun("a", 1, 1e50, 1e40)).Panels[1].Y; y.Max < 1e50 {
		t.Errorf("with nothing else to show, the axis ends at %g", y.Max)
	}
}

func TestCrossingCurvesMeet(t *testing.T) {
	g := sampled(t, func(x, y float64) float64 { return (x - 0.004) * (y - 0.003 - 4*x) })
	g.refine(0)
	_, lines := g.outline(0, false)
	for _, line := range lines {
		if !slices.ContainsFunc(line, func(p xy) bool { return math.Hypot(p.x-0.004, p.y-0.019) < 0.02 }) {
			t.Error("a branch stays away from the crossing")
		}
	}
}

func TestSphereJoinsOnlyThePairsInContact(t *testing.T) {
	// A square pyramid has four short sides at its base, and four edges 15% longer.
	var g globe
	for _, v := range [][3]float64{{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 1.28}} {
		g.points = append(g.points, r3.Vec{X: v[0], Y: v[1], Z: v[2]})
	}
	if pairs := g.closestPairs(); len(pairs) != 4 {
		t.Errorf("the pairs are %v", pairs)
	}
}

func TestManyMethodsAllLookDifferent(t *testing.T) {
	var runs []*lagrangian.Result
	for i := range 12 {
		runs = append(runs, madeRun("mine "+strconv.Itoa(i), 1, 0.1))
	}
	looks := map[pen]bool{}
	for _, p := range legendPens(t, Convergence(runs...)) {
		looks[p] = true
	}
	if len(looks) != len(runs) {
		t.Errorf("%d methods have %d looks", len(runs), len(looks))
	}
}

func TestOverlappingRingsKeepOnlyTheirOutline(t *testing.T) {
	arcs := outerArcs(vg.Point{}, 4, []vg.Point{{X: 4}})
	// The circles cross at x = 2, which leaves two thirds of each.
	if slices.ContainsFunc(arcs, func(part vg.PathComp) bool { return part.Pos.X > 2.3 }) || len(arcs) < 48*2/3 {
		t.Errorf("the outline is %v", arcs)
	}
}
