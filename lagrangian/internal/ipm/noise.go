package ipm

import "github.com/auglag/auglag/lagrangian/internal/nlp"

// noise bounds the errors of φ and θ at the point last evaluated.
func (s *solver) noise() (phi, theta float64) {
	if s.Noise == nil {
		return 0, 0
	}
	for k, i := range s.row {
		theta += s.rowScale[k] * s.Noise(i)
	}
	return s.sigma * s.Noise(nlp.Objective), theta
}

// withinNoise reports whether the functions' noise could explain all that a step loses, and
// hide all that it is expected to gain. The derivatives, taken over longer steps, know better
// then (TestNoisyFunctionsFromManyStarts).
func (l *search) withinNoise(to measure, alpha float64) bool {
	return l.phiNoise > 0 && alpha*l.descent < 2*l.phiNoise && to.phi(l.mu)-l.from.phi(l.mu) < 2*l.phiNoise+max(0, -alpha*l.descent) &&
		to.theta <= max(l.from.theta, l.Tolerance)+2*l.thetaNoise
}
