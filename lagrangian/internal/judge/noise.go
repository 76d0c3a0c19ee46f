package judge

import (
	"fmt"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// This file holds what the judge allows for the noise of Go functions.

// Noise returns a function that bounds, in the given units, the error of a row or of the
// objective at the point that an engine evaluated last. It is nil unless they are Go functions.
func (j *Judge) Noise(u *units.Units) func(row int) float64 {
	if _, ok := j.eval.(nlp.Noisy); !ok {
		return nil
	}
	return func(row int) float64 {
		if row == nlp.Objective {
			return noiseOf(j.latest.Evaluator, row) / u.F
		}
		return noiseOf(j.latest.Evaluator, row) / u.Rows[row]
	}
}

func noiseOf(eval nlp.Evaluator, row int) float64 {
	if noisy, ok := eval.(nlp.Noisy); ok {
		return noisy.Noise(row)
	}
	return 0
}

// forgiveNoise moves each component of ∇ℒ toward zero by the error of its differences.
func (t *test) forgiveNoise() {
	noisy, ok := t.eval.(nlp.Noisy)
	if !ok {
		return
	}
	forgiven := make([]float64, len(t.X))
	noisy.GradientError(forgiven, 1, t.y)
	for k, g := range t.gradient {
		if by := forgiven[k]; nlp.Finite(by) {
			g = shrink(g, by)
		}
		forgiven[k] = g
	}
	t.gradient = forgiven
}

// noiseRemark names the noisiest function in its own units, if its noise is
// far more than the rounding error of terms of its size.
func (t *test) noiseRemark() string {
	if _, ok := t.eval.(nlp.Noisy); !ok {
		return ""
	}
	const ordinary = 1e3 * nlp.Epsilon
	var w worst
	w.offer(noiseOf(t.eval, nlp.Objective), ordinary*t.scale(), nlp.Objective, false)
	for i, c := range t.Rows {
		if t.y[i] != 0 || t.excess(i, c) > 0 {
			w.offer(noiseOf(t.eval, i), ordinary*max(t.units.Rows[i], math.Abs(c)), i, true)
		}
	}
	if w.ratio <= 1 {
		return ""
	}
	name := "objective " + t.model.ObjectiveName
	if w.isRow {
		name = t.name(w)
	}
	return fmt.Sprintf("; the values of %s have noise or kinks of about %.1g, which limits the accuracy", name, noiseOf(t.eval, w.index))
}
