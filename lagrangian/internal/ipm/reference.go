package ipm

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

const (
	mostReturns = 4

	// After a return δ is at least returnDelta, ten times more at each further
	// one. That floor then decays at each step, until it is dropped.
	returnDelta   = 1
	floorDecay    = 3
	smallestFloor = 1e-10
)

// reference is the point x̄ to return to when the objective has lured the
// iterates away from the feasible set: the most feasible iterate so far.
//
// Being feasible is the only way to become x̄. A bounded constraint function
// cannot hide a runaway, which is told by the size of x and f, not by that of r.
type reference struct {
	at      *point
	mu      float64
	returns int
}

func (s *solver) updateReference() {
	ref := &s.reference
	if !s.trustworthy() {
		return
	}
	if ref.at == nil {
		ref.at = s.newPoint()
	} else if s.at.theta > max(restoredShare*ref.at.theta, s.Tolerance) {
		return
	}
	ref.at.set(s.at)
	ref.mu = s.mu
}

// regap takes note that bound k has been moved out.
func (ref *reference) regap(k int, by float64) {
	if ref.at != nil {
		ref.at.gap[k] += by
	}
}

// trustworthy reports whether x is so small that its rounding cannot hide a violation.
func (s *solver) trustworthy() bool {
	return s.reference.at == nil || epsilon*normInf(s.at.w[:s.n]) <= clearlyInfeasible*s.Tolerance
}

func (s *solver) canReturn() bool {
	ref := &s.reference
	return s.Reference && ref.at != nil && ref.returns < mostReturns && ref.at.theta < s.at.theta/2
}

// returnToReference goes back to x̄. From there δ is larger, the first steps are
// short, and θ must stay well below the level at which the iterates were lost.
func (s *solver) returnToReference() Stop {
	const tighter = 10
	ref := &s.reference
	s.limitTheta(max(min(s.largestTheta/tighter, s.at.theta/tighter, tighter*max(1, ref.at.theta)), 2*ref.at.theta))
	s.at.set(ref.at)
	s.evaluate(s.at)
	s.differentiate(s.derivatives)
	s.setBarrier(ref.mu)
	s.history, s.radius, s.floor = s.history[:0], 1, returnDelta*math.Pow(tighter, float64(ref.returns))
	ref.returns++
	s.system.hessian.forget()
	s.resume()
	return s.observe(Return, 0)
}

// deltaFloor returns the least δ for the next step.
func (s *solver) deltaFloor() float64 {
	floor := s.floor
	if s.floor /= floorDecay; s.floor < smallestFloor {
		s.floor = 0
	}
	return floor
}

// watchRunaway ends or restarts iterates that have passed nlp.Huge.
func (s *solver) watchRunaway() Stop {
	if normInf(s.at.w[:s.n]) < nlp.Huge && s.at.f > -units.Knob("hugef", 1e300) {
		s.updateReference()
		return Running
	}
	if s.canReturn() && !s.feasibleUpToRounding() {
		return s.returnToReference()
	}
	return Diverged
}

func (s *solver) violation() float64 { return s.model.Violation(s.expand(s.at.w), s.at.c) }

// feasibleUpToRounding allows each row the rounding error of the sum Σ|Jᵢⱼxⱼ|.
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
