package global

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/branch"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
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
	// ViolationEffect estimates how far the point's violation has lowered its objective.
	ViolationEffect float64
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
		r.Reason, r.ViolationEffect = Certified, s.violationEffect(ctx, point, value)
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

// violationEffect estimates how far the exact optimum lies above the value of a
// nearly feasible point. It is the larger of Σ|yᵢ|·violationᵢ, which is right to
// first order, and of what a short search with no slack in the rows can prove.
func (s *Solver) violationEffect(ctx context.Context, p Point, value float64) (effect float64) {
	m, rows := s.model, make([]float64, len(s.model.Rows))
	if m.Functions.NewEvaluator().Values(rows, p.X); m.Violation(p.X, rows) == 0 {
		return 0
	}
	for i, y := range p.Multipliers {
		effect += math.Abs(y) * max(0, m.RowLower[i]-rows[i], rows[i]-m.RowUpper[i])
	}
	if !nlp.Finite(effect) {
		effect = 0
	}
	exact := *s.problem
	exact.Feasibility = 0
	exact.Box = exact.Tighten()
	search := branch.New(&exact, branch.Options{})
	search.Run(ctx, s.Gap, branch.Budget{Boxes: 1 + s.search.Boxes(), Work: turnWork / 10})
	if bound := search.Bound(); nlp.Finite(bound) { // rounded data may well have no exact solution
		effect = max(effect, bound-value)
	}
	return effect
}

// unbounded names the first variables for which no bound is stated or derived.
func (s *Solver) unbounded() string {
	const shown = 3
	var names []string
	for j, side := range s.search.Root() {
		if math.IsInf(side.Lo, -1) || math.IsInf(side.Hi, 1) {
			names = append(names, s.model.Variables[j])
		}
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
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
		if r.ViolationEffect > r.Tolerance*max(1, math.Abs(r.Bound)) {
			message += fmt.Sprintf("; warning: the point is feasible only to the tolerance, and with the constraints met exactly "+
				"the optimum may be worse by %.2g or more, which exceeds the gap", r.ViolationEffect)
		}
		return message
	case Infeasible:
		return "proved infeasible: no point meets the bounds and constraints with every function defined (" + boxes + ")"
	case Stalled:
		cause = "a box too small to split keeps the gap open, as at a pole, a jump or the edge of a domain"
		if s.unbounded() != "" {
			cause = "the gap stays open in a box that is too far out or too small to split"
		}
	case BoxLimit:
		cause = "the limit on boxes was reached"
	}
	if math.IsInf(r.Bound, 0) {
		proved = "no finite bound was proved"
	}
	if r.X == nil {
		proved += ", and no feasible point was found"
	} else if !math.IsInf(r.Bound, 0) {
		proved += fmt.Sprintf(", so the gap is %.2g > %.2g", r.Gap, r.Tolerance)
	}
	message := fmt.Sprintf("not certified: %s; %s (%s)", cause, proved, boxes)
	if names := s.unbounded(); names != "" {
		message += "; bounds on " + names + " may help, as they could not be derived"
	}
	return message
}
