package lagrangian

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/portfolio"
)

// Default is the method to use on a problem of one's own, and the one that a
// nil Method stands for. It works in units that it finds from the model, so its
// answer does not depend on the user's. It has two engines: primal-dual Newton steps
// with a barrier, and an augmented Lagrangian with an active-set solver. It starts with
// the one that suits the problem's structure, and turns to the other if that fails.
// On a small problem whose path was rough it runs both, and keeps the better solution.
//
// The Trace holds every attempt, each from its own start, and Iteration.Engine
// names the engine. By default both tolerances are 1e-8, and MaxOuter is 20000
// for all attempts together. The file docs/default-method.md has the details.
type Default struct{}

// String returns "default".
func (Default) String() string { return "default" }

func (Default) family() string { return Default{}.String() }

func (Default) defaults() Settings {
	return Settings{Feasibility: tightTolerance, Optimality: tightTolerance, MaxOuter: 20000, MaxInner: activeSetMaxInner}
}

func (Default) solve(r *run) (judge.Claim, error) {
	r.judge.AskForDistances()
	attempts := r.portfolio()
	attempts.Restated = r.restated
	claim, err := portfolio.Solve(r.ctx, attempts)
	if err == nil && !slices.Equal(claim.X, r.trace.Last().X) && r.remaining() > 0 {
		v := r.judge.Assess(claim.Point)
		it := r.describe(claim.Point, &v)
		it.Engine = "best attempt"
		r.record(it)
	}
	return claim, err
}

// portfolio returns the run as the attempts see it.
func (r *run) portfolio() portfolio.Run {
	return portfolio.Run{
		Model: r.model, Judge: r.judge, Start: r.start, Warm: r.given.WarmStart != nil,
		Spent: func() bool { return r.remaining() <= 0 },
		Engine: func(task portfolio.Task) (portfolio.End, error) {
			if task.Params == nil {
				return r.solveByActiveSet(task)
			}
			return r.interior(min(interiorMaxOuter, r.remaining())).Solve(r.ctx, task)
		},
	}
}
