package ipm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// The constants of the barrier weight, with the names of Wächter and Biegler or of Ipopt's options.
const (
	firstMu = 0.1 // μ₀
	maxMu   = 1e5 // mu_max

	// The monotone rule: once the error is within solvedFactor·μ, μ becomes min(muDecay·μ, μ^muPower).
	solvedFactor = 10  // κε
	muDecay      = 0.2 // κμ
	muPower      = 1.5 // θμ

	// μ stays free while the error is below errorGain times the worst of the last errorMemory.
	errorGain   = 0.9999 // adaptive_mu_kkterror_red_fact
	errorMemory = 4      // adaptive_mu_kkterror_red_iters
	// The monotone rule then starts from this share of the complementarity.
	monotoneShare = 0.8 // adaptive_mu_monotone_init_factor

	// A free μ falls superlinearly, to this share of the tolerance. A higher floor would cost further steps.
	freeFloor = 1e-3

	// The corrector takes this share of what the probe leaves of a degenerate pair.
	degenerateShare = 0.75

	minTau         = 0.99 // τmin
	multiplierSize = 100  // smax

	// A bound multiplier of this size suggests that the feasible set has no interior. Along a chain of
	// rows multipliers add up, so the size is for each ten rows.
	noInterior = 1e4
)

// barrierState is the barrier weight μ and the way in which it is chosen.
type barrierState struct {
	mu, minMu float64
	shiftedAt float64   // the largest z when the rows were last shifted
	free      bool      // μ is chosen anew at each iteration
	wasFixed  bool      // the free choice has failed once
	recent    []float64 // the errors of the last free iterations
}

func (s *solver) startBarrier() {
	s.mu, s.minMu = firstMu, s.sigma*s.Tolerance/solvedFactor
	if s.Probing {
		s.minMu = s.sigma * s.Tolerance * freeFloor
	}
	if s.Warm {
		s.mu = max(s.minMu, s.sigma*s.margin())
	}
	s.free = s.adaptive()
}

func (s *solver) adaptive() bool { return s.Probing && len(s.bounds) > 0 }

// tau is the fraction of the way to a bound that a step may go.
func (s *solver) tau() float64 {
	return min(max(1-s.mu, minTau), 1-1/band)
}

// kktError returns the largest residual of the barrier problem's optimality
// conditions for a given μ. Large multipliers scale the dual ones down.
func (s *solver) kktError(mu float64) float64 {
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
	scale := max(1, total/float64(max(1, s.m+len(s.z)))/multiplierSize)
	return max(nlp.SupNorm(s.at.r), nlp.SupNorm(s.scratch)/scale, centrality/scale)
}

func (s *solver) barrierSolved() bool { return s.kktError(s.mu) <= solvedFactor*s.mu }

func (s *solver) meanComplementarity() float64 {
	return floats.Dot(s.at.gap, s.z) / float64(len(s.z))
}

// reviewBarrier switches between the free and the monotone choice of μ, and
// makes the monotone one.
func (s *solver) reviewBarrier() {
	if len(s.bounds) == 0 { // μ then only sets τ and δc
		s.mu = max(s.minMu, min(s.mu, s.kktError(0)))
		return
	}
	s.shiftRows()
	if s.adaptive() && (s.free || s.barrierSolved()) {
		s.chooseMode()
	}
	if s.mu <= s.minMu && (s.idle > 0 || s.barrierSolved()) { // and yet the caller is not satisfied
		s.minMu = max(s.minMu/solvedFactor, nlp.Epsilon*s.sigma*s.Tolerance)
	}
	for forced := s.idle > 0; !s.free && s.mu > s.minMu && (forced || s.barrierSolved()); forced = false {
		s.setBarrier(min(muDecay*s.mu, math.Pow(s.mu, muPower)))
	}
}

// chooseMode keeps μ free for as long as that lowers the error.
func (s *solver) chooseMode() {
	switch now := s.kktError(0); {
	case len(s.recent) < errorMemory || now <= errorGain*slices.Max(s.recent):
		s.free, s.recent = true, append(s.recent[max(0, len(s.recent)+1-errorMemory):], now)
	case s.free:
		s.fixBarrier()
	}
}

// fixBarrier leaves the free mode, with a μ near the present complementarity.
func (s *solver) fixBarrier() {
	s.free, s.wasFixed = false, true
	s.setBarrier(monotoneShare * s.meanComplementarity())
}

func (s *solver) setBarrier(mu float64) {
	mu = max(min(mu, maxMu), s.minMu)
	if s.shift != nil {
		floats.Scale(mu/s.mu, s.shift)
		s.residuals(s.at)
	}
	s.mu = mu
	s.filter.reset()
}

// shiftRows deals with a feasible set that has no interior. The barrier problem then has no
// solution, and z = μ/gap grows as r falls. So r is held where it is, and from then on falls in
// step with μ, which keeps z bounded, as in the one-phase method of Hinder and Ye.
func (s *solver) shiftRows() {
	largest := nlp.SupNorm(s.z)
	if !s.ShiftRows || largest < max(noInterior*max(1, float64(s.m)/decade), decade*s.shiftedAt) || nlp.SupNorm(s.at.r) > s.mu || s.at.theta == 0 {
		return
	}
	if s.shift == nil {
		s.shift = make([]float64, s.m)
	}
	floats.Add(s.shift, s.at.r)
	s.residuals(s.at)
	s.shiftedAt = largest
	s.forgetProgress()
}

// unshift returns to the rows as they are.
func (s *solver) unshift() {
	s.shift, s.shiftedAt = nil, 0
	s.residuals(s.at)
}

// barrierDirection sets the direction for the factored system. In the free mode
// it follows Mehrotra: a probe with μ = 0 shows how far μ may fall, and its
// second-order term corrects the targets.
func (s *solver) barrierDirection() bool {
	if s.free {
		s.aim(0)
		r := s.at.r
		if s.shift != nil {
			r = floats.AddTo(s.corrected, r, s.shift)
		}
		s.system.unchecked = !s.model.Small() // the probe only guides, and the step's own solve is checked
		ok := s.solveFor(s.spare, r)
		if s.system.unchecked = false; !ok || !nlp.Finite(s.spare.z...) {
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

// probedBarrier returns Mehrotra's μ = (mean after the probe / mean)³·mean for the mean of
// gap·z, within safeguards for problems that are not linear.
func (s *solver) probedBarrier(probe *direction) float64 {
	mean := s.meanComplementarity()
	ratio := min(1, s.complementarityAfter(probe)/mean)
	// μ must not fall far below the other residuals, which would leave the iterate at its bounds.
	now := s.kktError(0)
	residual := max(min(1, nlp.SupNorm(s.at.r)), muDecay*min(1, now))
	if now*now <= s.Tolerance { // only now, so that the path does not depend on the user's units
		s.minMu = min(s.minMu, s.sigma*s.GapTolerance*freeFloor)
	}
	mu := max(ratio*ratio*ratio*mean, min(mean, math.Pow(residual, muPower)/(decade*decade)))
	// Nor faster than by the monotone rule, while the quadratic model says little about the solution.
	if s.system.correction.Needed {
		mu = max(mu, muDecay*min(mean, s.mu))
	}
	// Nor faster than Newton's method converges, once the probe has misled.
	if s.wasFixed {
		mu = max(mu, mean*min(muDecay, mean))
	}
	return min(mu, decade*max(s.mu, firstMu))
}

// correctProbe sets the direction with Mehrotra's corrector, and reports whether
// it goes about as far as the probe and is fit for the line search.
func (s *solver) correctProbe(probe *direction) bool {
	reach := func(d *direction) float64 { return min(s.primalLimit(s.at, d.w, 1), dualLimit(s.z, d.z, 1)) }
	ending := s.DegeneratePairs && reach(probe) > most && s.meanComplementarity() < centeredProduct
	for k, b := range s.bounds {
		term := b.sign * probe.w[b.index] * probe.z[k]
		if ending && term > 0 {
			// The probe takes the shares a of the gap and 1 − a of z. The term, taken ω times, then
			// leaves 1 − ωa² of what the probe left of the gap. Near a = 1/2 both vanish at the solution.
			a := max(-b.sign*probe.w[b.index]/s.at.gap[k], -probe.z[k]/s.z[k], 0.5)
			term *= max(1, degenerateShare/(a*a))
		}
		s.target[k] = s.mu - term
	}
	// It must descend on the exact penalty function φ + νθ, with ν = 2‖y + dy‖∞ or more.
	penalty := 0.0
	if s.at.theta > s.minTheta {
		penalty = 2 * (nlp.SupNorm(s.y) + nlp.SupNorm(probe.y)) * s.at.theta
	}
	return s.solveFor(s.direction, s.at.r) && reach(s.direction) >= most*reach(probe) && s.meritSlope(s.direction) < penalty
}

// complementarityAfter returns the mean of gap·z after the longest step along d.
func (s *solver) complementarityAfter(d *direction) float64 {
	primal, dual, sum := s.primalLimit(s.at, d.w, 1), dualLimit(s.z, d.z, 1), 0.0
	for k, b := range s.bounds {
		sum += (s.at.gap[k] + primal*b.sign*d.w[b.index]) * (s.z[k] + dual*d.z[k])
	}
	return sum / float64(len(s.z))
}
