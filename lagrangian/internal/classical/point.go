package classical

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// point is an iterate, with φ and the derivatives of its terms.
type point struct {
	x, c     []float64
	f, value float64
	residual float64 // ‖h‖₂ over the equalities that are kept as constraints

	y, rowCurvature   []float64 // ψ′ and ψ″ of the rows; for a kept equality, λ and 0
	z, boundCurvature []float64 // ψ′ and ψ″ of the bounds
	gradient          []float64 // ∇f + Jᵀy + z, which is ∇φ + ∇hλ
}

func newPoint(n, rows int) *point {
	return &point{
		x: make([]float64, n), z: make([]float64, n), boundCurvature: make([]float64, n), gradient: make([]float64, n),
		c: make([]float64, rows), y: make([]float64, rows), rowCurvature: make([]float64, rows),
	}
}

// kept reports whether row i is a constraint of the subproblem rather than a term of φ.
func (s *Solver) kept(i int) bool { return s.term.interior && s.model.IsEquality(i) }

// evaluate computes φ at p.x and reports whether it is finite. The model is
// not evaluated outside the bounds.
func (s *Solver) evaluate(p *point) bool {
	m, terms := s.model, 0.0
	var value float64
	if s.term.interior {
		for j, xj := range p.x {
			value, p.z[j], p.boundCurvature[j] = s.term.at(xj, m.Lower[j], m.Upper[j])
			terms += value
		}
	}
	if !nlp.Finite(terms) || !nlp.Finite(p.x...) {
		p.f, p.value = math.NaN(), math.NaN()
		return false
	}
	p.f, p.residual = s.eval.Values(p.c, p.x), 0
	for i, ci := range p.c {
		if s.kept(i) {
			p.residual = math.Hypot(p.residual, ci-m.RowLower[i])
			continue
		}
		value, p.y[i], p.rowCurvature[i] = s.term.at(ci, m.RowLower[i], m.RowUpper[i])
		terms += value
	}
	p.value = p.f + terms
	return nlp.Finite(p.value, p.residual)
}

// differentiate computes the gradient at p, which must be the point last
// evaluated, and reports whether it is finite.
func (s *Solver) differentiate(p *point) bool {
	s.eval.Gradient(p.gradient, 1, p.y)
	for j, zj := range p.z {
		p.gradient[j] += zj
	}
	return nlp.Finite(p.gradient...)
}

// pinned reports whether variable j stays put when it would move by v: it is
// fixed, or at a bound that v points through.
func (s *Solver) pinned(j int, v float64) bool {
	x, lower, upper := s.now.x[j], s.model.Lower[j], s.model.Upper[j]
	return lower == upper || (x <= lower && v < 0) || (x >= upper && v > 0)
}

// stationarity returns the 2-norm of the gradient over the variables that are free to follow it.
func (s *Solver) stationarity() (norm float64) {
	for j, g := range s.now.gradient {
		if !s.pinned(j, -g) {
			norm = math.Hypot(norm, g)
		}
	}
	return norm
}
