package plots

import (
	"cmp"
	"math"

	"gonum.org/v1/plot/vg"
)

// Text is written beside the point (X, Y), on the side where it covers least.
// The point is marked if the Style has a Marker.
type Text struct {
	X, Y     float64
	Text     string
	Centered bool // on the point itself
	Style    Style
}

func (l Text) addTo(p *panel) error {
	point := xy{l.X, l.Y}
	p.includePoint(point)
	pen := l.Style.or(Style{Color: ink})
	p.at(pointDepth, func(s *scene) { s.marks(pen, s.locate(point)) })
	p.at(noteDepth, func(s *scene) {
		switch at := s.locate(point); {
		case !s.visible(at):
		case l.Centered:
			style := textStyle(smallText)
			style.Color = pen.Color
			s.label(style, l.Text, labelBox(style, l.Text, at))
		default:
			s.note(pen, l.Text, math.Pi/4, at)
		}
	})
	return cmp.Or(checkLabels(l.Text), p.enter(entry{pen: pen}))
}

func (s *scene) note(p pen, label string, angle float64, beside ...vg.Point) {
	if label != "" {
		style := textStyle(smallText)
		style.Color = p.Color
		box, _ := s.clearest(style, label, angle, beside...)
		s.label(style, label, box)
	}
}

// An Arrow points from one point of two coordinates to another, with its Text
// beside the tip.
type Arrow struct {
	From, To []float64
	Label    string
	Text     string
	Style    Style
}

func (l Arrow) addTo(p *panel) error {
	tail, tailErr := pair(l.From)
	head, headErr := pair(l.To)
	if err := cmp.Or(tailErr, headErr, checkLabels(l.Text)); err != nil {
		return err
	}
	p.includePoint(tail)
	p.includePoint(head)
	pen := l.Style.or(Style{Color: ink, Width: guideWidth * 1.3})
	ends := func(s *scene) (from, to vg.Point, visible bool) {
		return clipSegment(s.window(), s.locate(tail), s.locate(head))
	}
	p.at(pointDepth, func(s *scene) {
		if from, to, visible := ends(s); visible && from != to {
			angle := heading(from, to)
			s.line(pen, []vg.Point{from, to.Sub(polar(min(arrowLength/2, distance(from, to)), angle))})
			s.arrowhead(pen.Color, to, angle)
		}
	})
	p.at(noteDepth, func(s *scene) {
		if from, to, visible := ends(s); visible {
			s.note(pen, l.Text, heading(from, to), to)
		}
	})
	return p.enter(entry{label: l.Label, pen: pen})
}
