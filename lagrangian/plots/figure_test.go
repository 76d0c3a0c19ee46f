package plots_test

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/plots"
)

const (
	cubic = `var x := -7; minimize f: x^3; subject to sign: x >= 0;`
	plane = `var x{1..2} := 1; minimize f: -x[1]*x[2]^3; subject to h: x[1]*x[2] = 4*sin(x[1])^2; g: x[1] + x[2] <= 5;`
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func solve(t *testing.T, model string, method lagrangian.Method) *lagrangian.Result {
	t.Helper()
	return must(lagrangian.Solve(t.Context(), must(ampl.Parse(model, nil)), method, &lagrangian.Settings{KeepInner: true}))
}

func gallery(t *testing.T) *plots.Figure {
	t.Helper()
	plain, regularized := solve(t, cubic, lagrangian.Algencan{Name: `a_b & 50% <c> $\`}), solve(t, cubic, lagrangian.RAlgencan{})
	path := solve(t, plane, lagrangian.RAlgencanStar{})
	return plots.Grid(2,
		plots.Convergence(plain, regularized),
		plots.Function(plain.Problem, plots.Window{}, plain, regularized),
		plots.Contour(path.Problem, plots.Window{}, path),
		plots.Landscape(plain.Problem, plots.Window{XMin: -9, XMax: 2}, []float64{10}, []float64{0, 50}),
		plots.Landscape(path.Problem, plots.Window{}, []float64{10}, nil),
		plots.Subproblem(3, plots.Window{}, regularized),
		plots.Sparsity(path.Problem),
		plots.Sphere([]float64{1, 0, 0, 0, 1, 0, 0, 0, 1, -1, 0, 0}))
}

func TestFilesRepeatAndCarryNoDate(t *testing.T) {
	first, second := gallery(t), gallery(t)
	first.DPI, second.DPI = 40, 40
	for format, start := range map[string]string{"pdf": "%PDF-", "svg": "<?xml", "eps": "%!PS-Adobe", "png": "\x89PNG"} {
		data := must(first.Encode(format))
		if !bytes.HasPrefix(data, []byte(start)) || !bytes.Equal(data, must(second.Encode(format))) {
			t.Errorf("%s: starts with %q, or differs between two drawings", format, data[:10])
		}
		if found := regexp.MustCompile(`CreationDate|ModDate|<text|findfont`).Find(data); found != nil {
			t.Errorf("%s holds %s", format, found)
		}
	}
	if err := xml.Unmarshal(must(first.Encode("svg")), new(struct{})); err != nil {
		t.Error(err)
	}
}

// darkness returns the ink in each cell of a coarse grid over the picture.
func darkness(picture image.Image) (cells [12][12]float64) {
	size := picture.Bounds().Size()
	for y := range size.Y {
		for x := range size.X {
			_, green, _, _ := picture.At(x, y).RGBA()
			cells[y*12/size.Y][x*12/size.X] += (1 - float64(green)/0xFFFF) * 144 / float64(size.X*size.Y)
		}
	}
	return cells
}

func TestMathematicsLooksTheSameInPDFAndPNG(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		t.Skip("pdftoppm is not installed")
	}
	f := plots.New(plots.Axes{Title: `$\|\nabla_x \mathcal{L}(x^k, \bar\lambda)\|_\infty \le \rho_k$ Жγ`, Hidden: true})
	f.Panels[0].Title.TextStyle.Font.Size = 18
	f.Width, f.Height, f.DPI = 240, 60, 360
	base := filepath.Join(t.TempDir(), "label")
	if err := f.Save(base + ".pdf"); err != nil {
		t.Fatal(err)
	}
	must(exec.CommandContext(t.Context(), "pdftoppm", "-r", "360", "-png", "-singlefile", base+".pdf", base).Output())
	if text := must(exec.CommandContext(t.Context(), "pdftotext", base+".pdf", "-").Output()); !bytes.Contains(text, []byte("Жγ")) {
		t.Errorf("the PDF's text is %q", text)
	}
	fromPDF := darkness(must(png.Decode(bytes.NewReader(must(os.ReadFile(base + ".png"))))))
	direct := darkness(must(png.Decode(bytes.NewReader(must(f.Encode("png"))))))
	ink, difference := 0.0, 0.0
	for i := range direct {
		for j := range direct[i] {
			ink, difference = ink+direct[i][j], difference+math.Abs(direct[i][j]-fromPDF[i][j])
		}
	}
	if ink < 1 || difference > 0.2*ink {
		t.Errorf("the pictures differ by %g in %g of ink", difference, ink)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	run := solve(t, cubic, lagrangian.RAlgencan{})
	with := func(layer plots.Layer) *plots.Figure { return plots.New(plots.Axes{}, layer) }
	narrow := with(plots.Line{})
	narrow.Width = 3.4
	for want, f := range map[string]*plots.Figure{
		"the figure is nil":                     nil,
		"no panels":                             plots.Grid(2),
		"no panel 9":                            plots.Convergence(run).Panel(9),
		"no iteration 99":                       plots.Subproblem(99, plots.Window{}, run),
		"no run":                                plots.Convergence(),
		"run 2 is nil":                          plots.Convergence(run, nil),
		"has 1 variables":                       plots.Contour(run.Problem, plots.Window{}),
		"problem is nil":                        plots.Sparsity(nil),
		"window":                                plots.Function(run.Problem, plots.Window{XMin: 1, XMax: -1}),
		"ρ":                                     plots.Landscape(run.Problem, plots.Window{}, []float64{-1}, nil),
		"three coordinates":                     plots.Sphere([]float64{1, 2}),
		"point 1 on the sphere":                 plots.Sphere([]float64{1, 2, math.NaN()}),
		"layer 1 is nil":                        with(nil),
		"(Line): there are 1 values of X and 2": with(plots.Line{X: []float64{1}, Y: []float64{1, 2}}),
		"(Path): point 0: a point has 3":        with(plots.Path{Points: [][]float64{{1, 2, 3}}}),
		"(Curve): panic in its function: my fault": with(plots.Curve{F: func(float64) float64 { panic("my fault") }}),
		"(Contours): the function F is nil":        with(plots.Contours{}),
		"no style with dash 99":                    with(plots.Line{Style: plots.Style{Dash: 99}}),
		`unknown command \roh`:                     with(plots.Line{Label: `$\roh$`}),
		"a closing $ is missing":                   plots.Grid(1, plots.New(plots.Axes{Title: `$x`})),
		"the y axis: a Log scale cannot":           plots.New(plots.Axes{Y: plots.Axis{Scale: plots.Log, Min: -1, Max: 1}}),
		"leave no room":                            narrow,
	} {
		path := filepath.Join(t.TempDir(), "f.svg")
		if err := f.Save(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s: a file was written", want)
		}
	}
	if _, err := with(plots.Line{}).Encode("gif"); err == nil || !strings.Contains(err.Error(), "pdf") {
		t.Errorf("an unknown format gives %v", err)
	}
}

func TestPanelsAreOrdinaryPlots(t *testing.T) {
	f := plots.New(plots.Axes{Y: plots.Axis{Scale: plots.Log}}, plots.Line{Y: []float64{1, 10, 100}})
	before := must(f.Encode("svg"))
	p := f.Panels[0]
	p.X.Max = 7
	p.Add(must(plotter.NewLine(plotter.XYs{{X: 0, Y: 0}, {X: 1, Y: 5}})), // a zero, on a log axis
		must(plotter.NewLabels(plotter.XYLabels{XYs: plotter.XYs{{X: 1, Y: 5}}, Labels: []string{"ρ"}})))
	f.Add(plots.Points{X: []float64{20}, Y: []float64{1}})
	after := must(f.Encode("svg"))
	if p.X.Max != 7 || bytes.Equal(before, after) || bytes.Contains(after, []byte("<text")) {
		t.Errorf("the adjustments were lost, or the label is not an outline; X.Max = %g", p.X.Max)
	}
	must(p.WriterTo(3*vg.Inch, 2*vg.Inch, "svg"))
	if _, plain := plot.New().TextHandler.(text.Plain); !plain {
		t.Error("gonum's default text handler has changed")
	}

	foreign := plot.New()
	foreign.Y.Scale = plot.LogScale{}
	if _, err := (&plots.Figure{Panels: []*plot.Plot{foreign}}).Encode("svg"); err == nil {
		t.Error("gonum's panic on an empty log axis did not become an error")
	}
}

func TestConcurrentDrawing(t *testing.T) {
	f := plots.Convergence(solve(t, cubic, lagrangian.RAlgencan{}))
	var drawings [3][]byte
	var group sync.WaitGroup
	for i := range drawings {
		group.Go(func() { drawings[i] = must(f.Encode("svg")) })
	}
	group.Wait()
	if !bytes.Equal(drawings[0], drawings[1]) || !bytes.Equal(drawings[0], drawings[2]) {
		t.Error("the drawings differ")
	}
}
