package lagrangian

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/branch"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// minimizeGlobally is the inner solver of the global methods. Its status is
// Solved only if the search closed its gap.
func (g *globalRun) minimizeGlobally(ctx context.Context, s *Subproblem) (InnerResult, error) {
	s.Lower, s.Upper = g.omega.Corners()
	descend := func(x []float64) InnerResult { return g.descend(ctx, s, x) }
	found := descend(s.Start)
	if best, _ := g.search.Best(); best != nil {
		if other := descend(best); !(s.Func(found.X) <= s.Func(other.X)) {
			found = other
		}
	}

	certificate := &Certificate{Tolerance: g.certificate.Tolerance}
	options := branch.Options{Improve: func(x []float64) []float64 { return descend(x).X }}
	if g.settings.KeepInner {
		options.Visit = certificate.keep
	}
	search := branch.New(g.searchable(s, found), options)
	value := search.Offer(found.X)
	search.Run(ctx, aim*certificate.Tolerance, boxesFor(g.subproblemWork, search))
	if best, least := search.Best(); branch.RelativeGap(value, least) > (1-aim)/2*certificate.Tolerance && best != nil {
		found = descend(best)
		if value = search.Offer(found.X); branch.RelativeGap(value, least) > (1-aim)/2*certificate.Tolerance {
			found, value = InnerResult{X: best}, least
		}
	}
	certificate.complete(search, value, func(v float64) float64 { return v })

	found.Status, found.Iterations, found.certificate = Solved, search.Boxes(), certificate
	if !certificate.Certified {
		// Later subproblems will be no easier, so the problem's own search gets the time.
		found.Status, g.subproblemWork = Limit, g.subproblemWork/2
	}
	return found, nil
}

// descend runs the local solver on a subproblem from x.
func (g *globalRun) descend(ctx context.Context, s *Subproblem, x []float64) InnerResult {
	local := *s
	local.Start, local.keepPath = slices.Clone(x), false
	if g.given.MaxInner == 0 {
		local.MaxIterations = maxLocalSteps
	}
	if nlp.Clip(local.Start, s.Lower, s.Upper); g.checkStart(local.Start) != nil {
		return InnerResult{X: local.Start}
	}
	found, err := g.local(ctx, &local)
	if err == nil {
		err = checkVector("its X", found.X, g.model.Variables)
	}
	if err != nil {
		nlp.Abort(fmt.Errorf("the local solver on subproblem %d: %w", s.K, err))
	}
	nlp.Clip(found.X, s.Lower, s.Upper)
	return found
}

// searchable states a subproblem in expressions. Its rows are the lower-level
// constraints and one minorant: the Lagrangian with the multipliers y of a local
// solution,
//
//	L(x) ≥ f + Σ (yᵢcᵢ − (yᵢ − ȳᵢ)²/(2ρ)) + (γ/2)‖x − x̄‖²,
//
// which touches L there, and whose enclosures do not widen as ρ grows.
func (g *globalRun) searchable(s *Subproblem, local InnerResult) *branch.Problem {
	m, p := g.model, &branch.Problem{Box: g.omega, Minorants: 1, Feasibility: g.settings.Feasibility}
	b, f, rows := g.program.Rebuild()
	terms := []expr.Node{f}
	for j, center := range s.Reference {
		terms = append(terms, halfSquare(b, s.Gamma, b.Sub(b.Var(j), b.Const(center))))
	}
	minorant := slices.Clone(terms)

	s.Func(local.X)
	var kept []expr.Node
	for i, c := range rows {
		lower, upper, shift, y := m.RowLower[i], m.RowUpper[i], s.Shifts[i], s.function.Multipliers[i]
		if m.LowerLevel != nil && m.LowerLevel[i] {
			kept, p.RowLower, p.RowUpper = append(kept, c), append(p.RowLower, lower), append(p.RowUpper, upper)
			continue
		}
		terms = append(terms, penaltyTerm(b, c, lower, upper, shift, s.Rho))
		side := upper
		if y < 0 {
			side = lower
		}
		if !nlp.Finite(y, side) {
			y, side = 0, 0
		}
		minorant = append(minorant, b.Mul(b.Const(y), b.Sub(c, b.Const(side))), b.Const(-(y-shift)*(y-shift)/(2*s.Rho)))
	}
	p.Program = b.Compile(len(s.Start), b.Sum(terms...), append(kept, b.Sum(minorant...)))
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
