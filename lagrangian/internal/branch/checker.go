package branch

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// roundingShare·Feasibility is the violation allowed to a row's enclosure at a
// point, which is wider than the row's rounding error.
const roundingShare = 100

// A checker decides whether points are feasible, for one goroutine. Intervals
// confirm what floating point says, since cancellation can make it far off.
type checker struct {
	problem   *Problem
	evaluator nlp.Evaluator
	atPoint   *expr.Encloser
	point     Box
	rows      []float64
}

func newChecker(p *Problem) *checker {
	return &checker{
		problem: p, evaluator: p.Program.NewEvaluator(), atPoint: p.Program.NewEncloser(p.functions()),
		point: make(Box, len(p.Box)), rows: make([]float64, len(p.RowLower)+p.Minorants),
	}
}

// valueAt returns an upper bound on the objective at x if x is feasible and
// that is below cutoff, and otherwise +Inf.
func (c *checker) valueAt(x []float64, cutoff float64) float64 {
	p := c.problem
	f, rows := c.evaluator.Values(c.rows, x), c.rows[:len(p.RowLower)]
	if !(f < cutoff && nlp.Finite(f) && nlp.Finite(rows...)) || nlp.Excess(rows, p.RowLower, p.RowUpper) > p.Feasibility {
		return math.Inf(1)
	}
	for j := range x {
		c.point[j] = interval.Point(x[j])
	}
	c.atPoint.SetBox(c.point)
	for i := range rows {
		allowed := interval.Interval{Lo: p.RowLower[i], Hi: p.RowUpper[i]}.Add(interval.Around(0, roundingShare*p.Feasibility))
		if v := c.atPoint.Value(i); v.IsEmpty() || !v.Within(allowed) {
			return math.Inf(1)
		}
	}
	if v := c.atPoint.Value(len(c.rows)); !v.IsEmpty() && v.Hi < cutoff {
		return max(v.Hi, f)
	}
	return math.Inf(1)
}
