package lagrangian

import (
	"fmt"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/branch"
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

// maxKeptBoxes is how many boxes a Certificate keeps, if they hold under maxKeptSides sides.
const (
	maxKeptBoxes = 5000
	maxKeptSides = 50_000
)

// keep records a box that is being examined, if there is room.
func (c *Certificate) keep(box branch.Box) {
	if len(c.BoxLower) < maxKeptBoxes && len(c.BoxLower)*len(box) < maxKeptSides {
		lower, upper := box.Corners()
		c.BoxLower, c.BoxUpper = append(c.BoxLower, lower), append(c.BoxUpper, upper)
	}
}

// complete records what a search proved about a point of the given value.
func (c *Certificate) complete(s *branch.Search, value float64, sense func(float64) float64) {
	c.Bound, c.Gap, c.Boxes = sense(s.Bound()), branch.RelativeGap(value, s.Bound()), s.Boxes()
	c.Certified = c.Gap <= c.Tolerance
	for _, m := range s.Milestones() {
		c.Progress = append(c.Progress, Milestone{Boxes: m.Boxes, Best: sense(m.Value), Bound: sense(m.Bound)})
	}
}

// shortfall says what is known, and what is missing, when the gap is open.
func (c *Certificate) shortfall(foundFeasible bool) string {
	proved := fmt.Sprintf("no feasible point passes %.10g", c.Bound)
	if math.IsInf(c.Bound, 0) {
		proved = "no finite bound was proved"
	}
	if !foundFeasible {
		return proved + ", and no feasible point was found"
	}
	return fmt.Sprintf("%s, so the gap is %.2g > %.2g", proved, c.Gap, c.Tolerance)
}

// covers is the optimality test of the global methods, on recomputed numbers. It
// stands in for the KKT test, which a global minimizer need not pass.
func (c *Certificate) covers(objective, violation float64, s Settings) bool {
	return c != nil && c.Certified && violation <= s.Feasibility &&
		math.Abs(objective-c.Bound) <= c.Tolerance*max(1, math.Abs(objective))
}
