package ipm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	firstMu   = 0.1
	warmMu    = 1e-6
	largestMu = 1e5

	// The monotone rule: once the error is within solvedFactor·μ, μ becomes
	// min(muDecay·μ, μ^muPower).
	solvedFactor = 10
	muDecay      = 0.2
	muPower      = 1.5

	// μ stays free while the error is below the worst of the last errorMemory.
	errorMemory = 4
	// In the first earlySteps it falls no faster than by the monotone rule.
	earlySteps = 3

	// A bound multiplier of this size suggests that the feasible set has no interior.
	squeezed = 1e6
)

// barrierState is the barrier weight μ and the way in which it is chosen.
type barrierState struct {
	mu, leastMu float64
	free        bool      // μ is chosen anew at each iteration
	recent      []float64 // the errors of the last free iterations
}

func (s *solver) startBarrier() {
	s.mu, s.leastMu = firstMu, s.sigma*s.Tolerance/solvedFactor
	if s.Warm {
		s.mu = max(s.leastMu, s.sigma*warmMu*cmp.Or(s.WarmShare, 1))
	}
	s.free = s.adaptive()
}

func (s *solver) adaptive() bool { return s.Probing && len(s.bounds) > 0 }

// tau is the fraction of the way to a bound that a step may go.
func (s *solver) tau() float64 {
	const least, most = 0.99, 1 - 1e-10
	return min(max(1-s.mu, least), most)
}

// kktError returns the largest residual of the barrier problem's optimality
// conditions for a given μ. Large multipliers scale the dual ones down.
func (s *solver) kktError(mu float64) float64 {
	const ordinaryMultiplier = 100
	centrality, total := 0.0, floats.Norm(s.y, 1)
	copy(s.scratch, s.dual)
	for k, b := range s.bounds {
		s.scratch[b.index] -= b.sign * s.z[k]
		if b.alone {
			s.scratch[b.index] += b.sign * damping * mu
		}
		if off := math.Abs(s.at.gap[k]*s.z[k] - mu); off > centrality {
			centrality = off
		}
		total += s.z[k]
	}
	scale := max(1, total/float64(max(1, s.m+len(s.z)))/ordinaryMultiplier)
	return max(normInf(s.at.r), normInf(s.scratch)/scale, centrality/scale)
}

func (s *solver) barrierSolved() bool { return s.kktError(s.mu) <= solvedFactor*s.mu }

func (s *solver) meanComplementarity() float64 {
	return floats.Dot(s.at.gap, s.z) / float64(len(s.z))
}

// reviewBarrier switches between the free and the monotone choice of μ, and
// makes the monotone one.
func (s *solver) reviewBarrier() {
	if len(s.bounds) == 0 { // μ then only sets τ and δc
		s.mu = max(s.leastMu, min(s.mu, s.kktError(0)))
		return
	}
	noInterior := s.relaxSqueezedBounds()
	if s.adaptive() && (s.free || s.barrierSolved()) {
		s.chooseMode()
	}
	if s.mu <= s.leastMu && (s.idle > 0 || s.barrierSolved()) { // and yet the caller is not satisfied
		s.leastMu = max(s.leastMu/solvedFactor, epsilon*s.sigma*s.Tolerance)
	}
	for forced := s.idle > 0 || noInterior; !s.free && s.mu > s.leastMu && (forced || s.barrierSolved()); forced = false {
		s.setBarrier(min(muDecay*s.mu, math.Pow(s.mu, muPower)))
	}
}

// chooseMode keeps μ free for as long as that lowers the error.
func (s *solver) chooseMode() {
	const gain = 0.9999
	switch now := s.kktError(0); {
	case len(s.recent) < errorMemory || now <= gain*slices.Max(s.recent):
		s.free, s.recent = true, append(s.recent[max(0, len(s.recent)+1-errorMemory):], now)
	case s.free:
		s.fixBarrier()
	}
}

// fixBarrier leaves the free mode, with a μ near the present complementarity.
func (s *solver) fixBarrier() {
	const share = 0.8
	s.free = false
	s.setBarrier(share * s.meanComplementarity())
}

func (s *solver) setBarrier(mu float64) {
	s.mu = max(min(mu, largestMu), s.leastMu)
	s.filter.reset()
}

// relaxSqueezedBounds deals with constraints that force a variable onto its
// bound. The barrier problem then has no solution, and z = μ/gap grows without
// limit. Such a bound is moved out by a fraction of the tolerance. The result
// says whether z is so large that μ should fall without waiting.
func (s *solver) relaxSqueezedBounds() bool {
	const farFromTheEnd, hopeless = 1e-4, 100 * squeezed
	largest := normInf(s.z)
	if largest < squeezed || !s.Squeezed {
		return false
	}
	for k := range s.bounds {
		b := &s.bounds[k]
		if room := s.room(b.index); !b.relaxed && s.z[k] > squeezed && s.at.gap[k] < room && s.mu > farFromTheEnd {
			b.relaxed, b.value = true, b.value-b.sign*room
			s.at.gap[k] += room
			s.history = s.history[:0]
			s.filter.reset()
			s.reference.regap(k, room)
		}
	}
	return largest > hopeless && normInf(s.at.r) < s.mu
}

// barrierDirection sets the direction for the factored system. In the free mode
// it follows Mehrotra: a probe with μ = 0 shows how far μ may fall, and its
// second-order term corrects the targets.
func (s *solver) barrierDirection() bool {
	if s.free {
		s.aim(0)
		if !s.solveFor(s.spare, s.at.r) {
			return false
		}
		s.setBarrier(s.probedBarrier(s.spare))
		if s.Corrector && !s.system.correction.Needed && s.correctProbe(s.spare) {
			return true
		}
	}
	s.aim(s.mu)
	return s.solveFor(s.direction, s.at.r)
}

// probedBarrier returns μ = (mean after the probe / mean)³·mean for the mean of
// gap·z. It keeps μ from falling far ahead of the other residuals, and from
// falling fast while the quadratic model says little about the solution.
func (s *solver) probedBarrier(probe *direction) float64 {
	const lead, dualShare, rise = 0.01, 0.2, 10
	mean := s.meanComplementarity()
	ratio := min(1, s.complementarityAfter(probe)/mean)
	mu := max(ratio*ratio*ratio*mean, min(mean, lead*math.Pow(max(min(1, normInf(s.at.r)), dualShare*min(1, s.kktError(0))), muPower)))
	if s.system.correction.Needed || s.iterations < earlySteps && !s.Warm {
		mu = max(mu, muDecay*min(mean, s.mu))
	}
	return min(mu, rise*max(s.mu, firstMu))
}

// correctProbe sets the direction with Mehrotra's corrector, and reports whether
// it goes about as far as the probe and is fit for the line search.
func (s *solver) correctProbe(probe *direction) bool {
	const asFar = 0.9
	reach := func(d *direction) float64 { return min(s.primalLimit(s.at, d.w, 1), dualLimit(s.z, d.z, 1)) }
	for k, b := range s.bounds {
		s.target[k] = s.mu - b.sign*probe.w[b.index]*probe.z[k]
	}
	// φ may rise only by what the removal of θ is worth at the multipliers' prices.
	worth := 0.0
	if s.at.theta > s.smallTheta {
		worth = 2 * (normInf(s.y) + normInf(probe.y)) * s.at.theta
	}
	return s.solveFor(s.direction, s.at.r) && reach(s.direction) >= asFar*reach(probe) && s.meritSlope(s.direction) < worth
}

// complementarityAfter returns the mean of gap·z after the longest step along d.
func (s *solver) complementarityAfter(d *direction) float64 {
	primal, dual, sum := s.primalLimit(s.at, d.w, 1), dualLimit(s.z, d.z, 1), 0.0
	for k, b := range s.bounds {
		sum += (s.at.gap[k] + primal*b.sign*d.w[b.index]) * (s.z[k] + dual*d.z[k])
	}
	return sum / float64(len(s.z))
}
