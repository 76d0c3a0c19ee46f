package ipm

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
)

const (
	// The start is pushed inside its bounds by this share of their size and width.
	coldPush = 1e-2
	warmPush = 1e-6

	// A start outside the functions' domain is nudged this often, ever farther.
	nudges = 12

	// largestEstimate is the size from which estimated multipliers are not believed.
	largestEstimate = 1e3

	// relaxation is the share of the tolerance by which inequalities are loosened.
	relaxation = 0.1
)

// start sets the first iterate, and reports whether it found one at which the
// functions and their derivatives are finite.
func (s *solver) start() bool {
	push := coldPush
	if s.Warm {
		push = warmPush
	}
	if !s.findDefinedPoint(push) {
		return false
	}
	s.scale(s.derivatives)
	s.listBounds(relaxation * s.Tolerance)
	for i := range s.slacks {
		s.at.w[s.n+i] = s.pushInside(s.n+i, s.rowScale[i]*s.at.c[s.row[i]], push)
	}
	s.residuals(s.at)
	s.at.gap = make([]float64, len(s.bounds))
	for k, b := range s.bounds {
		s.at.gap[k] = max(b.sign*(s.at.w[b.index]-b.value), smallestGap)
	}
	s.z, s.target = slices.Repeat([]float64{1}, len(s.bounds)), make([]float64, len(s.bounds))
	s.direction, s.spare = s.newDirection(), s.newDirection()

	s.startBarrier()
	s.startMultipliers()
	s.startProgress()
	return true
}

// findDefinedPoint evaluates the start, or points ever farther around it.
func (s *solver) findDefinedPoint(push float64) bool {
	random := rand.New(rand.NewPCG(1, 1))
	for try := range nudges + 1 {
		for k, j := range s.variable {
			x := s.X[j]
			if try > 0 {
				// Domains tend to lie on the positive side, so every other try goes there.
				shift := random.Float64()
				if try%2 == 0 {
					shift = 2*shift - 1
				}
				x += shift * math.Pow(3, float64(try-nudges+2)) * max(1, math.Abs(x))
			}
			s.at.w[k] = s.pushInside(k, x, push)
		}
		if s.evaluate(s.at) && s.differentiate(s.derivatives) {
			return true
		}
	}
	return false
}

// pushInside returns the value nearest to v that keeps w[j] clear of its bounds.
func (p *form) pushInside(j int, v, push float64) float64 {
	lower, upper := p.sides(j)
	if lower > -hugeBound {
		v = max(v, lower+push*min(max(1, math.Abs(lower)), upper-lower))
	}
	if upper < hugeBound {
		v = min(v, upper-push*min(max(1, math.Abs(upper)), upper-lower))
	}
	return v
}

func (s *solver) startMultipliers() {
	for k, i := range s.row {
		s.y[k] = s.Y[i] * s.sigma / s.rowScale[k]
	}
	s.lagrangianGradient(s.dual, s.derivatives, 1, s.y)
	switch {
	case s.Warm:
		for k, b := range s.bounds {
			s.z[k] = s.mu / s.at.gap[k]
			if pull := b.sign * s.dual[b.index]; pull > s.at.gap[k] {
				s.z[k] = max(s.z[k], pull)
			}
		}
	case normInf(s.y) == 0 && slices.ContainsFunc(s.row, func(i int) bool { return !s.model.Functions.Linear(i) }):
		s.estimateMultipliers()
	}
}

// estimateMultipliers sets y to minimize the dual residual ‖σ∇f + Aᵀy − z‖₂.
func (s *solver) estimateMultipliers() {
	k, bw := s.system, s.scratch
	defer func(gamma, delta float64) { k.Delta, k.DeltaC = gamma, delta }(k.Delta, k.DeltaC) // for the report
	clear(s.y)
	k.load(s.at, s.derivatives, 0, nil, s.z)
	for j, g := range s.derivatives.gradient {
		k.sigmas[j], bw[j] = 1, -g
	}
	for i, b := range s.bounds {
		bw[b.index] += b.sign * s.z[i]
	}
	if normInf(bw) > 0 && s.m > 0 && (k.FactorWith(s.ctx, 0, kkt.DeltaC) != kkt.Correct || !k.solve(bw, s.y) || normInf(s.y) > largestEstimate) {
		clear(s.y)
	}
	s.lagrangianGradient(s.dual, s.derivatives, 1, s.y)
}
