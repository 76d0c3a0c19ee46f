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
	nlp.Point
	Proof
	Reason Reason
	// ViolationEffect estimates how far the point's violation has lowered Value, its objective.
	Value, ViolationEffect float64
}

// Finish runs the search on the problem to its end.
func (s *Solver) Finish(ctx context.Context) Result {
	s.advance(ctx, math.Inf(1), 1)
	// The gap is absolute for an objective below 1. One more turn may close it relative to the objective too.
	const smallest = 1e-3
	if _, value := s.search.Best(); math.Abs(value) < 1 {
		s.advance(ctx, turnWork, max(math.Abs(value), smallest))
	}

	point, value, multipliers := s.answer(ctx)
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
	if point.X != nil {
		r.Value, r.ViolationEffect = value, s.violationEffect(ctx, point.X, multipliers, value)
	}
	return r
}

// answer returns the point to report and its value, which is +Inf if there is
// none, with the multipliers of a local solve that ended there or started there.
func (s *Solver) answer(ctx context.Context) (_ nlp.Point, value float64, multipliers []float64) {
	best, value := s.search.Best()
	if best == nil {
		return nlp.Point{}, value, nil
	}
	kktWillDo := func() bool { return branch.RelativeGap(s.kktValue, value) <= kktShare*s.Gap }
	if !kktWillDo() && ctx.Err() == nil {
		multipliers = s.solveFrom(best).Y
		best, value = s.search.Best()
	}
	if kktWillDo() {
		return s.kkt, s.kktValue, s.kkt.Y
	}
	return nlp.Point{X: best, Y: s.iterate.Y, Rho: s.iterate.Rho}, value, multipliers
}

// violationEffect estimates how far the exact optimum lies above the value of a
// nearly feasible point. A short search with no slack in the rows may prove that it
// is more than the gap. Otherwise it is Σ|yᵢ|·violationᵢ, which is right to first order.
func (s *Solver) violationEffect(ctx context.Context, x, multipliers []float64, value float64) (effect float64) {
	m, rows := s.model, make([]float64, len(s.model.Rows))
	if m.Functions.NewEvaluator().Values(rows, x); m.Violation(x, rows) == 0 {
		return 0
	}
	for i, y := range multipliers {
		if term := math.Abs(y) * max(0, m.RowLower[i]-rows[i], rows[i]-m.RowUpper[i]); nlp.Finite(term) {
			effect += term
		}
	}
	if ctx.Err() != nil {
		return effect
	}
	exact := *s.problem
	exact.Feasibility = 0
	exact.Box = exact.Tighten(ctx)
	search := branch.New(&exact, branch.Options{})
	search.Run(ctx, s.Gap, branch.Budget{Boxes: 1 + s.search.Boxes(), Work: turnWork / 10})
	// An infinite bound says little, as rounded data may well have no exact solution.
	if bound := search.Bound(); nlp.Finite(bound) && -branch.RelativeGap(value, bound) > s.Gap {
		return bound - value
	}
	_, attained := search.Best()
	return min(effect, max(0, attained-value))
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
	message := s.describe(r, cancellation)
	if r.ViolationEffect > r.Tolerance*max(1, math.Abs(r.Value)) {
		message += fmt.Sprintf("; warning: the point is feasible only to the tolerance, and meeting the constraints exactly "+
			"may worsen the objective by roughly %.2g, which exceeds the gap allowed", r.ViolationEffect)
	}
	return message
}

func (s *Solver) describe(r Result, cancellation string) string {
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
