package plots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// A Line joins the points (X[i], Y[i]) and marks them, or some of them if they
// crowd. A nil X means 0, 1, 2, …
type Line struct {
	Label string
	X, Y  []float64
	Steps bool // keep each Y until the next X, with no markers unless the Style has one
	Style Style
}

func (l Line) addTo(p *panel) error {
	points, err := p.include(l.X, l.Y)
	if err != nil {
		return err
	}
	defaults := p.seriesStyle(l.Style)
	course := points
	if l.Steps {
		defaults.Marker, course = NoMarker, staircase(points)
	}
	pen := l.Style.or(defaults)
	p.at(lineDepth, func(s *scene) {
		s.line(pen, s.locateAll(course))
		s.marks(pen, uncrowded(s.locateAll(points), pen)...)
	})
	return p.enter(entry{label: l.Label, pen: pen})
}

func staircase(points []xy) []xy {
	var corners []xy
	for i, point := range points {
		if i > 0 {
			corners = append(corners, xy{point.x, points[i-1].y})
		}
		corners = append(corners, point)
	}
	return corners
}

// uncrowded thins a long line's markers, but keeps those of points that no segment shows.
func uncrowded(points []vg.Point, p pen) []vg.Point {
	const few, spread = 60, 12
	if len(points) <= few || p.Dash == NoLine {
		return points
	}
	var kept []vg.Point
	stride := len(points) / spread
	for i, point := range points {
		alone := (i == 0 || missing(points[i-1])) && (i == len(points)-1 || missing(points[i+1]))
		if alone || i%stride == 0 {
			kept = append(kept, point)
		}
	}
	return kept
}

// Points marks the points (X[i], Y[i]). A nil X means 0, 1, 2, …
type Points struct {
	Label string
	X, Y  []float64
	Style Style
}

func (l Points) addTo(p *panel) error {
	points, err := p.include(l.X, l.Y)
	if err != nil {
		return err
	}
	pen := l.Style.or(p.seriesStyle(l.Style))
	pen.Dash = NoLine
	p.at(pointDepth, func(s *scene) { s.marks(pen, s.locateAll(points)...) })
	return p.enter(entry{label: l.Label, pen: pen})
}

// A Path joins points of two coordinates with arrows. A step that leaves the
// panel ends in an arrow on its edge.
type Path struct {
	Label  string
	Points [][]float64
	Names  []string // written beside the first points, where there is room
	Style  Style
}

func (l Path) addTo(p *panel) error {
	points := make([]xy, len(l.Points))
	for i, coordinates := range l.Points {
		var err error
		if points[i], err = pair(coordinates); err != nil {
			return fmt.Errorf("point %d: %w", i, err)
		}
		p.includePoint(points[i])
	}
	if len(l.Names) > len(points) {
		return fmt.Errorf("there are %d names for %d points", len(l.Names), len(points))
	}
	pen, names := l.Style.or(p.seriesStyle(l.Style)), slices.Clone(l.Names)
	p.at(lineDepth, func(s *scene) {
		places := s.locateAll(points)
		s.line(pen, places)
		s.marks(pen, uncrowded(places, pen)...)
		s.stepArrows(pen, places)
	})
	p.at(noteDepth, func(s *scene) { s.namePoints(pen, s.locateAll(points), names) })
	return errors.Join(checkLabels(names...), p.enter(entry{label: l.Label, pen: pen}))
}

func (s *scene) stepArrows(p pen, places []vg.Point) {
	for i := 1; i < len(places) && p.Dash != NoLine; i++ {
		from, to, visible := clipSegment(s.window(), places[i-1], places[i])
		switch angle := heading(from, to); {
		case !visible || from == to:
		case to != places[i]:
			s.arrowhead(p.Color, to, angle)
		case distance(from, to) > 3*arrowLength:
			s.arrowhead(p.Color, between(from, to, 0.5).Add(polar(arrowLength/2, angle)), angle)
		}
	}
}

// namePoints skips a point that is too near a named one, or too hemmed in, to be told apart.
func (s *scene) namePoints(p pen, places []vg.Point, names []string) {
	const tolerableCost, nearest = 30, 2 * smallText
	style := textStyle(smallText)
	style.Color = p.Color
	var named []vg.Point
	for i, name := range names {
		at := places[i]
		if name == "" || !s.visible(at) || slices.ContainsFunc(named, func(other vg.Point) bool { return distance(at, other) < nearest }) {
			continue
		}
		if box, cost := s.clearest(style, name, math.Pi/4, at); cost <= tolerableCost {
			s.label(style, name, box)
			named = append(named, at)
		}
	}
}

// A Curve is the graph of F between From and To, or else across the panel. It
// breaks where F is NaN or infinite.
type Curve struct {
	Label    string
	F        func(x float64) float64
	From, To float64
	Style    Style
}

const curveSamples = 801

func (l Curve) addTo(p *panel) error {
	across := l.From == 0 && l.To == 0
	switch {
	case l.F == nil:
		return errors.New("the function F is nil")
	case !across && (!p.x.shows(l.From) || !p.x.shows(l.To) || p.x.Scale == Log && l.From*l.To == 0):
		return fmt.Errorf("the x axis cannot show the interval from %g to %g", l.From, l.To)
	case !across:
		p.x.include(l.From, l.To)
	}
	defaults := p.seriesStyle(l.Style)
	defaults.Marker = NoMarker
	pen := l.Style.or(defaults)
	p.pending = append(p.pending, func() error {
		if across {
			p.x.freeze(&p.plot.X)
			l.From, l.To = p.x.Min, p.x.Max
		}
		points := make([]xy, curveSamples)
		for i, x := range p.x.samples(l.From, l.To, curveSamples) {
			points[i] = xy{x, l.F(x)}
			p.includePoint(points[i])
		}
		p.at(lineDepth, func(s *scene) {
			places := s.locateAll(points)
			s.line(pen, places)
			s.marks(pen, uncrowded(places, pen)...)
		})
		return nil
	})
	return p.enter(entry{label: l.Label, pen: pen})
}

// An HLine is a reference line across the panel, with its Text written along it.
type HLine struct {
	Y     float64
	Label string
	Text  string
	Style Style
}

func (l HLine) addTo(p *panel) error {
	p.y.include(l.Y)
	return p.guide(l.Label, l.Text, l.Style, math.Pi/2, func(s *scene) []vg.Point { return s.horizontal(l.Y) })
}

// A VLine is a reference line up the panel, with its Text written beside it.
type VLine struct {
	X     float64
	Label string
	Text  string
	Style Style
}

func (l VLine) addTo(p *panel) error {
	p.x.include(l.X)
	return p.guide(l.Label, l.Text, l.Style, 0, func(s *scene) []vg.Point { return s.vertical(l.X) })
}

// guide adds a reference line, whose note goes on the side at the given angle if it can.
func (p *panel) guide(label, note string, style Style, side float64, ends func(*scene) []vg.Point) error {
	const places = 12
	// Reference lines that the legend names differ in their dashes.
	earlier := 0
	if label != "" {
		earlier = len(p.marks[guideDepth])
	}
	pen := style.or(Style{Color: guideInk, Dash: []Dash{Dashed, Dotted, DashDotted}[earlier%3], Width: guideWidth})
	p.at(guideDepth, func(s *scene) { s.line(pen, ends(s)) })
	p.at(noteDepth, func(s *scene) {
		line := ends(s)
		if note == "" || !s.visible(line[0]) {
			return
		}
		along := make([]vg.Point, places)
		for i := range along {
			along[i] = between(line[1], line[0], (vg.Length(i)+0.5)/places)
		}
		s.note(pen, note, side, along...)
	})
	return cmp.Or(checkLabels(note), p.enter(entry{label: label, pen: pen}))
}
