package nlp

import "github.com/auglag/auglag/lagrangian/internal/pattern"

// Declared gives the values of what a model's text declares beside its variables
// and constraints: sets, params, defined variables and objectives. It is safe
// for use by several goroutines.
type Declared interface {
	Names() []string

	// Values evaluates at x the members that p selects from the family of one of the Names.
	Values(p pattern.Pattern, x []float64) ([]float64, error)
}
