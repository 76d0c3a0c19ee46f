// Package ipm is a primal-dual interior-point engine.
//
// Each iteration takes one Newton step on the optimality conditions of the
// barrier problem min f + μB subject to r = 0 (form.go), from a matrix whose
// inertia is corrected by δ and δc (system.go). A filter line search accepts the
// step (search.go), or else a restoration phase lowers the infeasibility
// (restore.go). The frame is that of Wächter and Biegler, Math. Program. 106
// (2006). Unless it is told to keep to that, the engine also adapts μ to the
// progress made (barrier.go) and returns to a reference point with a larger δ
// when the objective lures it away from the feasible set (reference.go).
//
// The engine does not decide that a problem is solved. It reports each iterate
// in the model's own terms, and its caller says when to stop.
package ipm

import (
	"context"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Options configure one call of Solve.
type Options struct {
	// X is the start and Y holds its multipliers, all zero if unknown.
	X, Y []float64
	// Warm says that they are near a solution and should be disturbed little.
	Warm bool

	// Tolerance is the accuracy that Observe will ask for. It sets how far μ falls.
	Tolerance     float64
	MaxIterations int

	Style Style
	// Differences takes the Hessian from the evaluator even if it is not exact.
	Differences bool

	// Observe is called with the start and with each iterate. It returns true
	// if the iterate is a solution.
	Observe func(*Iterate) bool
}

// Style is a choice of the engine's ingredients.
type Style int

const (
	// Bold adapts μ at each step, lets φ rise for a while, lengthens steps where
	// it can, presolves, keeps a reference point and leaves saddles.
	Bold Style = iota
	// Cautious is Bold with a monotone μ, short steps and a low limit on θ.
	Cautious
	// Textbook has none of Bold's additions.
	Textbook
)

// Iterate describes a point in the terms of the model, unscaled.
type Iterate struct {
	X, Y []float64 // the caller may keep these
	F    float64
	// Rows is c(X) and Gradient is ∇f + JᵀY. They are overwritten later.
	Rows, Gradient []float64

	// The step that led here had these μ, δ and δc = 1/ρ, and this length.
	Mu, Delta, DeltaC, Alpha float64
	Kind                     Kind

	// Centered is true while the barrier still holds the iterate well off its bounds.
	Centered bool
	// Flat is true at an accepted point where ∇f and the Hessian both vanish, as on the tail of an exponential.
	Flat bool
}

// Kind tells how an iterate was reached.
type Kind int

// The kinds of step.
const (
	Start       Kind = iota
	Newton           // along the Newton direction
	Restoration      // towards feasibility alone
	Return           // back to the reference point
	Escape           // away from a saddle
)

// Stop is the reason why Solve returned.
type Stop int

// The reasons.
const (
	running    Stop = iota
	Accepted        // Observe returned true
	Infeasible      // the iterate is stationary for ‖r‖², which is not zero
	Unbounded       // the objective fell without limit at nearly feasible points
	Diverged        // the iterates ran away from the feasible set
	Stalled         // no step makes progress
	Degenerate      // the multipliers stay huge: no constraint qualification seems to hold
	Exhausted       // MaxIterations was reached
	Cancelled       // the context ended
	TooLarge        // the Newton system would take too long to factor
	Undefined       // the functions or their derivatives are not finite at or near the start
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
		return Iterate{X: slices.Clone(s.expand(s.at.w))}, Undefined
	}
	stop := s.run(Start)
	if stop == Accepted {
		return s.leaveSaddles()
	}
	if stop == Stalled || stop == Degenerate || stop == Exhausted {
		stop = s.followRay(stop)
	}
	return s.latest, stop
}
