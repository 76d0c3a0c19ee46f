package lagrangian

import (
	"cmp"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Residuals measure the KKT conditions on the problem as written, unscaled.
type Residuals struct {
	// Violation is the largest over constraints and bounds.
	Violation float64
	// Stationarity is ‖∇f + Σλᵢ∇hᵢ + Σμᵢ∇gᵢ + z‖∞.
	Stationarity float64
	// Complementarity is the largest min(|μ|, s, |μ|s) over inequalities and
	// bounds, s being the distance to the side that the multiplier's sign selects.
	Complementarity float64
}

// Residuals measures the KKT conditions at x with the given multipliers of the
// constraints (nil means zeros). Those of the bounds are chosen to fit.
func (p *Problem) Residuals(x, multipliers []float64) (_ Residuals, err error) {
	defer nlp.Catch(&err)
	m, err := p.usable()
	if err != nil {
		return Residuals{}, err
	}
	if multipliers == nil {
		multipliers = make([]float64, len(m.Rows))
	}
	if err := cmp.Or(checkLength("x", x, len(m.Start)), checkLength("multipliers", multipliers, len(m.Rows))); err != nil {
		return Residuals{}, err
	}
	eval, c, gradient := m.Functions.NewEvaluator(), make([]float64, len(m.Rows)), make([]float64, len(x))
	eval.Values(c, x)
	eval.Gradient(gradient, 1, multipliers)
	return Residuals(judge.MeasureAtKinks(m, x, multipliers, c, gradient)), nil
}
