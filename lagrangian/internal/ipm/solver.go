package ipm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// maxRetries limits the failed steps at feasible points (TestAStalledRunEnds).
	maxRetries = 5

	// The barrier holds an iterate well off its bounds while the mean of gap·z is above this.
	centeredProduct = firstMu / (decade * decade)

	// band is Wächter and Biegler's κΣ: z stays within this factor of μ/gap.
	band = 1e10
)

type solver struct {
	*form
	Options
	ctx    context.Context
	system *system

	// The iterate: y are the multipliers of r, and z > 0 those of the bounds.
	at, trial           *point
	y, z                []float64
	derivatives, before *derivatives // at the iterate, and at the previous one
	dual                []float64    // σ∇f + Aᵀy

	direction, spare *direction
	target           []float64 // for each product gap·z
	corrected        []float64 // a residual other than the iterate's
	scratch          []float64 // the size of w

	barrierState
	progress

	lastDelta  float64
	floor      float64 // the least δ
	dependent  int     // systems in a row that needed a δc
	retries    int
	perturbed  bool // the start was outside the domain
	iterations int
	latest     Iterate
	reported   []float64 // its Gradient
}

func newSolver(ctx context.Context, m *nlp.Model, options Options) (*solver, error) {
	p := newForm(m, options.Presolve)
	system, err := newSystem(ctx, p, newHessian(p, options.Differences && m.Small() || m.StoresHessian()))
	if err != nil {
		return nil, err
	}
	if system.correction.AcceptFlat = options.AcceptFlat && !m.Small(); options.FineShift && m.Small() && len(p.curved) == 0 {
		system.correction.FirstGrowth = decade
	}
	return &solver{
		form: p, Options: options, ctx: ctx, system: system,
		at: p.newPoint(), trial: p.newPoint(), y: make([]float64, p.m), corrected: make([]float64, p.m),
		derivatives: p.newDerivatives(), before: p.newDerivatives(),
		dual: make([]float64, p.n+p.slacks), scratch: make([]float64, p.n+p.slacks), reported: make([]float64, len(p.x)),
	}, nil
}

// run iterates from the present point, which was reached in the given way.
func (s *solver) run(kind Kind) Stop {
	stop := s.observe(kind, 0)
	for stop == Running {
		stop = s.iterate()
	}
	return stop
}

// iterate takes one Newton step, or recovers from its failure.
func (s *solver) iterate() Stop {
	if nlp.SupNorm(s.at.w[:s.n]) >= nlp.Huge {
		return Diverged
	}
	s.rescale()
	s.reviewBarrier()
	s.system.load(s.at, s.derivatives, 1, s.y, s.z)
	if s.idle >= maxIdle || s.multipliersDiverge() || !s.newtonDirection() {
		return s.recoverFromFailure()
	}
	alpha, ok := s.lineSearch()
	if !ok {
		return s.recoverFromFailure()
	}
	s.advance(alpha)
	return s.observe(Newton, alpha)
}

// multipliersDiverge reports whether y has outgrown ∇f at a point that is clearly infeasible. The rows' gradients
// are then nearly dependent, and Newton's steps can circle there for ever.
func (s *solver) multipliersDiverge() bool {
	return s.RestoreEarly && nlp.SupNorm(s.y) > band*max(1, nlp.SupNorm(s.derivatives.gradient)) && nlp.SupNorm(s.at.r) > math.Sqrt(s.Tolerance)
}

// rescale lowers σ when the gradient has outgrown the scale chosen at the start.
func (s *solver) rescale() {
	steepest := nlp.SupNorm(s.derivatives.gradient)
	if steepest*minScale < 1 || !s.Rescale {
		return
	}
	s.unshift()
	factor := maxGradient / steepest
	for _, v := range [][]float64{s.derivatives.gradient, s.dual, s.y, s.z} {
		floats.Scale(factor, v)
	}
	s.sigma, s.mu, s.minMu, s.system.correction.Last = factor*s.sigma, factor*s.mu, factor*s.minMu, factor*s.system.correction.Last
	s.recent = s.recent[:0]
	s.forgetProgress()
	s.system.hessian.forget()
}

// recoverFromFailure follows a step that could not be computed or accepted, or
// many that changed nothing.
func (s *solver) recoverFromFailure() Stop {
	if s.ctx.Err() != nil {
		return Cancelled
	}
	s.system.hessian.forget()
	if nlp.SupNorm(s.at.r) > s.Tolerance && !s.feasibleUpToRounding() {
		return s.restore()
	}
	// The point is feasible, so the model of the objective is at fault.
	if s.retries++; s.retries > maxRetries || s.idle >= maxIdle {
		return Stalled
	}
	s.evaluate(s.at)
	s.filter.reset()
	if s.free {
		s.fixBarrier()
	} else {
		s.floor = max(s.system.correction.First, s.system.correction.FirstGrowth*s.system.Delta)
		s.estimateMultipliers()
	}
	return Running
}

// advance moves to the trial point, and the multipliers along with it.
func (s *solver) advance(alpha float64) {
	for i, dy := range s.direction.y {
		s.y[i] += min(1, alpha) * dy
	}
	s.moveBoundMultipliers(s.direction)
	s.at, s.trial = s.trial, s.at
	s.lagrangianGradient(s.dual, s.derivatives, 1, s.y)
	if !s.exact() {
		change, moved := s.scratch, s.spare.w
		s.lagrangianGradient(change, s.before, 1, s.y)
		for j := range s.n {
			change[j], moved[j] = s.dual[j]-change[j], s.at.w[j]-s.trial.w[j]
		}
		s.system.hessian.update(moved[:s.n], change[:s.n])
	}
}

func (s *solver) exact() bool {
	_, exact := s.system.hessian.(*exactHessian)
	return exact
}

// moveBoundMultipliers takes the longest step that keeps z positive, and holds
// z within a wide band about its central value μ/gap at the trial point.
func (s *solver) moveBoundMultipliers(d *direction) {
	alpha := dualLimit(s.z, d.z, s.tau())
	for k, gap := range s.trial.gap {
		central := s.mu / gap
		s.z[k] = min(max(s.z[k]+alpha*d.z[k], central/band), central*band)
	}
}

// feasibleUpToRounding allows each row the tolerance, and the rounding error of the sum Σ|Jᵢⱼxⱼ|.
func (s *solver) feasibleUpToRounding() bool {
	for k, i := range s.row {
		terms, values := 0.0, s.derivatives.jacobian[s.jacobian.Start[k]:]
		for e, j := range s.jacobian.Row(k) {
			terms += math.Abs(values[e] * s.at.w[j])
		}
		excess := max(s.at.c[i]-s.model.RowUpper[i], s.model.RowLower[i]-s.at.c[i])
		if excess > s.Tolerance+roundoff*terms/s.rowScale[k] {
			return false
		}
	}
	return true
}
