package mathtext

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Parse reads a label: text, with mathematics between dollar signs. In the
// text, \$ is a dollar sign and \\ a backslash. A label with a TeX command and
// no dollar sign, such as \rho_k, is mathematics throughout.
func Parse(label string) (List, error) {
	if !strings.Contains(label, "$") && hasCommand(label) {
		return ParseMath(label)
	}
	p := parser{source: []rune(label)}
	return p.finish(p.label())
}

// ParseMath is like Parse, but any label without a dollar sign is mathematics.
func ParseMath(label string) (List, error) {
	if strings.Contains(strings.ReplaceAll(label, `\$`, ""), "$") {
		return Parse(label)
	}
	p := parser{source: []rune(label)}
	return p.finish(List{{Kind: Formula, Body: p.formula(endOfLabel)}})
}

// Escape returns the label that shows text as it is.
func Escape(text string) string {
	return strings.NewReplacer(`\`, `\\`, `$`, `\$`).Replace(text)
}

func hasCommand(label string) bool {
	return strings.Contains(strings.ReplaceAll(label, `\\`, ""), `\`)
}

const endOfLabel rune = -1

const maxDepth = 40

// A parser keeps its first error and then behaves as if the label had ended.
type parser struct {
	source []rune
	next   int
	depth  int
	err    error
}

func (p *parser) finish(l List) (List, error) {
	if p.err != nil {
		return nil, fmt.Errorf("label `%s`: %w", string(p.source), p.err)
	}
	return l, nil
}

func (p *parser) fail(message string) {
	if p.err == nil {
		p.err = errors.New(message)
	}
}

func (p *parser) peek() rune {
	if p.err != nil || p.next == len(p.source) {
		return endOfLabel
	}
	return p.source[p.next]
}

func (p *parser) take() rune {
	r := p.peek()
	if r != endOfLabel {
		p.next++
	}
	return r
}

func (p *parser) skipSpaces() {
	for unicode.IsSpace(p.peek()) {
		p.take()
	}
}

func (p *parser) label() List {
	l := p.text('$', `\$`)
	for p.take() == '$' {
		l = append(l, Node{Kind: Formula, Body: p.formula('$')})
		l = append(l, p.text('$', `\$`)...)
	}
	return l
}

// text reads up to the character end. A backslash quotes the escapable characters.
func (p *parser) text(end rune, escapable string) List {
	var words []rune
	for p.peek() != end && p.peek() != endOfLabel {
		r := p.take()
		if r == '\\' && strings.ContainsRune(escapable, p.peek()) {
			r = p.take()
		}
		words = append(words, r)
	}
	return Literal(string(words))
}

// formula reads mathematics up to and including the character end.
func (p *parser) formula(end rune) List {
	var l List
	for {
		p.skipSpaces()
		switch r := p.peek(); r {
		case end:
			p.take()
			return l
		case endOfLabel, '$':
			p.fail(fmt.Sprintf("a closing %c is missing", end))
			return nil
		case '^', '_':
			p.take()
			l = p.attach(l, r == '^', p.argument(string(r)))
		case '\'':
			p.take()
			l = withScript(l, true, List{symbol('′')})
		default:
			if extended, ok := decorate(l, r); ok {
				p.take()
				l = extended
			} else {
				l = append(l, p.atom()...)
			}
		}
	}
}

func (p *parser) attach(l List, raised bool, script List) List {
	if n := len(l) - 1; n >= 0 && l[n].Kind == Scripts {
		primed := len(l[n].Sup) > 0 && l[n].Sup[0].Text == "′"
		if raised && l[n].Sup != nil && !primed || !raised && l[n].Sub != nil {
			p.fail("two scripts on the same side need braces")
		}
	}
	return withScript(l, raised, script)
}

// withScript adds to a script of the last node of l.
func withScript(l List, raised bool, script List) List {
	if len(l) == 0 {
		l = List{{Kind: Scripts}}
	}
	last := &l[len(l)-1]
	if last.Kind != Scripts {
		*last = Node{Kind: Scripts, Body: List{*last}}
	}
	if raised {
		last.Sup = append(last.Sup, script...)
	} else {
		last.Sub = append(last.Sub, script...)
	}
	return l
}

func (p *parser) argument(owner string) List {
	p.skipSpaces()
	if r := p.peek(); r == endOfLabel || strings.ContainsRune("$}^_", r) {
		p.fail(owner + " needs an argument")
		return nil
	}
	l := p.atom()
	if len(l) == 1 && l[0].Kind == Formula {
		return l[0].Body
	}
	return l
}

func (p *parser) atom() List {
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > maxDepth {
		p.fail("it is nested too deeply")
		return nil
	}
	switch r := p.take(); r {
	case '{':
		return List{{Kind: Formula, Body: p.formula('}')}}
	case '}':
		p.fail("a } closes nothing")
		return nil
	case '~':
		return List{{Kind: Space, Width: spaces[" "]}}
	case '\\':
		return p.command(p.commandName())
	default:
		return List{symbol(r)}
	}
}

func (p *parser) commandName() string {
	start := p.next
	if isASCIILetter(p.take()) {
		for isASCIILetter(p.peek()) {
			p.take()
		}
	}
	return string(p.source[start:p.next])
}

func (p *parser) command(name string) List {
	owner := `\` + name
	if n, ok := symbolOf[name]; ok {
		return List{n}
	}
	if width, ok := spaces[name]; ok {
		return List{{Kind: Space, Width: width}}
	}
	if mark, ok := accents[name]; ok {
		return List{{Kind: Accent, Text: mark, Body: p.argument(owner)}}
	}
	if font, ok := fonts[name]; ok {
		return List{{Kind: Formula, Body: setFont(p.argument(owner), font)}}
	}
	switch {
	case slices.Contains(functionNames, name):
		return List{{Kind: Symbol, Text: name, Class: Operator}}
	case slices.Contains(sizers, name):
		if p.peek() == '.' {
			p.take()
		}
		return nil
	case name == "frac" || name == "tfrac" || name == "dfrac":
		return List{{Kind: Fraction, Sup: p.argument(owner), Sub: p.argument(owner)}}
	case name == "sqrt":
		if p.peek() == '[' {
			p.fail(`\sqrt takes no index; write a power`)
		}
		return List{{Kind: Root, Body: p.argument(owner)}}
	case name == "text" || name == "textrm" || name == "mbox":
		return List{{Kind: Formula, Body: p.bracedText(owner)}}
	case name == "operatorname":
		return List{{Kind: Symbol, Text: p.bracedText(owner).Unicode(), Class: Operator}}
	}
	p.fail("unknown command " + owner)
	return nil
}

func (p *parser) bracedText(owner string) List {
	p.skipSpaces()
	opened := p.take() == '{'
	l := p.text('}', `\${}%&#_ `)
	if !opened || p.take() != '}' {
		p.fail(owner + " needs its text in braces")
	}
	return l
}

func setFont(l List, font Font) List {
	for i := range l {
		if l[i].Kind == Symbol && l[i].Class == Ordinary {
			l[i].Font = font
		}
		setFont(l[i].Body, font)
	}
	return l
}
