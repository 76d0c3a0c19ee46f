package ipm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// TestSaddlesAndFlatPointsAreLeft holds these.
const (
	// Curvature below this, of either sign, does not show that a point is a minimizer.
	flatCurvature = 1e-2
	// The probes lie this share of 1 + |w| away, and then a tenth of that.
	probeLength = 0.1
	// Steps shrink linearly if each is this share of the last. On x³ it is a half.
	linear = 0.4
	// This many saddles are left at most. At a start that is stationary, up to maxProbes
	// further directions are tried, with longer probes.
	maxEscapes, maxProbes = 3, 10
)

// leaveSaddles goes on from an accepted point while a probe finds a lower one nearby,
// and returns the best solution met.
func (s *solver) leaveSaddles() Iterate {
	best, random := s.latest, start.Random(0)
	for k := 0; s.Escape && k < maxEscapes && s.iterations < s.MaxIterations && s.escape(random); k++ {
		s.latest.X, s.latest.Y = nil, nil // best keeps them
		s.MaxIterations = min(s.MaxIterations, 2*s.iterations+restorationWindow)
		if s.run(Escape) != Accepted || s.latest.F >= best.F {
			break
		}
		best = s.latest
	}
	best.Doubtful = s.perturbed && len(s.row) > 0
	return best
}

// escape probes along the directions of least curvature, unless that is clearly positive.
// It moves to a point with a lower Lagrangian, and reports whether there is one.
func (s *solver) escape(random *rand.Rand) bool {
	k := s.curvatureSystem()
	if k == nil {
		return false
	}
	// At a start where ∇f vanishes, the multipliers and the curvature are the barrier's alone.
	unmoved := s.stationaryFromTheStart()
	y, believed := s.y, true
	if unmoved && s.level() {
		y, believed = make([]float64, s.m), len(s.bounds) == 0
	}
	lagrangian := func(at *point) float64 { return s.sigma*at.f + floats.Dot(y, at.r) }
	from := lagrangian(s.at)
	// A fall counts if the accuracy of the solution cannot explain it.
	noise, _ := s.noise()
	enough := decade*s.sigma*s.Tolerance + roundoff*math.Abs(from) + 2*noise
	rise := func(length float64) float64 {
		if !s.probe(length) || s.trial.theta > s.maxTheta {
			return math.Inf(1)
		}
		return lagrangian(s.trial) - from
	}
	for try, length := 0, probeLength; try == 0 || try < maxProbes && unmoved; try, length = try+1, 1 {
		// Steps that shrink only linearly betray a singular Hessian, whatever its scale.
		curvature := s.leastCurvature(k, random)
		if believed && curvature > s.sigma*flatCurvature && s.contraction < linear {
			break
		}
		change := rise(length)
		if predicted := curvature * floats.Dot(s.spare.w, s.spare.w) / 2; !unmoved && s.exact() && predicted > 0 && math.Abs(change-predicted) < predicted/2+enough {
			break // no term of higher order could turn the other side down
		}
		if other := change; !(change < -enough) {
			if change = rise(-length); !(change < -enough) && math.Abs(change-other) > enough {
				change = rise(math.Copysign(length/decade, change-other))
			}
		}
		if change < -enough && s.differentiateTrial() {
			s.at, s.trial = s.trial, s.at
			s.history, s.recent = s.history[:0], s.recent[:0]
			s.setBarrier(min(firstMu, -change/float64(1+len(s.z))) / decade)
			s.resume()
			return true
		}
	}
	return false
}

// curvatureSystem returns a factored system with the model's own Hessian at the iterate. It is nil
// if there is none to be had, or if Newton's fast convergence has shown the Hessian to be definite.
func (s *solver) curvatureSystem() *system {
	k := s.system
	switch {
	case !s.exact() && !s.model.Small():
		return nil
	case !s.exact():
		k, _ = newSystem(s.ctx, s.form, newExactHessian(s.form))
	case s.latest.Kind == Newton && k.Delta == 0 && !k.Flat:
		if len(s.bounds) == 0 && s.contraction < linear || s.quadratic() && !s.stationaryFromTheStart() { // no barrier hides a singular Hessian
			return nil
		}
		return k
	}
	if k == nil || !s.factorNearSingular(k) {
		return nil
	}
	return k
}

// stationaryFromTheStart reports whether the steps have left x as it was.
func (s *solver) stationaryFromTheStart() bool {
	for k, j := range s.variable {
		if math.Abs(s.at.w[k]-s.X[j]) > start.Margin {
			return false
		}
	}
	return true
}

// probe evaluates the trial point at a length along the direction, bent to stay inside
// the bounds, and reports whether it is finite.
func (s *solver) probe(length float64) bool {
	d := s.spare
	floats.ScaleTo(d.w, length/s.relativeSize(s.direction.w), s.direction.w)
	for k, b := range s.bounds {
		if b.sign*d.w[b.index] < -s.at.gap[k]/2 {
			d.w[b.index] = -b.sign * s.at.gap[k] / 2
		}
	}
	return s.try(d, 1)
}

// factorNearSingular factors the system at the iterate with a δ within a factor of two of the
// least that serves. The closer δ is to the least eigenvalue, the faster inverse iteration is.
func (s *solver) factorNearSingular(k *system) bool {
	floor := s.sigma * flatCurvature / decade
	k.load(s.at, s.derivatives, 1, s.y, s.z)
	if !k.factor(s.ctx, floor, 0, kkt.DeltaC) {
		return false
	}
	for delta := k.Delta; delta > 2*floor; delta /= 2 {
		if k.FactorWith(s.ctx, delta/2, k.DeltaC) != kkt.Correct {
			return k.FactorWith(s.ctx, delta, k.DeltaC) == kkt.Correct
		}
	}
	return true
}

// leastCurvature sets the direction to a unit vector v along the constraints with the least
// curvature vᵀ(H + Σ)v that inverse iteration finds from a random one, and returns that.
func (s *solver) leastCurvature(k *system, random *rand.Rand) float64 {
	d, curvature := s.direction, math.Inf(1)
	for j := range d.w {
		d.w[j] = random.NormFloat64()
	}
	for range maxProbes {
		copy(s.scratch, d.w)
		clear(d.y)
		k.solve(d.w, d.y)
		// (H + Σ + δI)w = b along the constraints, so wᵀ(H + Σ + δI)w = wᵀb.
		norm, before := floats.Norm(d.w, 2), curvature
		if !(norm > 0) {
			return math.Inf(1)
		}
		curvature = math.Abs(floats.Dot(d.w, s.scratch)) / (norm * norm)
		if floats.Scale(1/norm, d.w); curvature > most*before {
			break
		}
	}
	return curvature - k.Delta
}
