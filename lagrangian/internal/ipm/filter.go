package ipm

import (
	"math"
	"slices"
)

// The margins γθ and γφ by which a point must improve on another.
const (
	thetaMargin = 1e-5
	phiMargin   = 1e-8
)

// A measure is the infeasibility θ of a point, with the parts of φ = σf + μB.
type measure struct{ theta, f, barrier float64 }

func (s *solver) measure(at *point) measure {
	return measure{at.theta, s.sigma * at.f, s.barrier(at)}
}

func (m measure) phi(mu float64) float64 { return m.f + mu*m.barrier }

// atMost reports whether φ is at most the limit, up to its rounding error.
func (m measure) atMost(limit, mu float64) bool {
	return m.phi(mu)-limit <= roundoff*(math.Abs(m.f)+mu*math.Abs(m.barrier))
}

// improves reports whether m has a lower θ or a lower φ than another.
func (m measure) improves(on measure, mu float64) bool {
	return m.theta < (1-thetaMargin)*on.theta || m.atMost(on.phi(mu)-phiMargin*on.theta, mu)
}

// A filter holds earlier iterates, on each of which a new one must improve.
type filter []measure

func (f filter) admits(m measure, mu float64) bool {
	return !slices.ContainsFunc(f, func(entry measure) bool { return !m.improves(entry, mu) })
}

func (f *filter) add(m measure) { *f = append(*f, m) }
func (f *filter) reset()        { *f = (*f)[:0] }
