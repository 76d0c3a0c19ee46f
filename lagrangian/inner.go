package lagrangian

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/box"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// Gencan is the default InnerSolver. On a box it keeps an active set, takes
// Newton steps within a face and leaves the face by a spectral projected
// gradient step. It does not stop at very low values, so a greedy subproblem
// runs on to the artificial box. On a projection set it takes only projected
// gradient steps, and lower-level constraints go to the default method.
func Gencan(ctx context.Context, s *Subproblem) (_ InnerResult, err error) {
	defer nlp.Catch(&err)
	n := len(s.current(s.Start).Reference)
	if err := cmp.Or(checkLength("Lower", s.Lower, n), checkLength("Upper", s.Upper, n)); err != nil {
		return InnerResult{}, err
	}
	if s.Problem.model().LowerLevel != nil {
		return s.minimizeConstrained(ctx)
	}
	return s.minimizeOnBox(ctx, func() bool { return false }), nil
}

// A run this long is most likely zigzagging across the kinks of L, so its
// Newton model takes them in from then on.
const zigzagSteps = 1000

// minimizeOnBox runs the box solver. It gives up, as unbounded, at an iterate where lost holds.
func (s *Subproblem) minimizeOnBox(ctx context.Context, lost func() bool) InnerResult {
	x, steps := slices.Clone(s.Start), 0
	defer func(kinks bool) { s.function.Kinks = kinks }(s.function.Kinks)
	visit := func(x []float64) bool {
		s.visit(x)
		if steps++; steps == zigzagSteps && s.Term == nil {
			s.function.Kinks = true
		}
		return !lost()
	}
	s.visit(x)
	found := box.Minimize(ctx, s.function, x, box.Options{
		Lower: s.Lower, Upper: s.Upper, Project: s.Problem.model().Project,
		Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, LongSteps: s.LongSteps, Nonmonotone: s.function.Kinks,
		Visit: visit,
	})
	if len(s.path) == found.Iterations {
		s.visit(x)
	}

	result := InnerResult{X: x, Iterations: found.Iterations, Status: Failed}
	switch {
	case found.Status == box.Stopped || s.ranAway(x, found.Value, found.Status == box.Converged):
		result.Status = Unbounded
	case found.Status == box.Converged:
		result.Status = Solved
	case found.Status == box.IterationLimit:
		result.Status = Limit
	case found.Status == box.Cancelled:
		result.Status = Interrupted
	}
	return result
}

// subproblemMethod is Default, held to ε_k alone.
type subproblemMethod struct{ Default }

func (m subproblemMethod) solve(r *run) (judge.Claim, error) {
	r.judge.AskOnlyAsWritten()
	return m.Default.solve(r)
}

// minimizeConstrained solves the subproblem subject to its lower-level constraints.
func (s *Subproblem) minimizeConstrained(ctx context.Context) (InnerResult, error) {
	model, rows := s.function.Constrained(s.Start)
	if s.Radius > 0 {
		model.Lower, model.Upper = s.Lower, s.Upper
	}
	settings := &Settings{Feasibility: s.feasibility, Optimality: s.Tolerance, MaxOuter: s.MaxIterations}
	found, err := Solve(ctx, newProblem(model), subproblemMethod{}, settings)
	if errors.Is(err, start.ErrUndefined) { // a lost run has gone so far that L overflows
		return InnerResult{X: s.Start, Status: Failed}, nil
	} else if err != nil {
		return InnerResult{}, err
	}
	for _, it := range found.Trace {
		s.visit(it.X)
	}
	s.function.Value(found.X)
	multipliers := slices.Clone(s.function.Multipliers)
	for k, i := range rows {
		multipliers[i] = found.Multipliers[k]
	}
	return InnerResult{X: found.X, Status: found.Status, Iterations: max(found.Outer, found.Inner), multipliers: multipliers}, nil
}

func hasBounds(m *nlp.Model) bool {
	finite := func(bound float64) bool { return nlp.Finite(bound) }
	return slices.ContainsFunc(m.Lower, finite) || slices.ContainsFunc(m.Upper, finite)
}
