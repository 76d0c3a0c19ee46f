package judge

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Standing is what decides between two points.
type Standing struct {
	Status    Status // Solved or Unbounded if the point has been ruled so
	F         float64
	Violation float64 // in the same units for both points
	Feasible  bool

	// price is how far f falls at a solution for each unit of violation allowed.
	price float64
	noise float64 // bounds the error in F
}

// Two objectives agree if they differ by at most √tolerance·sameValue of f's unit.
const sameValue = 0.1

// Better reports whether a is a better end than b. A proof of unboundedness comes first.
// Then feasible points come in the order of their objectives, and the others in the order
// of their violations. A solution gives way only to a point that is clearly lower.
func (j *Judge) Better(a, b Standing) bool {
	a.Feasible, b.Feasible = a.Feasible && !math.IsNaN(a.F), b.Feasible && !math.IsNaN(b.F)
	switch {
	case a.Status == Unbounded || b.Status == Unbounded:
		return b.Status != Unbounded
	case a.Feasible != b.Feasible:
		return a.Feasible
	case !a.Feasible:
		return a.Violation < b.Violation || math.IsNaN(b.Violation)
	case b.Status == Solved:
		return j.Below(a, b)
	case a.Status == Solved:
		return !j.Below(b, a)
	}
	return a.F <= b.F
}

// Below reports whether a's objective is lower than that of the solution b by more than
// the accuracy of b, rounding, and a's violation can explain.
func (j *Judge) Below(a, b Standing) bool {
	const cusp = 10 // where multipliers do not exist, f falls faster than they say
	margin := sameValue*math.Sqrt(max(j.Optimality, j.Feasibility))*j.units.F + rounding*math.Abs(b.F) + 2*b.noise + cusp*b.price*a.Violation
	return a.F < b.F-margin
}

// Outdone reports whether the incumbent is clearly better than an end.
func (j *Judge) Outdone(end Standing) bool {
	return j.incumbentX != nil && end.Status != Unbounded && (!end.Feasible || j.Below(j.incumbent, end))
}

// priceOf returns Σ|yᵢ|·unitᵢ.
func (j *Judge) priceOf(p nlp.Point) (price float64) {
	for i, y := range p.Y {
		price += math.Abs(y) * j.units.Rows[i]
	}
	return price
}
