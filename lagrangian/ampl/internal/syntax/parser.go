package syntax

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// parser reads by recursive descent. A name must be declared before it is used,
// so each is resolved on the spot.
type parser struct {
	scanner
	ctx     context.Context
	files   *source.Files
	model   *Model
	names   map[string]*Decl
	dataFor []*source.File // the data files that the caller named

	// The statement being read.
	decl     *Decl // nil in a command
	inDomain bool
	scope    scope
	slots    int
	loops    []loop
	blocks   int // how many enclose the current command

	depth, size int
	operands    []*Expr // a stack on which chains are collected
	spare       []Expr  // allocated in bulk

	sawData bool // the current text has had a data section
	solved  bool // a solve command has been passed
}

// Parse reads a model and then its data files. It reports a fault with source.Fail.
func Parse(ctx context.Context, files *source.Files, model *source.File, data []*source.File) *Model {
	p := &parser{ctx: ctx, files: files, model: &Model{}, names: map[string]*Decl{}, dataFor: data}
	commands := p.text(model, false)

	// The model's own commands may need the data, which therefore goes first.
	var later []*Command
	for _, file := range data {
		p.solved = false
		for _, c := range p.text(file, true) {
			if c.givesData() {
				p.model.Commands = append(p.model.Commands, c)
			} else {
				later = append(later, c)
			}
		}
	}
	p.model.Commands = append(append(p.model.Commands, commands...), later...)
	return p.model
}

// givesData reports whether c fills a set or a param, which can happen at any time.
func (c *Command) givesData() bool {
	return c.Verb == GiveDefault || c.Verb == Give && c.Entries.Decl.Kind <= Param
}

// is reports whether the current token is the given word or mark.
func (p *parser) is(text string) bool { return p.tok.text == text }

// accept passes the given word or mark, if it is there.
func (p *parser) accept(text string) bool {
	if !p.is(text) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text))
	}
}

// expected fails at the current token, with the likeliest cause.
func (p *parser) expected(what string) {
	if p.is(",") {
		p.refuseDecimalComma(p.tok.start)
	} else if p.last.text == "," {
		p.refuseDecimalComma(p.last.start)
	}
	if feature := unsupportedMarks[p.tok.text]; feature != "" {
		refuse(p.pos(), feature)
	}
	found, pos := strconv.Quote(shorten(p.tok.text)), p.pos()
	if p.tok.kind == endOfText {
		found, pos = "the end of the text", p.at(p.last.end)
	}
	source.Fail(pos, "expected %s, found %s%s", what, found, p.advice())
}

var unsupportedMarks = map[string]string{
	"==>":  "logical constraints (==>)",
	"<==":  "logical constraints (<==)",
	"<==>": "logical constraints (<==>)",
	"$":    "option values ($name) in expressions",
}

// advice explains the slips that people make most.
func (p *parser) advice() string {
	afterOperand := p.last.kind == number || p.last.text == ")" || p.last.text == "]" || p.names[p.last.text] != nil
	newLine := strings.Contains(p.file.Text[min(p.last.end, p.tok.start):p.tok.start], "\n")
	switch {
	case p.tok.kind == word && newLine && (statementWords[p.tok.text] || p.peek().text == ":"):
		return `; the statement before it may lack its ";"`
	case p.inData:
		return ""
	case p.is("%") || p.is("/") && p.peek().text == "/":
		return "; a comment starts with #"
	case p.tok.kind == mark && strings.ContainsAny(p.tok.text, "⁰¹²³⁴⁵⁶⁷⁸⁹"):
		return "; write a power with ^"
	case p.is("(") && p.names[p.last.text] != nil && p.names[p.last.text].Arity() > 0:
		return "; subscripts go in square brackets"
	case afterOperand && p.decl != nil && p.last.text != p.decl.Name && (p.is("(") || p.isName(p.tok.text)):
		return "; a product needs its *"
	}
	return ""
}

var decimalComma = regexp.MustCompile(`\d+,\d+`)

// refuseDecimalComma fails if the comma at an offset has a digit on each side.
func (p *parser) refuseDecimalComma(offset int) {
	text := p.file.Text
	if offset <= 0 || offset+1 >= len(text) || text[offset] != ',' || !isDigit(text[offset-1]) || !isDigit(text[offset+1]) {
		return
	}
	start := len(strings.TrimRight(text[:offset], "0123456789"))
	written := shorten(decimalComma.FindString(text[start:]))
	source.Fail(p.at(start), "%s looks like a number with a decimal comma; write %s, or put a space after the comma if these are two values",
		written, strings.Replace(written, ",", ".", 1))
}

// refuseDecimalCommaIn fails if a decimal comma would explain why there are so many items.
func (p *parser) refuseDecimalCommaIn(items []*Expr) {
	for _, item := range items {
		if before := int(item.Pos-p.file.Base) - 1; before >= 0 && p.file.Text[before] == ',' {
			p.refuseDecimalComma(before)
		}
	}
}

// refuse fails on a feature of the language that the reader lacks.
func refuse(pos source.Pos, feature string) {
	source.Fail(pos, "%s are not supported", feature)
}

// enter counts one level of nesting; leave undoes it.
func (p *parser) enter() {
	if p.depth++; p.depth > limit.Nesting {
		source.Fail(p.pos(), "nested more than %d levels deep, which is the limit", limit.Nesting)
	}
}

func (p *parser) leave() { p.depth-- }

// grow counts items towards the limit on the size of the tree.
func (p *parser) grow(items int) {
	if p.size%limit.Poll+items >= limit.Poll {
		source.Poll(p.ctx)
	}
	if p.size += items; p.size > limit.Syntax {
		source.Fail(p.pos(), "the text has more than %d operands and data values, which is the limit", limit.Syntax)
	}
}

// node makes an expression, which varies if any of its arguments does.
func (p *parser) node(op Op, t Type, pos source.Pos, args ...*Expr) *Expr {
	p.grow(1)
	if len(p.spare) == 0 {
		p.spare = make([]Expr, min(p.size+16, 1024))
	}
	e := &p.spare[0]
	p.spare = p.spare[1:]
	*e = Expr{Op: op, Type: t, Pos: pos, Args: args}
	for _, a := range args {
		e.Varies = e.Varies || a.Varies
	}
	return e
}

// where describes an earlier place for a message.
func (p *parser) where(pos source.Pos) string {
	place := p.files.Locate(pos)
	if place.File == p.file.Name {
		return fmt.Sprintf("line %d", place.Line)
	}
	return fmt.Sprintf("line %d of %s", place.Line, place.File)
}
