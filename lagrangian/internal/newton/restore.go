package newton

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// Restoration ends when θ has fallen to this share and the filter agrees.
	restoredShare = 0.9

	// flatSlope is the slope of ‖r‖₂ at which the infeasibility is stationary.
	flatSlope = 1e-8
)

// recoverFromFailure follows a Newton step that could not be computed or accepted.
func (s *solver) recoverFromFailure() Stop {
	if s.ctx.Err() != nil {
		return Cancelled
	}
	s.system.hessian.forget()
	s.radius = math.Inf(1)
	if normInf(s.at.r) > s.Tolerance {
		return s.restore()
	}
	// The point is feasible, so the model of the objective is at fault.
	if s.forced++; s.forced > 5 {
		return Stalled
	}
	s.evaluate(s.at)
	s.filter = s.filter[:0]
	if s.free {
		s.fixBarrier()
	} else {
		s.lm = max(1e-4, 100*s.system.gamma)
		s.estimateMultipliers()
	}
	return running
}

// restore lowers the infeasibility, with no regard for f, by damped Newton
// steps on ψ = ‖r‖²/(2δ) + μB. With δ = ‖r‖₂ the multipliers y = r/δ have norm
// 1 whatever the size of r, and the system has the same form as before.
func (s *solver) restore() Stop {
	entry := search{solver: s, from: s.measure(s.at)}
	s.filter, s.history = append(s.filter, entry.from), s.history[:0]
	outerMu := s.mu
	s.evaluate(s.at)

	weight, floor := T("rweight", 1e-2)/float64(max(1, len(s.bounds))), T("rfloor", 1e-4)
	for k, gap := range s.at.gap {
		s.z[k] = weight * floats.Norm(s.at.r, 2) / gap
	}
	for idle := 0; ; {
		delta := floats.Norm(s.at.r, 2)
		floats.ScaleTo(s.y, 1/delta, s.at.r)
		s.lagrangianGradient(s.dual, s.slope, 0, s.y)
		s.mu = weight * delta
		if s.infeasibilitySlope() <= flatSlope || idle >= mostIdle {
			return s.stuckInfeasible(outerMu)
		}

		alpha, ok := s.restorationStep(delta, floor)
		gain := 1 - floats.Norm(s.at.r, 2)/delta
		if !ok || gain < 1e-2 && alpha > 0.1 || gain < 1e-6 {
			weight = max(weight/10, 1e-20)
		}
		if idle++; math.Abs(gain) > 1e-10 {
			idle = 0
		}
		if alpha >= 0.5 {
			floor /= 10
		} else {
			floor = max(1e-8, 10*floor)
		}
		if !ok {
			continue
		}

		s.mu = outerMu
		if to := s.measure(s.at); to.theta <= T("rshare", restoredShare)*entry.from.theta && entry.passesFilter(to) || normInf(s.at.r) <= s.Tolerance/10 {
			s.resume()
			return s.observe(Restoration, alpha)
		}
		clear(s.y)
		if stop := s.observe(Restoration, alpha); stop != running {
			return stop
		}
	}
}

// infeasibilitySlope returns ‖P(w − g) − w‖∞ for the gradient g of ‖r‖₂, which is in s.dual.
func (s *solver) infeasibilitySlope() float64 {
	copy(s.scratch, s.dual)
	for k, b := range s.bounds {
		if b.sign*s.scratch[b.index] > s.at.gap[k] {
			s.scratch[b.index] = s.at.gap[k] * b.sign
		}
	}
	return normInf(s.scratch) / min(1, floats.Norm(s.at.r, 2))
}

// restorationStep takes one step on ψ with γ ≥ floor, by Armijo's rule.
func (s *solver) restorationStep(delta, floor float64) (alpha float64, ok bool) {
	const sufficient, shortest = 1e-4, 1e-8
	s.system.load(s.at, s.slope, 0, s.y, s.z)
	s.aim(s.mu)
	clear(s.corrected)
	if !s.system.factor(floor, delta, delta) || !s.solveFor(s.step, s.corrected) {
		return 0, false
	}
	psi := func(at *point) float64 { return floats.Dot(at.r, at.r)/(2*delta) + s.mu*s.barrier(at) }
	from, slope := psi(s.at), floats.Dot(s.dual, s.step.w)+s.mu*s.barrierSlope(s.at, s.step.w)
	longest := s.primalLimit(s.at, s.step.w, s.tau())
	for alpha = longest; alpha >= shortest*longest && s.ctx.Err() == nil; alpha /= 3 {
		if s.try(s.step, alpha) && psi(s.trial)-from <= sufficient*alpha*slope+roundoff*math.Abs(from) && s.differentiateTrial() {
			s.moveBoundMultipliers(s.step, s.mu)
			s.at, s.trial = s.trial, s.at
			return alpha / longest, true
		}
	}
	s.evaluate(s.at)
	return 0, false
}

// resume gives the main iteration fresh multipliers at a point that it did not reach itself.
func (s *solver) resume() {
	if s.adaptive() {
		s.free, s.recent = false, s.recent[:0]
		s.mu = max(s.mu, min(firstMu, T("resmu", 0.1)*normInf(s.at.r)))
	}
	for k, gap := range s.at.gap {
		s.z[k] = min(s.mu/gap, T("resz", 1e3))
	}
	gamma, delta := s.system.gamma, s.system.delta
	s.estimateMultipliers()
	s.system.gamma, s.system.delta, s.idle, s.dependent = gamma, delta, 0, 0
}

// stuckInfeasible ends a restoration that can lower the infeasibility no further.
func (s *solver) stuckInfeasible(mu float64) Stop {
	s.mu = mu
	if s.ctx.Err() != nil {
		return Cancelled
	}
	if s.canReturn() {
		return s.returnToReference()
	}
	if normInf(s.at.r) <= 100*s.Tolerance {
		return Stalled
	}
	return Infeasible
}
