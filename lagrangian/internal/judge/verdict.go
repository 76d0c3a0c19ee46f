package judge

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/kink"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// A Verdict is the optimality test at one point. It asks two questions: whether the
// residuals are within the tolerances as the problem is written, and whether they
// are in its own units. Both forgive the rounding error of a residual's own terms.
type Verdict struct {
	Residuals
	Standing Standing
	F        float64
	Rows     []float64
	Gradient []float64 // ∇f + Jᵀy
	Z        []float64 // the multipliers of the bounds

	AsWritten, InUnits bool
	Concave            bool   // the point is ruled out by a kink that bends downward
	Noise              string // a remark on the noisiest function, if any is noisy
	// Error is the largest residual in the problem's own units, with nothing forgiven.
	Error float64

	// The worst residual of each kind in the problem's own units.
	violation, stationarity, gap worst
	// hugeMultipliers says that the rounding error of Jᵀy hides the objective's gradient.
	hugeMultipliers bool
	limits          Residuals
	kink            string // names a nonsmooth term near the point
}

// Passed reports whether both answers are yes.
func (v *Verdict) Passed() bool { return v.AsWritten && v.InUnits }

// PassedButForAccuracy is Passed without the demand that x be accurate where a row's gradient vanishes.
func (v *Verdict) PassedButForAccuracy() bool {
	return v.AsWritten && max(v.stationarity.ratio, v.gap.ratio) <= 1 && (v.InUnits || v.Standing.Violation <= v.limits.Violation)
}

// Assess evaluates the problem at p and applies the test.
func (j *Judge) Assess(p nlp.Point) Verdict {
	if j.assessed.X != nil && slices.Equal(p.X, j.assessed.X) && slices.Equal(p.Y, j.assessed.Y) {
		return j.verdict
	}
	s := units.Sample{X: p.X, Rows: make([]float64, len(j.model.RowLower))}
	s.F = j.eval.Values(s.Rows, p.X)
	j.assessed, j.verdict = nlp.Point{X: slices.Clone(p.X), Y: slices.Clone(p.Y)}, j.assess(j.eval, s, p.Y, true)
	if j.verdict.Standing.Feasible {
		j.lock.Lock()
		defer j.lock.Unlock()
		j.seeFeasible(p.X, s.F, s.Rows)
	}
	return j.verdict
}

// Screen is Assess for an iterate of an engine, at less cost. If the engine has just
// evaluated p it borrows that evaluator, and it stops short at a point that clearly
// fails, for which only the Residuals and values are set.
func (j *Judge) Screen(p nlp.Point) Verdict {
	if e := j.latest; e != nil && slices.Equal(e.x, p.X) {
		return j.assess(e.Evaluator, units.Sample{X: p.X, F: e.f, Rows: e.c}, p.Y, false)
	}
	j.Count(1)
	return j.Assess(p)
}

// Simpler lists multipliers that may pass the test where those of p do not, or are tidier: all
// zeros if ∇f vanishes, and exact zeros on the inactive inequalities, where a barrier leaves t/s.
func (j *Judge) Simpler(p nlp.Point, v *Verdict, level bool) (candidates [][]float64) {
	m, u, cleaned := j.model, j.units, slices.Clone(p.Y)
	if level && nlp.SupNorm(p.Y) > 0 {
		candidates = append(candidates, make([]float64, len(p.Y)))
	}
	for i, y := range p.Y {
		if !m.IsEquality(i) && slack(y, v.Rows[i], m.RowLower[i], m.RowUpper[i])/u.Rows[i] > math.Abs(y)*u.Rows[i]/u.F {
			cleaned[i] = 0
		}
	}
	if !slices.Equal(cleaned, p.Y) {
		candidates = append(candidates, cleaned)
	}
	return candidates
}

// assessWith is assess with a given subgradient, or with the gradient if that is nil.
func (j *Judge) assessWith(eval nlp.Evaluator, s units.Sample, y []float64, thorough bool, sub *kink.Subgradient) Verdict {
	if y == nil {
		y = make([]float64, len(s.Rows))
	}
	v := Verdict{F: s.F, Rows: s.Rows, Gradient: make([]float64, len(s.X)), limits: j.limits()}
	kinkSlope := 0.0
	if sub == nil {
		eval.Gradient(v.Gradient, 1, y)
	} else {
		v.Gradient, kinkSlope = sub.Gradient, sub.Slope
	}
	v.Residuals, v.Z = Measure(j.model, s.X, y, s.Rows, v.Gradient, j.Tolerances)
	v.Standing = Standing{F: s.F, Violation: j.scaledViolation(s.Rows)}
	if !nlp.Finite(s.F, v.Violation) || !nlp.Finite(s.X...) {
		return v
	}
	t := &test{Judge: j, Sample: s, eval: eval, y: y, gradient: v.Gradient, kinkSlope: kinkSlope}
	t.forgiveNoise()
	t.descent(func(_ int, fall, _ float64) { v.Error = larger(v.Error, fall) })
	v.AsWritten, v.Error = v.within(v.limits), max(v.Error/t.scale(), v.Standing.Violation/(1+j.distance(s.X)))
	if v.AsWritten && j.asWritten {
		v.InUnits, v.Standing.Feasible = true, true
		return v
	}
	if !thorough && !v.AsWritten && !t.atRoundingLevel(&v) {
		return v
	}
	t.size = j.sizes(s.X)
	t.Differentiate(j.model, eval)
	t.forgiveRows()
	v.Standing.noise, v.Noise = noiseOf(eval, nlp.Objective), t.noiseRemark()
	v.violation = t.violationInUnits()
	snapped := t.snapped()
	v.Standing.Feasible = v.violation.ratio <= 1 && j.model.Violation(snapped, t.forgiven) <= j.Feasibility

	v.stationarity, v.gap = t.optimalityInUnits()
	passes := func() bool {
		if !v.AsWritten {
			forgiven, _ := Measure(j.model, snapped, y, t.forgiven, t.gradient, j.Tolerances)
			v.AsWritten = forgiven.within(v.limits)
		}
		return v.AsWritten && max(v.stationarity.ratio, v.gap.ratio) <= 1
	}
	if !passes() && (v.Standing.Feasible || v.AsWritten) && (thorough || t.atRoundingLevel(&v)) {
		_, measured := eval.(nlp.Noisy)
		t.forgiveGradient(!measured && sub == nil && (j.kinks == nil || !j.kinks.Near(s.X, t.size)))
		v.stationarity, v.gap = t.optimalityInUnits()
		passes()
	}
	v.hugeMultipliers = t.hugeMultipliers(v.Gradient)
	v.AsWritten = v.AsWritten && !v.hugeMultipliers
	v.InUnits = j.asWritten || max(v.violation.ratio, v.stationarity.ratio, v.gap.ratio) <= 1
	return v
}

// atRoundingLevel guesses whether only rounding or noise keeps an iterate from passing: its
// error in the problem's own units is next to nothing, or is small and has stopped falling.
func (t *test) atRoundingLevel(v *Verdict) bool {
	if !slices.Equal(t.screened, t.X) {
		t.screened, t.errors = append(t.screened[:0], t.X...), [2]float64{math.Inf(1), min(t.errors[0], 2*t.errors[1])}
	}
	now := v.Error
	t.errors[0] = min(t.errors[0], now)
	_, noisy := t.eval.(nlp.Noisy)
	return now <= ceiling*nlp.Epsilon || now > t.errors[1]/2 && (noisy || now <= ceiling*max(t.Optimality, t.Feasibility))
}

// test is the work of one Verdict.
type test struct {
	*Judge
	units.Sample
	eval nlp.Evaluator
	y    []float64
	size []float64 // max(|xⱼ|, its unit), once the test is past screening

	// The rows and ∇f + Jᵀy, less their rounding errors once these are forgiven.
	forgiven, gradient []float64
	kinkSlope          float64 // the largest change of ℒ through one nonsmooth term, over the sizes
}
