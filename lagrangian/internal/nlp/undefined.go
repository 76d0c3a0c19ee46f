package nlp

import (
	"fmt"
	"slices"
)

func firstUndefined(v []float64) int {
	return slices.IndexFunc(v, func(v float64) bool { return !Finite(v) })
}

// UndefinedValue names the first of f and the rows c that is not finite, as in
// "constraint c[2] is NaN". It is empty if there is none.
func (m *Model) UndefinedValue(f float64, c []float64) string {
	if !Finite(f) {
		return fmt.Sprintf("objective %s is %v", m.ObjectiveName, m.Sense(f))
	}
	if i := firstUndefined(c); i >= 0 {
		return fmt.Sprintf("constraint %s is %v", m.Rows[i], c[i])
	}
	return ""
}

// UndefinedGradient does the same for the gradient of f.
func (m *Model) UndefinedGradient(g []float64) string {
	if j := firstUndefined(g); j >= 0 {
		return fmt.Sprintf("the derivative of objective %s in %s is %v", m.ObjectiveName, m.Variables[j], m.Sense(g[j]))
	}
	return ""
}

// UndefinedJacobian does the same for the wanted rows of the Jacobian, or all if wanted is nil.
func (m *Model) UndefinedJacobian(entries []float64, wanted []bool) string {
	pattern := m.Functions.JacobianPattern()
	for i := range m.RowLower {
		if wanted != nil && !wanted[i] {
			continue
		}
		row := entries[pattern.Start[i]:pattern.Start[i+1]]
		if k := firstUndefined(row); k >= 0 {
			return fmt.Sprintf("the derivative of constraint %s in %s is %v", m.Rows[i], m.Variables[pattern.Row(i)[k]], row[k])
		}
	}
	return ""
}
