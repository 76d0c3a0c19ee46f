package global

import (
	"context"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/branch"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Subproblem is the minimization of an augmented Lagrangian L over Ω.
type Subproblem struct {
	// Function is L, with its parameters set.
	Function *augmented.Function
	Start    []float64
	// Descend returns the end of a local solve from x, with the multipliers of
	// the lower-level constraints if it has them.
	Descend func(x []float64) nlp.Point
}

// Minimize solves a subproblem globally, as far as its budget allows. The point
// has multipliers only if Descend gave them.
func (s *Solver) Minimize(ctx context.Context, sub Subproblem) (nlp.Point, Proof) {
	l, found := sub.Function, sub.Descend(sub.Start)
	if best := s.Best(); best != nil {
		if other := sub.Descend(best); !(l.Value(found.X) <= l.Value(other.X)) {
			found = other
		}
	}

	var examined boxLog
	search := s.newSearch(s.express(l, found.X), func(x []float64) []float64 { return sub.Descend(x).X }, &examined)
	value := search.Offer(found.X)
	search.Run(ctx, searchShare*s.Gap, branch.Budget{Boxes: math.MaxInt, Work: s.subproblemWork})
	if best, least := search.Best(); branch.RelativeGap(value, least) > kktShare*s.Gap && best != nil {
		found = sub.Descend(best)
		if value = search.Offer(found.X); branch.RelativeGap(value, least) > kktShare*s.Gap {
			found, value = nlp.Point{X: best}, least
		}
	}
	proof := s.proof(search, value, examined)
	if !proof.Certified() {
		// Later subproblems will be no easier, so the problem's own search gets the time.
		s.subproblemWork /= 2
	}
	return found, proof
}

// express states a subproblem in expressions. Its rows are the lower-level
// constraints and one minorant: the Lagrangian with the multipliers y of a local
// solution,
//
//	L(x) ≥ f + Σ (yᵢcᵢ − (yᵢ − ȳᵢ)²/(2ρ)) + (γ/2)‖x − x̄‖²,
//
// which touches L there, and whose enclosures do not widen as ρ grows.
func (s *Solver) express(l *augmented.Function, local []float64) *branch.Problem {
	m, p := s.model, &branch.Problem{Box: s.omega, Minorants: 1, Feasibility: s.Feasibility}
	b, f, rows := s.problem.Program.Rebuild()
	terms := []expr.Node{f}
	for j, center := range l.Reference {
		terms = append(terms, halfSquare(b, l.Gamma, b.Sub(b.Var(j), b.Const(center))))
	}
	minorant := slices.Clone(terms)

	l.Value(local)
	var kept []expr.Node
	for i, c := range rows {
		lower, upper, shift, y := m.RowLower[i], m.RowUpper[i], l.Shifts[i], l.Multipliers[i]
		if m.LowerLevel != nil && m.LowerLevel[i] {
			kept, p.RowLower, p.RowUpper = append(kept, c), append(p.RowLower, lower), append(p.RowUpper, upper)
			continue
		}
		terms = append(terms, penaltyTerm(b, c, lower, upper, shift, l.Rho))
		side := upper
		if y < 0 {
			side = lower
		}
		if !nlp.Finite(y, side) {
			y, side = 0, 0
		}
		minorant = append(minorant, b.Mul(b.Const(y), b.Sub(c, b.Const(side))), b.Const(-(y-shift)*(y-shift)/(2*l.Rho)))
	}
	p.Program = b.Compile(len(local), b.Sum(terms...), append(kept, b.Sum(minorant...)))
	return p
}

// penaltyTerm returns (ρ/2)(dist(c + ȳ/ρ, [lower, upper])² − (ȳ/ρ)²).
func penaltyTerm(b *expr.Builder, c expr.Node, lower, upper, shift, rho float64) expr.Node {
	beyond := func(side float64) expr.Node { return b.Sum(c, b.Const(shift/rho-side)) }
	terms := []expr.Node{b.Const(-shift * shift / (2 * rho))}
	if lower == upper {
		return b.Sum(terms[0], halfSquare(b, rho, beyond(upper)))
	}
	if !math.IsInf(upper, 1) {
		terms = append(terms, halfSquare(b, rho, b.Binary(expr.Max, beyond(upper), 0)))
	}
	if !math.IsInf(lower, -1) {
		terms = append(terms, halfSquare(b, rho, b.Binary(expr.Min, beyond(lower), 0)))
	}
	return b.Sum(terms...)
}

// halfSquare returns (weight/2)x².
func halfSquare(b *expr.Builder, weight float64, x expr.Node) expr.Node {
	return b.Mul(b.Const(weight/2), b.Mul(x, x))
}
