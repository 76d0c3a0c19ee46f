package syntax

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// What follows solve may speak of the solution in ways that the reader does not
// know. It is skipped, provided that it would leave the problem as it is.

var changingWords = wordSet(`minimize maximize subject subj s.t. fix unfix drop restore objective
	reset update redeclare delete purge problem`)

// skipReport passes a statement or a block that follows solve.
func (p *parser) skipReport() {
	if !settingCommands[p.tok.text] {
		p.files.Note(p.pos(), "the reports after solve are skipped")
	}
	switch after := p.peek().text; {
	case p.is("param") || p.is("set") || p.is("var") && p.scanUntil(func(t token) bool { return t.text == "=" || t.text == ";" }).text == "=":
		if p.names[after] != nil {
			p.statement() // which fails, and says why
		}
		p.reported[after] = true
	case p.is("var") || after == ":" && !p.is("check") && !printingCommands[p.tok.text]:
		p.refuseAfterSolve(p.pos())
	case !p.isReport():
		p.statement() // which refuses any change
		return
	}
	for depth, starts := 0, true; p.tok.kind != endOfText; {
		p.grow(1)
		if starts {
			p.checkReport()
		}
		switch p.tok.text {
		case "{":
			depth++
		case "}":
			depth--
		}
		endsBlock := p.is("}") && (p.last.text == ";" || p.last.text == "}" && p.peek().text != ":")
		p.next()
		if depth <= 0 && (endsBlock || p.last.text == ";") && !p.is("else") && !p.is("while") && !p.is("until") && !p.is("{") {
			return
		}
		starts = p.startsLine() || slices.Contains([]string{";", "{", "}", "then", "else"}, p.last.text)
	}
}

func (p *parser) isReport() bool {
	return printingCommands[p.tok.text] || settingCommands[p.tok.text] || slices.Contains([]string{"let", "for", "repeat", "if", "check"}, p.tok.text)
}

// checkReport fails if the current word starts a command that a report cannot hold.
func (p *parser) checkReport() {
	switch word := p.tok.text; {
	case p.names[word] != nil || p.reported[word]:
	case word == "solve":
		refuse(p.pos(), "scripts that solve inside a for, repeat or if")
	case changingWords[word], word == "let" && p.shapesProblem(p.letTarget(), map[*Decl]bool{}):
		p.refuseAfterSolve(p.pos())
	case fileCommands[word] || fileWords[word]:
		p.refuseFileCommand()
	}
}

// letTarget looks ahead for what the current let assigns to.
func (p *parser) letTarget() *Decl {
	return p.names[p.scanUntil(func(t token) bool { return t.kind == word }).text]
}

// shapesProblem reports whether any variable, constraint or objective depends on d.
func (p *parser) shapesProblem(d *Decl, seen map[*Decl]bool) bool {
	if d == nil || seen[d] {
		return false
	}
	seen[d] = true
	p.grow(1)
	return d.Kind > Param || slices.ContainsFunc(slices.Concat(d.Users, d.DomainUsers), func(user *Decl) bool { return p.shapesProblem(user, seen) })
}

// checkLateData accepts data after solve only if the problem lacked those values.
// The solve could not have run without them, so they are meant for it, as in GNU MathProg.
func (p *parser) checkLateData(commands []*Command) []*Command {
	for _, c := range commands {
		d := c.receiver()
		if p.solved && (d.Kind > Param || d.Default != nil || p.assigned[d]) && p.shapesProblem(d, map[*Decl]bool{}) {
			source.Fail(c.Pos, "these data would change %s after solve; move them before it, or delete them", d.Name)
		}
		p.assigned[d] = p.assigned[d] || c.Verb == GiveDefault && !p.solved
	}
	return commands
}

func (p *parser) refuseAfterSolve(pos source.Pos) {
	if p.solved {
		refuse(pos, "scripts that change the model after solve")
	}
}
