package nlp

import "context"

// Differenced is implemented by Functions that take derivatives by differences.
type Differenced interface {
	// Within returns the same functions, with differences that stay inside the
	// bounds of m and take the variables' sizes from its start.
	Within(m *Model) Functions

	// ForRun is Within for one run. Its evaluators share what they learn of steps
	// and noise, and once ctx ends their differences are NaN.
	ForRun(ctx context.Context, m *Model) Functions
}

// ForRun returns the model that one run should work on: m itself, or a copy
// whose differences know the run's context and bounds.
func ForRun(ctx context.Context, m *Model) *Model {
	d, ok := m.Functions.(Differenced)
	if !ok {
		return m
	}
	bound := *m
	bound.Functions = d.ForRun(ctx, m)
	return &bound
}

// Noisy is implemented by Evaluators whose results carry more than the rounding
// error of a known expression. Both methods work at the last point fixed.
type Noisy interface {
	// Noise bounds the error in the value of a row, or of the Objective.
	Noise(row int) float64

	// GradientError bounds the error in each component of Gradient(dst, sigma, y).
	GradientError(dst []float64, sigma float64, y []float64)
}
