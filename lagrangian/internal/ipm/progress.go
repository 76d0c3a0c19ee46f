package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// θ may rise this far above max(1, θ₀), and counts as small this far below.
	thetaRange = 1e4

	// A step for the objective must improve on the worst of this many iterates.
	phiMemory = 8

	// These many steps in a row may leave the point as it was, be cut short by
	// the filter, or crawl, before something is done about it.
	mostIdle    = 10
	mostBlocked = 5
	mostCrawls  = 10

	// growth is the factor by which the radius and the stretch follow the steps.
	growth = 4
)

// progress is what the line searches remember of each other.
type progress struct {
	filter                   filter
	history                  []measure // the last few iterates
	smallTheta, largestTheta float64

	radius  float64 // limits the first trial, after a search that had to backtrack
	stretch float64 // lengthens it, while φ falls as if it were linear

	lastStep, contraction float64 // the size of the last step, and its ratio to the one before

	idle, blocked int
	crawl         crawl
}

// A crawl is a run of poor steps at infeasible points.
type crawl struct {
	steps int
	theta float64 // where it began
}

func (s *solver) startProgress() {
	base := max(1, s.at.theta)
	s.smallTheta, s.radius = base/thetaRange, math.Inf(1)
	s.limitTheta(base * s.MaxTheta)
	s.lastStep = math.Inf(1)
	if !s.exact() { // the first quasi-Newton matrix knows nothing of the scale
		s.radius = 1
	}
}

func (p *progress) limitTheta(largest float64) {
	const apart = 100
	p.largestTheta, p.smallTheta = largest, min(p.smallTheta, largest/apart)
}

// allowedClimb returns how far φ may rise: half way to its worst value at the
// last few iterates that were nearly feasible. That lets Newton's method cut
// across curved valleys. It is not for a step that needed a δ, which may leave
// the basin, nor for one that follows a short step.
func (s *solver) allowedClimb(phi float64) float64 {
	const short = 0.3
	if !s.Nonmonotone || s.system.correction.Needed || s.latest.Alpha < short {
		return 0
	}
	highest := phi
	for _, m := range s.history {
		if m.theta <= s.smallTheta {
			highest = max(highest, m.phi(s.mu))
		}
	}
	return (highest - phi) / 2
}

// firstStep returns the first length to try. It may exceed 1 at a feasible
// point if δ, not the curvature, set the length of the direction.
func (s *solver) firstStep(longest, size float64) float64 {
	const clear = 0.9
	if s.MaxStep > 0 {
		return min(longest, min(s.radius, s.MaxStep)/size)
	}
	if s.Extrapolate && s.stretch > 1 && longest == 1 && s.system.correction.Needed && s.at.theta <= s.Tolerance {
		floats.ScaleTo(s.scratch, s.stretch, s.direction.w)
		longest = max(1, s.stretch*s.primalLimit(s.at, s.scratch, clear))
	}
	return min(longest, s.radius/size)
}

// remember takes note of an accepted step α, of the given relative size.
func (l *search) remember(alpha float64, backtracked bool, size float64) {
	l.contraction, l.lastStep = size/l.lastStep, size
	to := l.measure(l.trial)
	if !l.forObjective(alpha) || !l.meetsArmijo(to, alpha) {
		l.filter.add(l.from)
	}
	if l.blocked++; !l.byFilter {
		l.blocked = 0
	} else if l.blocked >= mostBlocked {
		// Old entries bar the way. A lower limit on θ prevents cycling without them.
		const tighter = 10
		l.filter.reset()
		l.blocked, l.largestTheta = 0, max(l.largestTheta/tighter, min(l.largestTheta, tighter*to.theta))
	}
	if l.idle++; l.changes(to, size) {
		l.idle = 0
	}

	const nearlyLinear, leastRadius = 0.8, 1e-2
	l.history = append(l.history[max(0, len(l.history)+1-phiMemory):], l.from)
	l.stretch = alpha / 2
	if l.Wanders && l.wanders(to) {
		l.floor = max(l.floor, l.system.correction.First)
	}
	if backtracked {
		if l.StepRadius {
			l.radius = max(growth*size, leastRadius)
		}
		return
	}
	l.radius = max(l.radius, growth*size)
	if l.system.correction.Needed && l.from.phi(l.mu)-to.phi(l.mu) >= nearlyLinear*alpha*l.descent {
		l.stretch = growth * max(1, alpha)
	}
}

// wanders reports whether a step lost feasibility for a gain in the barrier alone. That
// happens among many equally good solutions, whose center may lie far
// away. A δ then makes the next step the shortest that restores.
func (l *search) wanders(to measure) bool {
	const few = 10
	return len(l.bounds) > 0 && math.Abs(to.f-l.from.f) <= few*l.mu && to.barrier < l.from.barrier &&
		to.theta > max(l.from.theta, l.mu)
}

// changes reports whether a step makes a difference to w, φ or θ.
func (l *search) changes(to measure, size float64) bool {
	const ofPoint, ofPhi, ofTheta = 1e-6, 1e-12, 1e-3
	return size > ofPoint || math.Abs(to.phi(l.mu)-l.from.phi(l.mu)) > ofPhi*math.Abs(l.from.f) ||
		math.Abs(to.theta-l.from.theta) > ofTheta*max(l.from.theta, l.Tolerance)
}

// crawling reports whether θ has hardly fallen in many steps that were very
// short or had huge multipliers. Restoration then does better than the filter
// method, which would go on accepting them.
func (s *solver) crawling() bool {
	const short, gain = 0.02, 0.9
	poor := s.latest.Kind == Newton && (s.latest.Alpha < short || normInf(s.y) > hugeMultiplier)
	if !s.EarlyRestoration || !poor || s.at.theta < gain*s.crawl.theta || normInf(s.at.r) <= clearlyInfeasible*s.Tolerance {
		s.crawl = crawl{theta: s.at.theta}
		return false
	}
	s.crawl.steps++
	return s.crawl.steps >= mostCrawls
}
