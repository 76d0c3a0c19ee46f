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
	// Faces are moved by linear programs up to maxShrunk variables.
	maxDense  = 1 << 17
	maxShrunk = 40
)

// A bounder examines boxes, for one goroutine.
type bounder struct {
	*Problem
	enclosure, atPoint *expr.Encloser
	anchor             *expr.Encloser // set at best, the best point so far
	best               []float64
	relaxation         *relaxation // nil on a large problem

	ranges    []interval.Interval // by function
	objective int                 // the last function
	undecided []int               // the rows that the box may break, then the minorants and the objective
	gradients []Box               // by function
	weights   []float64           // by function: its multiplier in the relaxation

	old, offsets Box
	scores       []float64
}

func newBounder(p *Problem) *bounder {
	n, functions := len(p.Box), p.functions()
	b := &bounder{
		Problem: p, enclosure: p.Program.NewEncloser(functions), atPoint: p.Program.NewEncloser(functions[len(functions)-1:]),
		ranges: p.ranges(), objective: len(functions) - 1,
		weights: make([]float64, len(functions)),
		old:     make(Box, n), offsets: make(Box, n), scores: make([]float64, n),
	}
	if n*len(functions) <= maxDense {
		b.relaxation, b.anchor = newRelaxation(n, 2*len(functions)), p.Program.NewEncloser(functions)
		for range functions {
			b.gradients = append(b.gradients, make(Box, n))
		}
	}
	return b
}

// follow tells the bounder of the best point so far, which must not change later.
func (b *bounder) follow(best []float64) {
	if b.anchor != nil && !slices.Equal(best, b.best) {
		b.best = best
		b.anchor.SetBox(NewBox(best, best))
	}
}

// examine shrinks a node's box and raises its bound, keeping a least feasible
// point of the box if that is not above cutoff. The bound becomes +Inf if nothing
// is left. Otherwise it chooses the node's split and writes a promising point.
func (b *bounder) examine(n *node, point []float64, cutoff float64) {
	for k := len(b.RowLower); k <= b.objective; k++ {
		b.ranges[k] = interval.AtMost(cutoff)
	}
	for range maxRounds {
		copy(b.old, n.box)
		if !b.round(n, point) || n.bound > cutoff {
			n.bound = math.Inf(1)
			return
		}
		if !n.box.shrankFrom(b.old, worthARound) {
			break
		}
	}
	n.split = b.chooseSplit(n)
}

// round applies each test once. It returns false if the box is empty.
func (b *bounder) round(n *node, point []float64) bool {
	e := b.enclosure
	e.SetBox(n.box)
	b.undecided = b.undecided[:0]
	for k, allowed := range b.ranges {
		if e.Value(k).Intersect(allowed).IsEmpty() {
			return false
		}
		if k >= len(b.RowLower) || !e.Value(k).Within(allowed) || !e.Continuous(k) {
			b.undecided = append(b.undecided, k)
		}
	}
	if b.relaxation != nil {
		for _, k := range b.undecided {
			e.Gradient(b.gradients[k], k)
		}
		if b.slideToFaces(n.box) {
			return b.round(n, point)
		}
		if b.undecided[0] >= len(b.RowLower) {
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
	return b.relaxation == nil || b.relax(n, point)
}

// slideToFaces is the monotonicity test. If moving a variable one way raises the
// objective nowhere in the box and can break no row, it fixes the variable at
// that end. It reports whether it fixed any.
func (b *bounder) slideToFaces(box Box) (fixed bool) {
	for _, k := range b.undecided {
		if !b.enclosure.Continuous(k) {
			return false
		}
	}
	for j, side := range box {
		switch slope := b.gradients[b.objective][j]; {
		case side.Lo == side.Hi:
		case slope.Lo >= 0 && b.keepsRows(j, -1):
			box[j].Hi, fixed = side.Lo, true
		case slope.Hi <= 0 && b.keepsRows(j, 1):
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
	b.atPoint.SetBox(b.offsets)
	for j, side := range box {
		b.offsets[j] = side.Sub(b.offsets[j])
	}
	if form := b.atPoint.Value(0).Add(dot(gradient, b.offsets)); !form.IsEmpty() {
		return form.Lo
	}
	return math.Inf(-1)
}

// relax bounds and shrinks the box by its linear relaxation.
func (b *bounder) relax(n *node, point []float64) bool {
	r := b.relaxation
	r.reset(n.box)
	if !b.addCuts(nil) || b.best != nil && b.old.contains(b.best) && !b.addCuts(b.anchor) {
		return false
	}
	clear(b.weights)
	for c, objective := range r.cuts {
		if objective.function < len(b.RowLower) {
			continue
		}
		if n.bound = max(n.bound, r.least(point, c)); math.IsInf(n.bound, 1) {
			return false
		}
		clear(b.weights)
		for i, row := range r.cuts {
			b.weights[row.function] += math.Abs(r.multiplier(i) * objective.scale)
		}
	}
	return len(n.box) > maxShrunk || r.shrink()
}

// addCuts adds a cut for each undecided function. It returns false if nothing is left.
func (b *bounder) addCuts(anchor *expr.Encloser) bool {
	b.enclosure.Linearize(anchor)
	for _, k := range b.undecided {
		if !b.relaxation.add(b.enclosure, k, b.ranges[k].Intersect(b.enclosure.Value(k))) {
			return false
		}
	}
	return true
}

// work estimates the operations in one round.
func (b *bounder) work() int {
	if b.relaxation == nil {
		return b.enclosure.Work() + len(b.Box)
	}
	return b.enclosure.Work() + len(b.Box)*len(b.ranges)
}
