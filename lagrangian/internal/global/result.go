package global

import (
	"context"
	"fmt"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/branch"
)

// Proof is what a search proved about a point, for a minimized objective.
type Proof struct {
	Bound, Gap, Tolerance float64
	Boxes                 int
	Milestones            []branch.Milestone
	BoxLower, BoxUpper    [][]float64
}

// Certified reports whether the gap has closed.
func (p Proof) Certified() bool { return p.Gap <= p.Tolerance }

func (s *Solver) proof(search *branch.Search, value float64, examined boxLog) Proof {
	return Proof{
		Bound: search.Bound(), Gap: branch.RelativeGap(value, search.Bound()), Tolerance: s.Gap,
		Boxes: search.Boxes(), Milestones: search.Milestones(), BoxLower: examined.lower, BoxUpper: examined.upper,
	}
}

// A boxLog holds the corners of the first boxes that a search examined.
type boxLog struct{ lower, upper [][]float64 }

func (l *boxLog) add(box branch.Box) {
	const maxBoxes, maxSides = 5000, 50_000
	if len(l.lower) < maxBoxes && len(l.lower)*len(box) < maxSides {
		lower, upper := box.Corners()
		l.lower, l.upper = append(l.lower, lower), append(l.upper, upper)
	}
}

// Reason says why the search on the problem ended.
type Reason int

// The reasons.
const (
	Certified  Reason = iota + 1
	Infeasible        // proved
	Stalled           // at boxes that cannot be split
	Cancelled
	BoxLimit
)

// Result is the end of the search on the problem.
type Result struct {
	// Point has no X if no feasible point was found.
	Point
	Proof
	Reason Reason
}

// Finish runs the search on the problem to its end.
func (s *Solver) Finish(ctx context.Context) Result {
	s.advance(ctx, math.Inf(1), 1)
	// The gap is absolute for an objective below 1. One more turn may close it relative to the objective too.
	const smallest = 1e-3
	if _, value := s.search.Best(); math.Abs(value) < 1 {
		s.advance(ctx, turnWork, max(math.Abs(value), smallest))
	}

	point, value := s.answer()
	r := Result{Point: point, Proof: s.proof(s.search, value, s.examined), Reason: BoxLimit}
	switch {
	case r.Certified():
		r.Reason = Certified
	case s.Infeasible():
		r.Reason = Infeasible
	case s.search.Finished(searchShare * s.Gap):
		r.Reason = Stalled
	case ctx.Err() != nil:
		r.Reason = Cancelled
	}
	return r
}

// answer returns the point to report and its value, which is +Inf if there is none.
func (s *Solver) answer() (Point, float64) {
	best, value := s.search.Best()
	if best == nil {
		return Point{}, value
	}
	kktWillDo := func() bool { return branch.RelativeGap(s.kktValue, value) <= kktShare*s.Gap }
	if !kktWillDo() {
		s.polish(best)
		best, value = s.search.Best()
	}
	if kktWillDo() {
		return s.kkt, s.kktValue
	}
	return Point{X: best, Multipliers: s.iterate.Multipliers, Rho: s.iterate.Rho}, value
}

// Message says what a result proves, in the model's own sense. The caller names
// the cause of a cancellation.
func (s *Solver) Message(r Result, cancellation string) string {
	boxes := fmt.Sprintf("boxes examined: %d", r.Boxes)
	proved := fmt.Sprintf("no feasible point passes %.10g", s.model.Sense(r.Bound))
	cause := cancellation
	switch r.Reason {
	case Certified:
		message := fmt.Sprintf("certified global: %s, gap %.2g ≤ %.2g (%s)", proved, r.Gap, r.Tolerance, boxes)
		if !s.IsKKT(r.Point) {
			message += "; no multipliers were found that pass the KKT test there"
		}
		return message
	case Infeasible:
		return "proved infeasible: no point meets the bounds and constraints with every function defined (" + boxes + ")"
	case Stalled:
		cause = "a box too small to split keeps the gap open, as at a pole, a jump or the edge of a domain"
	case BoxLimit:
		cause = "the limit on boxes was reached"
	}
	if math.IsInf(r.Bound, 0) {
		proved = "no finite bound was proved"
	}
	if r.X == nil {
		return fmt.Sprintf("not certified: %s; %s, and no feasible point was found (%s)", cause, proved, boxes)
	}
	return fmt.Sprintf("not certified: %s; %s, so the gap is %.2g > %.2g (%s)", cause, proved, r.Gap, r.Tolerance, boxes)
}
