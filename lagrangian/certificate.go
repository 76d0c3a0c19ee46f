package lagrangian

import (
	"github.com/auglag/auglag/lagrangian/internal/global"
)

// Certificate is what a global method proved. Its values are in the sense of
// what was solved: for a maximized objective, Bound is an upper bound.
type Certificate struct {
	// Bound is a value that no feasible point improves on. It is infinite if
	// nothing was proved, and infinite the other way if no feasible point exists.
	Bound float64
	// Gap is |objective − Bound|/max(1, |objective|), or +Inf with no feasible point.
	Gap float64
	// Certified is true if Gap ≤ Tolerance.
	Certified bool
	Tolerance float64
	// ViolationEffect estimates how much the objective has gained from the point
	// being feasible only to the tolerance. If that exceeds the gap allowed, the
	// Result's message warns.
	ViolationEffect float64

	// Boxes counts the boxes examined, and Progress shows how the gap closed.
	Boxes    int
	Progress []Milestone
	// BoxLower and BoxUpper hold the corners of the first boxes examined, with
	// Settings.KeepInner.
	BoxLower, BoxUpper [][]float64
}

// Milestone is the state of a branch and bound after some number of boxes.
type Milestone struct {
	Boxes int
	// Best is the objective at the best feasible point so far, infinite with none.
	Best, Bound float64
}

// newCertificate states a proof in the given sense.
func newCertificate(p global.Proof, sense func(float64) float64) *Certificate {
	c := &Certificate{
		Bound: sense(p.Bound), Gap: p.Gap, Certified: p.Certified(), Tolerance: p.Tolerance,
		Boxes: p.Boxes, BoxLower: p.BoxLower, BoxUpper: p.BoxUpper,
	}
	for _, m := range p.Milestones {
		c.Progress = append(c.Progress, Milestone{Boxes: m.Boxes, Best: sense(m.Value), Bound: sense(m.Bound)})
	}
	return c
}
