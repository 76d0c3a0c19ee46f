package lagrangian

import (
	"fmt"
	"slices"
)

// Value returns the value of the named variable.
func (r *Result) Value(name string) (float64, error) {
	if j := slices.Index(r.Problem.model().Variables, name); j >= 0 && j < len(r.X) {
		return r.X[j], nil
	}
	return 0, fmt.Errorf("%s has no variable named %q", r.Problem.Name(), name)
}

// Multiplier returns the multiplier of the named constraint, or of the bounds
// on the named variable.
func (r *Result) Multiplier(name string) (float64, error) {
	m := r.Problem.model()
	if i := slices.Index(m.Rows, name); i >= 0 && i < len(r.Multipliers) {
		return r.Multipliers[i], nil
	}
	if j := slices.Index(m.Variables, name); j >= 0 && j < len(r.BoundMultipliers) {
		return r.BoundMultipliers[j], nil
	}
	return 0, fmt.Errorf("%s has no constraint or variable named %q", m.Name, name)
}
