package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// TestRestorationFindsTheFeasibleSet and TestRestorationTellsInfeasibility hold these.
const (
	// flatSlope is the slope of ‖r‖₂ at which the infeasibility is stationary. Its square
	// root is enough once rounding stops all progress.
	flatSlope = 1e-8

	// The barrier's first share of ‖r‖₂.
	restorationBarrier = 1e-2

	// Restoration gives up if this many steps do not remove a tenth of θ.
	restorationWindow = 200
)

// restore follows a failed step at an infeasible point. It lowers θ until the
// filter accepts the point.
func (s *solver) restore() Stop {
	s.unshift()
	from := s.measure(s.at)
	s.filter.add(from)
	return s.restoreUntil(func() bool {
		to := s.measure(s.at)
		return to.theta <= most*from.theta && s.filter.admits(to, s.mu) || nlp.SupNorm(s.at.r) <= s.Tolerance/decade
	})
}

// restoration is the state of a minimization of ψ = ‖r‖²/(2δc) + μB by damped
// Newton steps. With δc = ‖r‖₂ the multipliers y = r/δc have norm 1 whatever the
// size of r, and the Newton system has the same form as in the main iteration.
type restoration struct {
	*solver
	weight      float64 // μ/δc
	floor       float64 // the least δ, adapted as in Levenberg and Marquardt's method
	slope       float64 // of ‖r‖₂, projected on the bounds
	still       int     // steps in a row without gain
	curved      bool    // Gauss-Newton steps gain too little, so the rows' Hessians are used
	perturbedAt float64 // ‖r‖₂ at the last stationary point, or 0
}

// restoreUntil lowers the infeasibility, with no regard for f, until done.
func (s *solver) restoreUntil(done func() bool) Stop {
	s.evaluate(s.at)
	s.history = s.history[:0]
	r := restoration{solver: s}
	r.begin()
	for steps, theta := 1, s.at.theta; s.ctx.Err() == nil; steps++ {
		if steps%restorationWindow == 0 {
			if s.at.theta > most*theta {
				return r.diagnose()
			}
			theta = s.at.theta
		}
		share, moved := r.step()
		stationary := r.slope <= flatSlope || r.still >= maxIdle
		if moved && done() {
			s.resume()
			return s.observe(Restoration, share)
		}
		if stationary && !r.perturb() {
			return r.diagnose()
		}
		if moved {
			clear(s.y)
			if stop := s.observe(Restoration, share); stop != Running {
				return stop
			}
		}
	}
	return Cancelled
}

func (r *restoration) begin() {
	r.weight, r.floor, r.still = restorationBarrier/float64(max(1, len(r.bounds))), r.system.correction.First, 0
	mu := r.weight * floats.Norm(r.at.r, 2)
	for k, gap := range r.at.gap {
		r.z[k] = max(mu, minGap) / gap
	}
}

// step takes one step on ψ if it can, and returns the share that it took of the
// longest one possible.
func (r *restoration) step() (share float64, moved bool) {
	const goodGain, noGain = 0.05, 1e-10
	deltaC := floats.Norm(r.at.r, 2)
	floats.ScaleTo(r.y, 1/deltaC, r.at.r)
	r.lagrangianGradient(r.dual, r.derivatives, 0, r.y)
	r.slope = r.projectedNorm(r.dual) / min(1, deltaC)
	if r.slope <= flatSlope {
		return 0, false
	}
	share, moved = r.search(r.weight*deltaC, deltaC)

	gain := 1 - floats.Norm(r.at.r, 2)/deltaC
	if gain < restorationBarrier*share || !moved {
		r.weight = max(r.weight/decade, nlp.Epsilon*nlp.Epsilon)
	}
	r.curved = gain < goodGain
	if r.still++; math.Abs(gain) > noGain {
		r.still = 0
	}
	if share >= 0.5 {
		r.floor /= decade
	} else {
		r.floor = max(r.system.correction.First*r.system.correction.First, decade*r.floor)
	}
	return share, moved
}

// projectedNorm returns ‖P(w − g) − w‖∞.
func (s *solver) projectedNorm(g []float64) float64 {
	copy(s.scratch, g)
	for k, b := range s.bounds {
		if b.sign*g[b.index] > s.at.gap[k] {
			s.scratch[b.index] = s.at.gap[k]
		}
	}
	return nlp.SupNorm(s.scratch)
}

// factor factors the system with the rows' Hessians, if they are wanted and leave
// ψ convex, and otherwise without them, for a Gauss-Newton step.
func (r *restoration) factor(deltaC float64) bool {
	if r.curved {
		r.system.load(r.at, r.derivatives, 0, r.y, r.z)
		if r.system.FactorWith(r.ctx, r.floor, deltaC) == kkt.Correct {
			return true
		}
	}
	r.system.load(r.at, r.derivatives, 0, nil, r.z)
	return r.system.factor(r.ctx, r.floor, deltaC, deltaC)
}

// search moves along Newton's direction for ψ by Armijo's rule.
func (r *restoration) search(mu, deltaC float64) (share float64, moved bool) {
	const shrink = 3
	defer func(mu float64) { r.mu = mu }(r.mu)
	r.mu = mu
	r.aim(mu)
	clear(r.corrected) // r − δc·y
	d := r.direction
	if !r.factor(deltaC) || !r.solveFor(d, r.corrected) {
		return 0, false
	}
	psi := func(at *point) float64 { return floats.Dot(at.r, at.r)/(2*deltaC) + mu*r.barrier(at) }
	from, slope := psi(r.at), floats.Dot(r.dual, d.w)+mu*r.barrierSlope(r.at, d.w)
	longest := r.primalLimit(r.at, d.w, r.tau())
	for share = 1; share >= flatSlope && r.ctx.Err() == nil; share /= shrink {
		alpha := share * longest
		if r.try(d, alpha) && psi(r.trial)-from <= armijo*alpha*slope+roundoff*math.Abs(from) && r.differentiateTrial() {
			r.moveBoundMultipliers(d)
			r.at, r.trial = r.trial, r.at
			return share, true
		}
	}
	r.evaluate(r.at)
	return 0, false
}

// perturb moves a little off a stationary point, which may be a saddle or a
// maximum of the infeasibility. It refuses if the last perturbation gained nothing.
func (r *restoration) perturb() bool {
	level := floats.Norm(r.at.r, 2)
	if r.perturbedAt > 0 && level > correctionGain*r.perturbedAt || nlp.SupNorm(r.at.r) <= decade*decade*r.Tolerance {
		return false
	}
	r.perturbedAt = level
	d := r.direction
	copy(d.w, r.at.w)
	start.Perturb(d.w, start.Margin, start.Random(r.iterations))
	for j, w := range r.at.w {
		d.w[j] = r.pushInside(j, d.w[j], start.Margin*start.Margin) - w
	}
	if !r.try(d, 1) || !r.differentiateTrial() {
		r.evaluate(r.at)
		return false
	}
	r.at, r.trial = r.trial, r.at
	r.begin()
	return true
}

// diagnose tells why the infeasibility can be lowered no further.
func (r *restoration) diagnose() Stop {
	if r.slope > math.Sqrt(flatSlope) || r.feasibleUpToRounding() {
		return Stalled
	}
	clear(r.y)
	r.observe(Restoration, 0)
	return Infeasible
}

// resume gives the main iteration fresh multipliers at a point that it did not reach itself.
func (s *solver) resume() {
	s.unshift()
	if s.adaptive() {
		s.free, s.recent = false, s.recent[:0]
		s.mu = max(s.mu, firstMu*min(1, nlp.SupNorm(s.at.r)))
	}
	for k, gap := range s.at.gap {
		s.z[k] = min(s.mu/gap, maxEstimate)
	}
	s.estimateMultipliers()
	s.idle, s.dependent, s.system.correction.Last = 0, 0, 0
}
