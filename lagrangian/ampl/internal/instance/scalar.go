package instance

import (
	"math"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// atom evaluates an expression that may yield a symbol.
func (m *machine) atom(e *syntax.Expr) sets.Atom {
	m.steps++
	switch e.Op {
	case syntax.Constant:
		return e.Value
	case syntax.Dummy:
		return m.frame[e.Slot]
	case syntax.Ref:
		entity, position := m.locate(e)
		return m.force(task{entity, position, valueOf}, e.Pos)
	case syntax.If:
		return m.atom(m.branch(e))
	case syntax.Concat:
		return m.concatenate(e)
	case syntax.Member, syntax.Next:
		return m.memberAt(e)
	}
	return sets.Number(m.number(e))
}

// push evaluates scalars onto the stack of tuples. The caller releases them.
func (m *machine) push(items []*syntax.Expr) []sets.Atom {
	base := len(m.tuples)
	for _, item := range items {
		a := m.atom(item)
		m.tuples = append(m.tuples, a)
	}
	return m.tuples[base:]
}

// pushMember is push for one scalar or tuple.
func (m *machine) pushMember(e *syntax.Expr) []sets.Atom {
	if e.Type == syntax.Tuple {
		return m.push(e.Args)
	}
	return m.push([]*syntax.Expr{e})
}

// branch returns the branch that an if takes. The other is never evaluated.
func (m *machine) branch(e *syntax.Expr) *syntax.Expr {
	if m.holds(e.Args[0]) {
		return e.Args[1]
	}
	return e.Args[2]
}

// number evaluates arithmetic. A variable stands for its start value.
func (m *machine) number(e *syntax.Expr) float64 {
	m.steps++
	switch e.Op {
	case syntax.Negate:
		return -m.number(e.Args[0])
	case syntax.Additive, syntax.Factors:
		v := m.number(e.Args[0])
		for _, a := range e.Args[1:] {
			v = m.join(v, a.Join, m.number(a), a.Pos)
		}
		return v
	case syntax.Power:
		return m.power(m.number(e.Args[0]), m.number(e.Args[1]), e.Pos)
	case syntax.Unary:
		return m.apply(e.Math, m.number(e.Args[0]), e.Pos)
	case syntax.Fold:
		v := m.number(e.Args[0])
		for _, a := range e.Args[1:] {
			v = e.Math.Binary(v, m.number(a))
		}
		return v
	case syntax.Digits:
		return toPlaces(e.Math, m.number(e.Args[0]), m.number(e.Args[1]))
	case syntax.Precision:
		return toPrecision(m.number(e.Args[0]), m.number(e.Args[1]))
	case syntax.Piecewise:
		v, _ := m.builder.Value(m.piecewise(e, m.builder.Const(m.number(e.Args[2]))))
		return m.join(v, syntax.Plus, 0, e.Pos)
	case syntax.Random:
		return m.draw(e)
	case syntax.Card:
		return float64(m.countable(e.Args[0]).Len())
	case syntax.Ord:
		return float64(m.ordinal(e, m.countable(e.Args[1])))
	case syntax.Sum, syntax.Product, syntax.Minimum, syntax.Maximum:
		return m.reduce(e)
	}
	a := m.atom(e)
	if a.IsSymbol() {
		m.fail(e.Pos, "expected a number, found the symbol %s", m.text(a))
	}
	return a.Float()
}

// undefined fails on an operation that has no value.
func (m *machine) undefined(pos source.Pos, format string, args ...any) {
	if !m.guarded {
		m.fail(pos, format+" is undefined", args...)
	}
}

var joinNames = [...]string{
	syntax.Plus: "+", syntax.Minus: "-", syntax.Excess: "less",
	syntax.Times: "*", syntax.Divide: "/", syntax.Quotient: "div", syntax.Modulo: "mod",
}

// join applies an arithmetic operator. div truncates, and mod has the sign of a.
func (m *machine) join(a float64, join syntax.Join, b float64, pos source.Pos) float64 {
	var v float64
	switch join {
	case syntax.Plus:
		v = a + b
	case syntax.Minus:
		v = a - b
	case syntax.Excess:
		v = max(a-b, 0)
	case syntax.Times:
		v = a * b
	case syntax.Divide:
		v = a / b
	case syntax.Quotient:
		v = math.Trunc(a / b)
	default:
		v = m.modulo(a, b)
	}
	if math.IsNaN(v) || b == 0 && join >= syntax.Divide {
		m.undefined(pos, "%g %s %g", a, joinNames[join], b)
	}
	return v
}

func (m *machine) modulo(a, b float64) float64 {
	const exact = 1 << 62
	if a == math.Trunc(a) && b == math.Trunc(b) && math.Abs(a) < exact && math.Abs(b) < exact && b != 0 {
		return float64(int64(a) % int64(b))
	}
	_, bitsA := math.Frexp(a)
	_, bitsB := math.Frexp(b)
	m.steps += max(bitsA-bitsB, 0) // math.Mod takes a step for each
	return math.Mod(a, b)
}

func (m *machine) power(base, exponent float64, pos source.Pos) float64 {
	m.steps += functionSteps
	v := math.Pow(base, exponent)
	if math.IsNaN(v) || base == 0 && exponent < 0 {
		m.undefined(pos, "(%g)^%g", base, exponent)
	}
	return v
}

// functionSteps is the cost of an elementary function.
const functionSteps = 3

func (m *machine) apply(f expr.Op, x float64, pos source.Pos) float64 {
	m.steps += functionSteps
	v := f.Unary(x)
	if math.IsNaN(v) || math.IsInf(v, 0) && math.Abs(x) <= 1 {
		m.undefined(pos, "%s(%g)", f, x)
	}
	return v
}

// toPlaces rounds or truncates x to a number of decimal places, which may be negative.
func toPlaces(round expr.Op, x, places float64) float64 {
	scale := math.Pow(10, math.Min(math.Abs(math.Trunc(places)), 308))
	switch {
	case places < 0:
		return round.Unary(x/scale) * scale
	case math.Abs(x*scale) >= 1<<53:
		return x
	}
	// Fifteen digits undo the rounding of the product: 1.15·100 is 114.99999999999999.
	if scaled := x * scale; math.Abs(scaled) < 1e14 {
		return round.Unary(toPrecision(scaled, 15)) / scale
	}
	return round.Unary(x*scale) / scale
}

// toPrecision rounds x to a number of significant digits.
func toPrecision(x, digits float64) float64 {
	if !(1 <= digits && digits < 17) {
		return x
	}
	v, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', int(digits)-1, 64), 64)
	return v
}

// reduce evaluates an iterated sum, product, minimum or maximum.
func (m *machine) reduce(e *syntax.Expr) float64 {
	v := identity(e.Op)
	m.each(e.Over, func() bool {
		switch term := m.number(e.Args[0]); e.Op {
		case syntax.Sum:
			v = m.join(v, syntax.Plus, term, e.Pos)
		case syntax.Product:
			v = m.join(v, syntax.Times, term, e.Pos)
		case syntax.Minimum:
			v = min(v, term)
		default:
			v = max(v, term)
		}
		return true
	})
	return v
}

// identity returns the value of an iterated operator over an empty set.
func identity(op syntax.Op) float64 {
	switch op {
	case syntax.Product:
		return 1
	case syntax.Minimum:
		return math.Inf(1)
	case syntax.Maximum:
		return math.Inf(-1)
	}
	return 0
}

func (m *machine) concatenate(e *syntax.Expr) sets.Atom {
	var text strings.Builder
	for _, a := range e.Args {
		part := m.symbols.Text(m.atom(a))
		if m.symbols.Bytes()+text.Len()+len(part) > limit.TextBytes {
			m.fail(e.Pos, "the symbols take more than %d MiB, which is the limit", limit.TextBytes>>20)
		}
		const overhead = 8
		m.spend(overhead+len(part)/8, e.Pos)
		text.WriteString(part)
	}
	return m.symbols.Atom(text.String())
}

// holds evaluates a condition, no further than its answer needs.
func (m *machine) holds(e *syntax.Expr) bool {
	m.steps++
	switch e.Op {
	case syntax.Compare:
		left := m.atom(e.Args[0])
		for _, a := range e.Args[1:] {
			right := m.atom(a)
			if !m.compare(left, a.Join, right, a.Pos) {
				return false
			}
			left = right
		}
		return true
	case syntax.And, syntax.Or:
		decisive := e.Op == syntax.Or
		for _, a := range e.Args {
			if m.holds(a) == decisive {
				return decisive
			}
		}
		return !decisive
	case syntax.Not:
		return !m.holds(e.Args[0])
	case syntax.In:
		member := m.pushMember(e.Args[0])
		found := m.contains(e.Args[1], member)
		m.release(member)
		return found
	case syntax.Within:
		all := true
		m.eachMember(m.set(e.Args[0]), e.Pos, func(member []sets.Atom) { all = all && m.contains(e.Args[1], member) })
		return all
	case syntax.Exists:
		return !m.each(e.Over, func() bool { return !m.holds(e.Args[0]) })
	case syntax.Forall:
		return m.each(e.Over, func() bool { return m.holds(e.Args[0]) })
	}
	return m.number(e) != 0
}

func (m *machine) compare(left sets.Atom, join syntax.Join, right sets.Atom, pos source.Pos) bool {
	a, b := left.Float(), right.Float()
	switch {
	case join == syntax.Equal:
		return left == right
	case join == syntax.NotEqual:
		return left != right
	case left.IsSymbol() != right.IsSymbol():
		m.fail(pos, "%s and %s have no order: one is a number and one a symbol", m.text(left), m.text(right))
	case left.IsSymbol():
		m.steps += len(m.symbols.Text(left)) / 64
		a, b = float64(strings.Compare(m.symbols.Text(left), m.symbols.Text(right))), 0
	}
	switch join {
	case syntax.Less:
		return a < b
	case syntax.LessEqual:
		return a <= b
	case syntax.GreaterEqual:
		return a >= b
	}
	return a > b
}
