package ipm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// The iterates have run away when x passes hugeVariable, or −f passes
	// hugeObjective.
	hugeVariable  = 1e20
	hugeObjective = 1e50

	// Once x has grown by farFactor, a ray is sought every rayPeriod iterations.
	farFactor = 1e3
	rayPeriod = 100
)

// watchRunaway tells an unbounded problem from iterates that are merely lost.
func (s *solver) watchRunaway() Stop {
	if normInf(s.at.w[:s.n]) < hugeVariable && s.at.f > -hugeObjective {
		s.updateReference()
		if s.iterations >= s.nextRay {
			s.nextRay = max(rayPeriod, 2*s.iterations)
			return s.followRay(running)
		}
		return running
	}
	if s.reference.at != nil && !s.reference.feasible && s.reference.returns < mostReturns {
		// At this size rounding hides any violation, so first see if there is a feasible point.
		if stop := s.returnToReference(); stop != running {
			return stop
		}
		return s.restoreUntil(func() bool { return s.violation() <= s.Tolerance })
	}
	if s.reference.feasible && s.feasibleUpToRounding() && s.stillFalling() {
		return Unbounded
	}
	if s.followRay(running) == Unbounded {
		return Unbounded
	}
	if s.canReturn() {
		return s.returnToReference()
	}
	return Diverged
}

// stillFalling reports whether f would fall noticeably if x grew further.
func (s *solver) stillFalling() bool {
	const noticeable = 1e-4
	return s.at.f <= -hugeObjective ||
		floats.Dot(s.derivatives.gradient, s.at.w) < -noticeable*s.sigma*max(1, math.Abs(s.at.f))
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

// followRay looks for unboundedness along a curved feasible set, where Newton
// steps are slow. Again and again it takes x ten times as far from the start and
// restores feasibility. If f falls by no less each time until x is huge, that
// point becomes the iterate. If not, it returns otherwise.
func (s *solver) followRay(otherwise Stop) Stop {
	const stride, steady, rounds, patience = 10, 0.9, 60, 60
	x := slices.Clone(s.expand(s.at.w))
	if normInf(x) < farFactor*max(1, normInf(s.X)) {
		return otherwise
	}
	f, fall := math.NaN(), 0.0
	for round := range rounds {
		probe, err := newSolver(s.ctx, s.model, Options{
			X: x, Y: s.Y, Warm: true, Tolerance: s.Tolerance, MaxIterations: patience, Style: Textbook,
			Observe: func(*Iterate) bool { return false },
		})
		if err != nil || !probe.start() || !probe.feasibleUpToRounding() && probe.restoreUntil(probe.feasibleUpToRounding) != running {
			break
		}
		if round > 0 {
			if !(f-probe.at.f > steady*fall) {
				break
			}
			fall = f - probe.at.f
		}
		f, x = probe.at.f, slices.Clone(probe.expand(probe.at.w))
		if round > 1 && normInf(x) >= hugeVariable && (s.reference.feasible || s.findsFeasiblePoint()) {
			probe.Observe = s.Observe
			probe.observe(Restoration, 0)
			s.latest = probe.latest
			return Unbounded
		}
		for j := range x {
			x[j] += (stride - 1) * (x[j] - s.X[j])
		}
	}
	return otherwise
}

// findsFeasiblePoint reports whether restoration from the start reaches the feasible set.
func (s *solver) findsFeasiblePoint() bool {
	probe, err := newSolver(s.ctx, s.model, Options{
		X: s.X, Y: s.Y, Tolerance: s.Tolerance, MaxIterations: rayPeriod, Style: Textbook,
		Observe: func(*Iterate) bool { return false },
	})
	feasible := func() bool { return probe.violation() <= s.Tolerance }
	return err == nil && probe.start() && (feasible() || probe.restoreUntil(feasible) == running)
}
