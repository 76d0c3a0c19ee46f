package plots

import (
	"errors"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Contours are the level curves of F across the panel, each with its value
// written on it where there is room. They stop where F is NaN, infinite or
// discontinuous. A single level, such as that of a constraint, is drawn as a
// heavier line with no value.
type Contours struct {
	Label  string
	F      func(x, y float64) float64
	Levels []float64 // nil means about a dozen, spread evenly over the panel
	Shaded bool      // darker where F is lower
	Style  Style
}

const (
	defaultLevels = 11
	deepestShade  = 0.36
)

func (l Contours) addTo(p *panel) error {
	if l.F == nil {
		return errors.New("the function F is nil")
	}
	single := len(l.Levels) == 1
	curves := &series{parts: lines, defaults: Style{Color: levelInk, Width: hairlineWidth}}
	if single {
		curves.defaults = Style{}
	}
	p.noGrid = true
	p.pending = append(p.pending, func() error {
		g, values := p.sample(l.F), slices.Sorted(slices.Values(l.Levels))
		if l.Levels == nil {
			values = g.roundLevels(defaultLevels)
		}
		if single {
			g.refine(values[0])
		}
		var levels []level
		for i, value := range slices.Backward(values) {
			areas, lines := g.outline(value, false)
			levels = append(levels, level{value, lines})
			if shade := tint(shadeInk, deepestShade*float64(len(values)-i)/float64(len(values))); l.Shaded {
				p.at(areaDepth, func(s *scene) { s.areas(shade, areas) })
			}
		}
		if single {
			p.at(guideDepth, func(s *scene) { s.lines(s.pens[curves], levels[0].lines) })
		} else {
			p.at(levelDepth, func(s *scene) { s.labelledLevels(s.pens[curves], levels) })
		}
		return nil
	})
	return p.enter(l.Label, l.Style, curves)
}

func (s *scene) areas(colour color.Color, areas [][]xy) {
	loops := make([][]vg.Point, len(areas))
	for i, area := range areas {
		loops[i] = s.locateAll(area)
	}
	s.area(colour, loops...)
}

func (s *scene) lines(p pen, lines [][]xy) {
	for _, line := range lines {
		s.line(p, s.locateAll(line))
	}
}

// A Region is the shaded part of the panel where G(x, y) ≤ 0. For several
// constraints, let G be the largest.
type Region struct {
	Label string
	G     func(x, y float64) float64
	Style Style
}

func (l Region) addTo(p *panel) error { return l.add(p, nil) }

// add draws a region that has no interior as a narrow band along those of the edges on which G is zero.
func (l Region) add(p *panel, edges []Contours) error {
	const bandWidth, rounding = 4, 1e-6
	if l.G == nil {
		return errors.New("the function G is nil")
	}
	region := &series{parts: lines, defaults: Style{Color: regionInk, Width: guideWidth}, shade: areaTint}
	p.pending = append(p.pending, func() error {
		g := p.sample(l.G)
		if edges != nil && !g.hasInterior() {
			var band [][]xy
			for _, edge := range edges {
				_, lines := p.sample(edge.F).outline(edge.Levels[0], false)
				band = append(band, lines...)
			}
			for _, line := range band {
				for i, at := range line {
					if !(l.G(at.x, at.y) <= rounding*(1+math.Abs(g.values[0]))) {
						line[i].x = math.NaN()
					}
				}
			}
			p.at(areaDepth, func(s *scene) {
				s.lines(pen{Color: tint(s.pens[region].Color, 2*areaTint), Dash: Solid, Width: bandWidth}, band)
			})
			return nil
		}
		areas, lines := g.outline(0, true)
		p.at(areaDepth, func(s *scene) { s.areas(tint(s.pens[region].Color, areaTint), areas) })
		p.at(guideDepth, func(s *scene) { s.lines(s.pens[region], lines) })
		return nil
	})
	return p.enter(l.Label, l.Style, region)
}

// An inequalities layer is a problem's Region, with the curves on which its constraints are active.
type inequalities struct {
	Region
	edges []Contours
}

func (l inequalities) addTo(p *panel) error { return l.add(p, l.edges) }
