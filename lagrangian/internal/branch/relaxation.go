package branch

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// This file builds the linear relaxation of a box. Its columns are the variables,
// then the lifted terms, and last the objective. Each function starts with a slab
// around its graph, and gains supporting planes where a solution of the linear
// program violates it (Kelley, 1960).

const (
	// Planes are added until so many rounds, the first among them, have each closed
	// less than worthASeparation of the gap. The first box is given more, for each column.
	patience, rootPatience = 1, 5
	worthASeparation       = 0.1

	// Faces are moved by linear programs up to maxShrunk variables.
	maxShrunk = 40

	// No further planes are added or faces moved in a box that has cost this much.
	maxBoxWork = 3e6
)

// relax bounds and shrinks a box by its linear relaxation, and writes the point
// where that is least. It returns false if the box is empty.
func (b *bounder) relax(n *node, point []float64) bool {
	p := b.polytope
	if !b.startPolytope(n.box) {
		return false
	}
	last, first, roundsLeft := len(p.box)-1, len(p.lp.lower), patience
	if n.depth == 0 {
		roundsLeft = rootPatience * len(p.box)
	}
	for round := 0; ; round++ {
		before := p.box[last].Lo
		solved, empty := p.minimize(last, 1)
		if n.bound = max(n.bound, p.box[last].Lo); empty || !solved {
			copy(n.box, p.box)
			return !empty
		}
		for j := range point {
			point[j] = p.at(j, 1)
		}
		b.readMultipliers()
		if len(p.lp.basic) > 2*first {
			p.lp.dropSlack(first)
		}
		if gained := p.box[last].Lo-before > worthASeparation*(p.box[last].Hi-before); !gained || round == 0 {
			roundsLeft--
		}
		if n.bound >= b.enough || roundsLeft < 0 || b.spent() > maxBoxWork {
			break
		}
		cuts := len(p.cuts)
		if !b.separate(point) {
			return false
		}
		if len(p.cuts) == cuts {
			break
		}
	}
	if n.bound < b.enough && len(n.box) <= maxShrunk && !p.shrink(len(n.box), maxBoxWork-b.spent()) {
		return false
	}
	copy(n.box, p.box)
	return true
}

// startPolytope makes the slabs, and the planes at the best point if it is near.
func (b *bounder) startPolytope(box Box) bool {
	p, e := b.polytope, b.enclosure
	clear(p.center)
	copy(p.center, b.best)
	copy(p.box, box)
	for _, k := range b.relaxed {
		if j := b.columnOf(k); k >= b.objective {
			p.box[j] = e.Value(k)
		}
	}
	if p.box.IsEmpty() {
		return false
	}
	p.reset()
	e.Linearize()
	b.work += 3 * e.Work()
	nearBest := b.best != nil && b.old.contains(b.best)
	for _, k := range b.relaxed {
		if !b.addCut(k, e.Affine(p.next(), k), false) {
			return false
		}
		for _, side := range [...]float64{1, -1} {
			if nearBest && b.isCurved(k) && !math.IsInf(b.allowed(k).Scale(side).Hi, 1) && (k != b.objective || side > 0) &&
				!b.addCut(k, e.Support(p.next(), k, side, b.atBest), false) {
				return false
			}
		}
	}
	return true
}

func (b *bounder) isCurved(k int) bool { return k >= b.objective || !b.Program.Linear(k) }

// columnOf returns the column that function k equals, or that it is below if it
// is a minorant. It is −1 for a row.
func (b *bounder) columnOf(k int) int {
	switch {
	case k < len(b.RowLower):
		return -1
	case k <= b.objective:
		return len(b.polytope.box) - 1
	}
	return len(b.Box) + k - b.objective - 1
}

// allowed returns the range of function k less its column.
func (b *bounder) allowed(k int) interval.Interval {
	switch {
	case k < len(b.RowLower):
		return b.ranges[k]
	case k < b.objective:
		return interval.AtMost(0)
	}
	return interval.Point(0)
}

// addCut adds the plane of function k whose slopes the polytope holds. It returns
// false if nothing is left.
func (b *bounder) addCut(k int, intercept interval.Interval, separating bool) bool {
	allowed := b.allowed(k)
	if j := b.columnOf(k); j >= 0 {
		b.polytope.slopesOf(len(b.polytope.cuts))[j] = interval.Point(-1)
	} else {
		allowed = allowed.Intersect(b.enclosure.Value(k))
	}
	return b.polytope.add(k, allowed.Sub(intercept), separating)
}

// separate adds the planes at a point that cut off the last vertex. It returns
// false if nothing is left.
func (b *bounder) separate(point []float64) bool {
	p := b.polytope
	setPoint(b.atVertex, b.offsets, point)
	b.work += 2 * b.enclosure.Work()
	for _, k := range b.relaxed {
		value, allowed := b.atVertex.Value(k), b.allowed(k)
		if j := b.columnOf(k); j >= 0 {
			value = value.Sub(interval.Point(p.at(j, farAway)))
		}
		for _, side := range [...]float64{1, -1} {
			// Short of a vertex that is far away, a function may be met and still have a plane that cuts.
			limit := allowed.Scale(side).Hi
			violated := value.IsEmpty() || value.Scale(side).Lo > limit || b.farFromVertex && !math.IsInf(limit, 1)
			if violated && b.isCurved(k) && !b.addCut(k, b.enclosure.Support(p.next(), k, side, b.atVertex), true) {
				return false
			}
		}
	}
	return true
}

// setPoint sets an Encloser at x, by way of a scratch box.
func setPoint(e *expr.Encloser, scratch Box, x []float64) {
	for j := range x {
		scratch[j] = interval.Point(x[j])
	}
	e.SetBox(scratch)
}

// readMultipliers gives each function the weight of its cuts in the bound.
func (b *bounder) readMultipliers() {
	p := b.polytope
	clear(b.weights)
	for c, cut := range p.cuts {
		if cut.function < b.objective {
			b.weights[cut.function] += math.Abs(p.multiplier(c) * p.radius[len(p.box)-1])
		}
	}
}
