package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	firstMu = 0.1
	warmMu  = 1e-6

	// The monotone rule: once the error is within solvedFactor·μ, μ becomes
	// min(muDecay·μ, μ^muPower).
	solvedFactor = 10
	muDecay      = 0.2
	muPower      = 1.5

	// μ stays free while the error is below the worst of the last few.
	errorMemory = 4
)

// barrierState is the barrier weight μ and the way in which it is chosen.
type barrierState struct {
	mu, leastMu float64
	free        bool      // μ is chosen anew at each iteration
	recent      []float64 // the errors of the last free iterations
}

func (s *solver) startBarrier() {
	s.mu, s.leastMu = T("mu0", firstMu), s.sigma*s.Tolerance/solvedFactor
	if s.Warm {
		s.mu = max(s.leastMu, s.sigma*warmMu)
	}
	s.free = s.adaptive()
}

func (s *solver) adaptive() bool { return !s.Textbook && len(s.bounds) > 0 && T("adapt", 1) > 0 }

// tau is the fraction of the way to a bound that a step may go.
func (s *solver) tau() float64 { return min(max(0.99, 1-s.mu), 1-1e-10) }

// kktErrors are the residuals of the barrier problem's optimality conditions.
type kktErrors struct{ primal, dual, centrality float64 }

func (e kktErrors) worst() float64 { return max(e.primal, e.dual, e.centrality) }

// errors returns the sup-norms of the residuals for a given μ. Large
// multipliers scale the dual ones down.
func (s *solver) errors(mu float64) kktErrors {
	const ordinaryMultiplier = 100
	e, total := kktErrors{primal: normInf(s.at.r)}, floats.Norm(s.y, 1)
	copy(s.scratch, s.dual)
	for k, b := range s.bounds {
		s.scratch[b.index] -= b.sign * s.z[k]
		if b.alone {
			s.scratch[b.index] += b.sign * damping * mu
		}
		if off := math.Abs(s.at.gap[k]*s.z[k] - mu); off > e.centrality {
			e.centrality = off
		}
		total += s.z[k]
	}
	scale := max(1, total/float64(max(1, s.m+len(s.z)))/ordinaryMultiplier)
	e.dual, e.centrality = normInf(s.scratch)/scale, e.centrality/scale
	return e
}

func (s *solver) meanComplementarity() float64 {
	return floats.Dot(s.at.gap, s.z) / float64(len(s.z))
}

// reviewBarrier switches between the free and the monotone choice of μ, and
// makes the monotone one.
func (s *solver) reviewBarrier() {
	if len(s.bounds) == 0 {
		s.mu = max(s.leastMu, min(s.mu, s.errors(0).worst()))
		return
	}
	if s.adaptive() && (s.free || s.errors(s.mu).worst() <= solvedFactor*s.mu || T("refree", 0) > 0) {
		now := s.errors(0).worst()
		progress := len(s.recent) < errorMemory || now <= T("prog", 0.9999)*slices.Max(s.recent)
		switch {
		case progress:
			s.free, s.recent = true, append(s.recent[max(0, len(s.recent)+1-errorMemory):], now)
		case s.free:
			s.fixBarrier()
		}
	}
	if s.mu <= s.leastMu && s.errors(s.mu).worst() <= solvedFactor*s.mu {
		s.leastMu = max(s.leastMu/solvedFactor, epsilon*s.sigma*s.Tolerance)
	}
	for stuck := s.idle > 0; !s.free && s.mu > s.leastMu && (stuck || s.errors(s.mu).worst() <= solvedFactor*s.mu); stuck = false {
		s.setBarrier(min(muDecay*s.mu, math.Pow(s.mu, muPower)))
	}
}

// fixBarrier leaves the free mode, with a μ near the present complementarity.
func (s *solver) fixBarrier() {
	s.free = false
	s.setBarrier(min(T("fixmax", 1e5), max(0.8*s.meanComplementarity(), T("fixerr", 0)*min(1, s.errors(0).worst()))))
}

func (s *solver) setBarrier(mu float64) {
	s.mu = max(mu, s.leastMu)
	s.filter = s.filter[:0]
}

// barrierDirection sets the step for the factored system. In the free mode it
// first probes with μ = 0, as Mehrotra does: the farther that step can go, the
// smaller μ becomes, and its second-order term corrects the targets.
func (s *solver) barrierDirection() bool {
	if !s.free {
		s.aim(s.mu)
		return s.solveFor(s.step, s.at.r)
	}
	probe := s.spare
	s.aim(0)
	if !s.solveFor(probe, s.at.r) {
		return false
	}
	mean := s.meanComplementarity()
	ratio := s.complementarityAfter(probe) / mean
	e := s.errors(0)
	floor := min(mean, T("mufloor", 0.01)*min(1, math.Pow(max(e.primal, T("dualw", 1)*e.dual), T("mupow", 1.5))))
	s.setBarrier(min(T("mumax", 1e5), max(floor, mean*max(T("sigmin", 0), min(T("sigmax", 1), ratio*ratio*ratio)))))

	if T("corr", 1) > 0 && !s.system.corrected {
		reach := min(s.primalLimit(s.at, probe.w, 1), dualLimit(s.z, probe.z, 1))
		for k, b := range s.bounds {
			s.target[k] = s.mu - b.sign*probe.w[b.index]*probe.z[k]
		}
		if s.solveFor(s.step, s.at.r) && min(s.primalLimit(s.at, s.step.w, 1), dualLimit(s.z, s.step.z, 1)) >= T("reach", 0.9)*reach &&
			s.complementarityAfter(s.step) <= T("cgrow", 1)*mean && (s.at.theta > s.smallTheta || s.meritSlope(s.step) < 0) {
			return true
		}
	}
	s.aim(s.mu)
	return s.solveFor(s.step, s.at.r)
}

// complementarityAfter returns the mean of gap·z after the longest step along d.
func (s *solver) complementarityAfter(d *direction) float64 {
	primal, dual, sum := s.primalLimit(s.at, d.w, 1), dualLimit(s.z, d.z, 1), 0.0
	for k, b := range s.bounds {
		sum += (s.at.gap[k] + primal*b.sign*d.w[b.index]) * (s.z[k] + dual*d.z[k])
	}
	return sum / float64(len(s.z))
}
