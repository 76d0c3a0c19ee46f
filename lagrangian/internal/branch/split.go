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
// working precision. The two factors of a product share its error equally, so
// the width relative to the problem's box counts as well.
func (b *bounder) chooseSplit(n *node) int {
	clear(b.scores)
	if b.relaxation != nil && n.depth%fairTurn != fairTurn-1 {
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
		b.scores[j] *= math.Sqrt(side.Radius() / b.Box[j].Radius())
		if best < 0 || b.scores[j] > b.scores[best] {
			best = j
		}
	}
	return best
}

func splittable(side interval.Interval) bool { return side.Lo < side.Mid() && side.Mid() < side.Hi }

// scoreCurvature scores each variable by its share in the error of the linear
// relaxation: the width of a partial derivative times the width of the side. It
// leaves the scores zero if some function has no finite such error.
func (b *bounder) scoreCurvature(box Box) {
	share := func(k, j int) float64 { return b.gradients[k][j].Width() * box[j].Width() }
	total := func(k int) (sum float64) {
		for j := range box {
			sum += share(k, j)
		}
		return sum
	}
	b.weights[b.objective] = 1
	weighted := 0.0
	for _, k := range b.undecided {
		if weighted += b.weights[k] * total(k); !b.enclosure.Continuous(k) || !nlp.Finite(weighted) {
			return
		}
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
