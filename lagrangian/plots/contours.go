package plots

import (
	"errors"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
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
	pen, depth := l.Style.or(Style{Color: levelInk, Width: hairWidth}), levelDepth
	if single {
		pen, depth = l.Style.or(Style{Color: ink}), guideDepth
	}
	p.noGrid = true
	p.pending = append(p.pending, func() error {
		g, levels := p.sample(l.F), l.Levels
		if levels == nil {
			levels = g.roundLevels(defaultLevels)
		}
		for i, level := range slices.Backward(slices.Sorted(slices.Values(levels))) {
			areas, lines := g.outline(level, false)
			if l.Shaded {
				p.at(areaDepth, func(s *scene) {
					s.areas(tint(shadeInk, deepestShade*float64(len(levels)-i)/float64(len(levels))), areas)
				})
			}
			p.at(depth, func(s *scene) {
				if single {
					s.lines(pen, lines)
				} else {
					s.labelledLevel(pen, lines, number(level))
				}
			})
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

// labelledLevel draws one level's curves, with a gap for its value in the longest that has room.
func (s *scene) labelledLevel(p pen, lines [][]xy, label string) {
	var pieces [][]vg.Point
	for _, line := range lines {
		pieces = append(pieces, clipLine(s.window(), s.locateAll(line))...)
	}
	slices.SortStableFunc(pieces, func(a, b []vg.Point) int { return len(b) - len(a) })
	labelled := false
	for _, piece := range pieces {
		if !labelled {
			labelled = s.labelCurve(piece, label)
		}
		s.line(p, piece)
	}
}

// labelCurve writes along the straightest clear stretch of the curve, and blanks that stretch.
func (s *scene) labelCurve(curve []vg.Point, label string) bool {
	const padding, edgeRoom, mostBend = 1.5, 2, 1.2
	style := textStyle(tinyText)
	style.Color = levelTextInk
	length := style.Width(label) + 2*padding
	first, last, least := 0, 0, vg.Length(math.Inf(1))
	for i, j := 0, 0; i < len(curve); i += 2 {
		for j = max(i, j); j < len(curve) && distance(curve[i], curve[j]) < length; j++ {
		}
		if j == len(curve) {
			break
		}
		bend := distanceToSegment(curve[(i+j)/2], curve[i], curve[j])
		steepness := vg.Length(math.Abs(math.Sin(heading(curve[i], curve[j]))))
		offCentre := vg.Length(math.Abs(float64(i+j)/float64(len(curve)) - 1))
		if score := bend + steepness + offCentre/2; score < least && bend < mostBend && s.cost(stretchBox(curve[i], curve[j], edgeRoom)) == 0 {
			first, last, least = i, j, score
		}
	}
	if first == last {
		return false
	}
	from, to := curve[first], curve[last]
	if to.X < from.X {
		from, to = to, from
	}
	centre := from.Add(to).Scale(0.25).Add(curve[(first+last)/2].Scale(0.5))
	style.Rotation = heading(from, to)
	s.claim(stretchBox(from, to, 0), outsideCost)
	s.later(func() { write(s.canvas, style, label, centre, text.XCenter, text.YCenter) })
	for k := first + 1; k < last; k++ {
		curve[k].X = vg.Length(math.NaN())
	}
	return true
}

// stretchBox bounds a contour label written from a to b, with some room round it.
func stretchBox(a, b vg.Point, room vg.Length) vg.Rectangle {
	pad := tinyText/2 + room
	return margins{pad, pad, pad, pad}.around(vg.Rectangle{
		Min: vg.Point{X: min(a.X, b.X), Y: min(a.Y, b.Y)}, Max: vg.Point{X: max(a.X, b.X), Y: max(a.Y, b.Y)},
	})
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
