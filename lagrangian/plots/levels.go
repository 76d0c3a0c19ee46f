package plots

import (
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// A level is the curves along which a function has one value.
type level struct {
	value float64
	lines [][]xy
}

// A stretch is the room that a label takes: all within radius of a segment.
type stretch struct {
	from, to vg.Point
	radius   vg.Length
}

func (t stretch) holds(p vg.Point) bool { return distanceToSegment(p, t.from, t.to) < t.radius }

// squares covers the stretch, roughly.
func (t stretch) squares() []vg.Rectangle {
	steps := 1 + int(distance(t.from, t.to)/t.radius)
	squares := make([]vg.Rectangle, steps+1)
	for k := range squares {
		squares[k] = square(between(t.from, t.to, vg.Length(k)/vg.Length(steps)), t.radius)
	}
	return squares
}

// labelledLevels writes each level's value once, and breaks the curves under every label.
func (s *scene) labelledLevels(p pen, levels []level) {
	curves := make([][][]vg.Point, len(levels))
	for i, l := range levels {
		for _, line := range l.lines {
			curves[i] = append(curves[i], clipLine(s.window(), s.locateAll(line))...)
		}
		for _, curve := range curves[i] {
			s.claimLine(curve, levelCost)
		}
	}
	for i, l := range levels {
		s.labelLevel(curves[i], number(l.value))
	}
	for _, curve := range slices.Concat(curves...) {
		for k, point := range curve {
			if slices.ContainsFunc(s.labels, func(t stretch) bool { return t.holds(point) }) {
				curve[k].X = vg.Length(math.NaN())
			}
		}
		s.line(p, curve)
	}
}

// labelLevel writes along the straightest, flattest and least crowded stretch of the curves.
func (s *scene) labelLevel(curves [][]vg.Point, label string) {
	const mostBend, mostCrowding, crowdingWeight, stride = 1.2, 0.62, 8, 3
	style := s.textStyle(tinyText, levelTextInk)
	radius := 0.55 * style.Font.Size
	length := max(style.Width(label)-radius, radius)
	var best stretch
	least := math.Inf(1)
	for _, curve := range curves {
		for i, j := 0, 0; i < len(curve); i += stride {
			for j = max(i, j); j < len(curve) && distance(curve[i], curve[j]) < length; j++ {
			}
			if j == len(curve) {
				break
			}
			t := stretch{curve[i], curve[j], radius + 1}
			bend := float64(distanceToSegment(curve[(i+j)/2], t.from, t.to))
			crowding, steepness := s.crowding(t), math.Abs(math.Sin(heading(t.from, t.to)))
			if score := bend + steepness + crowdingWeight*crowding; score < least && bend < mostBend && crowding < mostCrowding {
				best, least = stretch{t.from, t.to, radius}, score
			}
		}
	}
	if best.radius == 0 {
		return
	}
	if best.to.X < best.from.X {
		best.from, best.to = best.to, best.from
	}
	for _, r := range best.squares() {
		s.claim(r, outsideCost)
	}
	s.labels = append(s.labels, best)
	style.Rotation = heading(best.from, best.to)
	s.later(func() { write(s.canvas, style, label, between(best.from, best.to, 0.5), text.XCenter, text.YCenter) })
}

// crowding is the share of a stretch that contours cover, or +Inf if anything else is there.
func (s *scene) crowding(t stretch) float64 {
	covered, total := 0.0, 0.0
	for _, r := range t.squares() {
		s.cells(r, func(cell *uint8) {
			total++
			if cell == nil || *cell > levelCost {
				covered = math.Inf(1)
			} else {
				covered += float64(*cell)
			}
		})
	}
	return covered / total
}
