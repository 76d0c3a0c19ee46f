package syntax

import (
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// layout watches how the rows of a data statement lie on lines. The language
// ignores lines, so a missing cell or a decimal comma silently moves every later
// value; but people write a row to a line, and that shows the slip.
type layout struct {
	// The row being read.
	items   int
	start   source.Pos
	midLine bool // it starts after another on its line

	rows, width int
	wrapped     source.Pos // the first row that spans lines
	whole       bool       // some row stands on one line
	spans       bool       // the latest row spans lines
	askew       bool       // some row spans lines and shares one

	// Words, counting 0,5 as one.
	lineWords   []int
	commaNumber source.Pos // the comma of the first such word
	joined      bool       // the latest item ended one
	list        bool       // a word is like 1,2,3 or a,b
}

// item records that the current token is the next item of a row.
func (p *parser) item() {
	l := p.layout
	if l == nil {
		return
	}
	before := p.file.Text[:p.tok.start]
	gap := before[len(strings.TrimRight(before, ", \t")):]
	newLine := len(gap) == len(before) || before[len(before)-len(gap)-1] == '\n' || l.rows+l.items == 0
	switch {
	case l.items == 0:
		l.askew = l.askew || l.spans && !newLine
		l.start, l.midLine, l.spans = p.pos(), !newLine, false
	case newLine:
		l.spans = true
	}
	l.items++

	switch joined := gap == "," && !newLine; {
	case newLine:
		l.lineWords, l.joined = append(l.lineWords, 1), false
	case !joined:
		l.lineWords[len(l.lineWords)-1]++
		l.joined = false
	default:
		l.list = l.list || l.joined || p.tok.kind != number || !isDigit(p.tok.text[0]) || !isDigit(before[len(before)-2])
		if l.joined = true; l.commaNumber == 0 {
			l.commaNumber = p.pos() - 1
		}
	}
}

// endRow records that a row is complete.
func (l *layout) endRow() {
	if l.spans && l.wrapped == 0 {
		l.wrapped = l.start
	}
	l.askew = l.askew || l.spans && l.midLine
	l.rows, l.width, l.items, l.whole = l.rows+1, l.items, 0, l.whole || !l.spans
}

// watchRows runs read, which reads rows for d and ends each, and then judges their layout.
func (p *parser) watchRows(d *Decl, read func(*layout)) {
	l := &layout{}
	p.layout = l
	if fault := source.Catch(func() { read(l) }); fault != nil {
		if l.wrapped != 0 && l.whole {
			fault.Message += "; the row on " + p.where(l.wrapped) + " runs on into the next line, so a value may be missing there"
		}
		panic(fault)
	}
	p.layout = nil

	rowToALine, wholeRows := true, true // if the commas were decimal
	crowded := 0                        // lines with several rows; where most are, the text just flows
	for _, words := range l.lineWords {
		if words >= 2*l.width {
			crowded++
		}
		rowToALine, wholeRows = rowToALine && words == l.width, wholeRows && words%l.width == 0
	}
	// The members of a set within another are checked, so a misreading cannot pass.
	if l.commaNumber != 0 && !l.list && wholeRows && (d.Kind != SetDecl || d.Checks == nil) {
		if file := p.files.File(l.commaNumber); rowToALine {
			refuseDecimalCommaAt(file, int(l.commaNumber-file.Base))
		}
		p.files.Note(l.commaNumber, "commas in the data of %s separate values; if they are decimal commas, write points", d.Name)
	}
	if (l.askew || l.wrapped != 0 && l.whole) && 2*crowded < len(l.lineWords) {
		p.files.Note(l.wrapped, "the rows of %s seem to have shifted: each takes %s, and this one runs on into the next line; write . for a missing value",
			d.Name, source.Count(l.width, "item"))
	}
}
