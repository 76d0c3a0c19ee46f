package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// θ may rise this far above max(1, θ₀), and counts as small this far below: Wächter and Biegler's θmax and θmin.
	thetaRange = 1e4

	// This many steps in a row may be cut short by the filter before it is reset (Ipopt's
	// filter_reset_trigger), or leave the point as it was before the step counts as failed.
	maxBlocked = 5
	maxIdle    = 2 * maxBlocked

	// A nonmonotone step must improve on the worst of this many iterates.
	phiMemory = 8
	// The step radius and the extrapolation follow the steps by this factor.
	growth = 4
)

// progress is what the line searches remember of each other.
type progress struct {
	filter             filter
	history            []measure // the last few iterates
	minTheta, maxTheta float64

	radius        float64 // limits the first trial, after a search that had to backtrack
	extrapolation float64 // lengthens it, while φ falls as if it were linear

	lastStep, contraction float64 // the size of the last step, and its ratio to the one before

	root multipleRoot

	idle, blocked int
}

func (s *solver) startProgress() {
	base := max(1, s.at.theta)
	s.minTheta, s.maxTheta, s.radius, s.lastStep = base/thetaRange, base*thetaRange, math.Inf(1), math.Inf(1)
	if !s.exact() { // the first quasi-Newton matrix knows nothing of the scale
		s.radius = 1
	}
}

// forgetProgress is for a change in the functions that the line search compares.
func (p *progress) forgetProgress() {
	p.history = p.history[:0]
	p.filter.reset()
}

// allowedRise returns how far φ may rise: half way to its worst value at the
// last few iterates that were nearly feasible. That lets Newton's method cut
// across curved valleys. It is not for a step that needed a δ, which may leave
// the basin, nor for one that follows a short step.
func (s *solver) allowedRise(phi float64) float64 {
	const short = 0.3
	if !s.Nonmonotone || s.system.correction.Needed || s.latest.Alpha < short {
		return 0
	}
	highest := phi
	for _, m := range s.history {
		if m.theta <= s.minTheta {
			highest = max(highest, m.phi(s.mu))
		}
	}
	return (highest - phi) / 2
}

// firstStep returns the first length to try. It may exceed 1 near a multiple root, and
// at a feasible point if δ, not the curvature, set the length of the direction.
func (s *solver) firstStep(longest, size float64) float64 {
	if s.MaxStep > 0 {
		return min(longest, min(s.radius, s.MaxStep)/size)
	}
	times := 1.0
	if s.MultipleRoots && s.exact() {
		times = s.root.multiplicity(s.direction.w)
	}
	if s.Extrapolate && s.system.correction.Needed && s.at.theta <= s.Tolerance {
		times = max(times, s.extrapolation)
	}
	if times > 1 && longest == 1 {
		floats.ScaleTo(s.scratch, times, s.direction.w)
		longest = max(1, times*s.primalLimit(s.at, s.scratch, most))
	}
	return min(longest, s.radius/size)
}

// remember takes note of an accepted step α, of the given relative size.
func (l *search) remember(alpha float64, backtracked bool, size float64) {
	to := l.measure(l.trial)
	l.root.alpha = alpha
	if !l.switching(alpha) || !l.meetsArmijo(to, alpha) {
		l.filter.add(l.from)
	}
	if l.blocked++; !l.byFilter {
		l.blocked = 0
	} else if l.blocked >= maxBlocked {
		// Old entries bar the way. A lower limit on θ prevents cycling without them.
		l.filter.reset()
		l.blocked, l.maxTheta = 0, max(l.maxTheta/decade, min(l.maxTheta, decade*to.theta))
	}
	if l.idle++; l.changes(to, size) && !l.withinNoise(to, alpha) {
		l.idle = 0
	}
	l.contraction, l.lastStep = size/l.lastStep, size
	l.history = append(l.history[max(0, len(l.history)+1-phiMemory):], l.from)

	const nearlyLinear, minRadius = 0.8, 1e-2
	l.extrapolation = alpha / 2
	switch {
	case !backtracked:
		l.radius = max(l.radius, growth*size)
		if l.system.correction.Needed && l.from.phi(l.mu)-to.phi(l.mu) >= nearlyLinear*alpha*l.descent {
			l.extrapolation = growth * max(1, alpha)
		}
	case l.StepRadius:
		l.radius = max(growth*size, minRadius)
	}
}

// changes reports whether a step makes a difference to w, φ or θ (TestAStalledRunEnds).
func (l *search) changes(to measure, size float64) bool {
	const stepTol, phiTol, thetaTol = 1e-6, 1e-12, 1e-3
	return size > stepTol || math.Abs(to.phi(l.mu)-l.from.phi(l.mu)) > phiTol*math.Abs(l.from.f) ||
		math.Abs(to.theta-l.from.theta) > thetaTol*max(l.from.theta, l.Tolerance)
}
