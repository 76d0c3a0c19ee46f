package syntax

import (
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// reserved are the words that cannot be names, because an operand can start with them.
var reserved = map[string]bool{"if": true, "then": true, "else": true, "not": true, "in": true, "Infinity": true}

// declaration reads a declaration from its name to its semicolon.
func (p *parser) declaration(kind Kind) *Decl {
	d := p.declare(kind)
	if p.tok.kind == quoted {
		p.next() // an alias, which only display uses
	}
	if p.is("{") {
		p.inDomain = true
		d.Domain = p.indexing()
		p.inDomain = false
	}
	switch kind {
	case SetDecl:
		p.attributes(d, p.setAttribute)
		d.Dim = max(d.Dim, 1)
	case Param:
		p.attributes(d, p.paramAttribute)
	case Variable:
		p.attributes(d, p.variableAttribute)
		if d.Definition != nil && len(d.Lower)+len(d.Upper) > 0 {
			source.Fail(d.Pos, "bounds on the defined variable %s are not supported; state them as a constraint, or write := for a start value", d.Name)
		}
	case Constraint:
		p.constraint(d)
	case Objective:
		d.Definition = p.constant(0, d.Pos)
		for p.accept(",") || p.suffixAttribute() {
		}
		if !p.is(";") {
			p.expect(":")
			d.Definition = p.scalar()
		}
	}
	p.expect(";")
	d.Slots, p.decl = p.slots, nil
	return d
}

func (p *parser) declare(kind Kind) *Decl {
	if p.tok.kind != word || reserved[p.tok.text] {
		p.expected("the name of the " + kind.String())
	}
	d := &Decl{Kind: kind, Name: p.tok.text, Pos: p.pos(), Index: len(p.model.Decls)}
	switch earlier := p.names[d.Name]; {
	case p.blocks > 0:
		source.Fail(d.Pos, "a declaration cannot stand inside a for, repeat or if")
	case earlier != nil && earlier.Kind == kind && kind <= Param:
		source.Fail(d.Pos, `%s is already declared on %s; values for it go after "data;"`, d.Name, p.where(earlier.Pos))
	case earlier != nil:
		source.Fail(d.Pos, "%s is already declared on %s", d.Name, p.where(earlier.Pos))
	case kind >= Variable:
		p.refuseAfterSolve(d.Pos)
	}
	p.grow(declarationSize)
	p.next()
	p.decl, p.names[d.Name] = d, d
	p.model.Decls = append(p.model.Decls, d)
	return d
}

// declarationSize is what a declaration or a command weighs, in operands.
const declarationSize = 10

// attributes reads attributes up to the semicolon. Commas are optional.
func (p *parser) attributes(d *Decl, attribute func(*Decl) bool) {
	for !p.is(";") {
		if p.accept(",") && p.is(";") {
			return
		}
		if !attribute(d) {
			p.expected(`";" or an attribute of the ` + d.Kind.String() + " " + d.Name)
		}
	}
}

// define reads the expression after := or default into its field.
func (p *parser) define(d *Decl, field **Expr, read func() *Expr) {
	if d.Definition != nil || d.Default != nil {
		source.Fail(p.at(p.last.start), "%s is given a value twice", d.Name)
	}
	*field = read()
}

// restrict adds a check, whose text runs from an offset to here. The function
// self makes an expression for the value being checked.
func (p *parser) restrict(d *Decl, start int, build func(self func() *Expr) *Expr) {
	if d.Checks == nil {
		d.Self = p.slots
		p.slots += max(d.Dim, 1)
	}
	pos := p.at(start)
	holds := build(func() *Expr {
		parts := make([]*Expr, max(d.Dim, 1))
		for i := range parts {
			parts[i] = p.slotValue(d.Self+i, pos)
		}
		return p.tuple(pos, parts)
	})
	text := strings.Join(strings.Fields(p.file.Text[start:p.last.end]), " ")
	d.Checks = append(d.Checks, Check{holds, shorten(text)})
}

// restrictTo adds the check that a value, or each member, lies in a set.
func (p *parser) restrictTo(d *Decl, start int, set *Expr) {
	p.restrict(d, start, func(self func() *Expr) *Expr { return p.node(In, Logical, set.Pos, self(), set) })
}

func (p *parser) comparison(left *Expr, join Join, right *Expr) *Expr {
	right.Join = join
	return p.node(Compare, Logical, left.Pos, left, right)
}

func (p *parser) setAttribute(d *Decl) bool {
	start := p.tok.start
	set := func() *Expr {
		e := p.set()
		d.Dim = int(commonDim(e.Pos, d.Dim, int(e.Dim)))
		return e
	}
	switch {
	case p.accept("dimen"):
		if n := p.tok.value; p.tok.kind != number || n < 1 || n != float64(uint8(n)) {
			p.expected("a dimension")
		}
		d.Dim = int(commonDim(p.pos(), d.Dim, int(p.tok.value)))
		p.next()
	case p.accept("within") || p.accept("in"):
		superset := set()
		d.Dim = max(d.Dim, 1)
		p.restrictTo(d, start, superset)
	case p.accept(":=") || p.accept("="):
		p.define(d, &d.Definition, set)
	case p.accept("default"):
		p.define(d, &d.Default, set)
	case p.is("ordered") || p.is("circular"):
		d.Circular, d.Dim = p.is("circular"), int(commonDim(p.pos(), d.Dim, 1))
		p.next()
		if p.accept("by") {
			d.Reversed = p.accept("reversed")
			d.OrderBy = set()
		}
	default:
		return false
	}
	return true
}

func (p *parser) paramAttribute(d *Decl) bool {
	start, pos := p.tok.start, p.pos()
	value := func() *Expr { return p.known(p.scalar(), "the param "+d.Name) }
	switch l, join := p.infix(); {
	case p.accept(":=") || p.accept("="):
		p.define(d, &d.Definition, value)
	case p.accept("default"):
		p.define(d, &d.Default, value)
	case p.accept("symbolic"):
		d.Symbolic = true
	case p.accept("integer"):
		p.restrict(d, start, func(self func() *Expr) *Expr {
			floor := p.node(Unary, Scalar, pos, self())
			floor.Math = expr.Floor
			return p.comparison(self(), Equal, floor)
		})
	case p.accept("binary") || p.accept("logical"):
		both := p.node(Literal, Set, pos, p.constant(0, pos), p.constant(1, pos))
		both.Dim = 1
		p.restrictTo(d, start, both)
	case p.accept("in") || p.accept("within"):
		set := p.set()
		commonDim(set.Pos, 1, int(set.Dim))
		p.restrictTo(d, start, set)
	case l == compareLevel:
		p.next()
		bound := value()
		p.restrict(d, start, func(self func() *Expr) *Expr { return p.comparison(self(), join, bound) })
	default:
		return false
	}
	return true
}

func (p *parser) variableAttribute(d *Decl) bool {
	pos := p.pos()
	switch {
	case p.accept(">="):
		d.Lower = append(d.Lower, p.known(p.scalar(), "a bound"))
	case p.accept("<="):
		d.Upper = append(d.Upper, p.known(p.scalar(), "a bound"))
	case p.accept("in"):
		set := p.set()
		if set.Op != Interval {
			source.Fail(set.Pos, "variables in a discrete set, like integer variables, are not supported; only in [a, b] is")
		}
		if set.Args[0].Join == Less || set.Args[1].Join == Less {
			source.Fail(set.Pos, "strict bounds are not supported; write in [a, b]")
		}
		d.Lower, d.Upper = append(d.Lower, set.Args[0]), append(d.Upper, set.Args[1])
	case p.accept(":=") || p.accept("default"):
		p.define(d, &d.Default, p.scalar)
	case p.accept("=") || p.accept("=="):
		p.define(d, &d.Definition, p.scalar)
	case p.is("<") || p.is(">"):
		source.Fail(pos, "strict bounds are not supported; write %s=", p.tok.text)
	case p.is("integer") || p.is("binary") || p.is("symbolic"):
		source.Fail(pos, "%s variables are not supported: %s must be continuous", p.tok.text, d.Name)
	case p.is("coeff") || p.is("cover") || p.is("obj"):
		refuse(pos, "columnwise declarations ("+p.tok.text+")")
	case p.suffixAttribute():
	default:
		return false
	}
	return true
}
