package judge

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// Floating point cannot always meet a tolerance: a row of size 1e9 has no digit at
// 1e-8. So a residual may exceed it by as much as it changes when each of its terms
// moves by a few units in the last place. Newton's method can bring a row closer than that.
const rounding, rowRounding = 16 * nlp.Epsilon, 3 * nlp.Epsilon

// The rounding error of ∇ℒ is forgiven only while it could not hide a fall in f of
// this many tolerances (TestRoundingHidesNoDescent).
const ceiling = 1e4

// A rounding error is measured at this many points.
const probes = 4

func shrink(v, by float64) float64 { return math.Copysign(max(0, math.Abs(v)-by), v) }

// toward returns v moved toward its nearer side by at most the given distance.
func toward(v, lower, upper, by float64) float64 {
	side := upper
	if v-lower < upper-v {
		side = lower
	}
	if math.IsInf(side, 0) {
		return v
	}
	return side + shrink(v-side, by)
}

// rowError returns the rounding error of row i in a sample.
func (j *Judge) rowError(eval nlp.Evaluator, s units.Sample, i int) float64 {
	if !nlp.Finite(s.Rows[i]) {
		return 0
	}
	pattern, terms := j.model.Functions.JacobianPattern(), math.Abs(s.Rows[i])
	for k := pattern.Start[i]; k < pattern.Start[i+1]; k++ {
		if term := math.Abs(s.Jacobian[k] * s.X[pattern.Column[k]]); nlp.Finite(term) {
			terms += term
		}
	}
	return rowRounding*terms + noiseOf(eval, i)
}

// forgiveRows moves each row toward its nearer side by its rounding error. Terms that cancel inside
// a row, as the 1 in (1 + r)ᵗ does, are not in its gradient. So the error is measured if it decides.
func (t *test) forgiveRows() {
	t.forgiven = make([]float64, len(t.Rows))
	measured := sync.OnceValue(t.measureRowErrors)
	for i, c := range t.Rows {
		doubt := t.rowError(t.eval, t.Sample, i)
		if excess := t.excess(i, c); t.kinks == nil && doubt+t.Feasibility < excess && excess <= ceiling*doubt && noiseOf(t.eval, i) == 0 {
			doubt = min(larger(measured()[i], doubt), ceiling*doubt)
		}
		t.forgiven[i] = toward(c, t.model.RowLower[i], t.model.RowUpper[i], doubt)
	}
}

// measureRowErrors returns the largest |c(x + d) − c(x) − Jd| over a few moves d in the last digits of x.
func (t *test) measureRowErrors() []float64 {
	pattern, random := t.model.Functions.JacobianPattern(), start.Random(0)
	largest, c, moved := make([]float64, len(t.Rows)), make([]float64, len(t.Rows)), make([]float64, len(t.X))
	for range probes {
		t.moveLastDigits(moved, ceiling*rowRounding, random)
		t.probe().Values(c, moved)
		for i := range c {
			rest := c[i] - t.Rows[i]
			for k := pattern.Start[i]; k < pattern.Start[i+1]; k++ {
				rest -= t.Jacobian[k] * (moved[pattern.Column[k]] - t.X[pattern.Column[k]])
			}
			largest[i] = larger(math.Abs(rest), largest[i])
		}
	}
	return largest
}

// moveLastDigits sets moved to x changed at random by at most the given share, within the bounds.
func (t *test) moveLastDigits(moved []float64, share float64, random *rand.Rand) {
	for k, x := range t.X {
		moved[k] = min(max(x*(1+share*(2*random.Float64()-1)), min(x, t.model.Lower[k])), max(x, t.model.Upper[k]))
	}
}

// snapped returns x with each variable that is within rounding of a bound on it.
func (t *test) snapped() []float64 {
	x := slices.Clone(t.X)
	for k, v := range x {
		if moved := toward(v, t.model.Lower[k], t.model.Upper[k], rounding*math.Abs(v)); moved == t.model.Lower[k] || moved == t.model.Upper[k] {
			x[k] = moved
		}
	}
	return x
}

// multiplierTerms returns |J|ᵀ|y|.
func (t *test) multiplierTerms() []float64 {
	pattern, terms := t.model.Functions.JacobianPattern(), make([]float64, len(t.X))
	for i, y := range t.y {
		for k := pattern.Start[i]; y != 0 && k < pattern.Start[i+1]; k++ {
			terms[pattern.Column[k]] += math.Abs(y * t.Jacobian[k])
		}
	}
	return terms
}

// forgiveGradient moves each component of ∇ℒ toward zero by its rounding error. That of the
// terms inside a function cannot be seen from outside, so it is measured, at x moved in its last digits.
// That needs smooth functions, since a probe across a kink would take its jump for rounding.
func (t *test) forgiveGradient(smooth bool) {
	doubt := t.multiplierTerms()
	for k, g := range t.Gradient {
		doubt[k] = rounding * (doubt[k] + math.Abs(g))
	}
	random, moved, gradient, c := start.Random(0), make([]float64, len(t.X)), make([]float64, len(t.X)), make([]float64, len(t.Rows))
	for probe := 0; smooth && probe < probes; probe++ {
		t.moveLastDigits(moved, rounding, random)
		t.probe().Values(c, moved)
		t.probe().Gradient(gradient, 1, t.y)
		for k, g := range gradient {
			if change := math.Abs(g - t.gradient[k]); change > doubt[k] && nlp.Finite(change) {
				doubt[k] = change
			}
		}
	}
	most := ceiling * t.Optimality * t.scale()
	for k, g := range t.gradient {
		if gradient[k] = g; nlp.Finite(doubt[k]) {
			gradient[k] = shrink(g, min(doubt[k], most/t.size[k]))
		}
	}
	t.gradient = gradient
}

// hugeMultipliers reports whether the rounding error of the sum Jᵀy is above the square
// root of the ceiling. Such multipliers could round ∇f away and leave an exact zero.
func (t *test) hugeMultipliers(gradient []float64) bool {
	most := math.Sqrt(ceiling) * t.Optimality * t.scale()
	for k, terms := range t.multiplierTerms() {
		room := t.size[k]
		if doubt := nlp.Epsilon * terms; math.Abs(gradient[k]) > doubt || t.model.Lower[k] == t.model.Upper[k] { // the sign is certain
			room = min(room, slack(-gradient[k], t.X[k], t.model.Lower[k], t.model.Upper[k]))
		}
		if nlp.Epsilon*terms*room > most {
			return true
		}
	}
	return false
}

// probe returns an evaluator for points beside the one under test.
func (j *Judge) probe() nlp.Evaluator {
	if j.prober == nil {
		j.prober = j.model.Functions.NewEvaluator()
	}
	return j.prober
}
