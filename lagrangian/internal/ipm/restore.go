package ipm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
)

const (
	// Restoration ends when θ has fallen to this share and the filter agrees.
	restoredShare = 0.9

	// flatSlope is the slope of ‖r‖₂ at which the infeasibility is stationary,
	// and nearlyFlat is enough once rounding stops all progress.
	flatSlope  = 1e-8
	nearlyFlat = 1e-4

	// The barrier's first share of ‖r‖₂, and the first least δ.
	restorationBarrier = 1e-2
	restorationDelta   = 1e-4

	// After longRestoration steps the reference point is the better way back.
	longRestoration = 30
	// Restoration gives up if this many steps do not lower θ to restoredShare.
	hopelessRestoration = 200

	// clearlyInfeasible, times the tolerance, is beyond what rounding explains.
	clearlyInfeasible = 100
)

// restore follows a failed step at an infeasible point. It lowers θ until the
// filter accepts the point.
func (s *solver) restore() Stop {
	from := s.measure(s.at)
	s.filter.add(from)
	return s.restoreUntil(func() bool {
		to := s.measure(s.at)
		return to.theta <= restoredShare*from.theta && s.filter.admits(to, s.mu) || normInf(s.at.r) <= relaxation*s.Tolerance
	})
}

// restoration is the state of a minimization of ψ = ‖r‖²/(2δ) + μB by damped
// Newton steps. With δ = ‖r‖₂ the multipliers y = r/δ have norm 1 whatever the
// size of r, and the Newton system has the same form as in the main iteration.
type restoration struct {
	*solver
	weight float64 // μ/δ
	floor  float64 // the least δ, adapted as in Levenberg and Marquardt's method
	slope  float64 // of ‖r‖₂, projected on the bounds
	still  int     // steps in a row without gain
	curved bool    // Gauss-Newton steps gain too little, so the rows' Hessians are used
	nudged float64 // ‖r‖₂ at the last stationary point, or 0
}

// restoreUntil lowers the infeasibility, with no regard for f, until done.
func (s *solver) restoreUntil(done func() bool) Stop {
	s.evaluate(s.at)
	s.history = s.history[:0]
	r := restoration{solver: s}
	r.begin()
	for steps, theta := 1, s.at.theta; s.ctx.Err() == nil; steps++ {
		if steps%hopelessRestoration == 0 {
			if s.at.theta > restoredShare*theta {
				return r.diagnose()
			}
			theta = s.at.theta
		}
		share, moved := r.step()
		stationary := r.slope <= flatSlope || r.still >= mostIdle
		if (stationary || steps >= longRestoration) && s.canReturn() {
			return s.returnToReference()
		}
		if moved && done() {
			s.resume()
			return s.observe(Restoration, share)
		}
		if stationary && !r.nudge() {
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
	r.weight, r.floor, r.still = restorationBarrier/float64(max(1, len(r.bounds))), restorationDelta, 0
	mu := r.weight * floats.Norm(r.at.r, 2)
	for k, gap := range r.at.gap {
		r.z[k] = max(mu, smallestGap) / gap
	}
}

// step takes one step on ψ if it can, and returns the share that it took of the
// longest one possible.
func (r *restoration) step() (share float64, moved bool) {
	const goodGain, slowGain, noGain, factor = 0.05, 1e-2, 1e-10, 10
	delta := floats.Norm(r.at.r, 2)
	floats.ScaleTo(r.y, 1/delta, r.at.r)
	r.lagrangianGradient(r.dual, r.derivatives, 0, r.y)
	r.slope = r.projectedNorm(r.dual) / min(1, delta)
	if r.slope <= flatSlope {
		return 0, false
	}
	share, moved = r.search(r.weight*delta, delta)

	gain := 1 - floats.Norm(r.at.r, 2)/delta
	if gain < slowGain*share || !moved {
		r.weight = max(r.weight/factor, epsilon*epsilon)
	}
	r.curved = gain < goodGain
	if r.still++; math.Abs(gain) > noGain {
		r.still = 0
	}
	if share >= 0.5 {
		r.floor /= factor
	} else {
		r.floor = max(restorationDelta*restorationDelta, factor*r.floor)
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
	return normInf(s.scratch)
}

// factor factors the system with the rows' Hessians, if they are wanted and leave
// ψ convex, and otherwise without them, for a Gauss-Newton step.
func (r *restoration) factor(delta float64) bool {
	if r.curved {
		r.system.load(r.at, r.derivatives, 0, r.y, r.z)
		if r.system.FactorWith(r.ctx, r.floor, delta) == kkt.Correct {
			return true
		}
	}
	r.system.load(r.at, r.derivatives, 0, nil, r.z)
	return r.system.factor(r.ctx, r.floor, delta, delta)
}

// search moves along Newton's direction for ψ by Armijo's rule.
func (r *restoration) search(mu, delta float64) (share float64, moved bool) {
	const sufficient, shortest, shrink = 1e-4, 1e-8, 3
	defer func(mu float64) { r.mu = mu }(r.mu)
	r.mu = mu
	r.aim(mu)
	clear(r.corrected) // r − δy
	d := r.direction
	if !r.factor(delta) || !r.solveFor(d, r.corrected) {
		return 0, false
	}
	psi := func(at *point) float64 { return floats.Dot(at.r, at.r)/(2*delta) + mu*r.barrier(at) }
	from, slope := psi(r.at), floats.Dot(r.dual, d.w)+mu*r.barrierSlope(r.at, d.w)
	longest := r.primalLimit(r.at, d.w, r.tau())
	for share = 1; share >= shortest && r.ctx.Err() == nil; share /= shrink {
		alpha := share * longest
		if r.try(d, alpha) && psi(r.trial)-from <= sufficient*alpha*slope+roundoff*math.Abs(from) && r.differentiateTrial() {
			r.moveBoundMultipliers(d)
			r.at, r.trial = r.trial, r.at
			return share, true
		}
	}
	r.evaluate(r.at)
	return 0, false
}

// nudge moves a little off a stationary point, which may be a saddle or a
// maximum of the infeasibility. It refuses if the last nudge gained nothing.
func (r *restoration) nudge() bool {
	const size, sameLevel = 1e-2, 0.99
	level := floats.Norm(r.at.r, 2)
	if r.nudged > 0 && level > sameLevel*r.nudged || normInf(r.at.r) <= clearlyInfeasible*r.Tolerance {
		return false
	}
	r.nudged = level
	random, d := rand.New(rand.NewPCG(1, uint64(r.iterations))), r.direction //nolint:gosec // a count is not negative
	for j, w := range r.at.w {
		d.w[j] = r.pushInside(j, w+size*(1+math.Abs(w))*(2*random.Float64()-1), size*size) - w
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
	if r.slope > nearlyFlat || r.violation() <= clearlyInfeasible*r.Tolerance || r.feasibleUpToRounding() {
		return Stalled
	}
	clear(r.y)
	r.observe(Restoration, 0)
	return Infeasible
}

// resume gives the main iteration fresh multipliers at a point that it did not reach itself.
func (s *solver) resume() {
	const largestZ = 1e3
	if s.adaptive() {
		s.free, s.recent = false, s.recent[:0]
		s.mu = max(s.mu, firstMu*min(1, normInf(s.at.r)))
	}
	for k, gap := range s.at.gap {
		s.z[k] = min(s.mu/gap, largestZ)
	}
	s.estimateMultipliers()
	s.idle, s.dependent, s.crawl, s.system.correction.Last = 0, 0, crawl{}, 0
}
