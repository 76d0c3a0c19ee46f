package lagrangian

import (
	"errors"

	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/portfolio"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// Interior is a primal-dual interior-point method in its textbook form: Newton
// steps on the optimality conditions of the logarithmic barrier problem, a
// barrier weight that only falls, inertia correction, a filter line search with
// second-order corrections, and a restoration phase. It scales down steep functions,
// and uses BFGS if second derivatives are unknown, or dense and large.
//
// Each entry of its Trace is one Newton step, and Delta is the multiple of the
// identity that was added to the Hessian. Lower-level rows are treated as any others.
// By default both tolerances are 1e-8 and MaxOuter is 3000.
type Interior struct{}

const interiorMaxOuter = 3000 // as in Ipopt

// String returns "interior".
func (Interior) String() string { return "interior" }

func (Interior) family() string { return Interior{}.String() }

func (Interior) defaults() Settings {
	return Settings{Feasibility: tightTolerance, Optimality: tightTolerance, MaxOuter: interiorMaxOuter}
}

func (Interior) solve(r *run) (judge.Claim, error) {
	if r.model.Project != nil {
		return judge.Claim{}, errors.New("an interior-point method cannot keep to a projection set: use the default method")
	}
	task := portfolio.Task{Start: r.start, Units: units.Ones(r.model), Warm: r.given.WarmStart != nil, Params: &ipm.Textbook}
	end, err := r.interior(r.remaining()).Solve(r.ctx, task)
	if err == nil && end.Status != judge.Solved && r.ctx.Err() != nil {
		return r.cancelled(), nil
	}
	return end.Claim, err
}

// interior returns the interior-point engine, with its steps recorded in the trace.
func (r *run) interior(maxIterations int) portfolio.Interior {
	return portfolio.Interior{Model: r.model, Judge: r.judge, MaxIterations: maxIterations, Record: func(s portfolio.Step) {
		it := r.describe(s.Point, s.Verdict)
		it.Engine, it.Barrier, it.Delta, it.Inner = "interior", s.Barrier, s.Delta, 1
		switch s.Kind {
		case ipm.Start:
			it.Inner = 0
		case ipm.Restoration:
			it.Engine = "restoration"
		case ipm.Escape:
			it.RegularizationBranch = "left a saddle"
		}
		r.record(it)
	}}
}
