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
	// Degenerate says that ∇f is balanced by a row whose gradient nearly vanishes. The point may
	// then be only a limit of KKT points, and no minimizer (the case mpcc-symmetric).
	Degenerate bool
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
// fails, for which only the Residuals and values are set. The engine's own ∇f + Jᵀy, if
// not nil, serves to tell such a point, and never to pass one.
func (j *Judge) Screen(p nlp.Point, gradient []float64) Verdict {
	e := j.latest
	if e == nil || !slices.Equal(e.x, p.X) {
		j.Count(1)
		return j.Assess(p)
	}
	s := units.Sample{X: p.X, F: e.f, Rows: e.c}
	if gradient != nil && j.kinks == nil {
		if j.normals == nil {
			j.normals = make([]float64, len(p.X))
		}
		if v, t := j.glance(e.Evaluator, s, p.Y, gradient, j.normals); t == nil || t.clearlyFails(&v) {
			return v
		}
	}
	return j.assess(e.Evaluator, s, p.Y, false)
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

// glance measures the residuals for a given ∇f + Jᵀy, and writes the bounds' multipliers into z.
// The test that can go on from there is nil if a number is not finite.
func (j *Judge) glance(eval nlp.Evaluator, s units.Sample, y, gradient, z []float64) (Verdict, *test) {
	v := Verdict{F: s.F, Rows: s.Rows, Gradient: gradient, Z: z, limits: j.limits()}
	v.Residuals = measure(j.model, s.X, y, s.Rows, gradient, z, j.Tolerances)
	v.Standing = Standing{F: s.F, Violation: j.scaledViolation(s.Rows)}
	if !nlp.Finite(s.F, v.Violation) || !nlp.Finite(s.X...) {
		return v, nil
	}
	t := &test{Judge: j, Sample: s, eval: eval, y: y, gradient: gradient}
	t.forgiveNoise()
	t.descent(func(_ int, fall, _ float64) { v.Error = larger(v.Error, fall) })
	v.AsWritten, v.Error = v.within(v.limits), v.Error/t.scale()
	if v.Standing.Violation > v.Error {
		v.Error = max(v.Error, v.Standing.Violation/(1+j.distance(s.X)))
	}
	return v, t
}

// clearlyFails reports whether an iterate is not worth the rest of the test.
func (t *test) clearlyFails(v *Verdict) bool {
	const near = 10 // tolerances, within which simpler multipliers may pass
	return !(v.AsWritten && (t.asWritten || v.Error <= near*max(t.Optimality, t.Feasibility))) && !t.atRoundingLevel(v)
}

// assessWith is assess with a given subgradient, or with the gradient if that is nil.
func (j *Judge) assessWith(eval nlp.Evaluator, s units.Sample, y []float64, thorough bool, sub *kink.Subgradient) Verdict {
	if y == nil {
		y = make([]float64, len(s.Rows))
	}
	gradient, kinkSlope := make([]float64, len(s.X)), 0.0
	if sub == nil {
		eval.Gradient(gradient, 1, y)
	} else {
		gradient, kinkSlope = sub.Gradient, sub.Slope
	}
	v, t := j.glance(eval, s, y, gradient, make([]float64, len(s.X)))
	if t == nil || !thorough && t.clearlyFails(&v) {
		return v
	}
	if v.AsWritten && j.asWritten {
		v.InUnits, v.Standing.Feasible = true, true
		return v
	}
	t.kinkSlope = kinkSlope
	t.size = j.sizes(s.X)
	t.Differentiate(j.model, eval)
	t.reach = units.RowSlopes(j.model, t.Jacobian, t.size)
	t.forgiveRows()
	v.Standing.noise, v.Noise = noiseOf(eval, nlp.Objective), t.noiseRemark()
	v.violation = t.violationInUnits()
	snapped := t.snapped()
	v.Standing.Feasible = v.violation.ratio <= 1 && j.model.Violation(snapped, t.forgiven) <= j.Feasibility

	v.stationarity, v.gap = t.optimalityInUnits()
	passes := func() bool {
		if !v.AsWritten {
			forgiven := measure(j.model, snapped, y, t.forgiven, t.gradient, make([]float64, len(s.X)), j.Tolerances)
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
	v.hugeMultipliers, v.Degenerate = t.hugeMultipliers(v.Gradient), t.degenerate()
	v.AsWritten = v.AsWritten && !v.hugeMultipliers
	v.InUnits = j.asWritten || max(v.violation.ratio, v.stationarity.ratio, v.gap.ratio) <= 1
	return v
}

// test is the work of one Verdict.
type test struct {
	*Judge
	units.Sample
	eval  nlp.Evaluator
	y     []float64
	size  []float64 // max(|xⱼ|, its unit), once the test is past screening
	reach []float64 // the slope of each row over those sizes

	// The rows and ∇f + Jᵀy, less their rounding errors once these are forgiven.
	forgiven, gradient []float64
	kinkSlope          float64 // the largest change of ℒ through one nonsmooth term, over the sizes
}
