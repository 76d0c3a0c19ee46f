package syntax

import (
	"maps"
	"math"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/internal/spell"
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for w := range strings.FieldsSeq(words) {
		set[w] = true
	}
	return set
}

var (
	statementWords = wordSet(`set param var minimize maximize subject subj s.t. data model end check
		let fix unfix drop restore objective for repeat option solve display printf`)

	// These leave the model as it is, and are skipped.
	printingCommands = wordSet("display _display csvdisplay print printf expand solexpand")
	settingCommands  = wordSet("option options show xref close")

	// These reach outside the model.
	fileCommands = wordSet("read write table shell cd load unload reload remove solution call")

	otherUnsupported = map[string]string{
		"function":  "imported functions (the function declaration)",
		"node":      "network declarations (node and arc)",
		"arc":       "network declarations (node and arc)",
		"problem":   "named problems",
		"environ":   "named environments",
		"redeclare": "redeclarations",
		"delete":    "delete commands",
		"purge":     "purge commands",
		"update":    "update commands",
	}
)

// text reads the statements of one file and of those that it names, and returns their commands.
func (p *parser) text(file *source.File, isData bool) []*Command {
	p.inSection, p.sawData, p.outer = isData, isData, nil
	p.resume(file, 0)
	var commands []*Command
	for {
		p.scope.cut(0)
		p.slots = 0
		switch {
		case p.isKeyword("quit") || p.isKeyword("exit"):
			return commands
		case p.tok.kind == endOfText || p.isKeyword("end"):
			if !p.endFile() {
				return commands
			}
		case p.accept(";"):
		case fileWords[p.tok.text] && p.scanMark(p.tok.end) != ':' && p.scanMark(p.tok.end) != '{':
			commands = append(commands, p.fileStatement()...)
		case p.isKeyword("defaultsym") || p.isKeyword("nodefaultsym"):
			p.missingWord()
		case p.isData(p.inSection) && !p.reported[p.peek().text]:
			commands = append(commands, p.checkLateData(p.dataStatement())...)
		case p.solved && !p.is("solve"):
			p.inSection = false
			p.skipReport()
		default:
			p.inSection = false
			if c := p.statement(); c != nil && c.Verb == Assert {
				c.Slots, p.model.Checks = p.slots, append(p.model.Checks, c)
			} else if c != nil {
				c.Slots, commands = p.slots, append(commands, c)
			}
		}
	}
}

// isKeyword reports whether a statement starts with the given word, and not
// with a constraint of that name.
func (p *parser) isKeyword(text string) bool { return p.is(text) && p.peek().text != ":" }

// isData reports whether a data statement starts here. A command ends a data
// section, but what then follows is data again if it cannot be a declaration.
func (p *parser) isData(inData bool) bool {
	if !p.is("param") && !p.is("set") && !p.is("var") {
		return false
	}
	return inData || p.sawData && (p.peek().text == ":" || p.names[p.peek().text] != nil)
}

// skipStatement passes a statement, which ends at a semicolon or with its block.
func (p *parser) skipStatement() {
	for depth := 0; !p.accept(";") && p.tok.kind != endOfText; {
		if p.is("{") {
			depth++
		} else if p.is("}") {
			if depth--; depth < 0 {
				return
			}
		}
		// A declaration at the start of a line would be lost without a word.
		if p.next(); p.startsLine() && declarationWords[p.tok.text] {
			p.expected(`";"`)
		}
	}
}

var declarationWords = wordSet("set param var minimize maximize subject subj s.t. let fix data")

func (p *parser) startsLine() bool {
	return p.last.text != ";" && strings.Contains(p.file.Text[p.last.end:p.tok.start], "\n")
}

// statement reads a declaration or a command. It returns nil if there is nothing to run.
func (p *parser) statement() *Command {
	if p.tok.kind != word {
		p.expected("a declaration or a command")
	}
	switch keyword := p.tok.text; {
	case p.accept("set"):
		p.declaration(SetDecl)
	case p.accept("param"):
		p.declaration(Param)
	case p.accept("var"):
		p.declaration(Variable)
	case p.accept("minimize") || p.accept("maximize"):
		p.declaration(Objective).Maximize = keyword == "maximize"
	case p.accept("s.t."):
		p.declaration(Constraint)
	case p.is("check"):
		return p.check()
	case p.peek().text == ":" && !printingCommands[keyword]:
		p.declaration(Constraint)
	case p.accept("subject") || p.accept("subj"):
		p.expect("to")
		p.declaration(Constraint)
	default:
		return p.command()
	}
	return nil
}

// otherStatement reads a statement that is neither a declaration with a keyword
// nor a command that changes the model.
func (p *parser) otherStatement() {
	pos, keyword := p.pos(), p.tok.text
	switch {
	case keyword == "option" && p.peek().text != "{":
		p.option()
	case keyword == "suffix" && p.peek().kind == word:
		p.suffixDeclaration()
	case printingCommands[keyword], settingCommands[keyword] && p.peek().text != "{":
		p.skipStatement()
	case keyword == "solve":
		if p.blocks > 0 {
			refuse(pos, "scripts that solve inside a for, repeat or if")
		}
		p.solved = true
		p.next()
		if p.tok.kind != endOfText {
			p.expect(";")
		}
	case keyword == "reset":
		if len(p.model.Decls) > 0 && !settingCommands[p.peek().text] {
			refuse(pos, "reset commands after the first declaration")
		}
		p.skipStatement()
	case p.peek().text == "{" || p.peek().text == ":=" && p.names[keyword] == nil || p.hasAlias():
		p.declaration(Constraint)
	case fileCommands[keyword] || fileWords[keyword]:
		p.refuseFileCommand()
	case otherUnsupported[keyword] != "":
		refuse(pos, otherUnsupported[keyword])
	case p.names[keyword] != nil || p.inExpression():
		source.Fail(pos, `expected a declaration or a command; a constraint starts "subject to name:" and an assignment "let"`)
	default:
		source.Fail(pos, "expected a declaration or a command, found %q%s",
			shorten(keyword), spell.Hint(keyword, maps.Keys(statementWords)))
	}
}

// hasAlias reports whether a constraint starts here with its name and an alias.
func (p *parser) hasAlias() bool {
	alias := p.peek()
	return alias.kind == quoted && (p.scanMark(alias.end) == ':' || p.scanMark(alias.end) == '{')
}

func (p *parser) inExpression() bool {
	_, isFunction := functions[p.tok.text]
	return isFunction && p.peek().text == "("
}

func (p *parser) refuseFileCommand() {
	if fileWords[p.tok.text] {
		refuse(p.pos(), "model, data and include inside a for, repeat or if")
	}
	source.Fail(p.pos(), "the %s command is not supported: a model runs no programs, and opens files only with model, data and include", p.tok.text)
}

// option reads the one option that bears on the problem, and skips the others.
func (p *parser) option() {
	if name := p.peek(); name.text == "randseed" {
		if seed := p.scan(name.end); seed.kind == number {
			p.model.Seed = math.Float64bits(seed.value)
		}
	}
	p.skipStatement()
}
