package units

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// variables maps between x and x/unit. The start and the bounds map back exactly, so
// that rounding never takes a point out of the box.
type variables struct {
	original            *nlp.Model
	unit                []float64
	start, lower, upper []float64
}

func newVariables(m *nlp.Model, unit []float64) variables {
	v := variables{original: m, unit: unit}
	v.start, v.lower, v.upper = v.toUnits(m.Start), v.toUnits(m.Lower), v.toUnits(m.Upper)
	return v
}

func (v *variables) toUnits(x []float64) []float64 { return divided(x, v.unit) }

func (v *variables) fromUnits(x, scaled []float64) {
	m := v.original
	for j, u := range scaled {
		switch x[j] = u * v.unit[j]; {
		case u == v.lower[j] || u > v.lower[j] && x[j] < m.Lower[j]:
			x[j] = m.Lower[j]
		case u == v.upper[j] || u < v.upper[j] && x[j] > m.Upper[j]:
			x[j] = m.Upper[j]
		case u == v.start[j]:
			x[j] = m.Start[j]
		}
	}
}

func divided(values, by []float64) []float64 {
	quotients := make([]float64, len(values))
	for k, v := range values {
		quotients[k] = v / by[k]
	}
	return quotients
}

// Scaled is a model restated in units: its variables are x/X, its rows c/Rows and
// its objective f/F.
type Scaled struct {
	Model *nlp.Model
	Units *Units
	variables
}

// Scale restates a model.
func (u *Units) Scale(m *nlp.Model) *Scaled {
	scaled := *m
	s := &Scaled{Model: &scaled, Units: u, variables: newVariables(m, u.X)}
	scaled.Start, scaled.Lower, scaled.Upper, scaled.StartMultipliers = s.start, s.lower, s.upper, nil
	scaled.Pairs = slices.Clone(m.Pairs)
	for k := range scaled.Pairs {
		for _, member := range []*nlp.Member{&scaled.Pairs[k].G, &scaled.Pairs[k].H} {
			if member.IsVariable {
				member.Offset /= u.X[member.Index]
			} else {
				member.Offset /= u.Rows[member.Index]
			}
		}
	}
	scaled.RowLower, scaled.RowUpper = divided(m.RowLower, u.Rows), divided(m.RowUpper, u.Rows)
	scaled.Functions = functions{m.Functions, s}
	if m.Project != nil {
		scaled.Project = func(point []float64) {
			x := s.OriginalX(point)
			before := slices.Clone(x)
			m.Project(x)
			for j := range x {
				if x[j] != before[j] {
					point[j] = x[j] / u.X[j]
				}
			}
		}
	}
	return s
}

// Point returns a point of the original model in the units.
func (s *Scaled) Point(p nlp.Point) nlp.Point {
	y := make([]float64, len(s.Units.Rows))
	for i, yi := range p.Y {
		y[i] = yi * s.Units.Rows[i] / s.Units.F
	}
	return nlp.Point{X: s.toUnits(p.X), Y: y}
}

// Original undoes Point.
func (s *Scaled) Original(p nlp.Point) nlp.Point {
	y := make([]float64, len(s.Units.Rows))
	for i, yi := range p.Y {
		y[i] = yi * s.Units.F / s.Units.Rows[i]
	}
	return nlp.Point{X: s.OriginalX(p.X), Y: y}
}

// OriginalX returns the original variables for scaled ones.
func (s *Scaled) OriginalX(scaled []float64) []float64 {
	x := make([]float64, len(scaled))
	s.fromUnits(x, scaled)
	return x
}

type functions struct {
	nlp.Functions
	scaled *Scaled
}

func (fs functions) NewEvaluator() nlp.Evaluator {
	u := fs.scaled.Units
	return &evaluator{fs, u, fs.Functions.NewEvaluator(), make([]float64, len(u.X)), make([]float64, len(u.Rows))}
}

func (fs functions) Affine(row int, terms []nlp.Term) (float64, []nlp.Term, bool) {
	u, given := fs.scaled.Units, len(terms)
	constant, terms, ok := fs.Functions.Affine(row, terms)
	for k := given; k < len(terms); k++ {
		terms[k].Slope *= 1 / u.Rows[row] * u.X[terms[k].Variable]
	}
	return constant / u.Rows[row], terms, ok
}

type evaluator struct {
	functions
	*Units
	eval nlp.Evaluator
	x, y []float64 // work space
}

func (e *evaluator) Values(c, point []float64) float64 {
	e.scaled.fromUnits(e.x, point)
	f := e.eval.Values(c, e.x)
	for i, unit := range e.Rows {
		c[i] /= unit
	}
	return f / e.F
}

// weights returns the weights of the original functions.
func (e *evaluator) weights(sigma float64, y []float64) (float64, []float64) {
	if y == nil {
		return sigma / e.F, nil
	}
	for i, unit := range e.Rows {
		e.y[i] = y[i] / unit
	}
	return sigma / e.F, e.y
}

func (e *evaluator) Gradient(dst []float64, sigma float64, y []float64) {
	sigma, y = e.weights(sigma, y)
	e.eval.Gradient(dst, sigma, y)
	for j, unit := range e.X {
		dst[j] *= unit
	}
}

func (e *evaluator) Jacobian(dst []float64, wanted []bool) {
	e.eval.Jacobian(dst, wanted)
	pattern := e.JacobianPattern()
	for i, unit := range e.Rows {
		if wanted == nil || wanted[i] {
			e.scaleRow(dst, pattern, i, 1/unit)
		}
	}
}

func (e *evaluator) Hessian(dst []float64, sigma float64, y []float64) {
	sigma, y = e.weights(sigma, y)
	e.eval.Hessian(dst, sigma, y)
	pattern := e.HessianPattern()
	for j, unit := range e.X {
		e.scaleRow(dst, pattern, j, unit)
	}
}

// scaleRow multiplies each entry of row i by a factor and by its column's unit.
func (e *evaluator) scaleRow(entries []float64, p *nlp.Pattern, i int, factor float64) {
	entries = entries[p.Start[i]:]
	for k, j := range p.Row(i) {
		entries[k] *= factor * e.X[j]
	}
}

func (e *evaluator) PrepareProducts(sigma float64, y []float64) {
	e.eval.PrepareProducts(e.weights(sigma, y))
}

func (e *evaluator) HessianProduct(dst, v []float64) {
	for j, unit := range e.X {
		e.x[j] = v[j] * unit
	}
	e.eval.HessianProduct(dst, e.x)
	for j, unit := range e.X {
		dst[j] *= unit
	}
}
