package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
)

// A direction is a change of the primal and the dual variables.
type direction struct{ w, y, z []float64 }

func (p *form) newDirection() *direction {
	return &direction{make([]float64, p.n+p.slacks), make([]float64, p.m), make([]float64, len(p.bounds))}
}

// solveFor solves the factored system for the direction that, to first order,
// removes the residual r and brings each product gap·z to its target.
func (s *solver) solveFor(d *direction, r []float64) bool {
	floats.ScaleTo(d.w, -1, s.dual)
	floats.ScaleTo(d.y, -1, r)
	for k, b := range s.bounds {
		pull := s.target[k] / s.at.gap[k]
		if b.alone {
			pull -= damping * s.mu
		}
		d.w[b.index] += b.sign * pull
	}
	trusted := s.system.solve(d.w, d.y)
	for k, b := range s.bounds {
		d.z[k] = (s.target[k]-s.z[k]*b.sign*d.w[b.index])/s.at.gap[k] - s.z[k]
	}
	return trusted
}

// aim sets every target to μ.
func (s *solver) aim(mu float64) {
	for k := range s.target {
		s.target[k] = mu
	}
}

// newtonDirection chooses μ and sets the step. If the solve is not accurate it
// regularizes more and tries again. It reports whether it succeeded.
func (s *solver) newtonDirection() bool {
	floor, deltaC := s.floor, 0.0
	if s.floor /= s.system.correction.Decay; s.floor < s.system.correction.First*s.system.correction.First {
		s.floor = 0
	}
	// As in Wächter and Biegler, δc = δ̄c·μ^¼, and it is kept once three systems in a row have needed it.
	fallback := kkt.DeltaC * math.Pow(s.mu, 0.25)
	if s.dependent >= 3 || s.m-s.slacks > s.n {
		deltaC = fallback
	}
	if c := &s.system.correction; s.FastDecay && c.Needed && s.system.Delta < s.lastDelta && s.latest.Alpha == 1 {
		c.Last *= c.Decay / decade
	}
	s.lastDelta = s.system.Delta
	for range maxCorrections {
		if !s.system.factor(s.ctx, floor, deltaC, fallback) {
			return false
		}
		if s.barrierDirection() {
			if s.system.DeltaC > 0 {
				s.dependent++
			} else {
				s.dependent = 0
			}
			return true
		}
		if s.system.Flat { // and not consistent
			s.system.correction.AcceptFlat = false
			continue
		}
		if s.m == 0 || s.system.DeltaC > 0 {
			floor = max(s.system.correction.First*s.system.correction.First, s.system.correction.FirstGrowth*s.system.Delta)
		}
		deltaC = max(fallback, s.system.correction.FirstGrowth*s.system.DeltaC)
	}
	return false
}
