package branch

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// One split in fairTurn takes the widest side, so that every side shrinks.
	fairTurn = 16

	// evenShare is the say that the functions have whatever their multipliers.
	evenShare = 0.1
)

// chooseSplit returns the variable to split, or −1 if the box is a point to
// working precision or lies beyond the horizon. The two factors of a product share its error equally, so
// the width relative to the problem's box counts as well.
func (b *bounder) chooseSplit(n *node) int {
	clear(b.scores)
	if slices.ContainsFunc(n.box, func(side interval.Interval) bool { return !side.IsBounded() && !splittable(side) }) {
		return -1
	}
	if b.polytope != nil && n.depth%fairTurn != fairTurn-1 {
		b.scoreCurvature(n.box)
	}
	curved := slices.ContainsFunc(b.scores, func(score float64) bool { return score > 0 })
	best := -1
	for j, side := range n.box {
		if !splittable(side) {
			continue
		}
		if !curved {
			b.scores[j] = 1
		}
		b.scores[j] *= math.Sqrt(relativeWidth(side, b.Box[j]))
		if best < 0 || b.scores[j] > b.scores[best] {
			best = j
		}
	}
	return best
}

// relativeWidth is near 1 for a whole side, and falls as it is split.
func relativeWidth(side, whole interval.Interval) float64 {
	switch {
	case whole.IsBounded():
		return side.Radius() / whole.Radius()
	case side.IsBounded():
		return side.Radius() / max(1, side.Magnitude())
	}
	return 1 / math.Sqrt(max(1, math.Abs(side.Mid())))
}

// splitPoint returns the middle of a bounded side. An unbounded one is split at 0,
// and then at ever greater distances, as far as the horizon.
func splitPoint(side interval.Interval) float64 {
	const growth, horizon = 8, 1e20
	near := side.Mid()
	switch {
	case side.IsBounded() || math.Abs(near) > horizon || side.Lo < -1 && side.Hi > 1:
		return near
	case math.IsInf(side.Hi, 1):
		return max(1, growth*near)
	}
	return min(-1, growth*near)
}

func splittable(side interval.Interval) bool {
	at := splitPoint(side)
	return side.Lo < at && at < side.Hi
}

// scoreCurvature scores each variable by its share in the error of the linear
// relaxation: the width of a partial derivative times the width of the side. If
// that is not finite, the variables that enter nonlinearly score alike. It leaves
// the scores zero if some function is not continuous.
func (b *bounder) scoreCurvature(box Box) {
	const rounding = 0x1p-40
	share := func(k, j int) float64 {
		slope := b.gradients[k][j]
		if box[j].Lo == box[j].Hi || slope.IsBounded() && slope.Width() <= rounding*slope.Magnitude() {
			return 0
		}
		return slope.Width() * box[j].Width()
	}
	total := func(k int) (sum float64) {
		for j := range box {
			sum += share(k, j)
		}
		return sum
	}
	b.weights[b.objective] = 1
	weighted := 0.0
	for _, k := range b.undecided {
		if weighted += b.weights[k] * total(k); !b.enclosure.Continuous(k) {
			return
		}
	}
	if !nlp.Finite(weighted) {
		for _, k := range b.undecided {
			for j := range box {
				if share(k, j) != 0 {
					b.scores[j] = 1
				}
			}
		}
		return
	}
	for _, k := range b.undecided {
		sum := total(k)
		if sum == 0 {
			continue
		}
		weight := evenShare / float64(len(b.undecided))
		if weighted > 0 {
			weight += b.weights[k] * sum / weighted
		}
		for j := range box {
			b.scores[j] += weight * share(k, j) / sum
		}
	}
}
