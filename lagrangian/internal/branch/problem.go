// Package branch finds global minima by interval branch and bound.
//
// A Search keeps boxes that together hold a global minimizer, each with a
// rigorous lower bound on the objective. It splits the box of least bound, and
// shrinks and bounds each half by constraint propagation, monotonicity, the mean
// value form and a linear relaxation. Local solves supply feasible points. The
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

func (b Box) contains(x []float64) bool {
	return slices.EqualFunc(b, x, interval.Interval.Contains)
}

// shrankFrom reports whether some side has lost more than the given share of
// its old width, or an infinite end.
func (b Box) shrankFrom(old Box, share float64) bool {
	for j, side := range b {
		if side.Width() < (1-share)*old[j].Width() || !old[j].IsBounded() && side != old[j] {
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
const slackShare = 0.01

// functions lists the rows, the minorants and, last, the objective.
func (p *Problem) functions() []int {
	functions := make([]int, len(p.RowLower)+p.Minorants, len(p.RowLower)+p.Minorants+1)
	for k := range functions {
		functions[k] = k
	}
	return append(functions, nlp.Objective)
}

// ranges returns what each of the functions may be.
func (p *Problem) ranges() []interval.Interval {
	ranges := NewBox(p.RowLower, p.RowUpper)
	for i := range ranges {
		ranges[i] = ranges[i].Add(interval.Around(0, slackShare*p.Feasibility))
	}
	return append(ranges, slices.Repeat(Box{interval.Entire()}, p.Minorants+1)...)
}

// Tighten returns a part of the problem's box, which may be unbounded, that
// holds every feasible point. It is empty if there is proved to be none.
func (p *Problem) Tighten() Box {
	const (
		worthwhile = 0.01
		maxWork    = 1e7
	)
	e, ranges := p.Program.NewEncloser(p.functions()), p.ranges()
	box, old := slices.Clone(p.Box), slices.Clone(p.Box)
	// A bound may have to travel along a chain of constraints, one a pass.
	for range min(100+len(box), 3+int(maxWork)/e.Work()) {
		if e.SetBox(box); !e.Narrow(box, ranges) {
			return slices.Repeat(Box{interval.Empty()}, max(1, len(box)))
		}
		if !box.shrankFrom(old, worthwhile) {
			break
		}
		copy(old, box)
	}
	return box
}

// strengthen returns the problem with rows and a minorant added that say nothing
// new on its box, but relax better.
func (p *Problem) strengthen() *Problem {
	if p.Box.IsEmpty() || len(p.Box)*len(p.functions()) > maxDense {
		return p
	}
	b, f, functions := p.Program.Rebuild()
	restater, q := b.NewRestater(p.Box), *p
	rows, minorants := slices.Clone(functions[:len(p.RowLower)]), functions[len(p.RowLower):]
	q.RowLower, q.RowUpper = slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	for i, allowed := range p.ranges()[:len(rows)] {
		if cleared, denominator, ok := restater.ClearDenominators(rows[i]); ok {
			sides := allowed.Mul(denominator)
			rows, q.RowLower, q.RowUpper = append(rows, cleared), append(q.RowLower, sides.Lo), append(q.RowUpper, sides.Hi)
		}
	}
	if minorant, ok := restater.CollectLogs(f); ok {
		minorants, q.Minorants = append(minorants, minorant), q.Minorants+1
	}
	q.Program = b.Compile(len(p.Box), f, append(rows, minorants...))
	return &q
}

// RelativeGap returns (value − bound)/max(1, |value|), or +Inf if there is no value.
func RelativeGap(value, bound float64) float64 {
	if !nlp.Finite(value) {
		return math.Inf(1)
	}
	return (value - bound) / max(1, math.Abs(value))
}
