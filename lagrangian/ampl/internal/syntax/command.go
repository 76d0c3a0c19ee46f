package syntax

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// loop is a for or repeat that encloses the current command.
type loop struct {
	name    string
	command *Command
}

var assignments = map[string]struct {
	verb    Verb
	targets []Kind
}{
	"let":       {Let, []Kind{SetDecl, Param, Variable, Constraint}},
	"fix":       {Fix, []Kind{Variable}},
	"unfix":     {Unfix, []Kind{Variable}},
	"drop":      {Drop, []Kind{Constraint, Objective}},
	"restore":   {Restore, []Kind{Constraint, Objective}},
	"objective": {Choose, []Kind{Objective}},
}

// command reads a statement that starts with no keyword of a declaration.
func (p *parser) command() *Command {
	defer p.scope.cut(len(p.scope.stack))
	p.grow(declarationSize)
	c := &Command{Pos: p.pos()}
	switch _, assigns := assignments[p.tok.text]; {
	case assigns:
		return p.assignment(c)
	case p.is("break") || p.is("continue"):
		p.jump(c)
		return c
	case p.is("for") || p.is("repeat") || p.is("if"):
		p.compound(c)
		return c
	}
	p.otherStatement()
	return nil
}

// assignment reads let, fix and their like: keyword [{…}] target [:= value];
func (p *parser) assignment(c *Command) *Command {
	keyword := p.tok.text
	form := assignments[keyword]
	c.Verb = form.verb
	p.refuseAfterSolve(c.Pos)
	if p.next(); p.is("{") {
		c.Over = p.indexing()
	}
	if c.Verb == Let && p.skipSuffixValue() {
		return nil
	}
	pos, d := p.pos(), p.declared()
	p.assigned[d] = true
	switch {
	case !slices.Contains(form.targets, d.Kind):
		source.Fail(pos, "%s does not apply to the %s %s", keyword, d.Kind, d.Name)
	case d.Definition != nil && d.Kind != Objective:
		source.Fail(pos, "%s cannot change %s, which %s defines; declare it with %s instead",
			keyword, d.Name, p.where(d.Pos), map[bool]string{true: ":=", false: "default"}[d.Kind == Variable])
	}
	c.Target = p.reference(d, pos, c.Verb != Let && c.Verb != Choose && !p.is(":="))
	if c.Verb == Let || c.Verb <= Unfix && p.is(":=") {
		p.expect(":=")
		if d.Kind == SetDecl {
			c.Value = p.set()
			commonDim(c.Value.Pos, d.Dim, int(c.Value.Dim))
		} else {
			c.Value = p.scalar()
		}
	}
	if !p.is("}") {
		p.expect(";")
	}
	return c
}

func (p *parser) check() *Command {
	defer p.scope.cut(len(p.scope.stack))
	c := &Command{Verb: Assert, Pos: p.pos()}
	if p.peek().text == ";" {
		p.skipStatement()
		return nil
	}
	if p.next(); p.is("{") {
		c.Over = p.indexing()
	}
	p.accept(":")
	c.Value = p.condition()
	p.expect(";")
	return c
}

func (p *parser) jump(c *Command) {
	keyword := p.tok.text
	if c.Verb = Break; keyword == "continue" {
		c.Verb = Continue
	}
	name := ""
	if p.next(); p.tok.kind == word {
		name = p.tok.text
		p.next()
	}
	for _, l := range p.loops {
		if name == "" || name == l.name {
			c.Loop = l.command
		}
	}
	if c.Loop == nil {
		source.Fail(c.Pos, "this %s is inside no such loop", keyword)
	}
	if !p.is("}") {
		p.expect(";")
	}
}

// compound reads for, repeat or if.
func (p *parser) compound(c *Command) {
	if p.accept("if") {
		c.Verb, c.Value = Branch, p.condition()
		p.expect("then")
		c.Body = p.block()
		if p.accept("else") {
			c.Else = p.block()
		}
		return
	}
	isFor, l := p.is("for"), loop{command: c}
	if p.next(); p.tok.kind == word && !p.is("while") && !p.is("until") {
		l.name = p.tok.text
		p.next()
	}
	p.loops = append(p.loops, l)
	if isFor {
		c.Verb, c.Over = For, p.indexing()
		c.Body = p.block()
	} else {
		c.Verb, c.Value = Repeat, p.loopTest()
		c.Body = p.block()
		c.After = p.loopTest()
	}
	p.loops = p.loops[:len(p.loops)-1]
}

// loopTest reads "while c" or "until c" as the condition for going on.
func (p *parser) loopTest() *Expr {
	switch pos := p.pos(); {
	case p.accept("while"):
		return p.condition()
	case p.accept("until"):
		return p.node(Not, Logical, pos, p.condition())
	}
	return nil
}

// block reads one command, or any number of them in braces.
func (p *parser) block() []*Command {
	p.enter()
	p.blocks++
	var body []*Command
	read := func() {
		if p.accept(";") {
			return
		}
		if c := p.statement(); c != nil {
			body = append(body, c)
		}
	}
	if p.accept("{") {
		for !p.accept("}") {
			read()
		}
	} else {
		read()
	}
	p.blocks--
	p.leave()
	return body
}
