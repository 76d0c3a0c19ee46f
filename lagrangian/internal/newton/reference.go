package newton

import "math"

const (
	// Beyond these the iterates have run away.
	hugeObjective = 1e20
	hugeVariable  = 1e20

	mostReturns = 4
)

// reference is the point x̄ to return to when the iterates are lured away.
type reference struct {
	at      *point
	mu      float64
	returns int
	gamma   float64 // the least γ since the last return
}

// watchRunaway moves the reference point to an iterate that is the most
// feasible so far, and deals with one that has run away.
func (s *solver) watchRunaway() Stop {
	size := normInf(s.at.w[:s.n])
	if s.at.f > -hugeObjective && size < hugeVariable {
		if ref := &s.reference; !s.Textbook && (ref.at == nil || s.at.theta <= max(ref.at.theta, s.Tolerance)) {
			if ref.at == nil {
				ref.at = s.newPoint()
			}
			ref.at.set(s.at)
			ref.mu = s.mu
		}
		return running
	}
	switch {
	case s.feasibleUpToRounding() && s.at.f < 0:
		return Unbounded
	case s.canReturn():
		return s.returnToReference()
	}
	return Diverged
}

// feasibleUpToRounding allows each row the error of its sum Σ|Jᵢⱼxⱼ|.
func (s *solver) feasibleUpToRounding() bool {
	for k, i := range s.row {
		terms, values := 0.0, s.slope.jacobian[s.jacobian.Start[k]:]
		for e, j := range s.jacobian.Row(k) {
			terms += math.Abs(values[e] * s.at.w[j])
		}
		excess := max(s.at.c[i]-s.model.RowUpper[i], s.model.RowLower[i]-s.at.c[i])
		if excess > s.Tolerance+100*roundoff*terms/s.rowScale[k] {
			return false
		}
	}
	return true
}

func (s *solver) canReturn() bool {
	ref := &s.reference
	return ref.at != nil && ref.returns < mostReturns && ref.at.theta < s.at.theta/2
}

// returnToReference goes back to x̄. From then on γ starts larger, and θ must
// stay well below the level at which the iterates were lost.
func (s *solver) returnToReference() Stop {
	ref := &s.reference
	ref.returns++
	s.largestTheta = max(min(s.largestTheta, s.at.theta)/10, 2*ref.at.theta)
	s.largestTheta = min(s.largestTheta, 10*max(1, ref.at.theta))
	s.smallTheta = min(s.smallTheta, s.largestTheta/100)
	s.at.set(ref.at)
	s.evaluate(s.at)
	s.differentiate(s.slope)
	s.setBarrier(ref.mu)
	s.history, s.radius, s.lm = s.history[:0], 1, math.Pow(10, float64(ref.returns-1))
	s.system.hessian.forget()
	s.resume()
	return s.observe(Return, 0)
}

func (s *solver) gammaFloor() float64 {
	if s.lm /= 3; s.lm < 1e-10 {
		s.lm = 0
	}
	return s.lm
}
