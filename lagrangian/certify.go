package lagrangian

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/global"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

const (
	defaultGap = 1e-4

	// maxLocalSteps limits the local solves that propose points.
	maxLocalSteps = 200
)

// globalRun joins the outer loop to the searches of package global.
type globalRun struct {
	*run
	solver *global.Solver
	local  InnerSolver
}

func solveGlobally(r *run, m Global, rule RegularizationRule) (judge.Claim, error) {
	own := thesisIngredients(r, rule)
	own.Tolerance = func(Trace) float64 { return r.settings.Optimality / 10 }
	in := m.or(own)
	err := cmp.Or(in.check(), checkNonNegative("Gap", m.Gap), checkNonNegative("MaxBoxes", float64(m.MaxBoxes)))
	if err != nil {
		return judge.Claim{}, err
	}
	if in.Term != nil || in.Penalties != nil || in.Radius != nil {
		return judge.Claim{}, errors.New("the global methods take no Term, Penalties or Radius: their theory needs the PHR subproblem with one ρ, minimized over all of Ω")
	}
	g := &globalRun{run: r, local: in.Inner}
	in.Inner = g.minimizeGlobally
	r.model.Enter(r.start.X)
	g.solver, err = global.New(r.ctx, r.problem.model(), r.start.X, global.Options{
		Gap: cmp.Or(m.Gap, defaultGap), Feasibility: r.settings.Feasibility, MaxBoxes: m.MaxBoxes, KeepBoxes: r.settings.KeepInner,
		Local: g.solveLocally,
		IsKKT: func(p nlp.Point) bool { return r.judge.Assess(p).AsWritten },
	})
	if err == nil {
		err = g.iterate(in)
	}
	if err != nil {
		return judge.Claim{}, err
	}
	return g.finish(), nil
}

// iterate runs the outer loop to its own end, or until it has nothing to add:
// the search on the problem is over and the subproblems are too hard to certify.
func (g *globalRun) iterate(in Ingredients) error {
	start := g.start
	if best := g.solver.Best(); best != nil && g.checkStart(start.X) != nil {
		start.X = best
	}
	if g.solver.Infeasible() || g.ctx.Err() != nil || g.checkStart(start.X) != nil {
		g.recordStart()
		return nil
	}
	loop := g.outerLoop(in)
	loop.converged = func(it Iteration) bool {
		return loop.isKKT(it) || g.solver.Infeasible() || !it.InnerCertificate.Certified && g.solver.Finished()
	}
	_, err := loop.solve(start)
	return err
}

// minimizeGlobally is the inner solver. Its status is Solved only if the
// subproblem's gap closed. The search on the problem then takes its turn.
func (g *globalRun) minimizeGlobally(ctx context.Context, s *Subproblem) (InnerResult, error) {
	lower, upper := g.solver.Bounds()
	nlp.Clip(lower, s.Lower, s.Upper) // the local solver has an artificial box where Ω has none
	nlp.Clip(upper, s.Lower, s.Upper)
	s.Lower, s.Upper = lower, upper
	found, proof := g.solver.Minimize(ctx, global.Subproblem{
		Function: s.current(s.Start), Start: s.Start, Descend: func(x []float64) nlp.Point { return g.descend(ctx, s, x) },
	})
	result := InnerResult{X: found.X, Status: Limit, Iterations: proof.Boxes, multipliers: found.Y}
	if result.certificate = newCertificate(proof, func(v float64) float64 { return v }); proof.Certified() {
		result.Status = Solved
	}
	if found.Y == nil {
		s.Func(found.X)
		found.Y = slices.Clone(s.function.Multipliers)
	}
	found.Rho = s.Rho
	g.solver.Resume(ctx, found)
	return result, nil
}

// descend runs the local inner solver on a subproblem from x.
func (g *globalRun) descend(ctx context.Context, s *Subproblem, x []float64) nlp.Point {
	local := *s
	local.Start, local.keepPath = slices.Clone(x), false
	if g.given.MaxInner == 0 {
		local.MaxIterations = maxLocalSteps
	}
	if nlp.Clip(local.Start, s.Lower, s.Upper); g.checkStart(local.Start) != nil {
		return nlp.Point{X: local.Start}
	}
	found, err := g.local(ctx, &local)
	if err == nil {
		err = checkVector("its X", found.X, g.model.Variables)
	}
	if err != nil {
		nlp.Abort(fmt.Errorf("the local solver on subproblem %d: %w", s.K, err))
	}
	nlp.Clip(found.X, s.Lower, s.Upper)
	return nlp.Point{X: found.X, Y: found.multipliers}
}

// solveLocally runs the default method. A start outside a function's domain gives
// no point, and any other error ends the run.
func (g *globalRun) solveLocally(m *nlp.Model) nlp.Point {
	settings := Settings{Feasibility: g.settings.Feasibility / 10, Optimality: g.settings.Optimality / 100, MaxOuter: maxLocalSteps, MaxInner: maxLocalSteps}
	found, err := Solve(g.ctx, newProblem(m), Default{}, &settings)
	if errors.Is(err, start.ErrUndefined) {
		return nlp.Point{}
	} else if err != nil {
		nlp.Abort(fmt.Errorf("a local solve from %s: %w", nlp.Abridge(m.Start), err))
	}
	g.judge.Count(found.Evaluations)
	return nlp.Point{X: found.X, Y: found.Multipliers, Rho: found.Rho}
}

// finish makes the claim from what the search on the problem proves.
func (g *globalRun) finish() judge.Claim {
	found := g.solver.Finish(g.ctx)
	g.certificate = newCertificate(found.Proof, g.model.Sense)
	g.certificate.ViolationEffect = found.ViolationEffect
	cancelled := judge.Cancelled(g.ctx)
	claim := judge.Claim{
		Point: found.Point, Reason: g.solver.Message(found, cancelled.Reason),
		Proof: &judge.Proof{Bound: g.model.Sense(g.certificate.Bound), Gap: g.certificate.Tolerance},
	}
	if found.X == nil {
		claim.Point = g.best.point()
	}
	claim.Status = map[global.Reason]judge.Status{
		global.Certified: judge.Solved, global.Infeasible: judge.Infeasible, global.Stalled: judge.Failed,
		global.Cancelled: cancelled.Status, global.BoxLimit: judge.Limit,
	}[found.Reason]
	return claim
}
