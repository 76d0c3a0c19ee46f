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
	terms        []nlp.Term  // of those rows, end to end
}

// A singleton is a row a·x + b whose other variables are fixed.
type singleton struct {
	row, variable int
	slope         float64 // a
	from, to      int     // its terms
	lower, upper  float64 // the bounds that it set, infinite where the box was tighter
}

// keepAll returns the model's own box, with no row dropped.
func keepAll(m *nlp.Model) *presolved {
	return &presolved{lower: slices.Clone(m.Lower), upper: slices.Clone(m.Upper), dropped: make([]bool, len(m.RowLower))}
}

// presolve turns one-variable linear rows into bounds. A row that contradicts
// the box stays, so that the iteration finds and reports the infeasibility.
func presolve(m *nlp.Model) *presolved {
	p, pattern := keepAll(m), m.Functions.JacobianPattern()
	for pass, changed := 0, true; changed && pass < presolvePasses; pass++ {
		changed = false
		for i, dropped := range p.dropped {
			if !dropped && p.atMostOneFree(pattern.Row(i)) {
				p.dropped[i] = p.absorb(m, i)
				changed = changed || p.dropped[i]
			}
		}
	}
	return p
}

func (p *presolved) fixed(j int) bool { return p.lower[j] == p.upper[j] }

func (p *presolved) atMostOneFree(variables []int) bool {
	free := func(j int) bool { return !p.fixed(j) }
	return !slices.ContainsFunc(variables[slices.IndexFunc(variables, free)+1:], free)
}

// absorb cuts the box by row i, if that is linear, and reports whether the row is now implied.
func (p *presolved) absorb(m *nlp.Model, i int) bool {
	value, terms, ok := m.Functions.Affine(i, p.terms)
	if !ok {
		return false
	}
	s := singleton{row: i, from: len(p.terms), to: len(terms)}
	for _, t := range terms[s.from:] {
		if p.fixed(t.Variable) {
			value += t.Slope * p.lower[t.Variable]
		} else {
			s.variable, s.slope = t.Variable, s.slope+t.Slope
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
	p.singletons, p.terms = append(p.singletons, s), terms
	return true
}

// returnMultipliers gives a dropped row the multiplier that cancels g = ∇f + Jᵀy,
// if −g points at its bound and that bound is near. It keeps g up to date.
func (p *presolved) returnMultipliers(x, y, g []float64) {
	for _, s := range slices.Backward(p.singletons) {
		j := s.variable
		if !(g[j] > 0 && x[j]-s.lower < 1 || g[j] < 0 && s.upper-x[j] < 1) {
			continue
		}
		y[s.row] = -g[j] / s.slope
		for _, t := range p.terms[s.from:s.to] {
			g[t.Variable] += y[s.row] * t.Slope
		}
		g[j] = 0
	}
}
