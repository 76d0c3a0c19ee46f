package kink

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Tolerance says what a subgradient should achieve.
type Tolerance struct {
	// Gradient is what may be left of each component, after the bounds have taken their part.
	Gradient []float64
	// Gap is what one term may give away.
	Gap float64
	// Sizes are those of the variables, by which distances to a kink are measured.
	Sizes []float64
	// Enough, if not nil, may accept the gradient of the largest pieces, which spares the search for a better one.
	Enough func(gradient []float64) bool
}

// A Subgradient stands in for the gradient of the Lagrangian.
//
// It is the gradient of the Lagrangian with each term replaced by Σwᵢaᵢ, for weights
// in the simplex or in the unit ball. Where the terms enter convexly, that smooth
// function lies below the Lagrangian, and misses it at x by the terms' gaps.
type Subgradient struct {
	Gradient []float64
	// Gap is the most that one term gives away. Slope is the most that one term can
	// change the Lagrangian over the sizes of the variables.
	Gap, Slope float64
	// Concave says that terms which enter concavely are at their kinks, and that some
	// side of these could not be shown to be stationary. The point is then no solution.
	Concave bool
	// Term names such a term, or else the steepest one near its kink, if there is one.
	Term string
}

const (
	// A term is at its kink if a move of tieDistance times the variables' sizes can take it there.
	tieDistance = 1e-7
	// Within nearDistance a subgradient is looked for.
	nearDistance = 1e-3
	// The sides of at most this many concave kinks are tried in all combinations.
	mostConcave = 6
	// A piece is known to this share of the terms that it sums, 16 units in the last place.
	rounding = 0x1p-48
)

// Near reports whether x may be near a kink, for variables of the given sizes.
// If not, the gradient can be trusted. It costs far less than Subgradient.
func (t *Terms) Near(x, sizes []float64) bool {
	here, there := t.values(x), t.values(jiggled(x, func(j int) float64 { return nearDistance * sizes[j] }))
	return t.pruned || slices.ContainsFunc(t.terms, func(k term) bool { return k.margin(here) <= k.change(here, there) })
}

// Subgradient returns the one at (x, y) that comes nearest to the tolerance.
func (t *Terms) Subgradient(ctx context.Context, x, y []float64, tolerance Tolerance) Subgradient {
	p := t.linearize(x, y, tolerance)
	best := p.choose(ctx)
	s := Subgradient{Gradient: best.gradient[:len(x)], Gap: nlp.SupNorm(best.gaps)}
	for j, g := range s.Gradient {
		if doubt := rounding * best.magnitudes[j]; nlp.Finite(doubt) {
			s.Gradient[j] = math.Copysign(max(0, math.Abs(g)-doubt), g)
		}
	}
	named, most := -1, 0.0
	for i, adjoint := range best.adjoints {
		if slope := p.slope(i, adjoint); nlp.Finite(slope) {
			if s.Slope = max(s.Slope, slope); slope > most && len(p.within(i, nearDistance)) > 1 {
				named, most = i, slope
			}
		}
	}
	budget := 2 << mostConcave
	if concave := p.concaveKinks(best.adjoints, nil); len(concave) > 0 && !p.everySideIsStationary(ctx, map[int]int{}, &budget) {
		named, s.Concave = concave[0], true
	}
	if named >= 0 {
		s.Term = t.name(named)
	}
	return s
}

// choose follows the largest pieces if that is enough, and otherwise searches for the best weights.
func (p *linearization) choose(ctx context.Context) selection {
	if p.Enough != nil {
		largest := p.selection(func(i int, _ float64, weights []float64) { p.follow(i, nil, weights) })
		if nlp.Finite(largest.gradient...) && p.Enough(largest.gradient[:len(p.x)]) {
			return largest
		}
	}
	best, _ := p.bestWeights(ctx, nil)
	return best
}

// A cut is the model with a variable in place of each term. Its rows are the
// model's, and then the pieces.
type cut struct {
	*expr.Program
	first []int // the row of each term's first piece, and one past the last
}

func (t *Terms) newCut() *cut {
	b, n, m := expr.NewBuilder(), len(t.model.Start), len(t.model.Rows)
	c := newCopier(t.Builder, b, func(c *copier, node expr.Node) expr.Node {
		if i, isTerm := t.index[node]; isTerm {
			return b.Mul(b.Const(t.terms[i].orientation), b.Var(n+i))
		}
		return c.plain(node)
	})
	rows, first := c.all(t.outputs[:m]), []int{m}
	for _, k := range t.terms {
		rows = append(rows, c.all(k.pieces)...)
		first = append(first, len(rows))
	}
	return &cut{b.Compile(n+len(t.terms), c.copy(t.outputs[m]), rows), first}
}

// A linearization holds the values and the derivatives of the cut at a point.
type linearization struct {
	*Terms
	Tolerance
	x, y     []float64
	first    []int
	pattern  *nlp.Pattern
	jacobian []float64
	gradient []float64 // of the Lagrangian, in x and the terms
	rows     []float64

	// By row of a piece: how far it is below its maximum, or for a norm its value,
	// both less their rounding error; and its change over a unit of the variables.
	offsets, reach []float64
}

func (t *Terms) linearize(x, y []float64, tolerance Tolerance) *linearization {
	c, values, n := t.cut(), t.values(x), len(x)
	rows := c.first[len(t.terms)]
	p := &linearization{
		Terms: t, Tolerance: tolerance, x: x, y: y, first: c.first, pattern: c.JacobianPattern(),
		gradient: make([]float64, n+len(t.terms)), rows: make([]float64, rows), offsets: make([]float64, rows), reach: make([]float64, rows),
	}
	point, weights := slices.Clone(x), make([]float64, rows)
	for i := range t.terms {
		point = append(point, t.terms[i].value(values))
	}
	copy(weights, y)
	p.jacobian = make([]float64, len(p.pattern.Column))
	e := c.NewEvaluator()
	e.Values(p.rows, point)
	e.Gradient(p.gradient, 1, weights)
	e.Jacobian(p.jacobian, nil)

	// The variable of a term has the magnitude and the unit of its pieces.
	magnitudes, units := make([]float64, len(point)), make([]float64, len(point))
	for j, xj := range x {
		magnitudes[j], units[j] = math.Abs(xj), tolerance.Sizes[j]
	}
	for i, k := range t.terms {
		for row := p.first[i]; row < p.first[i+1]; row++ {
			magnitude := math.Abs(p.rows[row])
			p.eachEntry(row, func(j int, v float64) {
				magnitude, p.reach[row] = magnitude+math.Abs(v)*magnitudes[j], p.reach[row]+math.Abs(v)*units[j]
			})
			if nlp.Finite(magnitude, p.reach[row]) {
				magnitudes[n+i], units[n+i] = max(magnitudes[n+i], magnitude), max(units[n+i], p.reach[row])
			}
			gap := point[n+i] - values[k.pieces[row-p.first[i]]]
			if k.isNorm {
				gap = point[n+i]
			}
			if p.offsets[row] = max(0, gap-rounding*magnitude); k.isNorm && p.offsets[row] > 0 {
				p.offsets[row] = p.rows[row]
			}
		}
	}
	return p
}

func (p *linearization) eachEntry(row int, visit func(j int, v float64)) {
	for at := p.pattern.Start[row]; at < p.pattern.Start[row+1]; at++ {
		visit(p.pattern.Column[at], p.jacobian[at])
	}
}

// of returns the part of a vector by rows that belongs to term i.
func (p *linearization) of(byRow []float64, i int) []float64 { return byRow[p.first[i]:p.first[i+1]] }

// within returns the pieces of term i that a move of so many units can make the
// largest. For a norm it returns all of them or none.
func (p *linearization) within(i int, distance float64) (pieces []int) {
	offsets, limit := p.of(p.offsets, i), distance*floats.Max(p.of(p.reach, i))
	for piece, offset := range offsets {
		if p.terms[i].isNorm {
			offset = floats.Norm(offsets, 2)
			if !(offset <= limit) {
				return nil
			}
			return make([]int, len(offsets))
		}
		if offset <= limit {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// A selection is a choice of weights, and what follows from it.
type selection struct {
	weights        []float64 // by row
	gradient       []float64
	magnitudes     []float64 // of the terms that each component of gradient sums
	adjoints, gaps []float64 // by term: the derivative of the Lagrangian in t, and its product with t − Σwᵢaᵢ
}

// selection goes down the terms, lets choose write the weights of each that has
// any effect, and applies the chain rule.
func (p *linearization) selection(choose func(i int, adjoint float64, weights []float64)) selection {
	n := len(p.x)
	s := selection{weights: make([]float64, len(p.rows)), gradient: slices.Clone(p.gradient), gaps: make([]float64, len(p.terms))}
	s.adjoints = s.gradient[n:]
	for _, g := range s.gradient {
		s.magnitudes = append(s.magnitudes, math.Abs(g))
	}
	for i, k := range slices.Backward(p.terms) {
		adjoint, weights, offsets := s.adjoints[i], p.of(s.weights, i), p.of(p.offsets, i)
		if adjoint == 0 {
			continue
		}
		choose(i, adjoint, weights)
		gap := 0.0
		for piece, w := range weights {
			if w != 0 {
				gap += w * offsets[piece]
				p.eachEntry(p.first[i]+piece, func(j int, v float64) {
					s.gradient[j], s.magnitudes[j] = s.gradient[j]+adjoint*w*v, s.magnitudes[j]+math.Abs(adjoint*w*v)
				})
			}
		}
		if k.isNorm {
			length := floats.Norm(offsets, 2)
			gap = max(0, length*(1-rounding)-gap)
		}
		s.gaps[i] = math.Abs(adjoint) * gap
	}
	return s
}

// follow writes the weights of the ordinary derivative of term i, or those of a chosen side.
func (p *linearization) follow(i int, sides map[int]int, weights []float64) {
	values := p.of(p.rows, i)
	if side, chosen := sides[i]; chosen {
		weights[side] = 1
	} else if !p.terms[i].isNorm {
		weights[floats.MaxIdx(values)] = 1
	} else if length := floats.Norm(values, 2); length > 0 {
		floats.ScaleTo(weights, 1/length, values)
	}
}

// slope returns how far a piece of term i can change the Lagrangian over the variables' sizes.
func (p *linearization) slope(i int, adjoint float64) float64 {
	return math.Abs(adjoint) * floats.Max(p.of(p.reach, i))
}

// concaveKinks returns the terms without a chosen side that enter concavely and
// are at their kinks, outer ones first.
func (p *linearization) concaveKinks(adjoints []float64, sides map[int]int) (terms []int) {
	for i, adjoint := range slices.Backward(adjoints) {
		if _, chosen := sides[i]; !chosen && adjoint < 0 && p.slope(i, adjoint) > p.Gap && len(p.within(i, tieDistance)) > 1 {
			terms = append(terms, i)
		}
	}
	return terms
}

// everySideIsStationary reports whether each combination of the sides of concave
// kinks has multipliers and weights of its own that meet the tolerance. No mean
// of slopes will do here: −|x| has one of 0 at 0. A norm has too many sides to try.
func (p *linearization) everySideIsStationary(ctx context.Context, sides map[int]int, budget *int) bool {
	if *budget--; *budget < 0 {
		return false
	}
	s, stationary := p.bestWeights(ctx, sides)
	concave := p.concaveKinks(s.adjoints, sides)
	if !stationary || len(concave) == 0 {
		return stationary
	}
	i := concave[0]
	defer delete(sides, i)
	return !p.terms[i].isNorm && len(concave) <= mostConcave && !slices.ContainsFunc(p.within(i, tieDistance), func(side int) bool {
		sides[i] = side
		return !p.everySideIsStationary(ctx, sides, budget)
	})
}
