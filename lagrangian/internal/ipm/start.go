package ipm

import (
	"cmp"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

const (
	// A warm start is pushed inside its bounds by only this margin.
	warmMargin = 1e-6

	// largestEstimate is the size from which estimated multipliers are not believed.
	largestEstimate = 1e3

	// relaxation is the share of the tolerance by which inequalities are loosened.
	relaxation = 0.1
)

// start sets the first iterate, and reports whether it found one at which the
// functions and their derivatives are finite.
func (s *solver) start() bool {
	push := start.Margin
	if s.Warm {
		push = warmMargin * cmp.Or(s.WarmShare, 1)
	}
	if !s.findDefinedPoint(push) {
		return false
	}
	s.scale(s.derivatives)
	s.listBounds(func(j int) float64 { return units.Knob("relax0", 1e-3) * s.room(j) })
	for i := range s.slacks {
		s.at.w[s.n+i] = s.pushInside(s.n+i, s.rowScale[i]*s.at.c[s.row[i]], push)
	}
	s.residuals(s.at)
	s.at.gap = make([]float64, len(s.bounds))
	for k, b := range s.bounds {
		s.at.gap[k] = max(b.sign*(s.at.w[b.index]-b.value), smallestGap)
	}
	s.z, s.target = slices.Repeat([]float64{1}, len(s.bounds)), make([]float64, len(s.bounds))
	for k, gap := range s.at.gap {
		s.z[k] = min(1, units.Knob("z0", 1e3)/gap)
	}
	s.direction, s.spare = s.newDirection(), s.newDirection()

	s.startBarrier()
	s.startMultipliers()
	s.startProgress()
	return true
}

// findDefinedPoint evaluates the start, repaired if need be.
func (s *solver) findDefinedPoint(margin float64) bool {
	x, lower, upper := s.at.w[:s.n], make([]float64, s.n), make([]float64, s.n)
	for k, j := range s.variable {
		x[k] = s.X[j]
		lower[k], upper[k] = s.sides(k)
	}
	tries, ok := start.Repair(x, lower, upper, margin, func([]float64) bool { return s.evaluate(s.at) && s.differentiate(s.derivatives) })
	s.perturbed = tries > 0
	return ok
}

// pushInside returns the value nearest to v that keeps w[j] clear of its bounds.
func (p *form) pushInside(j int, v, margin float64) float64 {
	lower, upper := p.sides(j)
	return start.Inside(v, lower, upper, margin)
}

// room returns how far a bound of w[j] may be moved out.
func (s *solver) room(j int) float64 {
	if j < s.n {
		return relaxation * s.Tolerance / max(1, s.Units[s.variable[j]])
	}
	return relaxation * s.Tolerance / max(1, s.RowUnits[s.row[j-s.n]]) * s.rowScale[j-s.n]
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
