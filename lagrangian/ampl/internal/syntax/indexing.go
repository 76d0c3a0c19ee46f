package syntax

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// indexing reads {…} and leaves its dummies in scope.
func (p *parser) indexing() *Indexing {
	over, literal := p.bracesContent()
	if literal != nil {
		p.addTerm(over, Term{Set: literal}, nil)
	}
	return over
}

// braces reads {…} as a set.
func (p *parser) braces() *Expr {
	defer p.scope.cut(len(p.scope.stack))
	over, literal := p.bracesContent()
	if literal != nil {
		return literal
	}
	if over.Dim == 0 {
		source.Fail(over.Pos, "expected a set, found a condition")
	}
	e := p.node(Indexed, Set, over.Pos)
	e.Over, e.Dim = over, uint8(over.Dim)
	return e
}

// bracesContent reads either the terms of an indexing or the members of a
// literal set. The type of the first item tells them apart.
func (p *parser) bracesContent() (over *Indexing, literal *Expr) {
	over = &Indexing{Pos: p.pos(), Separable: true}
	p.expect("{")
	if p.accept("}") {
		return over, p.node(Literal, Set, over.Pos)
	}
	if p.isBareCondition() {
		p.next()
		return p.closeIndexing(over), nil
	}
	outer := len(p.scope.stack)
	for more := true; more; more = p.accept(",") {
		term, names := p.dummies()
		if names != nil {
			term.Set = p.set()
		} else if term.Set = p.expression(unionLevel); term.Set.Type != Set && len(over.Terms) == 0 {
			return over, p.literal(over.Pos, term.Set)
		}
		p.typed(term.Set, Set)
		if term.Fixed != 0 || slices.ContainsFunc(p.scope.stack[outer:], func(d *dummy) bool { return d.used }) {
			over.Separable = false
		}
		p.addTerm(over, term, names)
	}
	if p.accept(":") {
		return p.closeIndexing(over), nil
	}
	p.expect("}")
	return over, nil
}

// isBareCondition tells {if condition} from a set that starts with if … then.
func (p *parser) isBareCondition() bool {
	if !p.is("if") {
		return false
	}
	t := p.scanUntil(func(t token) bool { return t.text == "then" })
	return t.text != "then"
}

// scanUntil looks ahead, passing over what is in brackets, for a token that is
// wanted or that closes the brackets around the current one.
func (p *parser) scanUntil(wanted func(token) bool) token {
	depth := 0
	for t := p.peek(); ; t = p.scan(t.end) {
		p.grow(1) // nested look-ahead reads a text many times
		switch t.text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		}
		if depth < 0 || t.kind == endOfText || depth == 0 && wanted(t) {
			return t
		}
	}
}

func (p *parser) closeIndexing(over *Indexing) *Indexing {
	over.Condition = p.known(p.condition(), "the condition of an indexing")
	p.expect("}")
	if n := len(over.Terms); n > 0 && over.Terms[n-1].Set.Dim == 1 {
		conjuncts := p.conjuncts(nil, over.Condition, over.Terms[n-1].Slot)
		if slices.ContainsFunc(conjuncts, func(c Conjunct) bool { return c.Bound != nil }) {
			over.Conjuncts, over.Separable = conjuncts, false
		}
	}
	return over
}

// conjuncts appends the parts of a condition to list, noting those that bound a dummy.
func (p *parser) conjuncts(list []Conjunct, e *Expr, slot int) []Conjunct {
	switch e.Op {
	case And:
		for _, a := range e.Args {
			list = p.conjuncts(list, a, slot)
		}
	case Compare:
		for i := 1; i < len(e.Args); i++ {
			left, right := e.Args[i-1], e.Args[i]
			c := Conjunct{Test: p.node(Compare, Logical, left.Pos, left, right)}
			falls, rises := right.Join == Equal || right.Join >= GreaterEqual, right.Join <= Equal
			switch {
			case right.Join == NotEqual:
			case left.Op == Dummy && int(left.Slot) == slot && isFreeOf(right, slot):
				c.Bound, c.Lower, c.Upper = right, falls, rises
			case right.Op == Dummy && int(right.Slot) == slot && isFreeOf(left, slot):
				c.Bound, c.Lower, c.Upper = left, rises, falls
			}
			list = append(list, c)
		}
	default:
		list = append(list, Conjunct{Test: e})
	}
	return list
}

// isFreeOf reports whether e plainly does not depend on a dummy.
func isFreeOf(e *Expr, slot int) bool {
	if e.Over != nil || e.Op == Random || e.Op == Dummy && int(e.Slot) == slot {
		return false
	}
	return !slices.ContainsFunc(e.Args, func(a *Expr) bool { return !isFreeOf(a, slot) })
}

// dummies reads "i in" or "(i,j) in", if that is what comes. In a tuple, a name
// that already has a meaning, or any other expression, takes a slice.
func (p *parser) dummies() (term Term, names []string) {
	if p.tok.kind == word && p.peek().text == "in" {
		names = []string{p.tok.text}
		p.next()
		p.next()
		return term, names
	}
	if !p.is("(") || p.scan(p.scanUntil(func(token) bool { return false }).end).text != "in" {
		return term, nil
	}
	pos := p.pos()
	for i := 0; i == 0 && p.accept("(") || p.accept(","); i++ {
		dimension(pos, i+1)
		if after := p.peek().text; p.tok.kind == word && !p.isValue(p.tok.text) && (after == "," || after == ")") {
			names = append(names, p.tok.text)
			p.next()
		} else {
			term.Fixed |= 1 << i
			term.Key = append(term.Key, p.known(p.scalar(), "a slice"))
		}
	}
	if names == nil {
		source.Fail(pos, "this tuple has no new dummy index; a test of membership goes after a colon")
	}
	p.expect(")")
	p.expect("in")
	return term, names
}

// isValue reports whether a name alone stands for a number or a symbol.
func (p *parser) isValue(name string) bool {
	d := p.names[name]
	return p.scope.byName[name] != nil || d != nil && d.Kind == Param && d.Arity() == 0 && d != p.decl
}

// addTerm gives a term its slots, and brings its dummies into scope.
func (p *parser) addTerm(over *Indexing, term Term, names []string) {
	term.Slot, term.Dim = p.slots, max(int(term.Set.Dim), 1)
	if names != nil {
		if n := len(names) + len(term.Key); n != int(term.Set.Dim) && term.Set.Dim != 0 {
			source.Fail(term.Set.Pos, "the members of this set have %s, but the index has %d",
				source.Count(int(term.Set.Dim), "component"), n)
		}
		term.Dim, term.Names = len(names), names
	}
	p.slots += term.Dim
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			source.Fail(term.Set.Pos, "the index of this set names %s twice", name)
		}
		d := &dummy{name: name, slot: term.Slot + i}
		if term.Set.Dim == 1 {
			d.over = term.Set
		}
		p.scope.push(d)
	}
	over.Terms = append(over.Terms, term)
	over.Dim = int(dimension(term.Set.Pos, over.Dim+term.Dim))
}

// literal reads the rest of {a, b, …}.
func (p *parser) literal(pos source.Pos, first *Expr) *Expr {
	members := []*Expr{first}
	for p.accept(",") {
		members = append(members, p.expression(unionLevel))
	}
	p.expect("}")
	e := p.node(Literal, Set, pos, members...)
	for _, m := range members {
		e.Dim = commonDim(m.Pos, int(e.Dim), p.width(m))
	}
	return p.known(e, "a set")
}
