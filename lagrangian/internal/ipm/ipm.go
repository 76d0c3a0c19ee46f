// Package ipm is a primal-dual interior-point engine.
//
// Each iteration takes one Newton step on the optimality conditions of the
// barrier problem min f + μB subject to r = 0 (form.go), from a matrix whose
// inertia is corrected by δ and δc (system.go). A filter line search accepts the
// step (search.go), or else a restoration phase lowers the infeasibility
// (restore.go). The frame is that of Wächter and Biegler, Math. Program. 106
// (2006), and Params choose what is added to it.
//
// The engine expects a model whose variables and functions are of size 1, as package
// units makes them. It does not decide that a problem is solved: it reports each
// iterate, and its caller says when to stop.
package ipm

import (
	"context"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Options configure one call of Solve.
type Options struct {
	Params

	// X is the start and Y holds its multipliers, all zero if unknown.
	X, Y []float64
	// Warm says that they are near a solution and should be disturbed little.
	Warm bool
	// WarmShare, if not zero, multiplies the μ and the margin of a warm start.
	WarmShare float64

	// Tolerance is the accuracy that Observe will ask for. It sets how far μ falls.
	Tolerance float64
	// GapTolerance is what it will ask of each product of a gap and its multiplier, if that is less.
	GapTolerance  float64
	MaxIterations int

	// Noise, if not nil, bounds the error of a row, or of nlp.Objective, at the point last evaluated.
	Noise func(row int) float64

	// Observe is called with the start and with each iterate. It returns Accepted
	// if the iterate is a solution, and otherwise Running or Stopped.
	Observe func(*Iterate) Stop
}

// Iterate describes a point in the terms of the model.
type Iterate struct {
	// The next iterate overwrites these. Gradient is ∇f + Jᵀy.
	X, Y, Gradient []float64
	F              float64

	// The step that led here had this μ and δ, and this length.
	Mu, Delta, Alpha float64
	Kind             Kind

	// Centered is true while the barrier still holds the iterate well off its bounds.
	Centered bool
	// Leapt is true after a long step on an objective that is not quadratic, which may have met the tolerance by chance.
	Leapt bool
	// Level is true if ∇f nearly vanishes.
	Level bool
	// Doubtful is true at an accepted point if another path may well lead to a better one.
	Doubtful bool
}

// Kind tells how an iterate was reached.
type Kind int

// The kinds of step.
const (
	Start       Kind = iota
	Newton           // along the Newton direction
	Restoration      // towards feasibility alone
	Escape           // away from a saddle
)

// Stop is the reason why Solve returned.
type Stop int

// The reasons.
const (
	Running    Stop = iota
	Accepted        // by Observe
	Stopped         // by Observe
	Infeasible      // the iterate is stationary for ‖r‖², which is not zero
	Diverged        // the iterates passed nlp.Huge
	Stalled         // no step makes progress
	IterationLimit
	Cancelled // the context ended
	TooLarge  // the Newton system would take too long to factor
	Undefined // the functions or their derivatives are not finite at or near the start
)

// Solve minimizes the model over its box and all its rows; it ignores the
// lower-level set. It returns the last iterate, or the accepted one.
func Solve(ctx context.Context, m *nlp.Model, options Options) (Iterate, Stop) {
	s, err := newSolver(ctx, m, options)
	if ctx.Err() != nil {
		return Iterate{}, Cancelled
	} else if err != nil {
		return Iterate{}, TooLarge
	}
	if !s.start() {
		return Iterate{}, Undefined
	}
	stop := s.run(Start)
	if stop == Accepted {
		return s.leaveSaddles(), stop
	}
	return s.latest, stop
}
