package plots

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
)

// A Polygon is the filled area with the corners (X[i], Y[i]).
type Polygon struct {
	Label string
	X, Y  []float64
	Style Style
}

func (l Polygon) addTo(p *panel) error {
	corners, err := p.include(l.X, l.Y)
	if err != nil {
		return err
	}
	return p.addAreas(l.Label, l.Style, &series{defaults: Style{Color: regionInk, Width: guideWidth}, points: corners}, [][]xy{corners})
}

// Boxes are filled rectangles, each between the corners Lower[i] and Upper[i]
// of two coordinates.
type Boxes struct {
	Label        string
	Lower, Upper [][]float64
	Style        Style
}

func (l Boxes) addTo(p *panel) error {
	if len(l.Lower) != len(l.Upper) {
		return fmt.Errorf("there are %d lower corners and %d upper", len(l.Lower), len(l.Upper))
	}
	boxes := make([][]xy, len(l.Lower))
	for i := range boxes {
		lower, lowerErr := pair(l.Lower[i])
		upper, upperErr := pair(l.Upper[i])
		if err := cmp.Or(lowerErr, upperErr); err != nil {
			return fmt.Errorf("box %d: %w", i, err)
		}
		p.includePoint(lower)
		p.includePoint(upper)
		boxes[i] = rectangle(lower, upper)
	}
	return p.addAreas(l.Label, l.Style, &series{housePen: true, defaults: Style{Dash: Solid, Width: hairlineWidth}}, boxes)
}

func rectangle(lower, upper xy) []xy {
	return []xy{lower, {upper.x, lower.y}, upper, {lower.x, upper.y}}
}

func (p *panel) addAreas(label string, style Style, areas *series, shapes [][]xy) error {
	areas.parts, areas.shade = lines, areaTint
	p.at(areaDepth, func(s *scene) {
		for _, shape := range shapes {
			s.area(tint(s.pens[areas].Color, areaTint), s.locateAll(shape))
		}
	})
	p.at(guideDepth, func(s *scene) {
		for _, shape := range shapes {
			if corners := slices.DeleteFunc(s.locateAll(shape), missing); len(corners) > 0 {
				s.line(s.pens[areas], append(corners, corners[0]))
			}
		}
	})
	return p.enter(label, style, areas)
}

// Bars rise to Y[i] at 0, 1, 2, …, which Axis.Names can name. Several Bars in
// a panel stand side by side, each paler or darker than the last.
type Bars struct {
	Label string
	Y     []float64
	Style Style
}

func (l Bars) addTo(p *panel) error {
	const groupWidth = 0.76
	tops, err := p.include(nil, l.Y)
	if err != nil {
		return err
	}
	p.x.include(-0.4, float64(len(tops))-0.6)
	if p.y.Scale != Log {
		p.y.include(0)
	}
	place := p.bars
	p.bars++
	shade := []float64{0.9, 0.4, 0.12, 0.65}[place%4]
	bars := &series{parts: lines, housePen: true, defaults: Style{Dash: Solid, Width: hairlineWidth}, shade: shade, points: tops}
	p.at(lineDepth, func(s *scene) {
		pen, width := s.pens[bars], groupWidth/float64(p.bars)
		for _, top := range tops {
			left := top.x - groupWidth/2 + width*float64(place)
			corners := s.locateAll(rectangle(xy{left, 0}, xy{left + width, top.y}))
			if !slices.ContainsFunc(corners, missing) {
				s.area(tint(pen.Color, shade), corners)
				s.line(pen, append(corners, corners[0]))
				s.claim(vg.Rectangle{Min: corners[0], Max: corners[2]}, lineCost)
			}
		}
	})
	return p.enter(l.Label, l.Style, bars)
}
