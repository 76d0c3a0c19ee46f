package box

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	armijo   = 1e-4
	roundoff = 1e-15 // relative error of a well-computed value
	noise    = 1e-11 // relative error of a value computed with cancellation

	minShrink, maxShrink = 0.1, 0.5
	maxBacktracks        = 100

	// A full step is doubled while f falls, if f still has this share of its slope there.
	steepShare        = 0.5
	maxExtrapolations = 2

	// The radius follows the steps: it becomes this many times the last one, but
	// loses at most as large a factor at once.
	radiusGrowth = 2
)

// search looks along P(x + αd) for a lower point and moves there. A value or a
// gradient that is not finite counts as too high.
func (s *solver) search() bool {
	alpha, wall := 1.0, s.firstWall()
	for tries := 0; tries < maxBacktracks && s.ctx.Err() == nil; tries++ {
		decrease := s.place(alpha)
		if slices.Equal(s.trial, s.x) {
			break
		}
		value := math.Inf(1)
		if decrease < 0 {
			value = s.f.Value(s.trial)
		}
		if s.acceptable(value, decrease) {
			if tries == 0 && s.Project == nil && s.slopeGain() < (steepShare-1)*decrease {
				value = s.extrapolate(value)
			}
			s.move(value)
			return true
		}
		// Stop at the first bound on the way back, or the face would never be reached.
		next := alpha * shrink(value-s.value, decrease)
		if next < wall && wall < alpha {
			next = wall
		}
		alpha = next
	}
	s.f.Value(s.x)
	return false
}

// place sets the trial point to P(x + αd) and returns gᵀ(trial − x).
func (s *solver) place(alpha float64) (decrease float64) {
	floats.AddScaledTo(s.trial, s.x, alpha, s.d)
	s.project(s.trial)
	for j, gj := range s.g {
		decrease += gj * (s.trial[j] - s.x[j])
	}
	return min(decrease, alpha*s.slopeCap)
}

// firstWall returns an α just large enough for x + αd to meet a bound.
func (s *solver) firstWall() float64 {
	wall := math.Inf(1)
	for j, dj := range s.d {
		if dj > 0 {
			wall = min(wall, (s.Upper[j]-s.x[j])/dj)
		} else if dj < 0 {
			wall = min(wall, (s.Lower[j]-s.x[j])/dj)
		}
	}
	return wall * (1 + noise)
}

// acceptable applies Armijo's test to the trial point and leaves its gradient
// in trialG. Where rounding hides the decrease it asks the same of the slopes,
// as Hager and Zhang do.
func (s *solver) acceptable(value, decrease float64) bool {
	sufficient := value < slices.Max(s.recent)+armijo*decrease
	hidden := value <= s.value+noise*max(1, math.Abs(s.value))
	if !nlp.Finite(value) || (!sufficient && !hidden) {
		return false
	}
	s.f.Gradient(s.trialG)
	return nlp.Finite(s.trialG...) && (sufficient || s.slopeGain() <= 2*(armijo-1)*decrease)
}

// slopeGain returns (∇f(trial) − g)ᵀ(trial − x).
func (s *solver) slopeGain() (gain float64) {
	for j, gj := range s.trialG {
		gain += (gj - s.g[j]) * (s.trial[j] - s.x[j])
	}
	return gain
}

// shrink returns the minimizer of the parabola through a failed step, safeguarded.
func shrink(change, decrease float64) float64 {
	t := decrease / (2 * (decrease - change))
	if !nlp.Finite(change, t) {
		return maxShrink
	}
	return min(max(t, minShrink), maxShrink)
}

// extrapolate doubles an accepted full step while f falls, and returns the
// value at the trial point that it leaves.
func (s *solver) extrapolate(full float64) float64 {
	alpha, best := 1.0, full
	for range maxExtrapolations {
		s.place(2 * alpha)
		value := s.f.Value(s.trial)
		if !(value < best) || !nlp.Finite(value) {
			break
		}
		alpha, best = 2*alpha, value
	}
	s.place(alpha)
	s.f.Value(s.trial)
	if alpha > 1 {
		if s.f.Gradient(s.r); !nlp.Finite(s.r...) {
			s.place(1)
			return s.f.Value(s.trial)
		}
		copy(s.trialG, s.r)
	}
	return best
}

// move makes the trial point the iterate, and learns a radius and a spectral
// step length from the move.
func (s *solver) move(value float64) {
	var ss, sy, length float64
	for j, xj := range s.x {
		step := s.trial[j] - xj
		ss += step * step
		sy += step * (s.trialG[j] - s.g[j])
		length = max(length, math.Abs(step))
	}
	if s.spectral = ss / sy; !(s.spectral > 0) {
		s.spectral = math.Inf(1)
	}
	s.radius = max(radiusGrowth*length, s.radius/radiusGrowth)
	s.recent[copy(s.recent, s.recent[1:])] = value
	copy(s.x, s.trial)
	s.g, s.trialG, s.value = s.trialG, s.g, value
}
