package ipm

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// presolvePasses limits how often the rows are swept. A row that fixes a
// variable can leave other rows with a single one for the next sweep
// (TestPresolveReturnsMultipliersToTheirRows).
const presolvePasses = 4

// presolved is a model's box after its one-variable linear rows have been
// turned into bounds.
type presolved struct {
	lower, upper []float64
	dropped      []bool      // rows that the box now implies
	singletons   []singleton // those of them that moved a bound, in that order
	slopes       []float64   // the Jacobian, on the linear rows
}

// A singleton is a row a·x + b whose other variables are fixed.
type singleton struct {
	row, variable int
	slope         float64 // a
	lower, upper  float64 // the bounds that it set, infinite where the box was tighter
}

// keepAll returns the model's own box, with no row dropped.
func keepAll(m *nlp.Model) *presolved {
	return &presolved{lower: slices.Clone(m.Lower), upper: slices.Clone(m.Upper), dropped: make([]bool, len(m.RowLower))}
}

// presolve turns one-variable linear rows into bounds. A row that contradicts
// the box stays, so that the iteration finds and reports the infeasibility.
func presolve(m *nlp.Model, eval nlp.Evaluator) *presolved {
	p := keepAll(m)
	pattern := m.Functions.JacobianPattern()
	linear := make([]bool, len(p.dropped))
	worthwhile := false
	for i := range linear {
		linear[i] = m.Functions.Linear(i)
		worthwhile = worthwhile || linear[i] && p.countFree(pattern.Row(i)) <= 1
	}
	if !worthwhile {
		return p
	}

	// Near the origin the constant terms come out with the least rounding.
	origin, c := make([]float64, len(p.lower)), make([]float64, len(linear))
	nlp.Clip(origin, p.lower, p.upper)
	eval.Values(c, origin)
	p.slopes = make([]float64, len(pattern.Column))
	eval.Jacobian(p.slopes, linear)

	for pass, changed := 0, true; changed && pass < presolvePasses; pass++ {
		changed = false
		for i := range linear {
			if linear[i] && !p.dropped[i] && p.countFree(pattern.Row(i)) <= 1 {
				p.dropped[i] = p.absorb(m, i, c[i], origin)
				changed = changed || p.dropped[i]
			}
		}
	}
	return p
}

func (p *presolved) fixed(j int) bool { return p.lower[j] == p.upper[j] }

func (p *presolved) countFree(variables []int) int {
	count := 0
	for _, j := range variables {
		if !p.fixed(j) {
			count++
		}
	}
	return count
}

// absorb cuts the box by row i, whose value at origin is given, and reports
// whether the row is now implied.
func (p *presolved) absorb(m *nlp.Model, i int, value float64, origin []float64) bool {
	pattern := m.Functions.JacobianPattern()
	s := singleton{row: i}
	for k, j := range pattern.Row(i) {
		a := p.slopes[pattern.Start[i]+k]
		if p.fixed(j) {
			value += a * (p.lower[j] - origin[j])
		} else {
			s.variable, s.slope = j, a
			value -= a * origin[j]
		}
	}
	if !nlp.Finite(value, s.slope) {
		return false
	}
	if s.slope == 0 {
		return m.RowLower[i]-value <= roundoff && value-m.RowUpper[i] <= roundoff
	}
	lower, upper := (m.RowLower[i]-value)/s.slope, (m.RowUpper[i]-value)/s.slope
	if s.slope < 0 {
		lower, upper = upper, lower
	}
	j := s.variable
	if lower > p.upper[j] || upper < p.lower[j] || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return false
	}
	s.lower, s.upper = math.Inf(-1), math.Inf(1)
	if lower > p.lower[j] {
		s.lower, p.lower[j] = lower, lower
	}
	if upper < p.upper[j] {
		s.upper, p.upper[j] = upper, upper
	}
	p.singletons = append(p.singletons, s)
	return true
}

// returnMultipliers gives a dropped row the multiplier that cancels g = ∇f + Jᵀy,
// if −g points at its bound and that bound is near. It keeps g up to date.
func (p *presolved) returnMultipliers(pattern *nlp.Pattern, x, y, g []float64) {
	for _, s := range slices.Backward(p.singletons) {
		j := s.variable
		if !(g[j] > 0 && x[j]-s.lower < 1 || g[j] < 0 && s.upper-x[j] < 1) {
			continue
		}
		y[s.row] = -g[j] / s.slope
		for k, column := range pattern.Row(s.row) {
			g[column] += y[s.row] * p.slopes[pattern.Start[s.row]+k]
		}
		g[j] = 0
	}
}
