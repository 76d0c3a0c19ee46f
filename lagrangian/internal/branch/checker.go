package branch

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A row's enclosure at a point is wider than its rounding error. It may violate
// the row by roundingShare·Feasibility, plus termShare times a term that is that
// large all over the box, such as the constant in xy = 3.3e10.
const (
	roundingShare = 100
	termShare     = 0x1p-48
)

// A checker decides whether points are feasible, for one goroutine. Intervals
// confirm what floating point says, since cancellation can make it far off.
type checker struct {
	problem   *Problem
	evaluator nlp.Evaluator
	atPoint   *expr.Encloser
	point     Box
	rows      []float64
	allowed   Box // to the enclosures of the rows
}

func newChecker(p *Problem) *checker {
	c := &checker{
		problem: p, evaluator: p.Program.NewEvaluator(), atPoint: p.Program.NewEncloser(p.functions()),
		point: make(Box, len(p.Box)), rows: make([]float64, len(p.RowLower)+p.Minorants),
		allowed: NewBox(p.RowLower, p.RowUpper),
	}
	if !p.Box.IsEmpty() {
		c.atPoint.SetBox(p.Box)
	}
	for i, sides := range c.allowed {
		c.allowed[i] = sides.Add(interval.Around(0, roundingShare*p.Feasibility+termShare*max(c.atPoint.LeastTerm(i), sides.Abs().Lo)))
	}
	return c
}

// valueAt returns an upper bound on the objective at x if x is feasible and
// that is below cutoff, and otherwise +Inf.
func (c *checker) valueAt(x []float64, cutoff float64) float64 {
	p := c.problem
	f, rows := c.evaluator.Values(c.rows, x), c.rows[:len(p.RowLower)]
	if !(f < cutoff && nlp.Finite(f) && nlp.Finite(rows...)) || nlp.Excess(rows, p.RowLower, p.RowUpper) > p.Feasibility {
		return math.Inf(1)
	}
	setPoint(c.atPoint, c.point, x)
	for i, allowed := range c.allowed {
		if v := c.atPoint.Value(i); v.IsEmpty() || !v.Within(allowed) {
			return math.Inf(1)
		}
	}
	if v := c.atPoint.Value(len(c.rows)); !v.IsEmpty() && v.Hi < cutoff {
		return max(v.Hi, f)
	}
	return math.Inf(1)
}
