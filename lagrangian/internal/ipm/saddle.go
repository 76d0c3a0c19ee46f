package ipm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
)

const (
	// saddleCurvature is how negative the curvature must be to be worth following.
	saddleCurvature = 1e-5
	inverseSteps    = 12
	mostEscapes     = 3

	// escapeMu is the barrier weight with which the iteration starts again.
	escapeMu = 1e-4
)

// leaveSaddles goes on from an accepted point while it has a direction of
// negative curvature, and returns the best solution met.
func (s *solver) leaveSaddles() (Iterate, Stop) {
	s.latest.Flat = s.flat()
	best := s.latest
	for range mostEscapes {
		if !s.escape() {
			break
		}
		stop := s.run(Escape)
		if stop == Unbounded {
			return s.latest, stop
		}
		if stop != Accepted || s.latest.F >= best.F {
			break
		}
		best = s.latest
	}
	return best, Accepted
}

// escape moves along negative curvature to a point with a lower Lagrangian, and
// reports whether there is one.
func (s *solver) escape() bool {
	if s.Style == Textbook || !s.exact() || s.iterations > 0 && !s.system.correction.Needed || s.iterations >= s.MaxIterations {
		return false
	}
	curvature := s.negativeCurvature(s.direction)
	if curvature > -saddleCurvature {
		return false
	}
	lagrangian := func(at *point) float64 { return s.sigma*at.f + floats.Dot(s.y, at.r) }
	from, v := lagrangian(s.at), s.direction.w
	for _, length := range []float64{1, -1, 0.1, -0.1, 0.01, -0.01} {
		floats.ScaleTo(s.spare.w, length, v)
		alpha := s.primalLimit(s.at, s.spare.w, 0.9)
		promised := curvature * alpha * length * alpha * length / 2
		if -promised < 1e-9*max(1, math.Abs(from)) {
			continue
		}
		if s.try(s.spare, alpha) && lagrangian(s.trial) <= from+promised/4 && s.trial.theta < s.largestTheta && s.differentiateTrial() {
			s.at, s.trial = s.trial, s.at
			s.lagrangianGradient(s.dual, s.derivatives, 1, s.y)
			s.history, s.recent, s.idle = s.history[:0], s.recent[:0], 0
			s.setBarrier(min(escapeMu, -promised/float64(1+len(s.z))))
			s.MaxIterations = min(s.MaxIterations, 2*s.iterations+200)
			return true
		}
	}
	return false
}

// negativeCurvature writes into d.w a unit vector along the constraints with the
// least curvature vᵀ(H + Σ)v that inverse iteration finds, and returns that.
func (s *solver) negativeCurvature(d *direction) float64 {
	k := s.system
	k.load(s.at, s.derivatives, 1, s.y, s.z)
	k.correction.Last = 0
	if !k.factor(s.ctx, saddleCurvature, 0, kkt.DeltaC) || !k.correction.Needed {
		return 0
	}
	// The closer δ is to the eigenvalue, the faster the iteration.
	for gamma := k.Delta; ; gamma /= 2 {
		if gamma < saddleCurvature || k.FactorWith(s.ctx, gamma/2, k.DeltaC) != kkt.Correct {
			k.FactorWith(s.ctx, gamma, k.DeltaC)
			break
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for j := range d.w {
		d.w[j] = random.NormFloat64()
	}
	curvature := 0.0
	for range inverseSteps {
		copy(s.scratch, d.w)
		clear(d.y)
		k.solve(d.w, d.y)
		// (H + Σ + δI)w = b along the constraints, so wᵀ(H + Σ)w = wᵀb − δwᵀw.
		norm := floats.Norm(d.w, 2)
		if !(norm > 0) {
			return 0
		}
		curvature = floats.Dot(d.w, s.scratch)/(norm*norm) - k.Delta
		floats.Scale(1/norm, d.w)
	}
	return curvature
}
