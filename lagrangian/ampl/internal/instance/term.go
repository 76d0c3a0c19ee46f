package instance

import (
	"math"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// term turns arithmetic on variables into an expression of the program.
func (m *machine) term(e *syntax.Expr) expr.Node {
	n := m.unboundedTerm(e)
	if v, ok := m.builder.Value(n); ok && v-v != 0 && !m.guarded {
		m.fail(e.Pos, "this term is %g; only bounds and the sides of constraints can be infinite", v)
	}
	return n
}

// unboundedTerm is term for the places where an infinite constant does no harm.
func (m *machine) unboundedTerm(e *syntax.Expr) expr.Node {
	const building = 3
	m.spend(building, e.Pos)
	b := m.builder
	m.checkTerms(0, e.Pos)
	if !e.Varies {
		return b.Const(m.number(e))
	}
	switch e.Op {
	case syntax.Ref:
		variable, position := m.locate(e)
		if variable.Definition != nil {
			return expr.Node(m.force(task{variable, position, nodeOf}, e.Pos))
		}
		return b.Var(variable.first + position)
	case syntax.Negate:
		return b.Neg(m.term(e.Args[0]))
	case syntax.Additive:
		return m.additive(e)
	case syntax.Factors:
		n := m.term(e.Args[0])
		for _, a := range e.Args[1:] {
			n = m.factor(n, a)
		}
		return n
	case syntax.Power:
		return b.Pow(m.term(e.Args[0]), m.term(e.Args[1]))
	case syntax.Unary:
		return b.Unary(e.Math, m.term(e.Args[0]))
	case syntax.Fold:
		n := m.unboundedTerm(e.Args[0])
		for _, a := range e.Args[1:] {
			n = b.Binary(e.Math, n, m.unboundedTerm(a))
		}
		return n
	case syntax.Digits:
		scale := b.Const(math.Pow(10, math.Trunc(m.number(e.Args[1]))))
		return b.Div(b.Unary(e.Math, b.Mul(scale, m.term(e.Args[0]))), scale)
	case syntax.If:
		return m.conditional(e)
	case syntax.Piecewise:
		return m.piecewise(e, m.term(e.Args[2]))
	case syntax.Sum:
		if e.Over.Separable && e.Over.Condition == nil && m.building.position == 0 {
			m.checkTerms(m.product(e.Over).Len(), e.Pos) // a vast sum is refused at first sight
		}
		base := len(m.terms)
		m.each(e.Over, func() bool { m.pushTerm(m.term(e.Args[0])); return true })
		return m.popSum(base)
	}
	return m.iterated(e)
}

// checkTerms fails if the program has no room for so many more terms.
func (m *machine) checkTerms(more int, pos source.Pos) {
	if m.builder.Size()+len(m.terms)+more > limit.Terms {
		m.fail(pos, "the expanded model has more than %d terms, which is the limit", limit.Terms)
	}
}

func (m *machine) pushTerm(n expr.Node) { m.terms = append(m.terms, n) }

// popSum adds up the terms pushed since the stack had the length base.
func (m *machine) popSum(base int) expr.Node {
	n := m.builder.Sum(m.terms[base:]...)
	m.terms = m.terms[:base]
	return n
}

func (m *machine) additive(e *syntax.Expr) expr.Node {
	b, base := m.builder, len(m.terms)
	for _, a := range e.Args {
		n := m.term(a)
		switch a.Join {
		case syntax.Minus:
			n = b.Neg(n)
		case syntax.Excess:
			n = b.Binary(expr.Max, b.Sub(m.popSum(base), n), 0)
		}
		m.pushTerm(n)
	}
	return m.popSum(base)
}

// factor joins the next operand of a product to those before it.
func (m *machine) factor(left expr.Node, operand *syntax.Expr) expr.Node {
	b, right := m.builder, m.term(operand)
	if operand.Join == syntax.Times {
		return b.Mul(left, right)
	}
	if right == 0 {
		m.undefined(operand.Pos, "division by 0")
	}
	switch operand.Join {
	case syntax.Quotient:
		return b.Unary(expr.Trunc, b.Div(left, right))
	case syntax.Modulo:
		return b.Mod(left, right)
	}
	return b.Div(left, right)
}

// iterated builds an iterated product, minimum or maximum.
func (m *machine) iterated(e *syntax.Expr) expr.Node {
	b := m.builder
	n, empty := b.Const(identity(e.Op)), true
	m.each(e.Over, func() bool {
		switch {
		case e.Op == syntax.Product:
			n = b.Mul(n, m.term(e.Args[0]))
		case empty:
			n = m.unboundedTerm(e.Args[0])
		case e.Op == syntax.Minimum:
			n = b.Binary(expr.Min, n, m.unboundedTerm(e.Args[0]))
		default:
			n = b.Binary(expr.Max, n, m.unboundedTerm(e.Args[0]))
		}
		empty = false
		return true
	})
	return n
}

func (m *machine) conditional(e *syntax.Expr) expr.Node {
	condition := m.test(e.Args[0])
	if v, decided := m.builder.Value(condition); decided && v != 0 {
		return m.unboundedTerm(e.Args[1])
	} else if decided {
		return m.unboundedTerm(e.Args[2])
	}
	guarded := m.guarded
	m.guarded = true
	n := m.builder.If(condition, m.term(e.Args[1]), m.term(e.Args[2]))
	m.guarded = guarded
	return n
}

// test turns a condition into an expression that is 0 where it fails. What the
// data decide is not evaluated further: "i > 1 and x[i-1] > 0" is safe.
func (m *machine) test(e *syntax.Expr) expr.Node {
	b := m.builder
	if !e.Varies {
		if m.holds(e) {
			return b.Const(1)
		}
		return 0
	}
	// By De Morgan's law, "any" is "not all not".
	all := b.Const(1)
	require := func(n expr.Node) bool {
		all = b.And(all, n)
		return all != 0
	}
	negated := e.Op == syntax.Or || e.Op == syntax.Exists
	operand := func(a *syntax.Expr) bool {
		if negated {
			return require(b.Not(m.test(a)))
		}
		return require(m.test(a))
	}
	switch e.Op {
	case syntax.Not:
		return b.Not(m.test(e.Args[0]))
	case syntax.Compare:
		if len(e.Args) == 2 {
			return m.comparison(e.Args[0], e.Args[1])
		}
		for i := 1; i < len(e.Args) && require(m.comparison(e.Args[i-1], e.Args[i])); i++ {
		}
	case syntax.And, syntax.Or:
		for i := 0; i < len(e.Args) && operand(e.Args[i]); i++ {
		}
	case syntax.Exists, syntax.Forall:
		m.each(e.Over, func() bool { return operand(e.Args[0]) })
	default:
		return m.term(e)
	}
	if negated {
		return b.Not(all)
	}
	return all
}

func (m *machine) comparison(left, right *syntax.Expr) expr.Node {
	b, x, y := m.builder, m.unboundedTerm(left), m.unboundedTerm(right)
	switch right.Join {
	case syntax.Less:
		return b.Binary(expr.Less, x, y)
	case syntax.LessEqual:
		return b.Binary(expr.LessEqual, x, y)
	case syntax.GreaterEqual:
		return b.Binary(expr.LessEqual, y, x)
	case syntax.Greater:
		return b.Binary(expr.Less, y, x)
	case syntax.NotEqual:
		return b.Not(b.Binary(expr.Equal, x, y))
	}
	return b.Binary(expr.Equal, x, y)
}

// piecewise builds <<b; s>> (x, z), the continuous function with these
// breakpoints and slopes that is 0 at z.
func (m *machine) piecewise(e *syntax.Expr, x expr.Node) expr.Node {
	breakpoints, slopes, zero := m.series(e.Args[0]), m.series(e.Args[1]), m.number(e.Args[3])
	if len(slopes) != len(breakpoints)+1 {
		m.fail(e.Pos, "a piecewise-linear term needs one slope more than it has breakpoints, not %d and %d", len(slopes), len(breakpoints))
	}
	for k, at := range breakpoints {
		if k > 0 && at < breakpoints[k-1] {
			m.fail(e.Pos, "breakpoints must not decrease, but %g follows %g", at, breakpoints[k-1])
		}
	}
	return m.builder.Piecewise(x, breakpoints, slopes, zero)
}

// series evaluates a list of breakpoints or slopes.
func (m *machine) series(list *syntax.Expr) []float64 {
	var values []float64
	for _, item := range list.Args {
		value, over := item, (*syntax.Indexing)(nil)
		if item.Op == syntax.List {
			value, over = item.Args[0], item.Over
		}
		m.each(over, func() bool {
			const size = 12 // what each becomes in the program
			m.checkTerms(size*len(values), list.Pos)
			m.steps += size
			values = append(values, m.finite(value, "a breakpoint or a slope"))
			return true
		})
	}
	return values
}

func (m *machine) finite(e *syntax.Expr, role string) float64 {
	v := m.number(e)
	if v-v != 0 {
		m.fail(e.Pos, "%s must be finite, not %s", role, m.text(sets.Number(v)))
	}
	return v
}
