package plots

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Axes describes the frame of a panel.
type Axes struct {
	Title string
	X, Y  Axis

	Equal  bool // a unit is as long on one axis as on the other
	Hidden bool // no frame, ticks or grid: for diagrams and maps
}

// An Axis has a label, a scale and a range.
type Axis struct {
	Label string
	Scale Scale

	// Min and Max are the ends. An end is fitted to the data if it is infinite,
	// or if it is zero and could not be meant: both ends zero, Max zero with Min
	// above it, or a zero on a Log axis.
	Min, Max float64

	Reversed bool
	Names    []string // labels for 0, 1, 2, …, in place of numbers

	// Overflow draws the values beyond Min or Max in a row of their own, past a
	// break in the axis. Without it they are left out.
	Overflow bool
}

// Scale is how an axis spaces its values.
type Scale int

// The scales.
const (
	Linear Scale = iota

	// Log leaves negative values out. It shows exact zeros in a row of their
	// own, beyond a break in the axis.
	Log

	// SignedLog is linear between about −1 and 1 and logarithmic beyond, on both sides.
	SignedLog
)

// largest bounds the data, so that differences and margins do not overflow.
const largest = 1e300

func (s Scale) forward(v float64) float64 {
	switch s {
	case Log:
		return math.Log(v) / math.Ln10
	case SignedLog:
		return math.Asinh(2*v) / math.Ln10
	default:
		return v
	}
}

func (s Scale) backward(t float64) float64 {
	switch s {
	case Log:
		return min(max(math.Pow(10, t), 1/largest/10), 10*largest)
	case SignedLog:
		return min(max(math.Sinh(t*math.Ln10)/2, -10*largest), 10*largest)
	default:
		return t
	}
}

// An axis is an Axis with what has been drawn along it. It is the gonum axis's
// scale and ticker.
type axis struct {
	Axis
	horizontal bool
	low, high  float64    // of the data
	zero       bool       // a Log axis has met an exact zero
	fractional bool       // some of the data are not whole numbers
	tight      bool       // the data reach the ends, with no margin
	fitted     [2]float64 // the range last given to the gonum axis
}

func newAxis(spec Axis, target *plot.Axis, horizontal bool) (*axis, error) {
	a := &axis{Axis: spec, horizontal: horizontal, low: math.Inf(1), high: math.Inf(-1)}
	a.Names = slices.Clone(spec.Names)
	if a.Min == 0 && (a.Max <= 0 || a.Scale == Log) {
		a.Min = math.Inf(-1)
	}
	if a.Max == 0 && spec.Min >= 0 {
		a.Max = math.Inf(1)
	}
	switch {
	case a.Scale < Linear || a.Scale > SignedLog:
		return nil, fmt.Errorf("there is no scale %d", a.Scale)
	case !(a.Min < a.Max):
		return nil, fmt.Errorf("the range from %g to %g is empty", spec.Min, spec.Max)
	case a.Scale == Log && (a.Max <= 0 || a.Min < 0 && finite(a.Min)):
		return nil, fmt.Errorf("a Log scale cannot run from %g to %g; SignedLog can", spec.Min, spec.Max)
	}
	if len(a.Names) > 0 {
		a.include(-0.3, float64(len(a.Names))-0.7)
	}
	target.Label.Text, target.Label.TextStyle, target.Label.Padding = a.Label, textStyle(normalText), 2
	if !horizontal {
		target.Label.Padding = 4.5
	}
	target.Label.TextStyle.XAlign = text.XCenter
	target.Tick.Label.Handler, target.Tick.Label.Font = textStyle(smallText).Handler, textStyle(smallText).Font
	target.Tick.Length, target.Tick.Width = tickLength, hairlineWidth
	target.Width, target.Padding = 0, 0 // the panel draws a whole frame
	target.Scale, target.Tick.Marker = a, a
	a.fitted = [2]float64{target.Min, target.Max}
	return a, checkLabels(a.Names...)
}

func finite(v float64) bool { return v-v == 0 }

// shows reports whether the scale has a place for v.
func (a *axis) shows(v float64) bool { return finite(v) && (a.Scale != Log || v >= 0) }

func (a *axis) include(values ...float64) {
	for _, v := range values {
		switch {
		case !a.shows(v):
		case v == 0 && a.Scale == Log:
			a.zero = true
		default:
			v = min(max(v, -largest), largest)
			a.low, a.high = min(a.low, v), max(a.high, v)
			a.fractional = a.fractional || v != math.Round(v)
		}
	}
}

// span returns the range that shows the data with a margin.
func (a *axis) span() (low, high float64) {
	const margin, resolution = 0.05, 1e-12
	from, to := a.low, a.high
	if finite(a.Min) {
		from, to = a.Min, max(to, a.Min)
	}
	if finite(a.Max) {
		from, to = min(from, a.Max), a.Max
	}
	if from > to { // no data
		from, to = a.Scale.backward(0), a.Scale.backward(1)
	}
	from, to = a.Scale.forward(from), a.Scale.forward(to)
	pad := margin * (to - from)
	switch size := max(math.Abs(from), math.Abs(to)); {
	case to-from <= resolution*max(size, 1) && a.Scale != Linear:
		pad = 1
	case to-from <= resolution*size || to-from < 1/largest:
		pad = size / 10
		if size < 1/largest || !a.fractional {
			pad = max(pad, 1)
		}
	case a.tight:
		pad = 0
	}
	low, high = a.Scale.backward(from-pad), a.Scale.backward(to+pad)
	if finite(a.Min) {
		low = a.Min
	}
	if finite(a.Max) {
		high = a.Max
	}
	return low, high
}

// fit sets the gonum axis's range, unless a user has changed it since the last fit.
func (a *axis) fit(target *plot.Axis) {
	if a.fitted == [2]float64{target.Min, target.Max} {
		target.Min, target.Max = a.span()
		a.fitted = [2]float64{target.Min, target.Max}
	}
}

// freeze keeps later layers from widening the range.
func (a *axis) freeze(target *plot.Axis) {
	a.Min, a.Max, a.fractional = target.Min, target.Max, true
}

// extent returns the stretch that a curve spans: to the ends that were given, and else over the data.
func (a *axis) extent(target *plot.Axis) (from, to float64) {
	if !(a.low < a.high) || a.fitted != [2]float64{target.Min, target.Max} {
		a.freeze(target)
	}
	from, to = a.low, a.high
	if finite(a.Min) {
		from = a.Min
	}
	if finite(a.Max) {
		to = a.Max
	}
	return from, to
}

// settle readies a copy of the gonum axis for drawing at the given length.
func (a *axis) settle(target *plot.Axis, length vg.Length) {
	if !finite(target.Min) || a.Scale == Log && target.Min <= 0 {
		target.Min = a.fitted[0]
	}
	if !finite(target.Max) || a.Scale == Log && target.Max <= 0 {
		target.Max = a.fitted[1]
	}
	if target.Tick.Marker == plot.Ticker(a) && target.Min < target.Max {
		ticks := a.ticks(target.Min, target.Max, length, target.Tick.Label)
		if len(a.Names) > 1 {
			a.fitNames(ticks, &target.Tick.Label, length*vg.Length(math.Abs(target.Norm(1)-target.Norm(0))))
		}
		target.Tick.Marker = plot.ConstantTicks(ticks)
	}
}

// fitNames turns names upright if they would touch, and shrinks them if they still would.
func (a *axis) fitNames(ticks []plot.Tick, style *text.Style, spacing vg.Length) {
	touching := false
	for i := 1; i < len(ticks); i++ {
		touching = touching || (style.Width(ticks[i-1].Label)+style.Width(ticks[i].Label))/2+tickLength > spacing
	}
	if a.horizontal && !touching {
		return
	}
	style.Font.Size = min(style.Font.Size, spacing)
	if a.horizontal && style.Rotation == 0 {
		// gonum shifts each label up by the descent: a space and the alignment undo that.
		extents := style.FontExtents()
		style.Rotation, style.XAlign = math.Pi/2, text.XRight
		style.YAlign = text.YCenter + text.YAlignment(extents.Descent/extents.Height)
		for i := range ticks {
			ticks[i].Label += "  "
		}
	}
}

// Places of a row beyond a break, of the break, and of the scale's end, as fractions of the axis's length.
const outerRow, axisBreak, rowRoom = 0.05, 0.115, 0.15

// overflows reports whether values lie below and above the range, and have a row there.
func (a *axis) overflows(low, high float64) (under, over bool) {
	return a.Overflow && a.low < low, a.Overflow && a.high > high
}

// breaks returns the places of the axis's breaks.
func (a *axis) breaks(low, high float64) (places []float64) {
	under, over := a.overflows(low, high)
	if under || a.zero {
		places = append(places, a.directed(axisBreak))
	}
	if over {
		places = append(places, a.directed(1-axisBreak))
	}
	return places
}

// Normalize implements plot.Normalizer. It never panics.
func (a *axis) Normalize(low, high, v float64) float64 {
	if a.Scale == Log && low <= 0 {
		low = min(a.fitted[0], high/10)
	}
	under, over := a.overflows(low, high)
	from, to := a.Scale.forward(low), a.Scale.forward(high)
	t, start, end := (a.Scale.forward(v)-from)/(to-from), 0.0, 1.0
	if under || a.zero {
		start = rowRoom
	}
	if over {
		end = 1 - rowRoom
	}
	switch {
	case under && v < low, a.zero && v <= 0:
		t = outerRow
	case over && v > high:
		t = 1 - outerRow
	case a.Scale == Log && v <= 0:
		t = -1
	case t >= 0:
		t = start + (end-start)*t
	}
	return a.directed(t)
}

func (a *axis) directed(t float64) float64 {
	if a.Reversed {
		return 1 - t
	}
	return t
}

// samples returns n values evenly spaced on the scale.
func (a *axis) samples(low, high float64, n int) []float64 {
	from, to := a.Scale.forward(low), a.Scale.forward(high)
	values := make([]float64, n)
	for i := range values {
		values[i] = a.Scale.backward(from + (to-from)*float64(i)/float64(n-1))
	}
	values[0], values[n-1] = low, high
	return values
}
