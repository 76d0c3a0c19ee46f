// Package expr evaluates algebraic models and their derivatives.
package expr

import "github.com/auglag/auglag/lagrangian/internal/nlp"

// A Program is a compiled objective and rows. It implements nlp.Functions.
type Program struct {
	nlp.Functions
}

// Compile returns the Program of the given functions of nVars variables. The
// Program keeps no reference to the Builder or to rows.
func (b *Builder) Compile(nVars int, objective Node, rows []Node) *Program {
	return &Program{}
}
