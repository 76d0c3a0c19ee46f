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
	line, course := &series{parts: lines | markers, housePen: true, points: points}, points
	if l.Steps {
		line.defaults.Marker, course = NoMarker, staircase(points)
	}
	p.at(lineDepth, func(s *scene) {
		s.line(s.pens[line], s.locateAll(course))
		s.marks(s.pens[line], uncrowded(s.locateAll(points), s.pens[line])...)
	})
	return p.enter(l.Label, l.Style, line)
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
	dots := &series{parts: markers, housePen: true, points: points}
	p.at(pointDepth, func(s *scene) { s.marks(s.pens[dots], s.locateAll(points)...) })
	return p.enter(l.Label, l.Style, dots)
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
	path, names := &series{parts: lines | markers, housePen: true, points: points}, slices.Clone(l.Names)
	p.at(lineDepth, func(s *scene) {
		pen, places := s.pens[path], s.locateAll(points)
		s.line(pen, places)
		s.marks(pen, uncrowded(places, pen)...)
		s.stepArrows(pen, places)
	})
	p.at(noteDepth, func(s *scene) { s.namePoints(s.pens[path], s.locateAll(points), names) })
	return errors.Join(checkLabels(names...), p.enter(l.Label, l.Style, path))
}

func (s *scene) stepArrows(p pen, places []vg.Point) {
	for i := 1; i < len(places) && p.Dash != NoLine; i++ {
		from, to, visible := clipSegment(s.window(), places[i-1], places[i])
		switch angle := heading(from, to); {
		case !visible || from == to:
		case to != places[i]:
			s.arrowhead(p.Color, to, angle)
		case distance(from, to) > 3*arrowLength:
			s.arrowhead(p.Color, s.clearStretch(from, to).Add(polar(arrowLength/2, angle)), angle)
		}
	}
}

// clearStretch returns a place for a step's arrowhead, away from any marker that would seem to be its end.
func (s *scene) clearStretch(from, to vg.Point) vg.Point {
	cost := func(share vg.Length) int {
		return s.cost(square(between(from, to, share), 1.5*arrowLength)) / (8 * markCost)
	}
	return between(from, to, slices.MinFunc([]vg.Length{0.5, 0.35, 0.65, 0.2, 0.8}, func(a, b vg.Length) int { return cost(a) - cost(b) }))
}

// namePoints skips a point that is too near a named one, or too hemmed in, to be
// told apart. A point outside the panel is named where the step to it leaves.
func (s *scene) namePoints(p pen, places []vg.Point, names []string) {
	const tolerableCost = 30
	style := s.textStyle(smallText, p.Color)
	nearest := 2 * style.Font.Size
	var named []vg.Point
	for i, name := range names {
		at := places[i]
		if i > 0 && s.visible(places[i-1]) {
			_, at, _ = clipSegment(s.canvas.Rectangle, places[i-1], at)
		}
		if name == "" || !s.visible(at) || slices.ContainsFunc(named, func(other vg.Point) bool { return distance(at, other) < nearest }) {
			continue
		}
		if box, cost := s.clearest(style, name, math.Pi/4, at); cost <= tolerableCost {
			s.label(style, name, box)
			named = append(named, at)
		}
	}
}

// A Curve is the graph of F between From and To. If both are zero it spans the
// x axis's Min and Max, or else the other layers' data. It breaks where F is
// NaN or infinite.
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
	graph := &series{parts: lines | markers, housePen: true, defaults: Style{Marker: NoMarker}}
	p.pending = append(p.pending, func() error {
		if across {
			l.From, l.To = p.x.extent(&p.plot.X)
		}
		for _, x := range p.x.samples(l.From, l.To, curveSamples) {
			point := xy{x, l.F(x)}
			graph.points = append(graph.points, point)
			p.includePoint(point)
		}
		p.at(lineDepth, func(s *scene) {
			pen, places := s.pens[graph], s.locateAll(graph.points)
			s.line(pen, places)
			s.marks(pen, uncrowded(places, pen)...)
		})
		return nil
	})
	return p.enter(l.Label, l.Style, graph)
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
	guide := &series{parts: lines, defaults: Style{Color: guideInk, Dash: Dashed, Width: guideWidth}}
	if label != "" {
		guide.defaults.Dash = []Dash{Dashed, Dotted, DashDotted}[p.guides%3]
	}
	p.guides++
	p.at(guideDepth, func(s *scene) { s.line(s.pens[guide], ends(s)) })
	p.at(noteDepth, func(s *scene) {
		line := ends(s)
		if note == "" || !s.visible(line[0]) {
			return
		}
		along := make([]vg.Point, places)
		for i := range along {
			along[i] = between(line[1], line[0], (vg.Length(i)+0.5)/places)
		}
		s.note(s.textStyle(smallText, s.pens[guide].Color), note, side, along...)
	})
	return cmp.Or(checkLabels(note), p.enter(label, style, guide))
}
