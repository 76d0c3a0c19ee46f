// Package classical solves the subproblems of the penalty and barrier methods,
//
//	minimize φ(x) = f(x) + Σ ψ(cᵢ(x)),
//
// by Newton's method. The term ψ charges for leaving a constraint's sides or
// for nearing them. Its curvature grows without limit as the method goes on, so
// the steps come from an augmented system in which only its inverse appears.
package classical

import "math"

// A Term is the ψ of a subproblem.
type Term struct {
	// at returns ψ, ψ′ and ψ″ for a value between two sides.
	at func(v, lower, upper float64) (value, slope, curvature float64)

	// An interior term applies to the bounds as well, and leaves the equalities
	// as constraints of the subproblem. An exterior one takes every row, and
	// leaves the bounds.
	interior bool
}

// Quadratic is the exterior penalty: ρ/2 times the squared distance to the sides.
func Quadratic(rho float64) Term {
	return Term{at: func(v, lower, upper float64) (value, slope, curvature float64) {
		if lower < v && v < upper {
			return 0, 0, 0
		}
		excess := v - min(max(v, lower), upper)
		return rho * excess * excess / 2, rho * excess, rho
	}}
}

// Logarithmic is the barrier −t ln s, for the distance s to each side.
func Logarithmic(t float64) Term {
	return barrier(func(s float64) (value, slope, curvature float64) {
		return -t * math.Log(s), -t / s, t / (s * s)
	})
}

// Inverse is the barrier t/s, for the distance s to each side.
func Inverse(t float64) Term {
	return barrier(func(s float64) (value, slope, curvature float64) {
		return t / s, -t / (s * s), 2 * t / (s * s * s)
	})
}

// barrier sums a function of the distance over the finite sides. It is +Inf
// unless the value lies strictly between them, and zero where they coincide.
func barrier(of func(s float64) (value, slope, curvature float64)) Term {
	return Term{interior: true, at: func(v, lower, upper float64) (value, slope, curvature float64) {
		if lower == upper {
			return 0, 0, 0
		}
		if !(lower < v && v < upper) {
			return math.Inf(1), 0, 0
		}
		if !math.IsInf(lower, 0) {
			value, slope, curvature = of(v - lower)
		}
		if !math.IsInf(upper, 0) {
			b, db, ddb := of(upper - v)
			value, slope, curvature = value+b, slope-db, curvature+ddb
		}
		return value, slope, curvature
	}}
}
