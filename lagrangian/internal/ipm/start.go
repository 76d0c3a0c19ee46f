package ipm

import (
	"cmp"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

const (
	// A warm start is pushed inside its bounds by only this margin, which is also its μ.
	warmMargin = 1e-6

	// maxEstimate is Wächter and Biegler's λmax: larger estimates of multipliers are not believed.
	maxEstimate = 1e3

	// A first estimate is not worth a factorization of this many operations. The first step makes a better one.
	costlyFlops = 1e7
)

// start sets the first iterate, and reports whether it found one at which the
// functions and their derivatives are finite.
func (s *solver) start() bool {
	push := s.margin()
	if !s.findDefinedPoint(push) {
		return false
	}
	s.scale(s.derivatives)
	s.keepLinearRows(s.derivatives, s.before)
	s.listBounds()
	for i := range s.slacks {
		s.at.w[s.n+i] = s.pushInside(s.n+i, s.rowScale[i]*s.at.c[s.row[i]], push)
	}
	s.residuals(s.at)
	s.at.gap = make([]float64, len(s.bounds))
	for k, b := range s.bounds {
		s.at.gap[k] = max(b.sign*(s.at.w[b.index]-b.value), minGap)
	}
	s.z, s.target = make([]float64, len(s.bounds)), make([]float64, len(s.bounds))
	for k, gap := range s.at.gap {
		s.z[k] = min(1, maxEstimate/gap) // a far bound must not swamp the mean of gap·z
	}
	s.direction, s.spare = s.newDirection(), s.newDirection()

	s.startBarrier()
	if s.Relaxation > 0 && len(s.model.Pairs) > 0 && !s.Warm {
		s.relaxProducts()
	}
	s.startMultipliers()
	if s.MehrotraStart && !s.Warm {
		s.mehrotraStart()
	}
	s.startProgress()
	return true
}

// margin returns how far the start is pushed inside its bounds.
func (s *solver) margin() float64 {
	if s.Warm {
		return warmMargin * cmp.Or(s.WarmShare, 1)
	}
	return start.Margin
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

// relaxProducts shifts the rows GH ≤ 0 of complementarity conditions from the start, which makes the barrier's path that of
// Scholtes's regularization GH ≤ t.
func (s *solver) relaxProducts() {
	s.shift = make([]float64, s.m)
	for _, pair := range s.model.Pairs {
		if k, ok := slices.BinarySearch(s.row[:s.slacks], pair.Product); ok {
			s.shift[k] = s.Relaxation
		}
	}
	s.residuals(s.at)
}

// mehrotraStart is Mehrotra's starting point, for a quadratic program whose rows a bound keeps Newton's step
// from meeting. It takes that step through the bounds, and then moves each gap and each z
// up by as much as balances their products.
func (s *solver) mehrotraStart() {
	if len(s.bounds) == 0 || s.at.theta == 0 || !s.quadratic() {
		return
	}
	d := s.direction
	s.system.load(s.at, s.derivatives, 1, s.y, s.z)
	s.aim(0)
	if s.system.FactorWith(s.ctx, s.system.correction.First, kkt.DeltaC) != kkt.Correct || !s.solveFor(d, s.at.r) || s.primalLimit(s.at, d.w, 1) > 1-most {
		return
	}
	var gaps, zs, products float64
	for k, b := range s.bounds {
		gap, z := math.Abs(s.at.gap[k]+b.sign*d.w[b.index]), math.Abs(s.z[k]+d.z[k])
		gaps, zs, products = gaps+gap, zs+z, products+gap*z
	}
	gapShift, zShift := products/zs/2, products/gaps/2
	s.trial.set(s.at)
	for j, w := range s.at.w {
		lower, upper := s.sides(j)
		room := min(gapShift, (upper-lower)/4)
		s.trial.w[j] = min(max(w+d.w[j], lower+room), upper-room)
	}
	for k, b := range s.bounds {
		s.trial.gap[k] = max(b.sign*(s.trial.w[b.index]-b.value), minGap)
	}
	if !s.evaluate(s.trial) || !s.differentiate(s.before) {
		s.evaluate(s.at)
		return
	}
	s.derivatives, s.before = s.before, s.derivatives
	s.at, s.trial = s.trial, s.at
	for k := range s.z {
		s.z[k] = (max(0, s.z[k]+d.z[k]) + zShift) * min(1, decade*decade*gapShift/s.at.gap[k])
	}
	s.mu = max(s.mu, s.meanComplementarity())
	s.lagrangianGradient(s.dual, s.derivatives, 1, s.y)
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
	case nlp.SupNorm(s.y) == 0 && len(s.curved) > 0 && (!s.Probing || s.system.Flops() < costlyFlops):
		s.estimateMultipliers()
	}
}

// estimateMultipliers sets y to minimize the dual residual ‖σ∇f + Aᵀy − z‖₂.
func (s *solver) estimateMultipliers() {
	k, bw := s.system, s.scratch
	defer func(delta, deltaC float64) { k.Delta, k.DeltaC = delta, deltaC }(k.Delta, k.DeltaC) // for the report
	clear(s.y)
	k.load(s.at, s.derivatives, 0, nil, s.z)
	for j, g := range s.derivatives.gradient {
		k.sigmas[j], bw[j] = 1, -g
	}
	for i, b := range s.bounds {
		bw[b.index] += b.sign * s.z[i]
	}
	if nlp.SupNorm(bw) > 0 && s.m > 0 && (k.FactorWith(s.ctx, 0, kkt.DeltaC) != kkt.Correct || !k.solve(bw, s.y) || nlp.SupNorm(s.y) > maxEstimate) {
		clear(s.y)
	}
	s.lagrangianGradient(s.dual, s.derivatives, 1, s.y)
}
