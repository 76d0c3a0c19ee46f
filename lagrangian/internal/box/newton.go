package box

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// Conjugate gradients stop at a relative residual of min(forcing, √‖g‖), or of
	// forcing alone in a Nonmonotone run.
	forcing = 0.1

	// Unpreconditioned, they get 2n + spareSteps steps, and only plainSteps if a
	// factorization is to be had. Once they have used those up, or the run has
	// lasted slowRun iterations, a factorization preconditions them.
	spareSteps, plainSteps = 20, 200
	slowRun                = 25
	preconditionedSteps    = 50
	// A factorization serves again if it took fewer steps than this.
	staleSteps = 15
	// It is shifted by this share of ‖g‖/radius, which bounds it in flat directions.
	shiftShare = 1e-3
)

// newtonDirection sets d by conjugate gradients on f's model within the face.
// A direction on which the model falls all the way to the radius, as one of
// negative curvature does, is followed there and ends the search.
func (s *solver) newtonDirection(radius float64) {
	d, r, z, p, change := s.d, s.r, s.z, s.p, s.change
	s.slopeCap = math.Inf(1)
	clear(d)
	floats.ScaleTo(r, -1, s.g)
	s.restrict(r)
	size := nlp.SupNorm(r)
	precondition, budget := s.preconditioner(size, radius)
	precondition()
	copy(p, z)
	rz := floats.Dot(r, z)
	target := forcing * forcing * rz
	if !s.Nonmonotone {
		target = min(target, size*rz)
	}

	s.f.PrepareModel(radius)
	for step := range budget {
		s.factored = s.factored && step < staleSteps
		edge := s.toRadius(p, radius)
		t := s.f.Advance(change, p, -floats.Dot(r, p), edge)
		floats.AddScaled(d, t, p)
		if !(t < edge) || s.ctx.Err() != nil {
			return
		}
		s.restrict(change)
		floats.Sub(r, change)
		precondition()
		previous := rz
		if rz = floats.Dot(r, z); rz <= target {
			return
		}
		// Polak and Ribière's β, which recovers from a kink in the model.
		floats.AddScaledTo(p, z, max(0, -floats.Dot(z, change)/previous), p)
		if !(floats.Dot(r, p) > 0) {
			copy(p, z)
		}
	}
	s.struggling = true
}

// preconditioner returns the function that sets z from r, and the steps allowed with it.
func (s *solver) preconditioner(size, radius float64) (apply func(), budget int) {
	// Dividing by ‖g‖∞ keeps the squares of a greedy gradient from overflowing.
	apply, budget = func() { floats.ScaleTo(s.z, 1/size, s.r) }, 2*len(s.x)+spareSteps
	f, ok := s.f.(Factorable)
	switch {
	case !ok || !f.CanFactor():
	case !s.struggling:
		budget = min(budget, plainSteps)
	case s.factored || f.Factor(s.ctx, s.free, shiftShare*size/radius):
		s.factored = true
		return func() { f.Precondition(s.z, s.r); s.restrict(s.z) }, preconditionedSteps
	}
	return apply, budget
}

// restrict zeroes v outside the face.
func (s *solver) restrict(v []float64) {
	for j, free := range s.free {
		if !free {
			v[j] = 0
		}
	}
}

// toRadius returns the largest t with ‖d + tp‖∞ ≤ radius.
func (s *solver) toRadius(p []float64, radius float64) float64 {
	t := math.Inf(1)
	for j, pj := range p {
		if room := radius - math.Copysign(1, pj)*s.d[j]; t*math.Abs(pj) > room {
			t = room / math.Abs(pj)
		}
	}
	return max(t, 0)
}
