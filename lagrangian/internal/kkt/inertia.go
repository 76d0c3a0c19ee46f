package kkt

import "context"

// A Correction finds δ by Algorithm IC of Wächter and Biegler (Math. Program.
// 106, 2006), and remembers the last δ that was needed. The fields have that
// paper's meanings.
type Correction struct {
	First, Least        float64 // δ̄⁰ and δ̄ᵐⁱⁿ
	Decay               float64 // 1/κ⁻
	Growth, FirstGrowth float64 // κ⁺ and κ̄⁺

	// Last is the latest δ that the inertia called for, and Needed says whether it
	// called for the present one.
	Last   float64
	Needed bool

	// AcceptFlat leaves a Flat system without a δ. If it is consistent, its solution minimizes the quadratic model.
	AcceptFlat bool
}

const (
	maxDelta = 1e40 // δ̄ᵐᵃˣ

	// DeltaC is δ̄c.
	DeltaC = 1e-8
)

// Ipopt returns the correction with the paper's constants.
func Ipopt() Correction {
	return Correction{First: 1e-4, Least: 1e-20, Decay: 3, Growth: 8, FirstGrowth: 100}
}

// Factor factors s with the least δ ≥ floor of the sequence that gives the
// correct inertia, and reports whether there is one. If the matrix is singular,
// δc is first raised to fallbackC.
func (c *Correction) Factor(ctx context.Context, s *System, floor, deltaC, fallbackC float64) bool {
	c.Needed = false
	growth := c.Growth
	if c.Last == 0 {
		growth = c.FirstGrowth
	}
	for delta := floor; delta <= maxDelta; {
		switch inertia := s.FactorWith(ctx, delta, deltaC); {
		case inertia == Unknown:
			return false
		case inertia == Correct, s.Flat && delta == 0 && c.AcceptFlat:
			if c.Needed {
				c.Last = delta
			}
			return true
		case inertia == Singular && deltaC < fallbackC && len(s.D) > 0:
			deltaC = fallbackC
		case c.Needed:
			delta *= growth
			if inertia == Singular && delta > 1 {
				deltaC *= c.Growth // the rows are so large that δc is lost in their rounding
			}
		case c.Last == 0:
			delta, c.Needed = max(c.First, 2*floor), true
		default:
			delta, c.Needed = max(c.Least, c.Last/c.Decay, 2*floor), true
		}
	}
	return false
}
