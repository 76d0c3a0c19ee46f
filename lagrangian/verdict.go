package lagrangian

import (
	"cmp"
	"fmt"
	"math"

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
	return newJudge(m).assess(x, multipliers, Settings{}).Residuals, nil
}

// judge recomputes the residuals with an evaluator that no engine has touched.
type judge struct {
	model          *nlp.Model
	eval           nlp.Evaluator
	rows, gradient []float64
}

func newJudge(m *nlp.Model) *judge {
	n, rows := m.Dims()
	return &judge{model: m, eval: m.Functions.NewEvaluator(), rows: make([]float64, rows), gradient: make([]float64, n)}
}

// verdict is the optimality test at one point.
type verdict struct {
	Residuals
	f                float64
	boundMultipliers []float64
	limits           Residuals
	passed           bool
}

func (v verdict) String() string {
	compare := func(name string, value, limit float64) string {
		if value <= limit {
			return fmt.Sprintf("%s %.2g ≤ %.2g", name, value, limit)
		}
		return fmt.Sprintf("%s %.2g > %.2g", name, value, limit)
	}
	return compare("violation", v.Violation, v.limits.Violation) + ", " +
		compare("stationarity", v.Stationarity, v.limits.Stationarity) + ", " +
		compare("complementarity", v.Complementarity, v.limits.Complementarity)
}

func (j *judge) assess(x, y []float64, s Settings) verdict {
	m := j.model
	v := verdict{f: j.eval.Values(j.rows, x), limits: Residuals{s.Feasibility, s.Optimality, max(s.Feasibility, s.Optimality)}}
	v.Violation = m.Violation(x, j.rows)
	for i, c := range j.rows {
		if !m.IsEquality(i) {
			v.Complementarity = max(v.Complementarity, complementarity(y[i], c, m.RowLower[i], m.RowUpper[i]))
		}
	}

	j.eval.Gradient(j.gradient, 1, y)
	v.boundMultipliers = j.normal(x, j.gradient)
	for k, z := range v.boundMultipliers {
		v.Stationarity = max(v.Stationarity, math.Abs(j.gradient[k]+z))
		if m.Project == nil {
			v.Complementarity = max(v.Complementarity, complementarity(z, x[k], m.Lower[k], m.Upper[k]))
		}
	}
	v.passed = nlp.Finite(v.f) && nlp.Finite(x...) && v.Violation <= v.limits.Violation &&
		v.Stationarity <= v.limits.Stationarity && v.Complementarity <= v.limits.Complementarity
	return v
}

// normal returns the multipliers z of the lower-level set that best cancel the
// gradient g: those of the bounds that the step −g reaches.
func (j *judge) normal(x, g []float64) []float64 {
	m, z := j.model, make([]float64, len(x))
	if m.Project != nil {
		nlp.ProjectionStep(z, x, g, m.Project)
		for k := range z {
			z[k] = -g[k] - z[k]
		}
		return z
	}
	for k, gk := range g {
		if gk != 0 && slack(-gk, x[k], m.Lower[k], m.Upper[k]) <= math.Abs(gk) {
			z[k] = -gk
		}
	}
	return z
}

// slack returns the distance from value to the side that the multiplier pushes against.
func slack(multiplier, value, lower, upper float64) float64 {
	if multiplier > 0 {
		return max(upper-value, 0)
	}
	return max(value-lower, 0)
}

func complementarity(multiplier, value, lower, upper float64) float64 {
	if multiplier == 0 {
		return 0
	}
	size, s := math.Abs(multiplier), slack(multiplier, value, lower, upper)
	return min(size, s, size*s)
}
