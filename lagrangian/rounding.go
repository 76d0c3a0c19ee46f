package lagrangian

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// This file holds what the optimality test knows of floating point.

const (
	epsilon = 0x1p-52

	// Rounding is measured by this many moves of this relative size, 16 units in the last place.
	roundingProbes = 4
	roundingMove   = 0x1p-48
)

// underCeiling reports whether each component of the judge's gradient, with the
// rounding error of the sum Jᵀy added, is small on the objective's own scale.
// Huge multipliers could otherwise round ∇f away and leave an exact zero.
func (j *judge) underCeiling(x, y []float64, v verdict) bool {
	objective, terms := make([]float64, len(x)), j.termSizes(y)
	j.eval.Gradient(objective, 1, nil)
	steepest := nlp.SupNorm(objective)
	for k, g := range j.gradient {
		z, rounding := v.boundMultipliers[k], epsilon*terms[k]
		if math.Abs(z) > rounding { // the sign of g is certain, and a bound takes all of it
			rounding = 0
		}
		scale := max(1, steepest, math.Abs(v.f)/max(1, math.Abs(x[k])))
		if !(math.Abs(g+z)+rounding <= stationarityCeiling*v.limits.Stationarity*scale) {
			return false
		}
	}
	return true
}

// termSizes returns |J|ᵀ|y|.
func (j *judge) termSizes(y []float64) []float64 {
	sizes := make([]float64, len(j.gradient))
	if nlp.SupNorm(y) == 0 {
		return sizes
	}
	pattern, wanted := j.model.Functions.JacobianPattern(), make([]bool, len(y))
	for i := range y {
		wanted[i] = y[i] != 0
	}
	jacobian := make([]float64, len(pattern.Column))
	j.eval.Jacobian(jacobian, wanted)
	for i := range y {
		for k := pattern.Start[i]; wanted[i] && k < pattern.Start[i+1]; k++ {
			sizes[pattern.Column[k]] += math.Abs(y[i] * jacobian[k])
		}
	}
	return sizes
}

// passesUpToRounding repeats the test with each row moved towards its nearer
// side, and each component of the gradient towards zero, by its rounding error.
func (j *judge) passesUpToRounding(x, y []float64, f float64, s Settings) bool {
	rows, gradient := j.roundingErrors(x, y)
	shrink := func(v, by float64) float64 { return math.Copysign(max(0, math.Abs(v)-by), v) }
	for i, c := range j.rows {
		side := j.model.RowUpper[i]
		if c-j.model.RowLower[i] < side-c {
			side = j.model.RowLower[i]
		}
		if math.IsInf(side, 0) {
			rows[i] = c
		} else {
			rows[i] = side + shrink(c-side, rows[i])
		}
	}
	for k, g := range j.gradient {
		gradient[k] = shrink(g, gradient[k])
	}
	return j.compare(x, y, f, rows, gradient, s).passed
}

// roundingErrors returns how far the judge's rows and gradient change when x
// and y are moved in their last digits. The judge is at x again afterwards.
func (j *judge) roundingErrors(x, y []float64) (rows, gradient []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	moved := func(v []float64) []float64 {
		v = slices.Clone(v)
		for k := range v {
			v[k] *= 1 + roundingMove*(2*random.Float64()-1)
		}
		return v
	}
	widen := func(errors, a, b []float64) {
		for k := range errors {
			if change := math.Abs(a[k] - b[k]); nlp.Finite(change) {
				errors[k] = max(errors[k], change)
			}
		}
	}
	rows, gradient = make([]float64, len(y)), make([]float64, len(x))
	movedRows, movedGradient := make([]float64, len(y)), make([]float64, len(x))
	for range roundingProbes {
		j.eval.Values(movedRows, moved(x))
		j.eval.Gradient(movedGradient, 1, moved(y))
		widen(rows, movedRows, j.rows)
		widen(gradient, movedGradient, j.gradient)
	}
	j.eval.Values(movedRows, x)
	return rows, gradient
}
