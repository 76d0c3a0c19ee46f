package branch

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
)

const (
	// A box is examined again while a side shrinks by this share, up to maxRounds times.
	worthARound = 0.2
	maxRounds   = 4

	// With more variables × functions than maxDense, only propagation is used.
	maxDense = 1 << 17

	// maxLifted limits the terms that get columns of their own in the relaxation.
	maxLifted = 100
)

// A bounder examines boxes, for one goroutine.
type bounder struct {
	*Problem
	enclosure, atCenter *expr.Encloser
	atBest, atVertex    *expr.Encloser
	polytope            *polytope // nil on a large problem
	farFromVertex       bool      // whether atVertex stops short of the vertex

	best   []float64
	cutoff float64 // the value of best
	enough float64 // a box with this bound needs no more work for now

	ranges    []interval.Interval // by function
	objective int                 // the last function, before the lifted terms
	lifted    int
	undecided []int     // the rows that the box may break, then the minorants and the objective
	relaxed   []int     // undecided, then the lifted terms
	gradients []Box     // by function
	weights   []float64 // by function: its multiplier in the relaxation

	old, offsets Box
	scores       []float64
	work         int // operations on intervals so far, outside the polytope
}

func newBounder(p *Problem) *bounder {
	n, functions := len(p.Box), p.functions()
	b := &bounder{
		Problem: p, enclosure: p.Program.NewEncloser(functions), atCenter: p.Program.NewEncloser(functions[len(functions)-1:]),
		ranges: p.ranges(math.Inf(1)), objective: len(functions) - 1,
		weights: make([]float64, len(functions)),
		old:     make(Box, n), offsets: make(Box, n), scores: make([]float64, n),
	}
	if n*len(functions) <= maxDense {
		b.atBest, b.atVertex = p.Program.NewEncloser(functions), p.Program.NewEncloser(functions)
		stated := append(slices.Clone(functions[:len(p.RowLower)]), b.objective) // a minorant repeats the objective's terms
		b.lifted = b.enclosure.Lift(stated, maxLifted)
		b.atVertex.Lift(stated, maxLifted)
		b.polytope = newPolytope(n + b.lifted + 1)
		for range functions {
			b.gradients = append(b.gradients, make(Box, n))
		}
	}
	return b
}

// follow tells the bounder of the best point so far, which must not change later.
func (b *bounder) follow(best []float64, cutoff, enough float64) {
	if b.atBest != nil && !slices.Equal(best, b.best) {
		setPoint(b.atBest, b.offsets, best)
	}
	b.best, b.cutoff, b.enough = best, cutoff, enough
	for k := len(b.RowLower); k <= b.objective; k++ {
		b.ranges[k] = interval.AtMost(cutoff)
	}
}

// spent returns the work so far, in operations on intervals.
func (b *bounder) spent() int {
	if b.polytope == nil {
		return b.work
	}
	return b.work + b.polytope.lp.work/intervalCost
}

// examine shrinks a node's box and raises its bound, keeping a least feasible
// point of the box if that is not above cutoff. The bound becomes +Inf if nothing
// is left. Otherwise it chooses the node's split and writes a promising point.
func (b *bounder) examine(n *node, point []float64) {
	// Nothing may carry over from the last box, which depends on the number of cores.
	clear(b.weights)
	if b.work = 0; b.polytope != nil {
		b.polytope.lp.work = 0
	}
	for range maxRounds {
		copy(b.old, n.box)
		if !b.round(n, point) || n.bound > b.cutoff {
			n.bound = math.Inf(1)
			return
		}
		if n.bound >= b.enough || !n.box.shrankFrom(b.old, worthARound) {
			break
		}
	}
	n.split = b.chooseSplit(n)
}

// findUndecided encloses the functions over a box, and lists those that matter
// there. It returns false if one of them is out of its range.
func (b *bounder) findUndecided(box Box) bool {
	e := b.enclosure
	e.SetBox(box)
	b.work += 2*e.Work() + len(box)
	b.relaxed = b.relaxed[:0]
	for k, allowed := range b.ranges {
		if e.Value(k).Intersect(allowed).IsEmpty() {
			return false
		}
		if k >= len(b.RowLower) || !e.Value(k).Within(allowed) || !e.Continuous(k) {
			b.relaxed = append(b.relaxed, k)
		}
	}
	for i := range b.lifted {
		b.relaxed = append(b.relaxed, b.objective+1+i)
	}
	b.undecided = b.relaxed[:len(b.relaxed)-b.lifted]
	return true
}

// round applies each test once. It returns false if the box is empty.
func (b *bounder) round(n *node, point []float64) bool {
	e := b.enclosure
	if !b.findUndecided(n.box) {
		return false
	}
	if b.polytope != nil {
		b.work += 2 * e.Work()
		for _, k := range b.undecided {
			e.Gradient(b.gradients[k], k)
		}
		if b.slideToFaces(n.box) {
			return b.round(n, point)
		}
		if b.undecided[0] >= len(b.RowLower) && n.box.infiniteEnds() == 0 {
			n.bound = max(n.bound, b.meanValueBound(n.box))
		}
	}
	if !e.Narrow(n.box, b.ranges) {
		return false
	}
	for k := len(b.RowLower); k <= b.objective; k++ {
		n.bound = max(n.bound, e.Value(k).Lo)
	}
	for j, side := range n.box {
		point[j] = side.Mid()
	}
	return b.polytope == nil || b.relax(n, point)
}

// slideToFaces is the monotonicity test. If moving a variable one way raises the
// objective nowhere in the box and can break no row, it fixes the variable at
// that end, if it is finite. It reports whether it fixed any.
func (b *bounder) slideToFaces(box Box) (fixed bool) {
	for _, k := range b.undecided {
		if !b.enclosure.Continuous(k) {
			return false
		}
	}
	for j, side := range box {
		switch slope := b.gradients[b.objective][j]; {
		case side.Lo == side.Hi:
		case slope.Lo >= 0 && !math.IsInf(side.Lo, 0) && b.keepsRows(j, -1):
			box[j].Hi, fixed = side.Lo, true
		case slope.Hi <= 0 && !math.IsInf(side.Hi, 0) && b.keepsRows(j, 1):
			box[j].Lo, fixed = side.Hi, true
		}
	}
	return fixed
}

// keepsRows reports whether moving variable j in a direction keeps a feasible
// point of the box feasible.
func (b *bounder) keepsRows(j int, direction float64) bool {
	for _, i := range b.undecided {
		if i >= len(b.RowLower) {
			break
		}
		change, value := b.gradients[i][j].Scale(direction), b.enclosure.Value(i)
		if change.Hi > 0 && value.Hi > b.ranges[i].Hi || change.Lo < 0 && value.Lo < b.ranges[i].Lo {
			return false
		}
	}
	return true
}

// meanValueBound returns the lower end of f(c) + ∇f(box)ᵀ(box − c), with the
// centre c that makes it greatest (Baumann, 1988).
func (b *bounder) meanValueBound(box Box) float64 {
	if !b.enclosure.Continuous(b.objective) {
		return math.Inf(-1)
	}
	gradient := b.gradients[b.objective]
	for j, side := range box {
		share := gradient[j].Lo / (gradient[j].Lo - gradient[j].Hi)
		if math.IsNaN(share) {
			share = 0.5
		}
		b.offsets[j] = interval.Point(min(side.Lo+min(max(share, 0), 1)*side.Width(), side.Hi))
	}
	b.atCenter.SetBox(b.offsets)
	for j, side := range box {
		b.offsets[j] = side.Sub(b.offsets[j])
	}
	if form := b.atCenter.Value(0).Add(dot(gradient, b.offsets)); !form.IsEmpty() {
		return form.Lo
	}
	return math.Inf(-1)
}
