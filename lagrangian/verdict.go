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

// verdict is the optimality test at one point. The point passes if f and x are
// finite and each residual is within its limit.
//
// Floating point cannot always get there: a row of size 1e9 has no digit at
// 1e-8. So the test forgives, in each row and each component of ∇ℒ, as much as
// that number changes when x and y move by a few units in their last place. It
// does so only below ceilings that do not depend on the multipliers.
type verdict struct {
	Residuals
	f                float64
	boundMultipliers []float64
	limits           Residuals
	passed           bool
	// nearMiss is true if the residuals are under the ceilings, but not the limits.
	nearMiss bool
	// drowned is true if the multipliers are so large that small residuals mean nothing.
	drowned bool
	promise promise
}

const (
	// The ceilings are violationCeiling·Feasibility for the violation and the
	// complementarity, and for component j of the stationarity
	// stationarityCeiling·Optimality·max(1, ‖∇f‖∞, |f|/max(1, |xⱼ|)).
	violationCeiling    = 100
	stationarityCeiling = 1e4

	// The objective is exhausted when it promises at most promiseShare·√tolerance·max(1, |f|).
	promiseShare = 0.1
)

func (v verdict) String() string {
	if v.drowned {
		return "multipliers so large that the gradient of the objective is lost in their rounding"
	}
	compare := func(name string, value, limit float64) string {
		switch {
		case value <= limit:
			return fmt.Sprintf("%s %.2g ≤ %.2g", name, value, limit)
		case v.passed:
			return fmt.Sprintf("%s %.2g ≤ %.2g + rounding error", name, value, limit)
		}
		return fmt.Sprintf("%s %.2g > %.2g", name, value, limit)
	}
	return compare("violation", v.Violation, v.limits.Violation) + ", " +
		compare("stationarity", v.Stationarity, v.limits.Stationarity) + ", " +
		compare("complementarity", v.Complementarity, v.limits.Complementarity)
}

// exhausted reports whether f has little left to lose. Small residuals do not
// show that: many small products add up, −ln x has a small derivative far out,
// and ln x is near its bound at 1e-9. The default and the interior-point method ask for this too.
func (v verdict) exhausted(s Settings) bool {
	return v.promise.gap+v.promise.drift <= promiseShare*math.Sqrt(max(s.Optimality, s.Feasibility))*max(1, math.Abs(v.f))
}

func (r Residuals) within(limits Residuals) bool {
	return r.Violation <= limits.Violation && r.Stationarity <= limits.Stationarity && r.Complementarity <= limits.Complementarity
}

// assess evaluates the problem at x and applies the test.
func (j *judge) assess(x, y []float64, s Settings) verdict {
	return j.reassess(x, y, j.eval.Values(j.rows, x), s)
}

// reassess applies the test at x, where the judge already is and found the objective f.
func (j *judge) reassess(x, y []float64, f float64, s Settings) verdict {
	j.eval.Gradient(j.gradient, 1, y)
	v := j.compare(x, y, f, j.rows, j.gradient, s)
	if v.passed || v.nearMiss {
		under := j.underCeiling(x, y, v)
		v.drowned = v.passed && !under
		v.passed = under && (v.passed || j.passesUpToRounding(x, y, f, s))
	}
	return v
}

// compare applies the test, forgiving nothing, to given values of f, the rows
// and the gradient ∇f + Jᵀy.
func (j *judge) compare(x, y []float64, f float64, rows, gradient []float64, s Settings) verdict {
	m := j.model
	v := verdict{f: f, limits: Residuals{s.Feasibility, s.Optimality, max(s.Feasibility, s.Optimality)}}
	v.Violation = m.Violation(x, rows)
	for i, c := range rows {
		if !m.IsEquality(i) {
			v.Complementarity = max(v.Complementarity, complementarity(y[i], c, m.RowLower[i], m.RowUpper[i]))
			v.promise.add(y[i], c, m.RowLower[i], m.RowUpper[i])
		}
	}
	v.boundMultipliers = j.normal(x, gradient, v.limits)
	for k, z := range v.boundMultipliers {
		v.Stationarity = max(v.Stationarity, math.Abs(gradient[k]+z))
		if m.Project == nil {
			v.Complementarity = max(v.Complementarity, complementarity(z, x[k], m.Lower[k], m.Upper[k]))
			v.promise.add(-gradient[k], x[k], m.Lower[k], m.Upper[k])
		}
	}
	if nlp.Finite(f) && nlp.Finite(x...) {
		v.passed = v.within(v.limits)
		v.nearMiss = !v.passed && v.within(Residuals{
			violationCeiling * v.limits.Violation, math.MaxFloat64, violationCeiling * v.limits.Complementarity,
		})
	}
	return v
}

// normal returns the multipliers z of the lower-level set that best cancel the
// gradient g. A bound takes −g if the step −g reaches it, or if g is too large
// to pass as zero while the bound is near enough to pass as active.
func (j *judge) normal(x, g []float64, limits Residuals) []float64 {
	m, z := j.model, make([]float64, len(x))
	if m.Project != nil {
		nlp.ProjectionStep(z, x, g, m.Project)
		for k := range z {
			z[k] = -g[k] - z[k]
		}
		return z
	}
	for k, gk := range g {
		size, distance := math.Abs(gk), slack(-gk, x[k], m.Lower[k], m.Upper[k])
		if gk != 0 && (distance <= size || size > limits.Stationarity && size*distance <= limits.Complementarity) {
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

// A promise is how far f might still fall, to first order.
type promise struct {
	gap   float64 // if every variable and row that is near its bound went there
	drift float64 // if one of the others moved by its own size
}

func (p *promise) add(multiplier, value, lower, upper float64) {
	if s, size := slack(multiplier, value, lower, upper), max(1, math.Abs(value)); s <= size {
		p.gap += math.Abs(multiplier) * s
	} else {
		p.drift = max(p.drift, math.Abs(multiplier)*size)
	}
}
