package syntax

import (
	"maps"
	"math"
	"regexp"
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/spell"
)

// scope holds the dummy indices that are visible, innermost last.
type scope struct {
	stack  []*dummy
	byName map[string]*dummy
}

type dummy struct {
	name   string
	slot   int
	over   *Expr  // the set it runs over, if that has dimension 1
	used   bool   // it has been mentioned
	hidden *dummy // an outer one of the same name
}

func (s *scope) push(d *dummy) {
	if s.byName == nil {
		s.byName = map[string]*dummy{}
	}
	d.hidden, s.byName[d.name] = s.byName[d.name], d
	s.stack = append(s.stack, d)
}

// cut forgets all dummies but the first n.
func (s *scope) cut(n int) {
	for _, d := range slices.Backward(s.stack[n:]) {
		if s.byName[d.name] = d.hidden; d.hidden == nil {
			delete(s.byName, d.name)
		}
	}
	s.stack = s.stack[:n]
}

func (p *parser) isName(text string) bool {
	return p.scope.byName[text] != nil || p.names[text] != nil
}

// named reads an operand that starts with a word. Built-in names are known by
// the bracket after them, so a model is free to use them for its own things.
func (p *parser) named() *Expr {
	pos, name := p.pos(), p.tok.text
	p.next()
	if p.is("{") {
		if e := p.iteratedOperator(name, pos); e != nil {
			return e
		}
	}
	if p.is("(") {
		if f, ok := functions[name]; ok {
			return p.call(f, name, pos)
		}
	}
	if d := p.scope.byName[name]; d != nil {
		d.used = true
		return p.slotValue(d.slot, pos)
	}
	if d := p.names[name]; d != nil {
		if d.Kind >= Constraint {
			p.refuseSuffix()
			source.Fail(pos, "the %s %s cannot stand in an expression", d.Kind, name)
		}
		return p.reference(d, pos, false)
	}
	return p.builtinSet(name, pos)
}

func (p *parser) slotValue(slot int, pos source.Pos) *Expr {
	e := p.node(Dummy, Scalar, pos)
	e.Slot = int32(slot)
	return e
}

func (p *parser) builtinSet(name string, pos source.Pos) *Expr {
	var e *Expr
	switch {
	case name == "interval" && (p.is("[") || p.is("(")):
		return p.interval()
	case name == "integer" && (p.is("[") || p.is("(")):
		integers, interval := p.builtinSet("Integers", pos), p.interval()
		interval.Join = Inter
		e = p.node(Combine, Set, pos, integers, interval)
	case name == "Integers":
		e = p.node(Integers, Set, pos)
	case name == "Reals":
		e = p.node(Interval, Set, pos, p.constant(math.Inf(-1), pos), p.constant(math.Inf(1), pos))
		e.Args[0].Join, e.Args[1].Join = LessEqual, LessEqual
	default:
		p.undeclared(name, pos)
	}
	e.Dim = 1
	return e
}

// reference reads the subscripts of a declared name. With whole, they may be left out.
func (p *parser) reference(d *Decl, pos source.Pos, whole bool) *Expr {
	var subscripts []*Expr
	if p.accept("[") {
		for _, item := range p.list("]") {
			if p.known(item, "a subscript").Type == Tuple {
				subscripts = append(subscripts, item.Args...)
			} else {
				subscripts = append(subscripts, p.typed(item, Scalar))
			}
		}
	}
	p.refuseSuffix()
	switch {
	case d == p.decl && p.inDomain:
		source.Fail(pos, "%s cannot be indexed over itself", d.Name)
	case len(subscripts) == d.Arity(), whole && subscripts == nil:
	case subscripts == nil && p.is("("):
		source.Fail(p.pos(), "the subscripts of %s go in square brackets", d.Name)
	case p.is("["):
		source.Fail(p.pos(), "the subscripts of %s go in one pair of brackets, as in %[1]s[i,j]", d.Name)
	default:
		source.Fail(pos, "%s takes %s, not %d", d.Name, source.Count(d.Arity(), "subscript"), len(subscripts))
	}
	p.noteUse(d)
	e := p.node(Ref, Scalar, pos, subscripts...)
	e.Decl, e.Varies = d, d.Kind == Variable
	if d.Kind == SetDecl {
		d.Dim = max(d.Dim, 1) // a recursive set states any other dimension first
		e.Type, e.Dim = Set, uint8(d.Dim)
	}
	return e
}

// noteUse records that the current declaration mentions d.
func (p *parser) noteUse(d *Decl) {
	users := &d.Users
	if p.inDomain {
		users = &d.DomainUsers
	}
	if p.decl != nil && (len(*users) == 0 || (*users)[len(*users)-1] != p.decl) {
		*users = append(*users, p.decl)
	}
}

// declared reads the name of something declared.
func (p *parser) declared() *Decl {
	if p.tok.kind != word {
		p.expected("a name")
	}
	pos, name := p.pos(), p.tok.text
	p.next()
	if p.names[name] == nil {
		p.undeclared(name, pos)
	}
	return p.names[name]
}

// otherSpellings are names from other languages.
var otherSpellings = map[string]string{
	"pi": "param pi := 4*atan(1);", "Pi": "param Pi := 4*atan(1);", "PI": "param PI := 4*atan(1);",
	"ln": "log", "inf": "Infinity", "Inf": "Infinity", "pow": "x^y", "power": "x^y", "sqr": "x^2",
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "fabs": "abs",
}

// undeclared fails on an unknown name, which the parser has just passed.
func (p *parser) undeclared(name string, pos source.Pos) {
	if name == "include" {
		source.Fail(pos, "include can stand between statements or among data, but not in an expression")
	}
	if feature := unsupportedFunctions[name]; feature != "" {
		refuse(pos, feature+" such as "+name)
	}
	if _, ok := functions[name]; ok && !p.inData {
		source.Fail(pos, "%s needs its argument in brackets", name)
	}
	if statementWords[name] && !p.inData {
		source.Fail(pos, "expected an expression, found %q", name)
	}
	declaration := regexp.MustCompile(`(?m)^[ \t]*(?:param|var|set)\s+` + regexp.QuoteMeta(shorten(name)) + `\b`)
	if at := declaration.FindStringIndex(p.file.Text[p.tok.start:]); at != nil && !p.sawData {
		source.Fail(pos, "%s is used before its declaration on %s", name, p.where(p.at(p.tok.start+at[1])))
	}
	if other := otherSpellings[name]; other != "" {
		source.Fail(pos, "%s is not declared; write %s", name, other)
	}
	known := slices.AppendSeq(slices.Collect(maps.Keys(p.names)), maps.Keys(p.scope.byName))
	switch {
	case p.is("("):
		known = slices.Collect(maps.Keys(functions))
	case p.is("{"):
		known = []string{"sum", "prod", "min", "max", "setof", "exists", "forall"}
	default:
		known = append(known, "Infinity")
	}
	source.Fail(pos, "%s is not declared%s", shorten(name), spell.Hint(name, slices.Values(known)))
}
