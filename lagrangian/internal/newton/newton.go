// Package newton is a primal-dual interior-point engine.
//
// Each iteration takes one Newton step on the optimality conditions of the
// barrier problem min f + μB subject to r = 0 (form.go), from a matrix whose
// inertia is corrected by γ and δ (system.go). A filter line search accepts the
// step (search.go), or else a restoration phase lowers the infeasibility
// (restore.go). The frame is that of Wächter and Biegler, Math. Program. 106
// (2006). Unless it is told to keep to that, the engine also adapts μ to the
// progress made (barrier.go) and returns to a reference point with a larger γ
// when the objective lures it away from the feasible set (reference.go).
//
// The engine does not decide that a problem is solved. It reports each iterate
// in the model's own terms, and its caller says when to stop.
package newton

import (
	"context"
	"math"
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

	// Textbook keeps to a monotone μ and a monotone line search, with no
	// presolve, no reference point and no escape from saddles.
	Textbook bool
	// Differences takes the Hessian from the evaluator even if it is not exact.
	Differences bool

	// Observe is called with the start and with each iterate. It returns true
	// if the iterate is a solution.
	Observe func(*Iterate) bool
}

// Iterate describes a point in the terms of the model, unscaled.
type Iterate struct {
	X, Y []float64 // the caller may keep these
	F    float64
	// Rows is c(X) and Gradient is ∇f + JᵀY. They are overwritten later.
	Rows, Gradient []float64

	// The step that led here had these μ, γ and δ = 1/ρ, and this length.
	Mu, Gamma, Delta, Alpha float64
	Kind                    Kind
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
	Exhausted       // MaxIterations was reached
	Cancelled       // the context ended
	Undefined       // the functions or their derivatives are not finite at or near the start
)

// Solve minimizes the model over its box and all its rows; it ignores the
// lower-level set. It returns the last iterate, or the accepted one.
func Solve(ctx context.Context, m *nlp.Model, options Options) (Iterate, Stop) {
	s := newSolver(ctx, m, options)
	if !s.start() {
		return Iterate{X: slices.Clone(s.expand(s.at.w))}, Undefined
	}
	if stop := s.run(Start); stop != Accepted {
		return s.latest, stop
	}
	return s.leaveSaddles()
}

// run iterates from the present point, which was reached in the given way.
func (s *solver) run(kind Kind) Stop {
	stop := s.observe(kind, 0)
	for stop == running {
		stop = s.iterate()
	}
	return stop
}

type solver struct {
	*form
	Options
	ctx    context.Context //nolint:containedctx // a solver lives for one call of Solve
	system *system

	// The iterate: y are the multipliers of r, and z > 0 those of the bounds.
	at, trial     *point
	y, z          []float64
	slope, before *derivatives // at the iterate, and at the previous one
	dual          []float64    // σ∇f + Aᵀy

	step, spare *direction
	target      []float64 // for each product gap·z
	scratch     []float64 // the size of w

	barrierState
	searchState
	reference reference

	iterations int
	latest     Iterate
}

func newSolver(ctx context.Context, m *nlp.Model, options Options) *solver {
	p := newForm(m, !options.Textbook)
	return &solver{
		form: p, Options: options, ctx: ctx,
		system: newSystem(p, newHessian(p, options.Differences || StoresHessian(m))),
		at:     p.newPoint(), trial: p.newPoint(), y: make([]float64, p.m),
		slope: p.newDerivatives(), before: p.newDerivatives(),
		dual: make([]float64, p.n+p.slacks), scratch: make([]float64, p.n+p.slacks),
	}
}

// iterate takes one Newton step, or recovers from its failure.
func (s *solver) iterate() Stop {
	if stop := s.watchRunaway(); stop != running {
		return stop
	}
	s.system.load(s.at, s.slope, 1, s.y, s.z)
	if s.newtonDirection() {
		if alpha, ok := s.lineSearch(); ok {
			s.advance(alpha)
			if stop := s.observe(Newton, alpha); stop != running || s.idle < mostIdle {
				return stop
			}
			return Stalled
		}
	}
	return s.recoverFromFailure()
}

// advance moves to the trial point, and the multipliers along with it.
func (s *solver) advance(alpha float64) {
	for i, dy := range s.step.y {
		s.y[i] += alpha * dy
	}
	s.moveBoundMultipliers(s.step, s.mu)
	s.at, s.trial = s.trial, s.at
	s.lagrangianGradient(s.dual, s.slope, 1, s.y)
	if _, exact := s.system.hessian.(*exactHessian); !exact {
		change, moved := s.scratch, s.spare.w
		s.lagrangianGradient(change, s.before, 1, s.y)
		for j := range s.n {
			change[j], moved[j] = s.dual[j]-change[j], s.at.w[j]-s.trial.w[j]
		}
		s.system.hessian.update(moved[:s.n], change[:s.n])
	}
}

// moveBoundMultipliers takes the longest step that keeps z positive, and holds
// z within a wide band about its central value μ/gap at the trial point.
func (s *solver) moveBoundMultipliers(d *direction, mu float64) {
	const band = 1e10
	alpha := dualLimit(s.z, d.z, s.tau())
	for k, gap := range s.trial.gap {
		central := mu / gap
		s.z[k] = min(max(s.z[k]+alpha*d.z[k], central/band), central*band)
	}
}

// observe reports the iterate, which must be the point last evaluated.
func (s *solver) observe(kind Kind, alpha float64) Stop {
	y := slices.Clone(s.rowWeights(1/s.sigma, s.y))
	for _, i := range s.row[:s.slacks] {
		if y[i] > 0 && math.IsInf(s.model.RowUpper[i], 1) || y[i] < 0 && math.IsInf(s.model.RowLower[i], -1) {
			y[i] = 0
		}
	}
	x := slices.Clone(s.expand(s.at.w))
	s.eval.Gradient(s.gradient, 1, y)
	s.box.returnMultipliers(s.model.Functions.JacobianPattern(), x, y, s.gradient)
	s.latest = Iterate{
		X: x, Y: y, F: s.at.f, Rows: s.at.c, Gradient: s.gradient,
		Mu: s.mu / s.sigma, Gamma: s.system.gamma / s.sigma, Delta: s.system.delta * s.sigma, Alpha: alpha, Kind: kind,
	}
	if len(s.bounds) == 0 {
		s.latest.Mu = 0
	}
	if kind != Start {
		s.iterations++
	}
	if T("log", 0) > 0 {
		e := s.errors(0)
		println(sprintf("%4d k%d f %.10g th %.2e du %.2e co %.2e mu %.1e g %.1e d %.1e a %.1e |d| %.1e |y| %.1e |w| %.1e free %v", s.iterations, kind, s.at.f, s.at.theta, e.dual, e.centrality, s.mu, s.system.gamma, s.system.delta, alpha, normInf(s.step.w), normInf(s.y), normInf(s.at.w), s.free))
	}
	switch {
	case s.Observe(&s.latest):
		return Accepted
	case s.ctx.Err() != nil:
		return Cancelled
	case s.iterations >= s.MaxIterations:
		return Exhausted
	}
	return running
}
