package plots

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

func polar(radius vg.Length, angle float64) vg.Point {
	sin, cos := math.Sincos(angle)
	return vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)}
}

func distance(a, b vg.Point) vg.Length {
	return vg.Length(math.Hypot(float64(b.X-a.X), float64(b.Y-a.Y)))
}

func heading(from, to vg.Point) float64 {
	return math.Atan2(float64(to.Y-from.Y), float64(to.X-from.X))
}

func between(a, b vg.Point, share vg.Length) vg.Point { return a.Add(b.Sub(a).Scale(share)) }

func missing(p vg.Point) bool { return math.IsNaN(float64(p.X + p.Y)) }

func polyline(points []vg.Point) vg.Path {
	path := make(vg.Path, len(points))
	for i, p := range points {
		path[i] = vg.PathComp{Type: vg.LineComp, Pos: p}
	}
	if len(path) > 0 {
		path[0].Type = vg.MoveComp
	}
	return path
}

// withoutSpikes lifts the pen at each hairpin, where a mitred join would stick out.
func withoutSpikes(line vg.Path) vg.Path {
	const hairpin = -0.7 // the cosine of the turn
	var path vg.Path
	for i, corner := range line {
		path = append(path, corner)
		if i > 0 && i+1 < len(line) && math.Cos(heading(line[i-1].Pos, corner.Pos)-heading(corner.Pos, line[i+1].Pos)) < hairpin {
			path.Move(corner.Pos)
		}
	}
	return path
}

func closed(points []vg.Point) vg.Path {
	if len(points) < 3 {
		return nil
	}
	return append(polyline(points), vg.PathComp{Type: vg.CloseComp})
}

// regular returns the polygon with corners at even angles and the given radii.
func regular(centre vg.Point, firstAngle float64, radii ...vg.Length) vg.Path {
	corners := make([]vg.Point, len(radii))
	for i, r := range radii {
		corners[i] = centre.Add(polar(r, firstAngle+2*math.Pi*float64(i)/float64(len(radii))))
	}
	return closed(corners)
}

// circle uses four cubics, since gonum's canvases disagree about arcs.
func circle(centre vg.Point, r vg.Length) vg.Path {
	const handle = 4 * (math.Sqrt2 - 1) / 3
	var path vg.Path
	from := vg.Point{X: r}
	path.Move(centre.Add(from))
	for range 4 {
		to := vg.Point{X: -from.Y, Y: from.X}
		path.CubeTo(centre.Add(from).Add(to.Scale(handle)), centre.Add(to).Add(from.Scale(handle)), centre.Add(to))
		from = to
	}
	path.Close()
	return path
}

// outerArcs returns the parts of a circle that lie outside the circles of the same radius about the others.
func outerArcs(centre vg.Point, r vg.Length, others []vg.Point) (path vg.Path) {
	const steps = 48
	drawing := false
	for i := range steps + 1 {
		at := centre.Add(polar(r, 2*math.Pi*float64(i)/steps))
		outside := !slices.ContainsFunc(others, func(other vg.Point) bool { return distance(at, other) < r-hairlineWidth/2 })
		if outside && drawing {
			path.Line(at)
		} else if outside {
			path.Move(at)
		}
		drawing = outside
	}
	return path
}

const arrowLength vg.Length = 5

func arrowhead(tip vg.Point, angle float64) vg.Path {
	const spread, notch = 0.38, 0.72
	return closed([]vg.Point{
		tip, tip.Sub(polar(arrowLength, angle+spread)), tip.Sub(polar(notch*arrowLength, angle)), tip.Sub(polar(arrowLength, angle-spread)),
	})
}

// A side is one edge of a rectangle, as the half-plane inward·p ≥ offset.
type side struct {
	inward vg.Point
	offset vg.Length
}

func sides(r vg.Rectangle) [4]side {
	return [4]side{{vg.Point{X: 1}, r.Min.X}, {vg.Point{X: -1}, -r.Max.X}, {vg.Point{Y: 1}, r.Min.Y}, {vg.Point{Y: -1}, -r.Max.Y}}
}

func (s side) depth(p vg.Point) vg.Length { return s.inward.Dot(p) - s.offset }

// crossing measures from the nearer end, so that an end at 1e60 costs no accuracy.
func (s side) crossing(a, b vg.Point) vg.Point {
	if math.Abs(float64(s.depth(a))) > math.Abs(float64(s.depth(b))) {
		a, b = b, a
	}
	return between(a, b, s.depth(a)/(s.depth(a)-s.depth(b)))
}

// clipSegment returns the part of the segment ab that lies in r.
func clipSegment(r vg.Rectangle, a, b vg.Point) (from, to vg.Point, visible bool) {
	if missing(a) || missing(b) {
		return a, b, false
	}
	for _, s := range sides(r) {
		switch outA, outB := s.depth(a) < 0, s.depth(b) < 0; {
		case outA && outB:
			return a, b, false
		case outA:
			a = s.crossing(a, b)
		case outB:
			b = s.crossing(a, b)
		}
	}
	return a, b, true
}

// clipLine returns the pieces of a line that lie in r. A missing point breaks the line.
func clipLine(r vg.Rectangle, points []vg.Point) [][]vg.Point {
	var pieces [][]vg.Point
	joined := false
	for i := 1; i < len(points); i++ {
		from, to, visible := clipSegment(r, points[i-1], points[i])
		switch {
		case visible && joined:
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], to)
		case visible:
			pieces = append(pieces, []vg.Point{from, to})
		}
		joined = visible && to == points[i]
	}
	return pieces
}

// clipPolygon is Sutherland and Hodgman's algorithm.
func clipPolygon(r vg.Rectangle, corners []vg.Point) []vg.Point {
	for _, s := range sides(r) {
		var kept []vg.Point
		for i, b := range corners {
			a := corners[(i+len(corners)-1)%len(corners)]
			if (s.depth(a) < 0) != (s.depth(b) < 0) {
				kept = append(kept, s.crossing(a, b))
			}
			if s.depth(b) >= 0 {
				kept = append(kept, b)
			}
		}
		corners = kept
	}
	return corners
}

// simplified drops the points that no printer could tell from a straight line,
// by Douglas and Peucker's algorithm on stretches of bounded length.
func simplified(points []vg.Point) []vg.Point {
	const tolerance, longestStretch = 0.03, 256
	if len(points) < 3 {
		return points
	}
	kept := []vg.Point{points[0]}
	var visit func(first, last int)
	visit = func(first, last int) {
		split, worst := -1, vg.Length(tolerance)
		if last-first > longestStretch {
			split = (first + last) / 2
		} else {
			for i := first + 1; i < last; i++ {
				if d := distanceToSegment(points[i], points[first], points[last]); d > worst {
					split, worst = i, d
				}
			}
		}
		if split < 0 {
			kept = append(kept, points[last])
			return
		}
		visit(first, split)
		visit(split, last)
	}
	visit(0, len(points)-1)
	return kept
}

func distanceToSegment(p, a, b vg.Point) vg.Length {
	along := b.Sub(a)
	if along == (vg.Point{}) {
		return distance(p, a)
	}
	return distance(p, between(a, b, min(max(p.Sub(a).Dot(along)/along.Dot(along), 0), 1)))
}
