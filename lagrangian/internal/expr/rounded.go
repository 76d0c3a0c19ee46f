package expr

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// Meant encloses the real number that a constant of a model stands for: 0.1 for
// one tenth, or the result of a few operations on such numbers. Whole numbers
// stand for themselves.
func Meant(v float64) interval.Interval {
	const fewRoundings, wholeLimit = 0x1p-51, 0x1p53
	if math.IsInf(v, 0) || v == math.Trunc(v) && math.Abs(v) <= wholeLimit {
		return interval.Point(v)
	}
	return interval.Around(v, fewRoundings*math.Abs(v))
}

// SetBoxAsMeant is SetBox with each constant widened by Meant, so that
// 0.1x + 0.2x − 0.3x encloses the function 0.
func (e *Encloser) SetBoxAsMeant(box []interval.Interval) { e.setBox(box, Meant) }

// Partials is Gradient for the Variables of an Analytic function k alone, in
// their order. Its cost does not grow with the number of other variables.
func (e *Encloser) Partials(k int) []interval.Interval {
	variables := e.Variables(k)
	partials := make([]interval.Interval, len(variables))
	e.eachPartial(k, func(j int, partial interval.Interval) {
		at, _ := slices.BinarySearch(variables, j)
		partials[at] = partial
	})
	return partials
}
