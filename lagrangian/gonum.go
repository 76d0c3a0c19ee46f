package lagrangian

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/optimize"

	"github.com/auglag/auglag/lagrangian/internal/gonumopt"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Gonum makes an InnerSolver of a gonum/optimize method, for problems with no
// lower-level set, not even bounds. Those methods hold state, so it takes a
// function that returns a new one:
//
//	lagrangian.Gonum(func() optimize.Method { return &optimize.LBFGS{} })
func Gonum(newMethod func() optimize.Method) InnerSolver {
	return func(ctx context.Context, s *Subproblem) (InnerResult, error) {
		m := s.Problem.model()
		if newMethod == nil {
			return InnerResult{}, errors.New("the function given to Gonum is nil")
		}
		if m.Project != nil || m.LowerLevel != nil || hasBounds(m) {
			return InnerResult{}, errors.New("gonum's methods take no bounds or other lower-level set: state them as constraints, or use Gencan")
		}
		if s.Radius > 0 {
			return InnerResult{}, errors.New("gonum's methods take no trust region: use Gencan")
		}
		return s.minimizeWithGonum(ctx, newMethod())
	}
}

func (s *Subproblem) minimizeWithGonum(ctx context.Context, method optimize.Method) (InnerResult, error) {
	found, err := gonumopt.Minimize(ctx, s, s.Start, method, gonumopt.Options{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, Visit: s.visit})
	if err != nil {
		return InnerResult{}, err
	}
	result, gradient := InnerResult{X: found.X, Iterations: found.Iterations, Status: Failed}, make([]float64, len(found.X))
	s.Grad(gradient, found.X)
	switch converged := nlp.SupNorm(gradient) <= s.Tolerance; {
	case s.ranAway(found.X, found.Lowest, converged):
		result.Status = Unbounded
	case converged:
		result.Status = Solved
	case ctx.Err() != nil:
		result.Status = Interrupted
	case found.AtLimit:
		result.Status = Limit
	}
	return result, nil
}
