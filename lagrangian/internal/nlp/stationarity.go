package nlp

import "math"

// ProjectedGradient returns ‖P(x − g) − x‖∞ for the box [lower, upper]. It
// clips the step instead of the point, so a large x cannot round g away.
func ProjectedGradient(x, g, lower, upper []float64) float64 {
	norm := 0.0
	for j := range x {
		norm = max(norm, math.Abs(min(max(-g[j], lower[j]-x[j]), upper[j]-x[j])))
	}
	return norm
}

// ProjectionStep writes P(x − g) − x into step, for the set that project moves
// a point onto. A component that the projection leaves alone is exactly −g.
func ProjectionStep(step, x, g []float64, project func([]float64)) {
	for j := range x {
		step[j] = x[j] - g[j]
	}
	project(step)
	for j := range x {
		step[j] = step[j] - (x[j] - g[j]) - g[j]
	}
}

// Stationarity returns ‖P(x − g) − x‖∞ for the model's box or projection set.
func (m *Model) Stationarity(x, g []float64) float64 {
	if m.Project == nil {
		return ProjectedGradient(x, g, m.Lower, m.Upper)
	}
	step := make([]float64, len(x))
	ProjectionStep(step, x, g, m.Project)
	return SupNorm(step)
}

// Enter moves x into the model's box or projection set.
func (m *Model) Enter(x []float64) {
	if m.Project != nil {
		m.Project(x)
		return
	}
	Clip(x, m.Lower, m.Upper)
}

// SupNorm returns ‖v‖∞, or NaN if v holds one.
func SupNorm(v []float64) float64 {
	norm := 0.0
	for _, vi := range v {
		if size := math.Abs(vi); !(size <= norm) {
			if norm = size; math.IsNaN(size) {
				break
			}
		}
	}
	return norm
}
