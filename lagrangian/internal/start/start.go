// Package start checks, repairs and perturbs the points that engines start from.
// Distances are relative to max(1, |xⱼ|), so they suit a model in its own units.
package start

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// Margin is the share of a bound's size, or of the width between two, by which a
	// start is pushed inside: κ₁ and κ₂ of Wächter and Biegler.
	Margin = 1e-2

	// A start outside the domain is perturbed this often, by three times as much
	// each time and by 3⁶ times its size at last (TestRepairFindsTheDomain).
	repairs = 16
)

// ErrUndefined is wrapped by the error for a start outside a function's domain.
var ErrUndefined = errors.New("start inside its domain")

// Check evaluates the model at x, and names a function or derivative that is not finite there.
func Check(m *nlp.Model, eval nlp.Evaluator, x []float64) error {
	c, gradient := make([]float64, len(m.RowLower)), make([]float64, len(x))
	fault := m.UndefinedValue(eval.Values(c, x), c)
	if fault == "" {
		eval.Gradient(gradient, 1, nil)
		fault = m.UndefinedGradient(gradient)
	}
	if fault != "" {
		return fmt.Errorf("%s at the start point %s: %w", fault, nlp.Abridge(x), ErrUndefined)
	}
	return nil
}

// Repair pushes x inside the box by a margin, and then perturbs it ever more until
// defined accepts it. It returns the perturbations made, and whether it succeeded.
func Repair(x, lower, upper []float64, margin float64, defined func(x []float64) bool) (tries int, ok bool) {
	random, given := Random(0), slices.Clone(x)
	for ; tries <= repairs; tries++ {
		for j, v := range given {
			if tries > 0 {
				// Logarithms and roots are defined on the positive side, so every other try goes there.
				shift := random.Float64()
				if tries%2 == 0 {
					shift = 2*shift - 1
				}
				v += shift * math.Pow(3, float64(tries-repairs+6)) * max(1, math.Abs(v))
			}
			x[j] = Inside(v, lower[j], upper[j], margin)
		}
		if defined(x) {
			return tries, true
		}
	}
	return tries, false
}

// Inside returns the value nearest to v that is clear of both sides by a margin.
func Inside(v, lower, upper, margin float64) float64 {
	if nlp.Finite(lower) {
		v = max(v, lower+margin*min(max(1, math.Abs(lower)), upper-lower))
	}
	if nlp.Finite(upper) {
		v = min(v, upper-margin*min(max(1, math.Abs(upper)), upper-lower))
	}
	return v
}

// Perturb moves each xⱼ at random by up to size·max(1, |xⱼ|).
func Perturb(x []float64, size float64, random *rand.Rand) {
	for j, v := range x {
		x[j] += size * max(1, v, -v) * (2*random.Float64() - 1)
	}
}

// Other returns the k-th of a seeded sequence of other starts, within the box. They
// lie 0.1, 1 and 10 times its size from x in turn. A variable that would leave a
// box of finite width is drawn anew between its bounds.
func Other(x, lower, upper []float64, k int) []float64 {
	other, random := slices.Clone(x), Random(k+1)
	nlp.Clip(other, lower, upper)
	Perturb(other, math.Pow(10, float64(k%3-1)), random)
	for j, v := range other {
		nearest := min(max(v, lower[j]), upper[j])
		switch beyond := v - nearest; {
		case beyond == 0:
		case math.Abs(beyond) < upper[j]-lower[j]:
			other[j] = nearest - beyond
		default:
			other[j] = lower[j] + random.Float64()*(upper[j]-lower[j])
		}
	}
	return other
}

// Random returns the k-th of the seeded generators, which make every run repeatable.
func Random(k int) *rand.Rand { return rand.New(rand.NewPCG(1, uint64(k+1))) } //nolint:gosec // k is not negative
