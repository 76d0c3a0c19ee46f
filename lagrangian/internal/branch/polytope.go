package branch

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// A polytope is a box cut by linear inequalities. A floating-point simplex method
// proposes multipliers, and weak duality in interval arithmetic turns them into
// bounds (Neumaier and Shcherbina, 2004).
type polytope struct {
	lp     simplex
	box    Box       // one side for each column
	center []float64 // the simplex works on (x − center)/radius
	radius []float64
	cuts   []cut
	slopes []interval.Interval // a row for each cut

	vertex  []float64           // the last solution, scaled
	reached []interval.Interval // by column: the scaled values seen at vertices
	weights []float64           // by component of the simplex
	scratch []float64

	// The cuts, weighted by the last multipliers, add up to sumᵀx ∈ sumSides.
	sum      []interval.Interval
	sumSides interval.Interval
	after    []interval.Interval
}

// A cut says that its slopes times x lie in sides.
type cut struct {
	function int
	sides    interval.Interval
	scale    float64 // the row of the simplex is the cut over this
}

// farAway stands for an infinite end in the simplex, in radii. No proof relies on it.
const farAway = 1 << 20

func newPolytope(n int) *polytope {
	return &polytope{
		box: make(Box, n), center: make([]float64, n), radius: make([]float64, n), scratch: make([]float64, n), vertex: make([]float64, n),
		sum: make(Box, n), after: make(Box, n+1), reached: make(Box, n),
	}
}

func (p *polytope) slopesOf(c int) []interval.Interval {
	return p.slopes[c*len(p.box) : (c+1)*len(p.box)]
}

// reset drops the cuts, and scales the simplex to the box. An unbounded column
// is centred on what center holds.
func (p *polytope) reset() {
	p.cuts = p.cuts[:0]
	p.lp.reset(len(p.box))
	for j, side := range p.box {
		if p.reached[j] = interval.Empty(); side.IsBounded() {
			p.center[j], p.radius[j] = side.Mid(), side.Hi/2-side.Lo/2
			continue
		}
		p.center[j] = clamp(p.center[j], side)
		p.radius[j] = max(1, math.Abs(p.center[j]))
		p.lp.setBounds(j, max((side.Lo-p.center[j])/p.radius[j], -farAway), min((side.Hi-p.center[j])/p.radius[j], farAway))
	}
}

func clamp(x float64, side interval.Interval) float64 { return min(max(x, side.Lo), side.Hi) }

// next returns the slopes of the next cut, for the caller to fill before add.
func (p *polytope) next() []interval.Interval {
	used := len(p.cuts) * len(p.box)
	p.slopes = slices.Grow(p.slopes[:used], len(p.box))[:used+len(p.box)]
	return p.slopesOf(len(p.cuts))
}

// add makes the next cut, unless it is of no use. With separating set, it is of
// use only if it cuts off the last vertex. It returns false if nothing is left.
func (p *polytope) add(function int, sides interval.Interval, separating bool) bool {
	const worthACut = 100 * primalTolerance
	slopes := p.slopesOf(len(p.cuts))
	p.lp.work += intervalCost * len(slopes)
	reach := dot(slopes, p.box)
	if sides.IsEmpty() || reach.IsEmpty() || reach.Within(sides) {
		return true
	}
	c := cut{function: function, sides: sides.Intersect(reach)}
	if c.sides.IsEmpty() {
		return false
	}
	atCenter, atVertex := 0.0, 0.0
	for j, slope := range slopes {
		if !slope.IsBounded() {
			return true
		}
		p.scratch[j] = slope.Mid() * p.radius[j]
		c.scale += math.Abs(p.scratch[j])
		atCenter += slope.Mid() * p.center[j]
		atVertex += p.scratch[j] * p.vertex[j]
	}
	lower, upper := max((c.sides.Lo-atCenter)/c.scale, -2*farAway), min((c.sides.Hi-atCenter)/c.scale, 2*farAway)
	if atVertex /= c.scale; !(lower <= upper) || c.scale == 0 || math.IsInf(c.scale, 0) || separating && !(max(lower-atVertex, atVertex-upper) > worthACut) {
		return true
	}
	for j := range p.scratch {
		if p.scratch[j] /= c.scale; math.Abs(p.scratch[j]) <= pivotTolerance && !p.box[j].IsBounded() {
			p.scratch[j] = 0 // the simplex could not undo what this does far away
		}
	}
	p.lp.addRow(p.scratch, lower, upper)
	p.cuts = append(p.cuts, c)
	return true
}

func dot(a, b []interval.Interval) (sum interval.Interval) {
	for j := range a {
		if a[j] != (interval.Interval{}) {
			sum = sum.Add(a[j].Mul(b[j]))
		}
	}
	return sum
}

// multiplier returns the weight of cut c in the last solution, unscaled.
func (p *polytope) multiplier(c int) float64 {
	if k := len(p.box) + c; k < len(p.weights) && math.Abs(p.weights[k]) > costTolerance {
		return p.weights[k] / p.cuts[c].scale
	}
	return 0
}

// minimize seeks the least sign·x[column], and narrows the box by what the
// multipliers prove. Unless it solved the program, empty says whether the
// polytope is proved to be.
func (p *polytope) minimize(column int, sign float64) (solved, empty bool) {
	p.weights = slices.Grow(p.weights[:0], len(p.lp.lower))[:len(p.lp.lower)]
	solved = p.lp.minimize(p.weights, column, sign)
	p.addUp()
	if !p.narrow() {
		return false, true
	}
	if solved {
		p.lp.solution(p.vertex)
		for j, v := range p.vertex {
			p.reached[j] = p.reached[j].Hull(interval.Point(v))
		}
	}
	return solved, false
}

// addUp forms the weighted sum of the cuts, which holds whatever the weights.
func (p *polytope) addUp() {
	clear(p.sum)
	p.sumSides = interval.Interval{}
	for c := range p.cuts {
		y := p.multiplier(c)
		if y == 0 || y-y != 0 {
			continue
		}
		p.sumSides = p.sumSides.Add(p.cuts[c].sides.Scale(y))
		for j, slope := range p.slopesOf(c) {
			if slope != (interval.Interval{}) {
				p.sum[j] = p.sum[j].Add(slope.Scale(y))
				p.lp.work += intervalCost
			}
		}
	}
}

// narrow propagates the sum of the cuts to each column. It returns false if no point is left.
func (p *polytope) narrow() bool {
	n := len(p.box)
	p.lp.work += 4 * intervalCost * n
	for j := n - 1; j >= 0; j-- {
		p.after[j] = p.after[j+1].Add(p.sum[j].Mul(p.box[j]))
	}
	left := p.sumSides
	if left.Intersect(p.after[0]).IsEmpty() {
		return false
	}
	for j, slope := range p.sum {
		if slope == (interval.Interval{}) {
			continue
		}
		if !slope.Contains(0) {
			if p.box[j] = p.box[j].Intersect(left.Sub(p.after[j+1]).Div(slope)); p.box[j].IsEmpty() {
				return false
			}
		}
		left = left.Sub(slope.Mul(p.box[j]))
	}
	return true
}

// at returns a column of the last vertex, with an unbounded one at most so many radii from its centre.
func (p *polytope) at(j int, radii float64) float64 {
	x := p.center[j] + clamp(p.vertex[j], interval.Interval{Lo: -radii, Hi: radii})*p.radius[j]
	if x-x != 0 {
		return p.box[j].Mid()
	}
	return clamp(x, p.box[j])
}

// shrink moves each face of the first n columns up to the polytope, unless a
// vertex already seen lies near it. It returns false if the polytope is empty.
func (p *polytope) shrink(n, work int) bool {
	const nearFace = 0.95
	for j, limit := 0, p.lp.work+intervalCost*work; j < n && p.lp.work < limit; j++ {
		for _, sign := range [...]float64{1, -1} {
			if p.radius[j] == 0 || p.reached[j].Scale(sign).Lo < -nearFace {
				continue
			}
			if solved, empty := p.minimize(j, sign); !solved {
				return !empty
			}
		}
	}
	return true
}
