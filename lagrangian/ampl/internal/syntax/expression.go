package syntax

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// level is how tightly an operator binds.
type level uint8

const (
	orLevel level = iota + 1
	andLevel
	memberLevel // in, within
	compareLevel
	unionLevel
	interLevel
	crossLevel
	rangeLevel
	concatLevel
	addLevel
	multiplyLevel
	powerLevel
)

// infix returns the level of the current token as an operator, or 0. Words are
// operators only in this position, so a model can have a param named diff.
func (p *parser) infix() (level, Join) {
	switch p.tok.text {
	case "or", "||":
		return orLevel, 0
	case "and", "&&":
		return andLevel, 0
	case "in", "within", "not", "!":
		return memberLevel, 0
	case "<":
		return compareLevel, Less
	case "<=":
		return compareLevel, LessEqual
	case "=", "==":
		return compareLevel, Equal
	case "!=":
		return compareLevel, NotEqual
	case ">=":
		return compareLevel, GreaterEqual
	case ">":
		return compareLevel, Greater
	case "union":
		return unionLevel, Union
	case "diff":
		return unionLevel, Diff
	case "symdiff":
		return unionLevel, SymDiff
	case "inter":
		return interLevel, Inter
	case "cross":
		return crossLevel, 0
	case "..":
		return rangeLevel, 0
	case "&":
		return concatLevel, 0
	case "+":
		return addLevel, Plus
	case "-":
		return addLevel, Minus
	case "less":
		return addLevel, Excess
	case "*":
		return multiplyLevel, Times
	case "/":
		return multiplyLevel, Divide
	case "div":
		return multiplyLevel, Quotient
	case "mod":
		return multiplyLevel, Modulo
	case "^":
		return powerLevel, 0
	}
	return 0, 0
}

// chains describes the levels whose operators associate to the left.
var chains = [...]struct {
	op               Op
	operands, result Type
}{
	orLevel:       {Or, Logical, Logical},
	andLevel:      {And, Logical, Logical},
	compareLevel:  {Compare, Scalar, Logical},
	unionLevel:    {Combine, Set, Set},
	interLevel:    {Combine, Set, Set},
	crossLevel:    {Cross, Set, Set},
	concatLevel:   {Concat, Scalar, Scalar},
	addLevel:      {Additive, Scalar, Scalar},
	multiplyLevel: {Factors, Scalar, Scalar},
}

// scalar reads arithmetic, and stops at a comparison.
func (p *parser) scalar() *Expr { return p.typed(p.expression(concatLevel), Scalar) }

func (p *parser) condition() *Expr { return p.typed(p.expression(orLevel), Logical) }
func (p *parser) set() *Expr       { return p.known(p.typed(p.expression(unionLevel), Set), "a set") }

// expression reads operands and the operators that bind at least as tightly as loosest.
func (p *parser) expression(loosest level) *Expr {
	p.enter()
	e := p.operand()
	for {
		switch l, _ := p.infix(); {
		case l < loosest:
			p.leave()
			return e
		case l == powerLevel:
			p.next()
			e = p.node(Power, Scalar, e.Pos, p.typed(e, Scalar), p.typed(p.expression(powerLevel), Scalar))
		case l == rangeLevel:
			e = p.rangeFrom(e)
		case l == memberLevel:
			e = p.membership(e)
		default:
			e = p.chain(e, l)
		}
	}
}

// chain reads the rest of a run of operators of one level.
func (p *parser) chain(first *Expr, at level) *Expr {
	kind, base := chains[at], len(p.operands)
	p.operands = append(p.operands, p.typed(first, kind.operands))
	for l, join := p.infix(); l == at; l, join = p.infix() {
		p.next()
		operand := p.typed(p.expression(at+1), kind.operands)
		operand.Join = join
		p.operands = append(p.operands, operand)
	}
	e := p.node(kind.op, kind.result, first.Pos, slices.Clone(p.operands[base:])...)
	p.operands = p.operands[:base]
	for _, a := range e.Args {
		switch e.Op {
		case Combine:
			e.Dim = commonDim(a.Pos, int(e.Dim), int(a.Dim))
		case Cross:
			e.Dim = dimension(a.Pos, int(e.Dim+max(a.Dim, 1)))
		case Concat:
			p.known(a, "a symbol")
		}
	}
	return e
}

func (p *parser) rangeFrom(first *Expr) *Expr {
	p.next()
	last, step := p.scalar(), p.constant(1, first.Pos)
	if p.accept("by") {
		step = p.scalar()
	}
	e := p.node(Range, Set, first.Pos, p.typed(first, Scalar), last, step)
	e.Dim = 1
	return p.known(e, "a set")
}

// membership reads "in S", "not in S", "within S" or "not within S".
func (p *parser) membership(left *Expr) *Expr {
	negated := p.accept("not") || p.accept("!")
	op := In
	var dim int
	if p.accept("within") {
		op, dim = Within, int(p.typed(left, Set).Dim)
	} else {
		p.expect("in")
		dim = p.width(left)
	}
	right := p.set()
	commonDim(left.Pos, int(right.Dim), dim)
	e := p.known(p.node(op, Logical, left.Pos, left, right), "membership of a set")
	if negated {
		return p.node(Not, Logical, e.Pos, e)
	}
	return e
}

func (p *parser) constant(v float64, pos source.Pos) *Expr {
	e := p.node(Constant, Scalar, pos)
	e.Value = sets.Number(v)
	return e
}

// operand reads what can stand between operators. A sign takes a power, so
// that -x^2 is -(x^2) and x^-2*y is (x^-2)*y.
func (p *parser) operand() *Expr {
	pos, t := p.pos(), p.tok
	switch {
	case t.kind == number:
		p.next()
		return p.constant(t.value, pos)
	case t.kind == quoted:
		p.next()
		e := p.constant(0, pos)
		e.Value = p.model.Symbols.Atom(unquote(t.text))
		return e
	case p.accept("Infinity"):
		return p.constant(math.Inf(1), pos)
	case p.accept("if"):
		return p.conditional(pos)
	case p.accept("not") || p.accept("!"):
		return p.node(Not, Logical, pos, p.typed(p.expression(memberLevel), Logical))
	case t.kind == word:
		return p.named()
	case p.accept("-"):
		return p.node(Negate, Scalar, pos, p.typed(p.expression(powerLevel), Scalar))
	case p.accept("+"):
		return p.typed(p.expression(powerLevel), Scalar)
	case p.accept("("):
		return p.tuple(pos, p.list(")"))
	case p.is("{"):
		return p.braces()
	case p.is("["):
		return p.interval()
	case p.accept("<<"):
		return p.piecewise(pos)
	}
	p.expected("an expression")
	return nil
}

// list reads expressions with commas between them, and the closing mark.
func (p *parser) list(closing string) []*Expr {
	items := []*Expr{p.expression(orLevel)}
	for p.accept(",") {
		items = append(items, p.expression(orLevel))
	}
	p.expect(closing)
	return items
}

// tuple makes the value of a list in parentheses.
func (p *parser) tuple(pos source.Pos, items []*Expr) *Expr {
	if len(items) == 1 {
		return items[0]
	}
	dimension(pos, len(items))
	for _, item := range items {
		p.typed(item, Scalar)
	}
	return p.node(List, Tuple, pos, items...)
}

// conditional reads what follows "if". Each branch takes the rest of a sum.
func (p *parser) conditional(pos source.Pos) *Expr {
	condition := p.condition()
	p.expect("then")
	then := p.expression(unionLevel)
	if then.Type == Set {
		p.expect("else")
		e := p.node(If, Set, pos, p.known(condition, "a set"), then, p.set())
		e.Dim = commonDim(e.Args[2].Pos, int(then.Dim), int(e.Args[2].Dim))
		return e
	}
	otherwise := p.constant(0, pos)
	if p.accept("else") {
		otherwise = p.scalar()
	}
	return p.node(If, Scalar, pos, condition, p.typed(then, Scalar), otherwise)
}

// interval reads [a, b], either end of which may be open: (a, b].
func (p *parser) interval() *Expr {
	pos := p.pos()
	end := func(closed, open string) Join {
		if p.accept(open) {
			return Less
		}
		p.expect(closed)
		return LessEqual
	}
	opening, lower := end("[", "("), p.scalar()
	p.expect(",")
	upper := p.scalar()
	if p.is(",") {
		p.refuseDecimalCommaIn([]*Expr{upper})
	}
	lower.Join, upper.Join = opening, end("]", ")")
	e := p.node(Interval, Set, pos, lower, upper)
	e.Dim = 1
	return p.known(e, "an interval")
}

// piecewise reads what follows "<<": breakpoints; slopes>> x, or >> (x, zero).
func (p *parser) piecewise(pos source.Pos) *Expr {
	breakpoints := p.series(";")
	slopes := p.series(">>")
	var argument *Expr
	zero := p.constant(0, pos)
	if p.accept("(") {
		argument = p.scalar()
		if p.accept(",") {
			zero = p.known(p.scalar(), "the zero of a piecewise-linear term")
		}
		p.expect(")")
	} else {
		p.enter()
		argument = p.typed(p.operand(), Scalar)
		p.leave()
	}
	return p.node(Piecewise, Scalar, pos, breakpoints, slopes, argument, zero)
}

// series reads numbers, each of which may be indexed, and the closing mark.
func (p *parser) series(closing string) *Expr {
	pos := p.pos()
	var items []*Expr
	for !p.accept(closing) {
		if len(items) > 0 {
			p.expect(",")
		}
		if p.is("{") {
			items = append(items, p.iterated(List, Scalar, p.pos(), p.scalar))
		} else {
			items = append(items, p.scalar())
		}
	}
	return p.known(p.node(List, Tuple, pos, items...), "a breakpoint or a slope")
}
