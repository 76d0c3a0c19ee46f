// Package branch finds global minima by interval branch and bound.
//
// A Search keeps boxes that together hold a global minimizer, each with a
// rigorous lower bound on the objective. It splits the box of least bound, and
// shrinks and bounds each half by constraint propagation, monotonicity, the mean
// value form and a linear relaxation. Local solves supply feasible points. Sides
// may be infinite, where no bound is stated and none can be derived. The
// result does not depend on the number of cores.
package branch

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Box has one side for each variable.
type Box []interval.Interval

// NewBox returns the box with the given corners.
func NewBox(lower, upper []float64) Box {
	box := make(Box, len(lower))
	for j := range box {
		box[j] = interval.Interval{Lo: lower[j], Hi: upper[j]}
	}
	return box
}

// Corners returns the lower and upper ends of the sides.
func (b Box) Corners() (lower, upper []float64) {
	lower, upper = make([]float64, len(b)), make([]float64, len(b))
	for j, side := range b {
		lower[j], upper[j] = side.Lo, side.Hi
	}
	return lower, upper
}

// IsEmpty reports whether some side is.
func (b Box) IsEmpty() bool { return slices.ContainsFunc(b, interval.Interval.IsEmpty) }

func emptyBox(n int) Box { return slices.Repeat(Box{interval.Empty()}, max(1, n)) }

func (b Box) infiniteEnds() (count int) {
	for _, side := range b {
		for _, end := range [...]float64{-side.Lo, side.Hi} {
			if math.IsInf(end, 1) {
				count++
			}
		}
	}
	return count
}

func (b Box) contains(x []float64) bool {
	return slices.EqualFunc(b, x, interval.Interval.Contains)
}

// shrankFrom reports whether some side has lost more than the given share of
// its old width. If that was infinite, an end must have moved by that share of its size.
func (b Box) shrankFrom(old Box, share float64) bool {
	moved := func(end, from float64) bool { return math.Abs(end-from) > share*max(1, math.Abs(end)) }
	for j, side := range b {
		if side.Width() < (1-share)*old[j].Width() || !old[j].IsBounded() && (moved(side.Lo, old[j].Lo) || moved(side.Hi, old[j].Hi)) {
			return true
		}
	}
	return false
}

// Problem is the minimization of a Program's objective over a box, with its
// first rows between their sides. Any further rows are minorants: functions
// known not to exceed the objective, which may have better relaxations.
type Problem struct {
	Program            *expr.Program
	Box                Box
	RowLower, RowUpper []float64
	Minorants          int

	// Feasibility is the violation allowed to the points found.
	Feasibility float64
}

// slackShare is the part of Feasibility by which the rows are loosened for all
// proofs, lest the rounding of constants make x = 0.1 + 0.2 contradict x = 0.3.
// The local solves aim at the same share, so a bound covers the points they return.
const slackShare = 0.1

// function returns the row of the Program that is function k. The rows come
// first, then the minorants, and last the objective.
func (p *Problem) function(k int) int {
	if k == len(p.RowLower)+p.Minorants {
		return nlp.Objective
	}
	return k
}

func (p *Problem) functions() []int {
	functions := make([]int, len(p.RowLower)+p.Minorants+1)
	for k := range functions {
		functions[k] = p.function(k)
	}
	return functions
}

// ranges returns what each of the functions may be at a feasible point that is not above cutoff.
func (p *Problem) ranges(cutoff float64) []interval.Interval {
	ranges := NewBox(p.RowLower, p.RowUpper)
	for i := range ranges {
		ranges[i] = ranges[i].Add(interval.Around(0, slackShare*p.Feasibility))
	}
	return append(ranges, slices.Repeat(Box{interval.AtMost(cutoff)}, p.Minorants+1)...)
}

// strengthen returns the problem with rows and minorants added that say nothing
// new on its box, but relax better.
func (p *Problem) strengthen() *Problem {
	if p.Box.IsEmpty() || len(p.Box)*len(p.functions()) > maxDense {
		return p
	}
	b, f, functions := p.Program.Rebuild()
	restater, q := b.NewRestater(p.Box), *p
	rows, minorants := slices.Clone(functions[:len(p.RowLower)]), slices.Clone(functions[len(p.RowLower):])
	q.RowLower, q.RowUpper = slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	addRow := func(row expr.Node, sides interval.Interval) {
		rows, q.RowLower, q.RowUpper = append(rows, row), append(q.RowLower, sides.Lo), append(q.RowUpper, sides.Hi)
	}
	for i, allowed := range p.ranges(math.Inf(1))[:len(rows)] {
		if cleared, denominator, ok := restater.ClearDenominators(rows[i]); ok {
			addRow(cleared, allowed.Mul(denominator))
		}
		for _, sign := range [...]float64{1, -1} {
			if limit := allowed.Scale(sign).Hi; !math.IsInf(limit, 1) && !p.Program.Linear(i) {
				if squares, ok := restater.CompleteSquares(rows[i], sign); ok {
					addRow(squares, interval.AtMost(limit))
				}
			}
		}
	}
	for _, function := range append(functions[len(p.RowLower):], f) {
		if squares, ok := restater.CompleteSquares(function, 1); ok {
			minorants = append(minorants, squares)
		}
	}
	if minorant, ok := restater.CollectLogs(f); ok {
		minorants = append(minorants, minorant)
	}
	q.Program, q.Minorants = b.Compile(len(p.Box), f, append(rows, minorants...)), len(minorants)
	return &q
}

// RelativeGap returns (value − bound)/max(1, |value|), or +Inf if there is no value.
func RelativeGap(value, bound float64) float64 {
	if !nlp.Finite(value) {
		return math.Inf(1)
	}
	return (value - bound) / max(1, math.Abs(value))
}
