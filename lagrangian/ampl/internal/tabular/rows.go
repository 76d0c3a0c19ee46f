// Package tabular splits a table, as spreadsheets and scripts save it, into cells and numbers.
package tabular

import (
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
)

// Blanks stands for the separator of a table whose cells are set apart by runs of spaces and tabs.
const Blanks = ' '

// Separators are those that a table may have, the least likely to be part of a cell first.
const Separators = "\t;|, "

// Cell is the text of a cell, without its quotes or the blanks around it.
type Cell struct {
	Text string
	Pos  source.Pos
}

// Reader reads rows. Unlike encoding/csv, it allows blanks around a quoted cell
// and between cells, and a bare quote only where that cannot swallow other rows.
type Reader struct {
	File      *source.File
	Separator byte
	Offset    int // of the next line

	// Fault is the place of a quoted cell in the last row that was not closed, or 0.
	Fault source.Pos
}

// Done reports whether the text is used up.
func (r *Reader) Done() bool { return r.Offset >= len(r.File.Text) }

// Next reads the next row that is neither blank nor a comment into the storage
// of row, without its trailing empty cells. The row is empty at the end of the text.
func (r *Reader) Next(row []Cell) []Cell {
	for row = row[:0]; len(row) == 0 && !r.Done(); {
		if rest := r.File.Text[r.Offset:]; isComment(rest) {
			line, _, _ := strings.Cut(rest, "\n")
			r.Offset += len(line) + 1
		} else {
			row = r.Line(row)
		}
	}
	return row
}

// isComment tells "# note" from a cell such as #N/A.
func isComment(text string) bool {
	rest := strings.TrimLeft(text, "#")
	return len(rest) < len(text) && (rest == "" || rest[0] == ' ' || rest[0] == '\n')
}

// Line is Next for the very next line, whatever it holds.
func (r *Reader) Line(row []Cell) []Cell {
	row, r.Fault = row[:0], 0
	for more := true; more; r.Offset++ {
		row = append(row, r.cell())
		more = !r.Done() && r.File.Text[r.Offset] != '\n'
	}
	for len(row) > 0 && row[len(row)-1].Text == "" {
		row = row[:len(row)-1]
	}
	return row
}

// cell reads up to a separator or the end of the line.
func (r *Reader) cell() Cell {
	text := r.File.Text
	for !r.Done() && isBlank(text[r.Offset]) && (r.Separator == Blanks || text[r.Offset] != r.Separator) {
		r.Offset++
	}
	start, pos := r.Offset, r.File.Base+source.Pos(r.Offset)
	if !r.Done() && text[start] == '"' {
		if inner, ok := r.quoted(); ok {
			return Cell{strings.TrimSpace(strings.ReplaceAll(inner, `""`, `"`)), pos}
		}
		r.Offset, r.Fault = start, pos
	}
	r.skipToSeparator()
	return Cell{strings.TrimSpace(text[start:r.Offset]), pos}
}

func (r *Reader) quoted() (inner string, ok bool) {
	text, start := r.File.Text, r.Offset+1
	for end := start; ; end += 2 {
		i := strings.IndexByte(text[end:], '"')
		if i < 0 {
			return "", false
		}
		if end += i; !strings.HasPrefix(text[end:], `""`) {
			r.Offset = end + 1
			r.skipToSeparator()
			return text[start:end], strings.TrimSpace(text[end+1:r.Offset]) == ""
		}
	}
}

func (r *Reader) skipToSeparator() {
	for text := r.File.Text; r.Offset < len(text); r.Offset++ {
		if c := text[r.Offset]; c == '\n' || c == r.Separator || r.Separator == Blanks && c == '\t' {
			return
		}
	}
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// Check fails if the last row had a fault.
func (r *Reader) Check() {
	if r.Fault != 0 {
		source.Fail(r.Fault, `this cell opens a quote that does not close at its end; a quote inside a cell is written ""`)
	}
}

// Header finds the row that names the columns, below any title: the one among
// the first lines, under any separator, in which most cells are known. It returns
// that row, or nil if no cell is known, and a Reader of the rows below.
func Header(file *source.File, known func(cell string) bool) ([]Cell, Reader) {
	const titleLines = 100
	var (
		header []Cell
		below  Reader
		best   []int
	)
	for _, separator := range []byte(Separators) {
		r := Reader{File: file, Separator: separator}
		for line := 0; line < titleLines && !r.Done(); line++ {
			row := uncomment(r.Line(nil), separator)
			if rank := r.rank(row, known); rank != nil && slices.Compare(rank, best) > 0 {
				header, below, best = row, r, rank
			}
		}
	}
	return header, below
}

// uncomment drops the # that NumPy and gnuplot put before a header.
func uncomment(row []Cell, separator byte) []Cell {
	if len(row) > 0 && row[0].Text == "#" && separator == Blanks {
		return row[1:]
	}
	if len(row) > 0 {
		row[0].Text = strings.TrimLeft(row[0].Text, "# ")
	}
	return row
}

// rank orders the candidates for the header, and is nil for a row that is none.
// A title is words set apart by blanks too, and is seldom followed by as many cells.
func (r Reader) rank(row []Cell, known func(string) bool) []int {
	names := 0
	for _, cell := range row {
		if known(cell.Text) {
			names++
		}
	}
	if names == 0 {
		return nil
	}
	next := r.Next(nil)
	fits := len(next) == len(row)
	numeric := slices.ContainsFunc(next, func(c Cell) bool { return isNumber(c.Text) })
	return []int{one(r.Separator != Blanks && len(row) > 1 || fits), names, one(fits), one(numeric), one(r.Separator != Blanks)}
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Guess returns a Reader for a table of numbers that need have no header, going by its last row.
func Guess(file *source.File) Reader {
	last := ""
	for line := range strings.Lines(file.Text) {
		if line, _, _ = strings.Cut(line, "#"); strings.Trim(line, Separators+"\n") != "" {
			last = strings.TrimSpace(line)
		}
	}
	r := Reader{File: file, Separator: Blanks}
	words := strings.Fields(last)
	switch i := strings.IndexAny(last, ";|"); {
	case i >= 0:
		r.Separator = last[i]
	case slices.ContainsFunc(words, func(w string) bool {
		return strings.HasSuffix(w, ",") || strings.Contains(w, ",") && !isNumber(strings.Trim(w, `"`))
	}):
		r.Separator = ','
	}
	return r
}
