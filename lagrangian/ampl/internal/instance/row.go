package instance

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
	"github.com/auglag/auglag/lagrangian/internal/complement"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// row is lower ≤ body ≤ upper.
type row struct {
	body         expr.Node
	lower, upper float64
	reversed     bool // body is the negative of the body that AMPL would form
}

// row turns a = b into a − b = 0, a ≤ b into a − b ≤ 0 and a ≥ b into b − a ≤ 0.
func (m *machine) row(relation *syntax.Expr) row {
	sides := append(make([]*syntax.Expr, 0, 3), relation.Args...)
	join := sides[1].Join
	constantFirst := !sides[0].Varies && sides[1].Varies
	if join == syntax.GreaterEqual {
		slices.Reverse(sides)
	}
	if len(sides) == 3 {
		r := row{lower: m.number(sides[0]), body: m.term(sides[1]), upper: m.number(sides[2])}
		if isEmpty(r.lower, r.upper) {
			m.fail(relation.Pos, "the sides of this constraint cross: lower %g, upper %g", r.lower, r.upper)
		}
		return r
	}
	b := m.builder
	left, right := m.unboundedTerm(sides[0]), m.unboundedTerm(sides[1])
	r := row{body: b.Sub(left, right), reversed: constantFirst != (join == syntax.GreaterEqual)}
	if join != syntax.Equal {
		r.lower = math.Inf(-1)
	}
	// An infinite side that always holds leaves a free row.
	low, high := m.constantOrZero(left), m.constantOrZero(right)
	switch {
	case nlp.Finite(low, high):
	case join == syntax.Equal || !(low < high):
		m.fail(relation.Pos, "this constraint cannot hold: one side is infinite or undefined")
	default:
		r.body, r.upper = 0, math.Inf(1)
	}
	return r
}

func (m *machine) constantOrZero(n expr.Node) float64 {
	if v, ok := m.builder.Value(n); ok {
		return v
	}
	return 0
}

// dual returns the start value of a constraint's dual, as the model gives it.
func (m *machine) dual(e *entity, position int) float64 {
	if e.Default == nil && e.fallback == nil && e.given == nil {
		return 0
	}
	v := m.force(task{e, position, valueOf}, e.Pos).Float()
	if !nlp.Finite(v) {
		m.fail(e.Pos, "a dual value must be finite, not %g", v)
	}
	return v
}

// multiplier converts AMPL's dual, the derivative of the least objective by the
// constant side, to y in f + yᵀc. A sign that the row cannot have gives 0.
func (r row) multiplier(dual float64) float64 {
	y := 0 - dual
	if r.reversed {
		y = dual
	}
	if y < 0 && math.IsInf(r.lower, -1) || y > 0 && math.IsInf(r.upper, 1) {
		return 0
	}
	return y
}

// conditions expands the complementarity constraints.
func (m *machine) conditions(constraints []*entity) []complement.Condition {
	var conditions []complement.Condition
	family := slices.DeleteFunc(slices.Clone(constraints), func(e *entity) bool { return e.Complement == nil })
	names := m.expand(family, 0, func(e *entity, position int) bool {
		if m.isMarked(e, position) {
			return false
		}
		conditions = append(conditions, m.condition(e.Relation, e.Complement))
		return true
	})
	for k, name := range names {
		conditions[k].Name = name
	}
	return conditions
}

func (m *machine) condition(relation, partner *syntax.Expr) complement.Condition {
	r := m.row(relation)
	if partner.Type == syntax.Scalar {
		return complement.Condition{Lower: r.lower, Body: r.body, Upper: r.upper, Partner: m.term(partner)}
	}
	// Both rows read body ≤ 0, unless an infinite side keeps one from ever being tight.
	other := m.row(partner)
	if math.IsInf(other.upper, 1) {
		r, other = other, r
	}
	if math.IsInf(other.upper, 1) {
		m.fail(relation.Pos, "this constraint cannot hold: both of its inequalities have an infinite side")
	}
	return complement.Condition{Lower: r.lower, Body: r.body, Upper: r.upper, Partner: other.body}
}
