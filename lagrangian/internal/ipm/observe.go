package ipm

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A step of this relative size is a leap (the habit tiny-amplitude-decay).
const leap = 1e-2

// observe reports the iterate, which must be the point last evaluated.
func (s *solver) observe(kind Kind, alpha float64) Stop {
	at := &s.latest
	*at = Iterate{
		X: append(at.X[:0], s.expand(s.at.w)...), Y: append(at.Y[:0], s.rowWeights(1/s.sigma, s.y)...), Gradient: s.reported,
		F: s.at.f, Level: s.level(), Delta: s.system.Delta / s.sigma, Alpha: alpha, Kind: kind,
	}
	at.Leapt = kind == Newton && s.Probing && s.lastStep > leap && s.exact() && !s.model.Functions.Quadratic(nlp.Objective)
	s.modelMultipliers(at)
	if len(s.bounds) > 0 {
		s.latest.Mu, s.latest.Centered = s.mu/s.sigma, s.meanComplementarity() > centeredProduct
	}
	if kind != Start {
		s.iterations++
	}
	switch stop := s.Observe(&s.latest); {
	case stop != Running:
		return stop
	case s.ctx.Err() != nil:
		return Cancelled
	case s.iterations >= s.MaxIterations:
		return IterationLimit
	}
	return Running
}

// level reports whether ∇f vanishes at the iterate.
func (s *solver) level() bool { return nlp.SupNorm(s.derivatives.gradient) <= s.sigma*s.Tolerance }

// modelMultipliers sets the iterate's Gradient and completes its Y. An inequality gets zero if its
// multiplier points to a side that it does not have, and a singleton the multiplier of its bound.
func (s *solver) modelMultipliers(at *Iterate) {
	y, g, full := at.Y, at.Gradient, s.model.Functions.JacobianPattern()
	if at.Kind == Restoration { // s.dual is then of another function
		s.eval.Gradient(g, 1, y)
	} else {
		copy(g, s.gradient)
		for k, j := range s.variable {
			g[j] = s.dual[k] / s.sigma
		}
		for _, e := range s.onFixed {
			g[e.variable] += y[s.row[e.r]] * s.entries[e.source]
		}
	}
	for _, i := range s.row[:s.slacks] {
		if y[i] > 0 && math.IsInf(s.model.RowUpper[i], 1) || y[i] < 0 && math.IsInf(s.model.RowLower[i], -1) {
			for k, j := range full.Row(i) {
				g[j] -= y[i] * s.entries[full.Start[i]+k]
			}
			y[i] = 0
		}
	}
	s.box.returnMultipliers(at.X, y, g)
}
