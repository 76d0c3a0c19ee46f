// Package complement restates complementarity conditions as ordinary rows, with
// no further variables, for the readers of models.
package complement

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Condition is Lower ≤ Body ≤ Upper ⊥ Partner. The partner is ≥ 0 where the body
// is at Lower, ≤ 0 where it is at Upper, and 0 in between. Either limit may be infinite.
type Condition struct {
	Name          string
	Lower, Upper  float64
	Body, Partner expr.Node
}

// Restate appends to a model the rows that state the conditions, and records
// their Pairs. The model must have its bounds and its other rows, whose
// functions are given; Restate returns those of all the rows.
//
//	one finite limit:   c.G: −G ≤ 0          c.H: −H ≤ 0   c: GH ≤ 0
//	two finite limits:  c.G: l ≤ Body ≤ u    c.H: Partner, a row with no sides
//	                    c.lower: (Body − l)·Partner ≤ 0    c.upper: (Body − u)·Partner ≤ 0
//	equal limits:       c: Body − l = 0
//	no finite limit:    c: Partner = 0
//
// A row c.G or c.H is left out if it would repeat a variable and its bounds.
func Restate(m *nlp.Model, b *expr.Builder, rows []expr.Node, conditions []Condition) []expr.Node {
	r := restatement{m, b, rows}
	var paired []Condition
	for _, c := range conditions {
		switch {
		case c.Lower == c.Upper:
			r.add(c.Name, 0, r.above(c.Body, c.Lower), 0)
		case c.Lower == -inf && c.Upper == inf:
			r.add(c.Name, 0, c.Partner, 0)
		case c.Lower == -inf:
			paired = append(paired, Condition{c.Name, 0, inf, b.Neg(r.above(c.Body, c.Upper)), b.Neg(c.Partner)})
		default:
			paired = append(paired, c)
		}
	}

	// Rows of one kind go together, as neighbours of one shape are evaluated together.
	pairs := make([]nlp.Pair, len(paired))
	for k, c := range paired {
		pairs[k].G = r.member(c.Name+".G", c.Lower, c.Body, c.Upper)
	}
	for k, c := range paired {
		if c.Upper == inf {
			pairs[k].H = r.member(c.Name+".H", 0, c.Partner, inf)
		} else {
			pairs[k].H = r.member(c.Name+".H", -inf, c.Partner, inf)
		}
	}
	for k, c := range paired {
		r.addProducts(c, pairs[k])
	}
	if m.StartMultipliers != nil {
		m.StartMultipliers = append(m.StartMultipliers, make([]float64, len(r.rows)-len(rows))...)
	}
	return r.rows
}

var inf = math.Inf(1)

type restatement struct {
	model   *nlp.Model
	builder *expr.Builder
	rows    []expr.Node
}

func (r *restatement) add(name string, lower float64, body expr.Node, upper float64) (row int) {
	m := r.model
	m.Rows, m.RowLower, m.RowUpper = append(m.Rows, name), append(m.RowLower, lower), append(m.RowUpper, upper)
	r.rows = append(r.rows, body)
	return len(r.rows) - 1
}

func (r *restatement) above(e expr.Node, limit float64) expr.Node {
	return r.builder.Sub(e, r.builder.Const(limit))
}

// member imposes lower ≤ e ≤ upper, and returns e − lower, or e if it is free.
func (r *restatement) member(name string, lower float64, e expr.Node, upper float64) nlp.Member {
	zero := lower
	if lower == -inf {
		zero = 0
	}
	if j, sign, offset, ok := r.builder.AsVariable(e); ok {
		from, to := sign*(r.model.Lower[j]-offset), sign*(r.model.Upper[j]-offset)
		if lower <= min(from, to) && max(from, to) <= upper {
			return nlp.Member{Index: j, IsVariable: true, Sign: sign, Offset: offset + sign*zero}
		}
	}
	if lower > -inf && upper == inf {
		return nlp.Member{Index: r.add(name, -inf, r.builder.Neg(r.above(e, lower)), 0), Sign: -1}
	}
	return nlp.Member{Index: r.add(name, lower, e, upper), Sign: 1, Offset: zero}
}

// addProducts completes the pair at a condition's lower limit, and adds that at the upper.
func (r *restatement) addProducts(c Condition, p nlp.Pair) {
	add := func(name string, limit float64) {
		p.Product = r.add(name, -inf, r.builder.Mul(r.above(c.Body, limit), c.Partner), 0)
		r.model.Pairs = append(r.model.Pairs, p)
	}
	if c.Upper == inf {
		add(c.Name, c.Lower)
		return
	}
	p.Mixed = true
	add(c.Name+".lower", c.Lower)
	if p.G.Offset = c.Upper; p.G.IsVariable {
		_, sign, offset, _ := r.builder.AsVariable(c.Body)
		p.G.Offset = offset + sign*c.Upper
	}
	p.G.Sign, p.H.Sign = -p.G.Sign, -p.H.Sign
	add(c.Name+".upper", c.Upper)
}
