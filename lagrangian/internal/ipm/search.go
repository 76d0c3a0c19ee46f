package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// The constants of the filter line search, with Wächter and Biegler's names.
const (
	armijo         = 1e-8 // ηφ
	thetaPower     = 1.1  // sθ
	phiPower       = 2.3  // sφ
	alphaMargin    = 0.05 // γα
	maxCorrections = 4    // pmax
	correctionGain = 0.99 // κsoc
	maxRise        = 1e6  // of φ in one step, like Ipopt's obj_max_inc
)

// A search is one line search along the solver's direction.
type search struct {
	*solver
	from     measure
	ceiling  float64 // the φ that a step for the objective must get below
	descent  float64 // −φ'(0)
	byFilter bool    // the latest refusal was the filter's alone

	phiNoise, thetaNoise float64
}

// meritSlope returns the derivative of φ along d.
func (s *solver) meritSlope(d *direction) float64 {
	return floats.Dot(s.derivatives.gradient, d.w) + s.mu*s.barrierSlope(s.at, d.w)
}

// lineSearch finds an acceptable trial point, evaluates the derivatives there,
// and returns the length of the step.
func (s *solver) lineSearch() (alpha float64, ok bool) {
	d := s.direction
	longest, size := s.primalLimit(s.at, d.w, s.tau()), s.relativeSize(d.w)
	l := search{solver: s, from: s.measure(s.at), descent: -s.meritSlope(d)}
	l.ceiling = l.from.phi(s.mu)
	l.phiNoise, l.thetaNoise = s.noise()
	if size <= roundoff && s.try(d, longest) && s.measure(s.trial).phi(s.mu) <= l.ceiling+max(1, math.Abs(l.ceiling)) {
		s.idle++ // only the multipliers and the smallest gaps move
		return longest, s.differentiateTrial()
	}
	first, shortest := s.firstStep(longest, size), max(l.shortestStep(), nlp.Epsilon/size)
	l.ceiling += s.allowedRise(l.ceiling)
	for alpha = first; (alpha >= shortest || alpha == first) && s.ctx.Err() == nil; alpha = l.shorten(alpha) {
		if !s.try(d, alpha) {
			continue
		}
		taken, accepted := alpha, l.acceptable(alpha)
		if s.SecondOrderCorrection && !accepted && alpha == longest && s.trial.theta >= s.at.theta && s.trial.theta > 0 {
			taken, accepted = l.correct(alpha)
		}
		if accepted && s.differentiateTrial() {
			l.remember(alpha, alpha < first, alpha*size)
			return taken, true
		}
		d = s.direction
	}
	return 0, false
}

// relativeSize returns the largest change of a w, as a share of 1 + |w|.
func (s *solver) relativeSize(dw []float64) float64 {
	size := 0.0
	for j, d := range dw {
		if share := math.Abs(d) / (1 + math.Abs(s.at.w[j])); share > size {
			size = share
		}
	}
	return size
}

// try evaluates the trial point at a step α along d, and reports whether it is finite.
func (s *solver) try(d *direction, alpha float64) bool {
	s.move(s.trial, s.at, alpha, d.w)
	return s.evaluate(s.trial)
}

// differentiateTrial makes the derivatives those of the trial point, if they are finite.
func (s *solver) differentiateTrial() bool {
	if !s.differentiate(s.before) {
		return false
	}
	s.derivatives, s.before = s.before, s.derivatives
	return true
}

// switching is the switching condition: a step predicts more for φ than there is
// infeasibility to remove. Near the feasible set it must then lower φ.
func (l *search) switching(alpha float64) bool {
	return l.descent > 0 && alpha*math.Pow(l.descent, phiPower) > math.Pow(l.from.theta, thetaPower)
}

func (l *search) meetsArmijo(to measure, alpha float64) bool {
	return to.atMost(l.ceiling-armijo*alpha*l.descent, l.mu)
}

// shortestStep is the length below which no step is expected to be acceptable.
func (l *search) shortestStep() float64 {
	alpha, theta := thetaMargin, l.from.theta
	if l.descent > 0 {
		alpha = min(alpha, phiMargin*theta/l.descent)
		if theta <= l.minTheta {
			alpha = min(alpha, math.Pow(theta, thetaPower)/math.Pow(l.descent, phiPower))
		}
	}
	return alphaMargin * alpha
}

// shorten returns the next step to try, between a tenth and a half of the last.
func (l *search) shorten(alpha float64) float64 {
	if alpha > 1 && !l.system.correction.Needed {
		return 1 // Newton's own
	}
	share, t := 0.5, l.trial
	switch {
	case !l.Interpolate:
	case !nlp.Finite(t.f, t.theta):
		share = 0.25
	case t.theta > l.maxTheta: // θ grows like α²
		share = math.Sqrt(l.maxTheta / t.theta)
	case l.descent <= 0 && t.theta > l.from.theta: // the parabola through θ(0), θ'(0) = −θ(0) and θ(α)
		share = alpha * l.from.theta / (2 * (t.theta - (1-alpha)*l.from.theta))
	case l.from.theta <= l.minTheta && l.descent > 0: // the parabola through φ(0), φ'(0) and φ(α)
		if rise := l.measure(t).phi(l.mu) - l.from.phi(l.mu) + alpha*l.descent; rise > alpha*l.descent {
			share = alpha * l.descent / (2 * rise)
		}
	}
	return alpha * min(max(share, 0.1), 0.5)
}

// acceptable applies the filter method's tests to the trial point.
func (l *search) acceptable(alpha float64) bool {
	to, phi := l.measure(l.trial), l.from.phi(l.mu)
	if to.theta > l.maxTheta || to.phi(l.mu)-phi > maxRise*max(1, l.descent) || l.greedy(to, alpha) {
		return false
	}
	if l.withinRounding(to, alpha) || l.withinNoise(to, alpha) {
		return true
	}
	better := to.improves(l.from, l.mu)
	if l.from.theta <= l.minTheta && l.switching(alpha) {
		better = l.meetsArmijo(to, alpha)
	}
	if better && l.filter.admits(to, l.mu) {
		return true
	}
	l.byFilter = better
	return false
}

// greedy reports whether a step leaves the feasible set far behind for a fall
// in φ far beyond the one predicted. A filter alone would welcome it.
func (l *search) greedy(to measure, alpha float64) bool {
	return l.RefuseGreedy && to.theta > decade*max(1, l.from.theta) &&
		l.from.phi(l.mu)-to.phi(l.mu) > decade*alpha*math.Abs(l.descent)
}

// withinRounding reports whether a full step changes φ and θ by so little that
// rounding may decide the comparison. Newton's step is then trusted.
func (l *search) withinRounding(to measure, alpha float64) bool {
	const share = 1e-10 // of f, or of a thousandth of its unit (TestTheLastDigitsAreReached)
	noise := share * max(math.Abs(l.from.f), l.sigma/1000)
	return alpha > most && math.Abs(l.descent) <= noise && to.phi(l.mu)-l.from.phi(l.mu) <= noise &&
		to.theta <= max(l.from.theta, l.Tolerance)
}

// correct tries second-order corrections of a refused step, which make up for
// the curvature of the constraints. On success the direction is the corrected one.
func (l *search) correct(alpha float64) (taken float64, ok bool) {
	copy(l.corrected, l.at.r)
	taken = alpha
	for range maxCorrections {
		theta := l.trial.theta
		floats.AddScaledTo(l.corrected, l.trial.r, taken, l.corrected)
		if !l.solveFor(l.spare, l.corrected) {
			break
		}
		taken = l.primalLimit(l.at, l.spare.w, l.tau())
		if !l.try(l.spare, taken) {
			break
		}
		if l.acceptable(alpha) {
			l.direction, l.spare = l.spare, l.direction
			return taken, true
		}
		if l.trial.theta > correctionGain*theta {
			break
		}
	}
	return 0, false
}
