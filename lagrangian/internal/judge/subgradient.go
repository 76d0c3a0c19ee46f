package judge

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/kink"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// Kinks returns the nonsmooth terms of the model, or nil.
func (j *Judge) Kinks() *kink.Terms { return j.kinks }

// assess applies the test to a sample without derivatives, at which the evaluator is.
// Near a kink a subgradient takes the place of the gradient. An engine's iterates
// are spared that, unless the gradient would let them pass.
func (j *Judge) assess(eval nlp.Evaluator, s units.Sample, y []float64, thorough bool) Verdict {
	v := j.assessWith(eval, s, y, thorough, nil)
	if j.kinks == nil || !thorough && !v.AsWritten || !nlp.Finite(s.F, v.Violation) || !j.kinks.Near(s.X, j.sizes(s.X)) {
		return v
	}
	scale, loose := min(1, (&test{Judge: j, Sample: s}).scale()), max(j.Optimality, j.Feasibility)
	tolerance := kink.Tolerance{Sizes: j.sizes(s.X), Gap: loose * scale}
	for _, size := range tolerance.Sizes {
		tolerance.Gradient = append(tolerance.Gradient, j.Optimality*min(1, scale/size))
	}
	if v.Passed() {
		tolerance.Enough = func(gradient []float64) bool {
			plain := j.assessWith(eval, s, y, true, &kink.Subgradient{Gradient: slices.Clone(gradient)})
			return plain.Passed()
		}
	}
	sub := j.kinks.Subgradient(j.ctx, s.X, y, tolerance)
	v = j.assessWith(eval, s, y, true, &sub)
	v.Complementarity = max(v.Complementarity, sub.Gap)
	v.AsWritten = v.AsWritten && sub.Gap <= loose && !sub.Concave
	v.InUnits = v.InUnits && sub.Gap <= min(tolerance.Gap, math.Sqrt(loose)*sub.Slope)
	v.kink, v.Concave = sub.Term, sub.Concave
	return v
}

// MeasureAtKinks returns the residuals, with the best subgradient, if x is near a kink.
func MeasureAtKinks(m *nlp.Model, x, y, c, gradient []float64) Residuals {
	const tolerance = 1e-8 // it only weighs the gradient against the gap
	limits, gap := kink.Tolerance{Gap: tolerance}, 0.0
	for _, xj := range x {
		limits.Sizes, limits.Gradient = append(limits.Sizes, max(1, math.Abs(xj))), append(limits.Gradient, tolerance)
	}
	if terms := kink.Find(m); terms != nil && terms.Near(x, limits.Sizes) {
		sub := terms.Subgradient(context.Background(), x, y, limits)
		gradient, gap = sub.Gradient, sub.Gap
	}
	r := measure(m, x, y, c, gradient, make([]float64, len(x)), Tolerances{})
	r.Complementarity = max(r.Complementarity, gap)
	return r
}

// smoothed returns the functions on which to minimize the infeasibility from x. No
// gradient vanishes at a minimizer on a kink, so kinks are rounded off.
func (j *Judge) smoothed(x []float64) nlp.Functions {
	const width = 1e-4
	if j.kinks == nil {
		return j.model.Functions
	}
	return j.kinks.Smoothed(x, j.units.X, width)
}

// outweighsSmoothing reports whether the violation in a sample is far above what smoothing does to the rows.
func (j *Judge) outweighsSmoothing(smoothed nlp.Functions, s units.Sample) bool {
	const far = 100
	if j.kinks == nil {
		return true
	}
	c, change := make([]float64, len(s.Rows)), 0.0
	smoothed.NewEvaluator().Values(c, s.X)
	for i := range c {
		change = max(change, math.Abs(j.excess(i, c[i])-j.excess(i, s.Rows[i]))/j.units.Rows[i])
	}
	return j.scaledViolation(s.Rows) > far*change
}

// kinkAdvice names the kink at which an unsolved point lies.
func (v *Verdict) kinkAdvice() string {
	if v.Concave {
		return fmt.Sprintf("The point is at the kink of %s, which bends downward, and some side of it could not be shown to rise: "+
			"start off the kink, or use a global method", v.kink)
	}
	return fmt.Sprintf("The point is at or near the kink of %s: the default method restates such terms, "+
		"and otherwise you can do so with a variable of your own", v.kink)
}
