package box

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// Conjugate gradients stop at a relative residual of min(maxForcing, √‖g‖).
	// That hides the flat directions of an ill-conditioned function, so maxForcing
	// shrinks tenfold in every forcingDecade iterations, down to minForcing.
	maxForcing, minForcing = 0.1, 1e-8
	forcingDecade = 25
	// They get at most 2n + spareProducts steps, n being the number of free variables.
	spareProducts = 20
	// Once they have cost more than a factorization, this many iterations use factorizations.
	directSpell = 10
)

// newtonDirection sets d to a Newton direction within the face and the radius.
// It comes from conjugate gradients as long as they are the cheaper way.
func (s *solver) newtonDirection(k int, radius float64) {
	s.promise = math.Inf(1)
	direct, _ := s.f.(Factorable)
	if k < s.factorUntil && s.directNewton(direct, radius) {
		return
	}
	forcing := max(minForcing, maxForcing*math.Pow(0.1, float64(k/forcingDecade)))
	if !s.truncatedNewton(direct, radius, forcing) && direct != nil && direct.FactorCost() < math.MaxInt && s.directNewton(direct, radius) {
		s.factorUntil = k + directSpell
	}
}

// directNewton leaves d alone if it fails.
func (s *solver) directNewton(f Factorable, radius float64) bool {
	if !f.NewtonStep(s.p, s.g, s.free) || !nlp.Finite(s.p...) || floats.Dot(s.p, s.g) >= 0 {
		return false
	}
	floats.ScaleTo(s.d, min(1, radius/nlp.SupNorm(s.p)), s.p)
	return true
}

// truncatedNewton runs conjugate gradients on Hd = −g. A direction that has no
// positive curvature, or that leaves the radius, is followed to the radius. It
// reports whether it finished within its budget, which is at most the cost of direct.
func (s *solver) truncatedNewton(direct Factorable, radius, forcing float64) bool {
	budget := spareProducts
	for _, free := range s.free {
		if free {
			budget += 2
		}
	}
	d, r, p, hp := s.d, s.r, s.p, s.hp
	clear(d)
	floats.ScaleTo(r, -1, s.g)
	s.restrict(r)
	// r and p are kept in units of ‖g‖∞, since the squares of a greedy gradient overflow.
	unit := nlp.SupNorm(r)
	for j := range r {
		r[j] /= unit
	}
	copy(p, r)
	rr := floats.Dot(r, r)
	target := min(forcing*forcing, unit) * rr

	s.f.PrepareProducts()
	for products := 0; products < budget; products++ {
		if products == spareProducts && direct != nil {
			budget = min(budget, direct.FactorCost())
		}
		s.f.HessianProduct(hp, p)
		s.restrict(hp)
		curvature := floats.Dot(p, hp)
		alpha := rr / curvature
		if edge := s.toRadius(p, radius); !(alpha > 0 && alpha*unit < edge) {
			floats.AddScaled(d, edge, p)
			return true
		}
		floats.AddScaled(d, alpha*unit, p)
		floats.AddScaled(r, -alpha, hp)
		previous := rr
		if rr = floats.Dot(r, r); rr <= target || s.ctx.Err() != nil {
			return true
		}
		floats.AddScaledTo(p, r, rr/previous, p)
	}
	return false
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
