package gofunc

import (
	"cmp"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// The step of a difference is searched for as in Shi, Xie, Xuan and Nocedal,
// "Adaptive finite-difference interval estimation for noisy derivative-free
// optimization": it is too long if the higher differences stand out of the
// noise, and it grows while they do not and the noise still matters.
const (
	epsilon = 0x1p-52

	// firstStep, about ∛ε, is the first step tried, as a share of the variable.
	firstStep = 1e-5
	// A step of up to shortStep times the variable is used again without a search.
	shortStep = 1e-4
	// longestStep is a share of the variable's size. That size is no guide if the
	// variable is next to zero by chance, so the step grows on while the difference
	// is lost in rounding, or has a relative error above leastAccuracy.
	longestStep   = 0.25
	leastAccuracy = 1e-3
	// accuracy is the relative error with which the search is content.
	accuracy = 2e-10

	// One trial changes the step by at most largestFactor. That reaches across
	// the range of TestStepsSuitEachVariable in mostTrials.
	largestFactor, mostTrials = 1e3, 16

	// A difference is resolved if it is this many times the noise.
	resolved = 30
	// A step is searched for anew if the curvature changes by this factor.
	curvatureChange = 8
)

// A step is what is known of differencing one function in one variable.
type step struct {
	h         float64 // 0 before the first search
	tooLong   float64 // the shortest step found too long, or +Inf
	kink      bool    // no step resolved a derivative
	roundsOff bool    // the step was then lengthened to span the kink

	// The variable, the second difference and the relative error at the last search.
	at, second, relativeError float64

	// The errors of the last derivative: from the noise, and from truncation.
	uncertainty, truncation float64
}

// An axis is a function of variable j alone, through the evaluator's probe.
type axis struct {
	*evaluator
	f         *Function
	j         int
	xj, value float64
}

func (a axis) at(offset float64) float64 {
	a.probe[a.j] = a.moved(a.j, a.xj, offset)
	v := a.sample(a.f, a.probe)
	a.probe[a.j] = a.xj
	return v
}

// A stencil holds the values at x − h, x, x + h, or on one side at x, x + h,
// x + 2h, where h may be negative.
type stencil struct {
	h             float64
	central       bool
	v             [3]float64
	first, second float64 // hf′ and h²f″
}

// stencil takes three values with the step h, or with the longest that leaves
// room for five. It turns to one side at a bound or at the edge of the domain.
func (a axis) stencil(h float64) stencil {
	below, above := a.room(a.j, a.xj)
	h = min(h, a.widest())
	h = cmp.Or((a.xj+h)-a.xj, h)
	forward := above >= below
	if 2*h <= min(below, above)*(1+shortStep) {
		behind, ahead := a.at(-h), a.at(h)
		if nlp.Finite(behind) == nlp.Finite(ahead) {
			return stencil{h, true, [3]float64{behind, a.value, ahead}, (ahead - behind) / 2, (ahead - a.value) + (behind - a.value)}
		}
		forward = nlp.Finite(ahead)
	}
	if !forward {
		h = -h
	}
	near, far := a.at(h), a.at(2*h)
	second := (far - near) - (near - a.value)
	return stencil{h, false, [3]float64{a.value, near, far}, near - a.value - second/2, second}
}

func (s stencil) derivative() float64 { return s.first / s.h }

// gain is the factor by which noise in the values enters first.
func (s stencil) gain() float64 {
	if s.central {
		return 1
	}
	return 4
}

// signal is h(|f′| + |xf″|), beside which the errors of first are measured.
func (s stencil) signal(xj, noise float64) float64 {
	return math.Abs(s.first) + max(0, math.Abs(s.second)-resolved*noise)*math.Abs(xj/s.h)
}

// roughness takes two more values, and returns the least noise that would
// explain the third and the fourth difference.
func (a axis) roughness(s stencil) float64 {
	var v [5]float64
	if s.central {
		v = [5]float64{a.at(-2 * s.h), s.v[0], s.v[1], s.v[2], a.at(2 * s.h)}
	} else {
		v = [5]float64{s.v[0], s.v[1], s.v[2], a.at(3 * s.h), a.at(4 * s.h)}
	}
	third, fourth := (v[4]-v[0])-2*(v[3]-v[1]), (v[0]-v[2])+(v[4]-v[2])-4*((v[1]-v[2])+(v[3]-v[2]))
	return max(math.Abs(third)/6, math.Abs(fourth)/16, epsilon/4*nlp.SupNorm(v[:]))
}

// differentiate returns the derivative, for a function whose values are off by
// up to noise and whose plateaus, if it has any, span that share of a variable.
func (a axis) differentiate(p *step, noise, plateau float64) float64 {
	if below, above := a.room(a.j, a.xj); below+above == 0 {
		return 0 // a fixed variable
	}
	if !nlp.Finite(a.value) {
		return math.NaN()
	}
	size := a.size(a.j, a.xj)
	if p.h == 0 {
		p.h, p.tooLong = firstStep*cmp.Or(math.Abs(a.xj), size), math.Inf(1)
		return a.search(p, a.stencil(p.h), noise, plateau)
	}
	s := a.stencil(p.h)
	curvature, before := math.Abs(s.second), math.Abs(p.second)
	alike := curvature <= curvatureChange*(before+noise) && before <= curvatureChange*(curvature+noise)
	near := math.Abs(a.xj-p.at) <= largestFactor*p.h
	short := p.h <= shortStep*math.Abs(a.xj) || p.h <= shortStep*size && near
	relativeError := noise / (curvatureChange * s.signal(a.xj, noise))
	precise := relativeError <= accuracy || relativeError <= p.relativeError && near
	switch {
	case p.kink && (alike || math.Abs(a.xj-p.at) <= 2*p.h) && nlp.Finite(s.first) && curvature > resolved*noise:
		return s.derivative()
	case alike && (short && precise || s.first == 0 && s.second == 0 && math.IsInf(p.relativeError, 1) && p.h >= shortStep*size):
		p.uncertainty = s.gain() * noise / math.Abs(s.h)
		return s.derivative()
	case !alike || !near:
		p.tooLong = math.Inf(1)
	}
	return a.search(p, s, noise, plateau)
}

// search finds a step, beginning with the stencil s, and returns the derivative.
func (a axis) search(p *step, s stencil, noise, plateau float64) float64 {
	var best stencil // the last that was not too long
	var bestRoughness float64
	for trial := 1; ; trial++ {
		var next float64
		if roughness, allowed := a.roughness(s), max(2*noise, accuracy*s.signal(a.xj, noise)); roughness <= allowed {
			best, bestRoughness = s, roughness
			next = a.afterSmooth(s, trial == 1, p.tooLong, noise, plateau)
		} else {
			p.tooLong = math.Abs(s.h)
			next = a.afterRough(p.tooLong, math.Abs(best.h), allowed/roughness)
		}
		if next == 0 || trial == mostTrials || a.ctx.Err() != nil {
			return a.settle(p, best, bestRoughness, noise)
		}
		s = a.stencil(next)
	}
}

// afterSmooth returns the step to try after one that is not too long, or 0 if that will do.
func (a axis) afterSmooth(s stencil, first bool, tooLong, noise, plateau float64) float64 {
	h, size, shortfall := math.Abs(s.h), a.size(a.j, a.xj), math.Inf(1)
	if signal := s.signal(a.xj, noise); signal > 0 {
		shortfall = s.gain() * noise / (accuracy * signal)
	}
	if first && shortfall < 1/largestFactor && a.xj != 0 && h > shortStep*math.Abs(a.xj) {
		return max(firstStep*math.Abs(a.xj), h*shortfall*curvatureChange) // needlessly long, and so searched for each time
	}
	longest := longestStep * size
	if shortfall*accuracy > leastAccuracy || noise <= largestFactor*epsilon*math.Abs(a.value) {
		longest = max(longestStep*max(1, size), resolved*plateau*size)
	}
	next := min(h*largestFactor, 4*h*shortfall, longest, math.Sqrt(h*tooLong), a.widest())
	if shortfall <= 1 || next < 2*h {
		return 0
	}
	return next
}

// afterRough returns the step to try after h, whose roughness must fall to the
// given share, or 0 if there is no room above the smooth step or above rounding.
func (a axis) afterRough(h, smooth, share float64) float64 {
	next := h / largestFactor
	if nlp.Finite(share) { // the third difference goes as h³
		next = max(next, h*math.Cbrt(share)/2)
	}
	switch {
	case smooth >= h:
		return next
	case h < 4*smooth || next < largestFactor*epsilon*math.Abs(a.xj):
		return 0
	}
	return max(next, math.Sqrt(h*smooth))
}

// spansKink reports whether a kink lies within h, given a shorter stencil that is smooth. The
// function then bends far more over h than there, and its second difference grows like h, not h².
func (a axis) spansKink(h float64, short stencil, noise float64) bool {
	const farMore, linearGrowth = 100, 2.5
	s := a.stencil(h)
	if !s.central || !(math.Abs(s.second) > farMore*(noise+max(0, math.Abs(short.second)-resolved*noise)*(h/short.h)*(h/short.h))) {
		return false
	}
	return math.Abs(a.stencil(8*h).second) < linearGrowth*math.Abs(a.stencil(4*h).second)
}

// widest returns the longest step that the bounds allow.
func (a axis) widest() float64 {
	below, above := a.room(a.j, a.xj)
	return max(min(below, above)/2, max(below, above)/4)
}

// settle records the stencil that a search ended with, and returns its derivative.
//
// At a kink the search shortens the step until it clears the kink, or only noise is left.
// A step of the usual length serves better: it gives a mean of the slopes, which passes
// through zero at a minimizer. Little of that is put down to noise.
func (a axis) settle(p *step, s stencil, roughness, noise float64) float64 {
	const leastAtKink = 0.01
	size, h := a.size(a.j, a.xj), math.Abs(s.h)
	p.kink = h == 0 || h < leastAtKink*size && nlp.Finite(p.tooLong) && max(math.Abs(s.first), math.Abs(s.second)) < resolved*max(noise, roughness)
	p.roundsOff = false
	usual := firstStep * max(math.Abs(a.xj), min(size, 1))
	if p.kink = p.kink || h < usual/2 && nlp.Finite(p.tooLong) && a.spansKink(usual, s, noise); p.kink {
		if h < usual {
			s = a.stencil(usual)
			p.roundsOff = s.central
		}
		p.tooLong, h = math.Inf(1), leastAtKink*size
	}
	p.h, p.at, p.second, p.relativeError = math.Abs(s.h), a.xj, s.second, math.Inf(1)
	if signal := s.signal(a.xj, noise); signal > 0 {
		p.relativeError = noise / signal
	}
	p.uncertainty, p.truncation = s.gain()*(noise+min(roughness, noise))/h, s.gain()*roughness/h
	return s.derivative()
}
