package nlp

// Differenced is implemented by Functions that take derivatives by differences.
type Differenced interface {
	// Within returns the same functions, with differences that stay inside the
	// bounds of m and take the variables' sizes from its start.
	Within(m *Model) Functions
}

// Noisy is implemented by Evaluators whose results carry more than the rounding
// error of a known expression. Both methods work at the last point fixed.
type Noisy interface {
	// Noise bounds the error in the value of a row, or of the Objective.
	Noise(row int) float64

	// GradientError bounds the error in each component of Gradient(dst, sigma, y).
	GradientError(dst []float64, sigma float64, y []float64)
}
