package kink

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// centering is the barrier weight with which weights are chosen, as a share of the tolerance on gaps.
const centering = 1e-3

// bestWeights returns the best selection, and whether it meets the tolerance. If
// sides is not nil, each concave term keeps to one piece, the given one if there
// is one, and the multipliers of rows that have no terms may change instead.
//
// The unknowns are λᵢ = adjoint·wᵢ, in which the chain rule is linear even for
// nested terms: the λ of a term sum to its adjoint, to which those of outer terms add.
func (p *linearization) bestWeights(ctx context.Context, sides map[int]int) (selection, bool) {
	n, refit := len(p.x), sides != nil
	free := make([]bool, len(p.terms)) // its weights are unknowns
	start := p.selection(func(i int, adjoint float64, weights []float64) {
		_, chosen := sides[i]
		offsets, isNorm := p.of(p.offsets, i), p.terms[i].isNorm
		free[i] = !chosen && nlp.Finite(offsets...) && (adjoint > 0 || !refit && !isNorm && len(p.within(i, tieDistance)) > 1)
		switch {
		case !free[i]:
			p.follow(i, sides, weights)
		case isNorm:
			floats.ScaleTo(weights, 1/(floats.Norm(offsets, 2)*(1+tieDistance)+p.Gap/adjoint), offsets)
		default:
			for piece, gap := range offsets {
				weights[piece] = 1 / (1 + math.Abs(adjoint)*gap/p.Gap)
			}
			floats.Scale(1/floats.Sum(weights), weights)
		}
	})
	if !nlp.Finite(start.gradient...) || !refit && !slices.Contains(free, true) {
		return start, false
	}

	q := &program{residual: slices.Clone(p.gradient), softness: make([]float64, len(p.gradient)), mu: centering * p.Gap, gap: p.Gap}
	for j, limit := range p.Gradient {
		limit += rounding * start.magnitudes[j]
		q.tolerance, q.softness[j] = append(q.tolerance, limit), limit*limit/p.Gap
	}
	columns := p.addTerms(q, start, free)
	p.addNormals(q, start.gradient[:n], refit)
	stationary := q.solve(ctx)

	return p.selection(func(i int, adjoint float64, weights []float64) {
		if !free[i] || adjoint*start.adjoints[i] < 0 {
			p.follow(i, sides, weights)
			return
		}
		lambda := q.w[columns[i]:][:len(weights)]
		if p.terms[i].isNorm {
			floats.ScaleTo(weights, 1/max(adjoint, floats.Norm(lambda, 2)), lambda)
		} else {
			floats.ScaleTo(weights, 1/floats.Sum(lambda), lambda)
		}
	}), stationary
}

// addTerms gives the program the unknowns of the terms, and returns the first of each.
func (p *linearization) addTerms(q *program, start selection, free []bool) []int {
	columns := make([]int, len(p.terms))
	for i, k := range p.terms {
		own, adjoint, weights, offsets := len(p.x)+i, start.adjoints[i], p.of(start.weights, i), p.of(p.offsets, i)
		addPiece := func(piece int, weight float64) {
			p.eachEntry(p.first[i]+piece, func(j int, v float64) { q.addEntry(j, weight*v) })
		}
		columns[i] = len(q.w)
		switch {
		case !free[i]: // one unknown, the adjoint, passes through fixed weights
			q.addUnknown(adjoint, 0, false)
			q.addEntry(own, -1)
			for piece, w := range weights {
				if w != 0 {
					addPiece(piece, w)
				}
			}
		case k.isNorm:
			for piece, w := range weights {
				q.addUnknown(adjoint*w, -offsets[piece], false)
				addPiece(piece, 1)
			}
			q.addUnknown(adjoint, floats.Norm(offsets, 2), false)
			q.addEntry(own, -1)
			q.cones = append(q.cones, cone{first: columns[i], radius: len(q.w) - 1})
		default:
			sign := math.Copysign(1, adjoint)
			for piece, w := range weights {
				q.addUnknown(sign*adjoint*w, offsets[piece], true)
				q.addEntry(own, -sign)
				addPiece(piece, sign)
			}
			q.mu = min(q.mu, centering*p.Gap/float64(len(weights)))
		}
		q.ends = append(q.ends, len(q.w))
	}
	return columns
}

// addNormals gives the program the multipliers of the bounds and, with refit, of
// the rows without terms. Each costs its product with the distance to its side.
func (p *linearization) addNormals(q *program, gradient []float64, refit bool) {
	m, n := p.model, len(p.x)
	// steepest bounds the multipliers that can be needed, in the units of the objective.
	steepest := p.Gap
	for j := range p.x {
		steepest = max(steepest, (math.Abs(gradient[j])+math.Abs(p.gradient[j]))*p.Sizes[j])
	}
	sides := func(value, lower, upper, unit float64, entries func(sign float64)) {
		for sign, distance := range [...]float64{value - lower, upper - value} {
			if distance <= unit {
				cost := max(distance-rounding*math.Abs(value), centering*p.Gap*unit/steepest)
				q.addUnknown(min(p.Gap/cost, steepest/unit), cost, true)
				entries(float64(2*sign - 1))
				q.ends = append(q.ends, len(q.w))
			}
		}
	}
	for j := 0; j < n && m.Project == nil; j++ {
		sides(p.x[j], m.Lower[j], m.Upper[j], p.Sizes[j], func(sign float64) { q.addEntry(j, sign) })
	}
	for row := 0; refit && row < len(m.Rows); row++ {
		unit, smooth := 0.0, true
		p.eachEntry(row, func(j int, v float64) {
			if smooth = smooth && j < n; smooth {
				unit += math.Abs(v) * p.Sizes[j]
			}
		})
		if smooth && unit > 0 {
			p.eachEntry(row, func(j int, v float64) { q.residual[j] -= p.y[row] * v })
			sides(p.rows[row], m.RowLower[row], m.RowUpper[row], unit, func(sign float64) {
				p.eachEntry(row, func(j int, v float64) { q.addEntry(j, sign*v) })
			})
		}
	}
}
