package nb

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/plots"
)

// A Slider is one parameter of a figure that moves.
type Slider struct {
	// Label is text, with mathematics between dollar signs, as in a figure.
	Label string
	// Values are the slider's stops, from left to right.
	Values []float64
	// Start is where it stands at first: at the nearest of the Values.
	Start float64
	// Names, one for each value, are shown in place of the numbers, as plain text.
	Names []string
}

// Range returns from, from + step, … as far as to, for the Values of a Slider.
func Range(from, to, step float64) []float64 {
	const slack = 1e-9 // keeps the last value when rounding takes it just past to
	steps := math.Floor((to-from)/step + slack)
	if !nlp.Finite(step) || !(0 <= steps && steps < mostFrames) {
		Check(fmt.Errorf("nb.Range: steps of %g from %g to %g must give 1 to %d values", step, from, to, mostFrames))
	}
	values := make([]float64, int(steps)+1)
	for i := range values {
		// Rounding to the digits of the larger term makes −0.3 + 3·0.1 exactly 0.
		offset := float64(i) * step
		decimals := 14 - int(math.Log10(max(math.Abs(from), math.Abs(offset), math.Abs(step))))
		values[i] = Must(strconv.ParseFloat(strconv.FormatFloat(from+offset, 'f', max(decimals, 0), 64), 64)) + 0
	}
	return values
}

// Limits that keep a slip from filling a notebook.
const (
	mostFrames         = 2000
	mostAnimationBytes = 20 << 20
)

// Sliders shows the figure that draw returns, with a slider for each of its
// one to three parameters:
//
//	nb.Sliders(func(rho, gamma float64) *plots.Figure {
//		return plots.Landscape(p, window, []float64{rho}, []float64{gamma})
//	}, nb.Slider{Label: `$\rho$`, Values: []float64{1, 10, 100}, Start: 10},
//		nb.Slider{Label: `$\gamma$`, Values: nb.Range(0, 50, 10)})
//
// It draws every combination of values now, 2000 at most, and stores the frames
// in the output. The sliders therefore need neither a kernel nor a network.
// Where scripts do not run, the frame at the sliders' Start stays as a picture.
// Give the axes fixed ranges, or they will jump from frame to frame.
func Sliders[F func(float64) *plots.Figure | func(float64, float64) *plots.Figure | func(float64, float64, float64) *plots.Figure](draw F, sliders ...Slider) {
	var parameters int
	var at func(v []float64) *plots.Figure
	switch f := any(draw).(type) {
	case func(float64) *plots.Figure:
		parameters, at = 1, func(v []float64) *plots.Figure { return f(v[0]) }
	case func(float64, float64) *plots.Figure:
		parameters, at = 2, func(v []float64) *plots.Figure { return f(v[0], v[1]) }
	case func(float64, float64, float64) *plots.Figure:
		parameters, at = 3, func(v []float64) *plots.Figure { return f(v[0], v[1], v[2]) }
	}
	if len(sliders) != parameters {
		Check(fmt.Errorf("nb.Sliders: the function's parameters (%d) and the sliders (%d) differ in number", parameters, len(sliders)))
	}
	o, err := slidersOutput(at, sliders)
	if err != nil {
		Check(fmt.Errorf("nb.Sliders: %w", err))
	}
	display(o)
}

// A control is a Slider as sliders.js reads it.
type control struct {
	HTML, Text string // the label
	Names      []string
	Start      int

	values []float64
}

func newControl(s Slider) (control, error) {
	label, err := mathtext.Parse(s.Label)
	switch {
	case err != nil:
		return control{}, err
	case len(s.Values) == 0:
		return control{}, errors.New("it has no Values")
	case slices.ContainsFunc(s.Values, math.IsNaN) || math.IsNaN(s.Start):
		return control{}, errors.New("its Values and its Start must not be NaN")
	case s.Names != nil && len(s.Names) != len(s.Values):
		return control{}, fmt.Errorf("it has %d Names for %d Values", len(s.Names), len(s.Values))
	}
	c := control{HTML: label.HTML(), Text: label.Unicode(), Names: s.Names, values: s.Values}
	for i, v := range s.Values {
		if v == s.Start || math.Abs(v-s.Start) < math.Abs(s.Values[c.Start]-s.Start) {
			c.Start = i
		}
		if s.Names == nil {
			c.Names = append(c.Names, strings.Replace(strconv.FormatFloat(v, 'g', 6, 64), "-", "−", 1))
		}
	}
	return c, nil
}

// A grid is all the combinations of some controls' values. The last control varies fastest.
type grid []control

func newGrid(sliders []Slider) (g grid, err error) {
	g = make(grid, len(sliders))
	for i, s := range sliders {
		if g[i], err = newControl(s); err != nil {
			return nil, fmt.Errorf("slider %d: %w", i+1, err)
		}
		if frames := g[:i+1].size(); frames > mostFrames {
			return nil, fmt.Errorf("the values make %d frames or more, and the limit is %d", frames, mostFrames)
		}
	}
	return g, nil
}

func (g grid) size() int {
	size := 1
	for _, c := range g {
		size *= len(c.values)
	}
	return size
}

func (g grid) start() (frame int) {
	for _, c := range g {
		frame = frame*len(c.values) + c.Start
	}
	return frame
}

// at returns a frame's values, and the same in words.
func (g grid) at(frame int) (values []float64, words string) {
	values, settings := make([]float64, len(g)), make([]string, len(g))
	for i, c := range slices.Backward(g) {
		stop := frame % len(c.values)
		values[i], settings[i] = c.values[stop], c.Text+" = "+c.Names[stop]
		frame /= len(c.values)
	}
	return values, strings.Join(settings, ", ")
}

//go:embed sliders.js
var slidersScript string

func slidersOutput(draw func([]float64) *plots.Figure, sliders []Slider) (output, error) {
	g, err := newGrid(sliders)
	if err != nil {
		return output{}, err
	}
	var frames animation
	var still output
	for i := range g.size() {
		if interrupted.Err() != nil {
			return output{}, fmt.Errorf("interrupted at frame %d of %d", i+1, g.size())
		}
		Progress("Drawing frame %d of %d", i+1, g.size())
		values, words := g.at(i)
		figure, err := drawFrame(&frames, draw, values)
		if err != nil {
			return output{}, fmt.Errorf("at %s: %w", words, err)
		}
		if i == g.start() {
			still = figureOutput(figure)
		}
	}
	_, words := g.at(g.start())
	caption := element("p", "margin:0;font-size:85%;color:#777",
		"Shown at "+words+". Run or trust the notebook in Jupyter to move the figure.")
	description := still.text
	if still.text += "\nShown at " + words + "."; !gonbui.IsNotebook {
		return still, nil
	}

	packed, err := frames.encode()
	if err != nil {
		return output{}, err
	}
	if len(packed) > mostAnimationBytes {
		return output{}, fmt.Errorf("the %d frames take %d MB, and the limit is %d: use fewer values or a plainer figure",
			g.size(), len(packed)>>20, mostAnimationBytes>>20)
	}
	controls, err := json.Marshal(g) // which escapes <, so that no label ends the script
	still.html = fmt.Sprintf(`<div class="auglag-sliders tex2jax_ignore mathjax_ignore"><img src="%s" width="%d" alt="%s">%s`+
		"<script>\n(%s)(document.currentScript.parentElement, %s, %q)</script></div>",
		pngAddress(still.png), still.width, html.EscapeString(description), caption.html, slidersScript, controls, packed)
	return still, err
}

func drawFrame(frames *animation, draw func([]float64) *plots.Figure, values []float64) (f *plots.Figure, err error) {
	defer nlp.Catch(&err)
	defer nlp.Blame(func() string { return "the function" })
	f = draw(values)
	return f, frames.add(f)
}
