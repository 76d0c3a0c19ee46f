package plots

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// A Layer is something drawn in a panel: a [Line], [Points], [Path], [Curve],
// [HLine], [VLine], [Contours], [Region], [Polygon], [Boxes], [Bars], [Arrow] or
// [Text]. A layer with a Label appears in the legend. Points that are NaN or
// infinite are left out. gonum's plotters go straight into Figure.Panels.
//
// Layers are drawn in the order given, each over the last. Only fills and level
// curves stay behind all lines and markers, and text stays in front.
type Layer interface {
	addTo(p *panel) error
}

// A panel is the content of a plot that New made. It is that plot's first plotter.
type panel struct {
	plot          *plot.Plot
	x, y          *axis
	equal, hidden bool
	noGrid        bool

	marks        [depths][]mark
	series       []*series
	layer        int            // the number of the one being added
	bars, guides int            // layers so far that are Bars, and that are reference lines
	pending      []func() error // layers that wait for the axes' ranges
	err          error
}

// A mark is one thing that a layer draws.
type mark struct {
	layer int
	draw  func(*scene)
}

// depth orders what is drawn in a panel, from the back to the front. Guides,
// lines and points are painted together, in the order of their layers.
type depth int

const (
	areaDepth depth = iota
	gridDepth
	levelDepth
	guideDepth
	lineDepth
	pointDepth
	noteDepth
	depths
)

func newPanel(axes Axes) (*panel, error) {
	p := &panel{plot: plot.New(), equal: axes.Equal, hidden: axes.Hidden}
	var err error
	if p.x, err = newAxis(axes.X, &p.plot.X, true); err != nil {
		return nil, fmt.Errorf("the x axis: %w", err)
	}
	if p.y, err = newAxis(axes.Y, &p.plot.Y, false); err != nil {
		return nil, fmt.Errorf("the y axis: %w", err)
	}
	if p.equal && (p.x.Scale != Linear || p.y.Scale != Linear) {
		return nil, errors.New("axes can be Equal only if both are Linear")
	}
	title := &p.plot.Title
	title.Text, title.TextStyle, title.Padding = axes.Title, textStyle(normalText), 2
	title.TextStyle.XAlign, title.TextStyle.YAlign = text.XCenter, text.YTop
	p.plot.Legend.TextStyle, p.plot.TextHandler = textStyle(smallText), title.TextStyle.Handler
	if p.hidden {
		p.plot.HideAxes()
	}
	p.plot.Add(p)
	return p, nil
}

func (p *panel) add(layers []Layer) error {
	for i, layer := range layers {
		if layer == nil {
			return fmt.Errorf("layer %d is nil", i+1)
		}
		p.layer++
		waiting, number := len(p.pending), p.layer
		name := fmt.Sprintf("layer %d (%s)", i+1, strings.TrimPrefix(fmt.Sprintf("%T", layer), "plots."))
		named := func(work func() error) error {
			if err := catch("its function", work); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			return nil
		}
		if err := named(func() error { return layer.addTo(p) }); err != nil {
			return err
		}
		for j, work := range p.pending[waiting:] {
			p.pending[waiting+j] = func() error {
				defer func(latest int) { p.layer = latest }(p.layer)
				p.layer = number
				return named(work)
			}
		}
	}
	for len(p.pending) > 0 {
		p.fit()
		work := p.pending[0]
		p.pending = p.pending[1:]
		if err := work(); err != nil {
			return err
		}
	}
	p.fit()
	return nil
}

func (p *panel) fit() {
	p.x.fit(&p.plot.X)
	p.y.fit(&p.plot.Y)
}

// include widens the axes to the points that both can show, and returns a copy of them all.
func (p *panel) include(x, y []float64) ([]xy, error) {
	if x != nil && len(x) != len(y) {
		return nil, fmt.Errorf("there are %d values of X and %d of Y", len(x), len(y))
	}
	points := make([]xy, len(y))
	for i := range y {
		points[i] = xy{float64(i), y[i]}
		if x != nil {
			points[i].x = x[i]
		}
		p.includePoint(points[i])
	}
	return points, nil
}

func (p *panel) includePoint(point xy) {
	if p.x.shows(point.x) && p.y.shows(point.y) {
		p.x.include(point.x)
		p.y.include(point.y)
	}
}

// An xy is a point in the data's coordinates.
type xy struct{ x, y float64 }

func pair(coordinates []float64) (xy, error) {
	if len(coordinates) != 2 {
		return xy{}, fmt.Errorf("a point has %d coordinates, not 2", len(coordinates))
	}
	return xy{coordinates[0], coordinates[1]}, nil
}

// enter checks a layer's label and style, and makes it a series of the panel.
func (p *panel) enter(label string, style Style, s *series) error {
	s.label, s.style = mathtext.PrintedName(label), style
	s.original = s.label
	p.series = append(p.series, s)
	return errors.Join(checkLabels(label), style.check())
}

func (p *panel) at(d depth, draw func(*scene)) { p.marks[d] = append(p.marks[d], mark{p.layer, draw}) }

// Plot implements plot.Plotter. Series claim their room first, then notes find
// theirs, and contour labels take what is left.
func (p *panel) Plot(c draw.Canvas, frame *plot.Plot) {
	s := &scene{canvas: c, frame: frame, panel: p}
	var inFigure bool
	if s.look, inFigure = frame.TextHandler.(look); !inFigure {
		s.pens = choosePens([]*panel{p})
	}
	for _, d := range []depth{pointDepth, lineDepth, guideDepth, areaDepth, noteDepth, levelDepth} {
		s.depth = d
		for _, m := range p.marks[d] {
			s.layer = m.layer
			m.draw(s)
		}
	}
	if !p.hidden && !p.noGrid && !p.equal {
		s.depth = gridDepth
		s.grid()
	}
	s.paint()
	if !p.hidden {
		p.drawFrame(c, frame)
	}
}

func (s *scene) grid() {
	line := pen{Color: gridInk, Dash: Solid, Width: hairlineWidth}
	for _, t := range s.frame.X.Tick.Marker.Ticks(s.frame.X.Min, s.frame.X.Max) {
		if !t.IsMinor() && len(s.panel.x.Names) == 0 {
			s.line(line, s.vertical(t.Value))
		}
	}
	for _, t := range s.frame.Y.Tick.Marker.Ticks(s.frame.Y.Min, s.frame.Y.Max) {
		if !t.IsMinor() && len(s.panel.y.Names) == 0 {
			s.line(line, s.horizontal(t.Value))
		}
	}
}

func (p *panel) drawFrame(c draw.Canvas, frame *plot.Plot) {
	const slashLength, slashGap, slashAngle = 2.6, 1, 0.45
	line := pen{Color: frame.X.Color, Dash: Solid, Width: hairlineWidth}
	line.stroke(c, c.Path())
	// A break is two slashes across the axis, which runs at the given angle.
	drawBreak := func(at vg.Point, angle float64) {
		gap, slash := polar(slashGap, angle), polar(slashLength, angle-math.Pi/2+slashAngle)
		a, b := at.Sub(gap), at.Add(gap)
		fill(c, tint(ink, 0), closed([]vg.Point{a.Sub(slash), a.Add(slash), b.Add(slash), b.Sub(slash)}))
		line.stroke(c, append(polyline([]vg.Point{a.Sub(slash), a.Add(slash)}), polyline([]vg.Point{b.Sub(slash), b.Add(slash)})...))
	}
	for _, t := range p.x.breaks(frame.X.Min, frame.X.Max) {
		drawBreak(vg.Point{X: c.X(t), Y: c.Min.Y}, 0)
	}
	for _, t := range p.y.breaks(frame.Y.Min, frame.Y.Max) {
		drawBreak(vg.Point{X: c.Min.X, Y: c.Y(t)}, math.Pi/2)
	}
}
