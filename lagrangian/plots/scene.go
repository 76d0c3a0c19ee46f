package plots

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A scene is one drawing of a panel. It clips what is drawn, paints it from
// back to front, and remembers where there is ink so that labels can avoid it.
type scene struct {
	canvas draw.Canvas
	frame  *plot.Plot
	panel  *panel
	look

	depth   depth
	layer   int
	labels  []stretch
	strokes []stroke
	crowd   [crowdCells][crowdCells]uint8 // what a label would cost in each cell of the area
}

const crowdCells = 128

// chainReach is how many rings on either side a ring may merge with.
const chainReach = 4

// What it costs a label to cover one cell.
const (
	levelCost   = 1
	lineCost    = 2
	markCost    = 12
	outsideCost = 40
)

// A stroke is a piece of painting, with its turn.
type stroke struct {
	depth depth
	layer int
	paint func()
}

func (s *scene) later(paint func()) {
	d := s.depth
	if d == lineDepth || d == pointDepth {
		d = guideDepth
	}
	s.strokes = append(s.strokes, stroke{d, s.layer, paint})
}

func (s *scene) paint() {
	slices.SortStableFunc(s.strokes, func(a, b stroke) int { return cmp.Or(cmp.Compare(a.depth, b.depth), cmp.Compare(a.layer, b.layer)) })
	for _, stroke := range s.strokes {
		stroke.paint()
	}
}

// textStyle returns the style of text inside the panel, whose house size is given.
func (s *scene) textStyle(house vg.Length, colour color.Color) text.Style {
	style := newLettering(textStyle(house), house, s.font).Style
	style.Color = colour
	return style
}

// locate returns a point's place on the canvas, which is missing if the axes cannot show it.
func (s *scene) locate(p xy) vg.Point {
	if !s.panel.x.shows(p.x) || !s.panel.y.shows(p.y) {
		return vg.Point{X: vg.Length(math.NaN()), Y: vg.Length(math.NaN())}
	}
	const far = 1e150 // lengths can still be squared
	return vg.Point{X: s.canvas.X(min(max(s.frame.X.Norm(p.x), -far), far)), Y: s.canvas.Y(min(max(s.frame.Y.Norm(p.y), -far), far))}
}

func (s *scene) locateAll(points []xy) []vg.Point {
	places := make([]vg.Point, len(points))
	for i, p := range points {
		places[i] = s.locate(p)
	}
	return places
}

func (s *scene) horizontal(y float64) []vg.Point {
	at := s.locate(xy{s.frame.X.Max, y})
	return []vg.Point{{X: s.canvas.Min.X, Y: at.Y}, {X: s.canvas.Max.X, Y: at.Y}}
}

func (s *scene) vertical(x float64) []vg.Point {
	at := s.locate(xy{x, s.frame.Y.Max})
	return []vg.Point{{X: at.X, Y: s.canvas.Min.Y}, {X: at.X, Y: s.canvas.Max.Y}}
}

// window is the area, widened so that rounding hides nothing on its edge.
func (s *scene) window() vg.Rectangle {
	const slack = 1e-3
	return uniform(slack).around(s.canvas.Rectangle)
}

func (s *scene) visible(p vg.Point) bool {
	_, _, visible := clipSegment(s.window(), p, p)
	return visible
}

func (s *scene) line(p pen, points []vg.Point) {
	if p.Dash == NoLine {
		return
	}
	var path vg.Path
	for _, piece := range clipLine(s.window(), points) {
		piece = simplified(piece)
		path = append(path, withoutSpikes(polyline(piece))...)
		if s.depth >= guideDepth {
			s.claimLine(piece, lineCost)
		}
	}
	s.later(func() { p.stroke(s.canvas, path) })
}

// area fills the inside of the loops; one that runs the other way cuts a hole.
func (s *scene) area(colour color.Color, loops ...[]vg.Point) {
	var path vg.Path
	for _, loop := range loops {
		path = append(path, closed(simplified(clipPolygon(s.window(), slices.DeleteFunc(slices.Clone(loop), missing))))...)
	}
	s.later(func() { fill(s.canvas, colour, path) })
}

func (s *scene) marks(p pen, points ...vg.Point) {
	const roomy, smallest = 130, 0.7 // markers of the house size shrink in a narrower panel
	if p.Radius == markerRadius {
		p.Radius *= min(max(s.canvas.Size().X/roomy, smallest), 1)
	}
	previous := vg.Point{X: vg.Length(math.Inf(1))}
	for i, at := range points {
		if p.Marker == NoMarker || !s.visible(at) || distance(at, previous) < hairlineWidth/4 {
			continue
		}
		previous = at
		s.claim(square(at, p.reach()), markCost)
		if p.Marker == Ring { // a chain of rings is drawn as one outline
			neighbours := slices.DeleteFunc(slices.Clone(points[max(i-chainReach, 0):min(i+chainReach+1, len(points))]), func(other vg.Point) bool {
				return !s.visible(other) || distance(at, other) < hairlineWidth || distance(at, other) > 2*p.reach()
			})
			if len(neighbours) > 0 {
				s.later(func() { p.thin().stroke(s.canvas, outerArcs(at, p.reach(), neighbours)) })
				continue
			}
		}
		s.later(func() { p.mark(s.canvas, at) })
	}
}

func (s *scene) arrowhead(colour color.Color, tip vg.Point, angle float64) {
	s.claim(square(tip.Sub(polar(arrowLength/2, angle)), arrowLength/2), markCost)
	s.later(func() { fill(s.canvas, colour, arrowhead(tip, angle)) })
}

func square(centre vg.Point, half vg.Length) vg.Rectangle {
	return uniform(half).around(vg.Rectangle{Min: centre, Max: centre})
}

// cells visits the cells that r covers, with nil for those outside the area.
func (s *scene) cells(r vg.Rectangle, visit func(cost *uint8)) {
	size := s.canvas.Size()
	index := func(offset, length vg.Length) int {
		return int(math.Floor(min(max(float64(offset/length), -1), 2) * crowdCells))
	}
	from, to := r.Min.Sub(s.canvas.Min), r.Max.Sub(s.canvas.Min)
	for i := index(from.X, size.X); i <= index(to.X, size.X); i++ {
		for j := index(from.Y, size.Y); j <= index(to.Y, size.Y); j++ {
			if 0 <= i && i < crowdCells && 0 <= j && j < crowdCells {
				visit(&s.crowd[i][j])
			} else {
				visit(nil)
			}
		}
	}
}

func (s *scene) claim(r vg.Rectangle, cost uint8) {
	s.cells(r, func(cell *uint8) {
		if cell != nil {
			*cell = max(*cell, cost)
		}
	})
}

func (s *scene) claimLine(points []vg.Point, cost uint8) {
	for i := 1; i < len(points); i++ {
		a, b := points[i-1], points[i]
		steps := 1 + int(distance(a, b))
		for k := range steps + 1 {
			s.claim(square(between(a, b, vg.Length(k)/vg.Length(steps)), hairlineWidth/2), cost)
		}
	}
}

func (s *scene) cost(r vg.Rectangle) int {
	total := 0
	s.cells(r, func(cell *uint8) {
		if cell == nil {
			total += outsideCost
		} else {
			total += int(*cell)
		}
	})
	return total
}

func labelBox(style text.Style, label string, centre vg.Point) vg.Rectangle {
	const leading = 0.1 // of the font's size, blank above and below
	half := vg.Point{X: style.Width(label) / 2, Y: style.Height(label)/2 - leading*style.Font.Size}
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}

// clearest returns the box for a label beside one of the points that covers
// least, and its cost. Of equal boxes it takes the first, turning from angle.
func (s *scene) clearest(style text.Style, label string, angle float64, points ...vg.Point) (best vg.Rectangle, least int) {
	const directions, distanceCost = 16, 6
	shape := labelBox(style, label, vg.Point{})
	least = math.MaxInt
	for step, gap := range []vg.Length{3.5, 6, 9, 13} {
		for _, at := range points {
			for i := range directions {
				turn := float64((i+1)/2*(1-i%2*2)) * 2 * math.Pi / directions
				way := polar(1, angle+turn)
				corner := vg.Point{X: min(max(2*way.X, -1), 1) * shape.Max.X, Y: min(max(2*way.Y, -1), 1) * shape.Max.Y}
				box := shape.Add(at.Add(way.Scale(gap)).Add(corner))
				if cost := s.cost(box) + step*distanceCost; cost < least {
					best, least = box, cost
				}
			}
		}
	}
	return best, least
}

// label writes in the box, on a white halo if there is ink beneath.
func (s *scene) label(style text.Style, label string, box vg.Rectangle) {
	crowded := s.cost(box) > 0
	s.claim(uniform(1).around(box), outsideCost)
	reach := vg.Point{X: max(0, box.Size().X-box.Size().Y/2) / 2}
	s.labels = append(s.labels, stretch{middle(box).Sub(reach), middle(box).Add(reach), box.Size().Y / 2})
	s.later(func() {
		if crowded {
			write(draw.Canvas{Canvas: halo{s.canvas}}, style, label, middle(box), text.XCenter, text.YCenter)
		}
		write(s.canvas, style, label, middle(box), text.XCenter, text.YCenter)
	})
}

// halo strokes in white what it is asked to fill.
type halo struct{ vg.Canvas }

func (h halo) Fill(path vg.Path) {
	pen{Color: color.White, Dash: Solid, Width: 1.5}.stroke(h.Canvas, path)
}
