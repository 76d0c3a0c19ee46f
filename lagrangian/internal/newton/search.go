package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The constants of the filter line search, named as by Wächter and Biegler.
const (
	thetaMargin = 1e-5 // γθ
	phiMargin   = 1e-8 // γφ
	armijo      = 1e-8 // ηφ
	thetaPower  = 1.1  // sθ
	phiPower    = 2.3  // sφ
	alphaMargin = 0.05 // γα
	thetaRange  = 1e4  // θ may rise this far above max(1, θ₀), and is small this far below

	corrections    = 4    // second-order corrections in a row
	correctionGain = 0.99 // κsoc

	// mostIdle is how many steps in a row may leave the point as it was.
	mostIdle = 10
)

// A measure is the infeasibility θ of a point, with the parts of φ = σf + μB.
type measure struct{ theta, f, barrier float64 }

func (m measure) phi(mu float64) float64 { return m.f + mu*m.barrier }

func (s *solver) measure(at *point) measure {
	return measure{at.theta, s.sigma * at.f, s.barrier(at)}
}

// searchState is what the line search remembers.
type searchState struct {
	filter                   []measure // a trial point must improve on each of these
	history                  []measure // the last few iterates
	smallTheta, largestTheta float64
	corrected                []float64 // the residual of a second-order correction

	radius    float64 // limits the first trial step, after a search that had to backtrack
	idle      int     // steps in a row that changed nothing
	blocked   int     // searches in a row that the filter cut short
	dependent int     // systems in a row that needed a δ
	forced    int
	lm        float64
}

func (s *solver) startSearch() {
	s.smallTheta, s.largestTheta = max(1, s.at.theta)/thetaRange, max(1, s.at.theta)*T("tmax", thetaRange)
	s.corrected, s.radius = make([]float64, s.m), math.Inf(1)
}

// meritSlope returns the derivative of φ along d.
func (s *solver) meritSlope(d *direction) float64 {
	return floats.Dot(s.slope.gradient, d.w) + s.mu*s.barrierSlope(s.at, d.w)
}

// A search is one line search.
type search struct {
	*solver
	from     measure
	ceiling  float64 // the φ that a descent step must get below
	descent  float64 // −φ'(0)
	byFilter bool    // the latest trial was refused by the filter alone
}

// lineSearch finds an acceptable trial point along the step, evaluates the
// derivatives there, and returns the length of the step.
func (s *solver) lineSearch() (alpha float64, ok bool) {
	l := search{solver: s, from: s.measure(s.at), descent: -s.meritSlope(s.step)}
	l.ceiling = l.from.phi(s.mu)
	for _, m := range s.history {
		if m.theta <= s.smallTheta {
			l.ceiling = max(l.ceiling, m.phi(s.mu))
		}
	}
	longest, size := s.primalLimit(s.at, s.step.w, s.tau()), s.relativeSize(s.step.w)
	if size <= roundoff {
		s.idle++
		return longest, s.try(s.step, longest) && s.differentiateTrial()
	}

	first, shortest := min(longest, s.radius/size), max(l.shortestStep(), epsilon/size)
	for alpha = first; alpha >= shortest || alpha == first; alpha = l.shorten(alpha) {
		if s.ctx.Err() != nil {
			return 0, false
		}
		if !s.try(s.step, alpha) {
			continue
		}
		taken, accepted := alpha, l.acceptable(alpha)
		if !accepted && alpha == longest && s.m > 0 && s.trial.theta >= s.at.theta && s.trial.theta > 0 {
			taken, accepted = l.correct(alpha)
		}
		if accepted && s.differentiateTrial() {
			l.remember(alpha, first, size)
			return taken, true
		}
	}
	return 0, false
}

// relativeSize returns the largest change of an x, as a share of 1 + |x|.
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
	if !s.evaluate(s.trial) {
		return false
	}
	if !s.Textbook && T("reset", 1) > 0 {
		s.resetSlacks(s.trial)
	}
	return true
}

// resetSlacks moves the slack of a one-sided inequality to the row's value, if
// that is farther from the bound. This lowers both θ and φ.
func (p *form) resetSlacks(at *point) {
	for k, b := range p.bounds {
		if i := b.index - p.n; i >= 0 && b.alone && b.sign*at.r[i] > 0 && at.gap[k] < 1/damping {
			at.w[b.index] += at.r[i]
			at.gap[k] += b.sign * at.r[i]
		}
	}
	p.residuals(at)
}

// differentiateTrial makes the derivatives those of the trial point, if they are finite.
func (s *solver) differentiateTrial() bool {
	if !s.differentiate(s.before) {
		return false
	}
	s.slope, s.before = s.before, s.slope
	return true
}

// forObjective reports whether a step promises more for φ than there is
// infeasibility to remove. It must then lower φ.
func (l *search) forObjective(alpha float64) bool {
	return l.descent > 0 && alpha*math.Pow(l.descent, phiPower) > math.Pow(l.from.theta, thetaPower)
}

// shortestStep is the length below which no step is expected to be acceptable.
func (l *search) shortestStep() float64 {
	alpha, theta := thetaMargin, l.from.theta
	if l.descent > 0 {
		alpha = min(alpha, phiMargin*theta/l.descent)
		if theta <= l.smallTheta {
			alpha = min(alpha, math.Pow(theta, thetaPower)/math.Pow(l.descent, phiPower))
		}
	}
	return alphaMargin * alpha
}

// shorten returns the next step to try.
func (l *search) shorten(alpha float64) float64 {
	if l.Textbook || T("interp", 1) == 0 {
		return alpha / 2
	}
	t := l.trial
	switch {
	case t.f-t.f != 0 || t.theta-t.theta != 0:
		return alpha / 4
	case t.theta > l.largestTheta:
		return alpha * max(0.1, min(0.5, math.Sqrt(l.largestTheta/t.theta)))
	case l.from.theta <= l.smallTheta && l.descent > 0:
		// The minimizer of the parabola through φ(0), φ'(0) and φ(α).
		rise := l.measure(t).phi(l.mu) - l.from.phi(l.mu) + alpha*l.descent
		return alpha * max(T("minshrink", 0.1), min(0.5, alpha*l.descent/(2*max(rise, smallestGap))))
	}
	return alpha / 2
}

// lowers reports whether the trial point's φ is at most the limit, up to rounding.
func (l *search) lowers(to measure, limit float64) bool {
	return to.phi(l.mu)-limit <= roundoff*(math.Abs(l.from.f)+l.mu*math.Abs(l.from.barrier))
}

func (l *search) improves(to, on measure) bool {
	return to.theta <= (1-thetaMargin)*on.theta && on.theta > 0 || l.lowers(to, on.phi(l.mu)-phiMargin*on.theta)
}

// acceptable applies the filter's tests to the trial point.
func (l *search) acceptable(alpha float64) bool {
	const wildRise = 1e5
	to := l.measure(l.trial)
	switch phi := l.from.phi(l.mu); {
	case to.theta > l.largestTheta, to.phi(l.mu)-phi > wildRise*max(10, math.Abs(phi)):
		return false
	case l.from.theta <= l.smallTheta && l.forObjective(alpha):
		if !l.lowers(to, l.ceiling-armijo*alpha*l.descent) && !l.belowNoise(to, alpha) {
			l.byFilter = false
			return false
		}
	case !l.improves(to, l.from) && !l.belowNoise(to, alpha):
		l.byFilter = false
		return false
	}
	if l.passesFilter(to) || l.belowNoise(to, alpha) {
		return true
	}
	l.byFilter = true
	return false
}

// belowNoise reports whether a full step changes φ and θ by so little that
// rounding may decide the comparison. Newton's step is then trusted.
func (l *search) belowNoise(to measure, alpha float64) bool {
	noise := T("noise", 1e-10) * max(math.Abs(l.from.f), l.sigma*T("noise1", 1e-3))
	return alpha > 0.9 && math.Abs(l.descent) <= noise && to.phi(l.mu)-l.from.phi(l.mu) <= noise && to.theta <= max(l.from.theta, l.Tolerance)
}

func (l *search) passesFilter(to measure) bool {
	return !slices.ContainsFunc(l.filter, func(entry measure) bool { return !l.improves(to, entry) })
}

// correct tries second-order corrections of a refused step, which make up for
// the curvature of the constraints. On success the step is the corrected one.
func (l *search) correct(alpha float64) (taken float64, ok bool) {
	copy(l.corrected, l.at.r)
	taken = alpha
	for range int(T("soc", corrections)) {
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
			l.step, l.spare = l.spare, l.step
			return taken, true
		}
		if l.trial.theta > T("socgain", correctionGain)*theta {
			break
		}
	}
	return 0, false
}

// remember updates the filter and the rest of the state after a step α, when
// the first one tried was first.
func (l *search) remember(alpha, first, size float64) {
	const mostBlocked = 5
	to := l.measure(l.trial)
	if !l.forObjective(alpha) || !l.lowers(to, l.ceiling-armijo*alpha*l.descent) {
		l.filter = append(l.filter, l.from)
	}
	if l.blocked++; !l.byFilter {
		l.blocked = 0
	} else if l.blocked >= mostBlocked {
		l.filter, l.blocked, l.largestTheta = l.filter[:0], 0, max(l.largestTheta/10, 10*to.theta)
	}
	if l.idle++; math.Abs(to.phi(l.mu)-l.from.phi(l.mu)) > 1e3*roundoff*math.Abs(l.from.f) || math.Abs(to.theta-l.from.theta) > max(1e-3*l.from.theta, 1e-3*l.Tolerance) || alpha*size > 1e-6 {
		l.idle = 0
	}
	if l.Textbook {
		return
	}
	if keep := int(T("nonmono", 3)); keep > 0 {
		l.history = append(l.history[max(0, len(l.history)+1-keep):], l.from)
	}
	if g := T("radius", 4); g > 0 {
		if alpha < first {
			l.radius = max(g*alpha*size, T("minrad", 1e-2))
		} else {
			l.radius = max(l.radius, g*alpha*size)
		}
	}
}
