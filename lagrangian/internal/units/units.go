// Package units finds a unit for each variable, row and objective of a model, from
// the model itself, and restates the model in them.
//
// Every unit moves exactly with a change of the user's units, and none depends on
// a constant added to the objective. So the restated model does not depend on them.
package units

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// Units are positive numbers. A function's unit is how much it changes when one
// variable moves by its own.
type Units struct {
	X, Rows []float64
	F       float64
}

// Ones returns the units in which a model is written.
func Ones(m *nlp.Model) *Units {
	n, rows := m.Dims()
	return &Units{X: slices.Repeat([]float64{1}, n), Rows: slices.Repeat([]float64{1}, rows), F: 1}
}

// A Sample holds the values and first derivatives of a model at a point.
type Sample struct {
	X, Rows, Gradient, Jacobian []float64
	F                           float64
}

// At samples the model at x, and leaves the evaluator there.
func At(m *nlp.Model, eval nlp.Evaluator, x []float64) Sample {
	s := Sample{X: x, Rows: make([]float64, len(m.RowLower))}
	s.F = eval.Values(s.Rows, x)
	s.Differentiate(m, eval)
	return s
}

// Differentiate fills in the derivatives from an evaluator that is at X.
func (s *Sample) Differentiate(m *nlp.Model, eval nlp.Evaluator) {
	s.Gradient, s.Jacobian = make([]float64, len(s.X)), make([]float64, len(m.Functions.JacobianPattern().Column))
	eval.Gradient(s.Gradient, 1, nil)
	eval.Jacobian(s.Jacobian, nil)
}

// Fit finds the units of a model from a sample, at which the evaluator must be.
func Fit(m *nlp.Model, eval nlp.Evaluator, s Sample) *Units {
	u := &Units{X: fitVariables(m, eval, s)}
	if m.Project != nil { // a projection is one only if all variables have the same unit
		u.X = slices.Repeat([]float64{geometricMean(u.X)}, len(u.X))
	}
	u.F, u.Rows = max(Slope(s.Gradient, u.X), curvatureShare*Curvature(m, eval, u.X)), RowSlopes(m, s.Jacobian, u.X)

	// A function that is flat or undefined at the point is measured beside it.
	flat := func(i int) bool {
		return !m.Functions.Linear(i) && !(u.Rows[i] > flatShare*distanceToSide(m, i, s.Rows[i]))
	}
	flatObjective := !(u.F > 0 && nlp.Finite(s.F)) && !m.Functions.Linear(nlp.Objective)
	needed := flatObjective
	for i := range u.Rows {
		needed = needed || flat(i)
	}
	if needed {
		beside := At(m, eval, u.beside(m, eval, s.X))
		if flatObjective {
			u.F = Slope(beside.Gradient, u.X)
		}
		for i, slope := range RowSlopes(m, beside.Jacobian, u.X) {
			if distance := distanceToSide(m, i, s.Rows[i]); flat(i) {
				// On a plateau even that slope may be next to nothing.
				u.Rows[i] = max(u.Rows[i], min(slope, orOne(distance, slope)), orOne(distance*flatShare*flatShare*flatShare, slope))
			}
		}
	}
	for i, unit := range u.Rows {
		u.Rows[i] = orOne(unit)
	}
	u.F = orOne(u.F)
	return u
}

// TestUnitsSuitTheModel holds these.
const (
	// A row is flat if a unit step covers less than this share of the way to its side.
	flatShare = 1e-3
	// The objective's unit is its slope, or this share of its curvature if the start is nearly stationary.
	curvatureShare = 1e-2
)

// beside returns a point within a unit of x, at which the functions are defined if it can find one.
func (u *Units) beside(m *nlp.Model, eval nlp.Evaluator, x []float64) []float64 {
	v := newVariables(m, u.X)
	point, original, c := v.toUnits(x), make([]float64, len(x)), make([]float64, len(m.RowLower))
	point = start.Other(point, v.lower, v.upper, 1)
	start.Repair(point, v.lower, v.upper, start.Margin, func(point []float64) bool {
		v.fromUnits(original, point)
		m.Enter(original)
		return nlp.Finite(eval.Values(c, original)) && nlp.Finite(c...)
	})
	return original
}

// Slope returns maxⱼ |gⱼ|·sizeⱼ over the finite terms.
func Slope(g, size []float64) (largest float64) {
	for j, gj := range g {
		if term := math.Abs(gj) * size[j]; term > largest && nlp.Finite(term) {
			largest = term
		}
	}
	return largest
}

// RowSlopes returns the Slope of each row of a Jacobian.
func RowSlopes(m *nlp.Model, jacobian, size []float64) []float64 {
	pattern, slopes := m.Functions.JacobianPattern(), make([]float64, len(m.RowLower))
	for i := range slopes {
		for k := pattern.Start[i]; k < pattern.Start[i+1]; k++ {
			if term := math.Abs(jacobian[k]) * size[pattern.Column[k]]; term > slopes[i] && nlp.Finite(term) {
				slopes[i] = term
			}
		}
	}
	return slopes
}

// distanceToSide returns how far the value c of row i is from its nearer side.
func distanceToSide(m *nlp.Model, i int, c float64) float64 {
	return min(math.Abs(c-m.RowLower[i]), math.Abs(c-m.RowUpper[i]))
}

// orOne returns the first value that can serve as a unit, or else 1.
func orOne(values ...float64) float64 {
	for _, v := range values {
		if 1e-300 < v && v < 1e300 {
			return v
		}
	}
	return 1
}

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}
