package plots

import (
	"cmp"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Text is written beside the point (X, Y), on the side where it covers least.
// The point is marked if the Style has a Marker.
type Text struct {
	X, Y     float64
	Text     string
	Centered bool // on the point itself
	Style    Style
	Size     vg.Length // 0 means that of the figure's Font
}

func (l Text) addTo(p *panel) error {
	point := xy{l.X, l.Y}
	p.includePoint(point)
	if err := checkSize(l.Size); err != nil {
		return err
	}
	note := &series{parts: markers}
	p.at(pointDepth, func(s *scene) { s.marks(s.pens[note], s.locate(point)) })
	p.at(noteDepth, func(s *scene) {
		style := s.textStyle(smallText, s.pens[note].Color)
		style.Font.Size = cmp.Or(l.Size, style.Font.Size)
		switch at := s.locate(point); {
		case !s.visible(at):
		case l.Centered:
			s.label(style, l.Text, labelBox(style, l.Text, at))
		default:
			s.note(style, l.Text, math.Pi/4, at)
		}
	})
	return cmp.Or(checkLabels(l.Text), p.enter("", l.Style, note))
}

func (s *scene) note(style text.Style, label string, angle float64, beside ...vg.Point) {
	if label != "" {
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
	AtTail   bool // the Text stands at the other end, as a remark that points at the data
}

func (l Arrow) addTo(p *panel) error {
	tail, tailErr := pair(l.From)
	head, headErr := pair(l.To)
	if err := cmp.Or(tailErr, headErr, checkLabels(l.Text)); err != nil {
		return err
	}
	p.includePoint(tail)
	p.includePoint(head)
	arrow := &series{parts: lines, defaults: Style{Width: guideWidth * 1.3}}
	ends := func(s *scene) (from, to vg.Point, visible bool) {
		return clipSegment(s.window(), s.locate(tail), s.locate(head))
	}
	p.at(pointDepth, func(s *scene) {
		if from, to, visible := ends(s); visible && from != to {
			pen, angle := s.pens[arrow], heading(from, to)
			s.line(pen, []vg.Point{from, to.Sub(polar(min(arrowLength/2, distance(from, to)), angle))})
			s.arrowhead(pen.Color, to, angle)
		}
	})
	p.at(noteDepth, func(s *scene) {
		if from, to, visible := ends(s); visible {
			if l.AtTail {
				from, to = to, from
			}
			s.note(s.textStyle(smallText, s.pens[arrow].Color), l.Text, heading(from, to), to)
		}
	})
	return p.enter(l.Label, l.Style, arrow)
}
