package syntax

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/arrays"
	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// parser reads by recursive descent. A name must be declared before it is used,
// so each is resolved on the spot.
type parser struct {
	scanner
	files  *source.Files
	model  *Model
	names  map[string]*Decl
	unread []*source.File // of the data files that the caller named
	outer  []suspended    // the texts that wait for the current one

	assigned map[*Decl]bool  // by let, or given a default in data
	reported map[string]bool // the names declared after solve
	suffixes map[string]bool
	missing  string  // the word of data that stands for no value
	layout   *layout // of the rows being read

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

	inSection bool // of data
	sawData   bool // the current text has had a data section
	solved    bool // a solve command has been passed
}

// Parse reads a model, then those of its data files that it has not read itself,
// and then the caller's values. It reports a fault with source.Fail.
func Parse(files *source.Files, model *source.File, data []*source.File, values []*arrays.Value) *Model {
	p := &parser{
		files: files, model: &Model{}, unread: data, missing: ".",
		names: map[string]*Decl{}, assigned: map[*Decl]bool{}, reported: map[string]bool{}, suffixes: map[string]bool{},
	}
	if model.Path != "" && strings.EqualFold(filepath.Ext(model.Name), ".csv") {
		source.FailIn(model.Name, "this is a table of data; name the model first")
	}
	own := p.text(model, false)

	// The model's own commands may need the data, which therefore go first,
	// unless they would overtake a let on the same name in a data file.
	var supplied, early, later []*Command
	overtaken := map[*Decl]bool{}
	for len(p.unread) > 0 {
		file := p.unread[0]
		p.unread, p.solved = p.unread[1:], false
		for _, c := range p.dataFile(file) {
			if c.givesData() && !overtaken[c.receiver()] {
				early = append(early, c)
			} else {
				later, overtaken[c.receiver()] = append(later, c), true
			}
		}
	}
	for _, v := range values {
		supplied = append(supplied, p.supply(v)...)
	}
	p.model.Commands = slices.Concat(supplied, early, own, later)
	return p.model
}

func (p *parser) dataFile(file *source.File) []*Command {
	if isTable(file) {
		return p.csvData(file)
	}
	return p.text(file, true)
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
func (p *parser) refuseDecimalComma(offset int) { refuseDecimalCommaAt(p.file, offset) }

func refuseDecimalCommaAt(file *source.File, offset int) {
	text := file.Text
	if offset <= 0 || offset+1 >= len(text) || text[offset] != ',' || !isDigit(text[offset-1]) || !isDigit(text[offset+1]) {
		return
	}
	start := len(strings.TrimRight(text[:offset], "0123456789"))
	written := shorten(decimalComma.FindString(text[start:]))
	source.Fail(file.Base+source.Pos(start), "%s looks like a number with a decimal comma; write %s, or put a space after the comma if these are two values",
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
func (p *parser) grow(items int) { p.growAt(items, p.pos()) }

func (p *parser) growAt(items int, pos source.Pos) {
	if p.size%limit.Poll+items >= limit.Poll {
		p.files.Reserve(pos, 0)
	}
	if p.size += items; p.size > limit.Syntax {
		source.Fail(pos, "the text has more than %d operands and data values, which is the limit", limit.Syntax)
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
