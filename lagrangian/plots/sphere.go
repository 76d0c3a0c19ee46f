package plots

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/plot/vg"
)

// Sphere draws points in space, with the coordinates x[3i], x[3i+1], x[3i+2],
// on a sphere about the origin as large as their mean distance from it. The
// closest pairs, which touch in a packing, are joined.
// What lies behind is pale.
func Sphere(x []float64) *Figure {
	if len(x)%3 != 0 {
		return failed(fmt.Errorf("points on a sphere need three coordinates each, and there are %d", len(x)))
	}
	points := make([]r3.Vec, len(x)/3)
	radius := 0.0
	for i := range points {
		points[i] = r3.Vec{X: x[3*i], Y: x[3*i+1], Z: x[3*i+2]}
		if !finite(r3.Norm(points[i])) {
			return failed(fmt.Errorf("point %d on the sphere is %v", i+1, x[3*i:3*i+3]))
		}
		radius += r3.Norm(points[i]) / float64(len(points))
	}
	reach := 1.0
	for i := range points {
		points[i] = inView(r3.Scale(1/max(radius, 1/largest), points[i]))
		reach = max(reach, math.Hypot(points[i].X, points[i].Y))
	}
	window := Axis{Min: -1.06 * reach, Max: 1.06 * reach}
	return New(Axes{X: window, Y: window, Equal: true, Hidden: true}, globe{points})
}

// inView turns a point so that X runs right, Y up and Z towards the viewer.
func inView(v r3.Vec) r3.Vec {
	const azimuth, elevation = 0.5, 0.35
	v = r3.Rotate(v, azimuth, r3.Vec{Z: 1})
	return r3.Rotate(v, elevation-math.Pi/2, r3.Vec{X: 1})
}

// A globe is the layer of Sphere: points in view, about the unit sphere.
type globe struct{ points []r3.Vec }

func (g globe) addTo(p *panel) error {
	const behindTint, farthestShrink = 0.3, 0.25
	pairs := g.closestPairs()
	contacts := &series{parts: lines, defaults: Style{Color: Pen(0).Color, Width: 1.5 * hairlineWidth}}
	radius := vg.Length(min(max(0.26/math.Sqrt(float64(len(g.points))), 0.007), 0.045))
	p.at(areaDepth, func(s *scene) {
		centre := s.locate(xy{})
		unit := s.locate(xy{1, 0}).X - centre.X
		place := func(v r3.Vec) vg.Point { return s.locate(xy{v.X, v.Y}) }
		s.later(func() { shadeBall(s.canvas, centre, unit) })
		for _, front := range []bool{false, true} {
			strength := behindTint
			if front {
				strength = 1
			}
			edge := s.pens[contacts]
			edge.Color = tint(edge.Color, strength)
			for _, pair := range pairs {
				if a, b := g.points[pair[0]], g.points[pair[1]]; a.Z+b.Z >= 0 == front {
					s.line(edge, []vg.Point{place(a), place(b)})
				}
			}
			for _, v := range g.points {
				if v.Z >= 0 == front {
					size := radius * unit * vg.Length(1+farthestShrink*min(max(v.Z, -1), 1))
					s.marks(pen{Color: edge.Color, Marker: Circle, Radius: size}, place(v))
				}
			}
		}
	})
	return p.enter("closest pairs", Style{}, contacts)
}

// shadeBall fakes a light from the upper left with ever smaller, paler discs.
func shadeBall(c vg.Canvas, centre vg.Point, radius vg.Length) {
	const discs, rim = 24, 0xE7
	for i := range discs {
		t := math.Pow(float64(i)/discs, 1.6)
		fill(c, color.Gray{rim + uint8(i)}, circle(centre.Add(polar(0.45*radius*vg.Length(t), 2.2)), radius*vg.Length(1-t)))
	}
	pen{Color: levelInk, Dash: Solid, Width: hairlineWidth}.stroke(c, circle(centre, radius))
}

// closestPairs returns those whose distance is within 0.1% of the least, which allows for a solver's tolerance.
func (g globe) closestPairs() (pairs [][2]int) {
	const slack, most = 1.001, 3000
	if len(g.points) > most {
		return nil
	}
	apart := func(i, j int) float64 { return r3.Norm(r3.Sub(g.points[i], g.points[j])) }
	least := math.Inf(1)
	for i := range g.points {
		for j := range i {
			least = min(least, apart(i, j))
		}
	}
	for i := range g.points {
		for j := range i {
			if d := apart(i, j); d > 0 && d <= slack*least {
				pairs = append(pairs, [2]int{i, j})
			}
		}
	}
	return pairs
}
