package plots

import (
	"errors"
	"image/color"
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
	pen := l.Style.or(Style{Color: levelInk, Width: hairWidth})
	if single {
		pen = l.Style.or(Style{Color: ink})
	}
	p.noGrid = true
	p.pending = append(p.pending, func() error {
		g, values := p.sample(l.F), slices.Sorted(slices.Values(l.Levels))
		if l.Levels == nil {
			values = g.roundLevels(defaultLevels)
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
			p.at(guideDepth, func(s *scene) { s.lines(pen, levels[0].lines) })
		} else {
			p.at(levelDepth, func(s *scene) { s.labelledLevels(pen, levels) })
		}
		return nil
	})
	return p.enter(entry{label: l.Label, pen: pen})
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

func (l Region) addTo(p *panel) error {
	if l.G == nil {
		return errors.New("the function G is nil")
	}
	pen := l.Style.or(Style{Color: regionInk, Width: guideWidth})
	p.pending = append(p.pending, func() error {
		areas, lines := p.sample(l.G).outline(0, true)
		p.at(areaDepth, func(s *scene) { s.areas(tint(pen.Color, areaTint), areas) })
		p.at(guideDepth, func(s *scene) { s.lines(pen, lines) })
		return nil
	})
	return p.enter(entry{label: l.Label, pen: pen, shade: areaTint})
}
