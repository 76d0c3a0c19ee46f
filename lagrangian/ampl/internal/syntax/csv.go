package syntax

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/tabular"
)

var (
	firstWord     = regexp.MustCompile(`^(?:\s|#.*|/\*(?s:.*?)\*/)*(\w+|.?)`)
	endsStatement = regexp.MustCompile(`(?m);[ \t]*(?:#.*)?$`)
)

// isTable reports whether a data file holds rows of cells and not statements.
// Spreadsheets save tab-separated text as .txt, which AMPL's data may be too.
func isTable(file *source.File) bool {
	switch strings.ToLower(filepath.Ext(file.Name)) {
	case ".csv", ".tsv", ".xlsx", ".xls", ".ods":
		return true
	case ".txt", ".tab":
		first := firstWord.FindStringSubmatch(file.Text)[1]
		return first != "" && first != "include" && (!statementWords[first] && first != "reset" || !endsStatement.MatchString(file.Text))
	}
	return false
}

// csv is a table whose header names params and sets.
type csv struct {
	*parser
	*header
	rows    tabular.Reader
	numbers tabular.Numbers
	filled  []filled
}

// filled is a param or a set, with the columns of its values and its subscripts.
type filled struct {
	*Entries
	column int
	keys   []int
}

// csvData returns the commands that give the columns of a table to the names that head them.
func (p *parser) csvData(file *source.File) (commands []*Command) {
	t := p.openTable(file)
	count := t.observe(nil)
	if count == 0 {
		source.Fail(t.cells[0].Pos, "the table has no rows below its header")
	}
	t.choose(count)
	used := map[int]bool{}
	for _, f := range t.filled {
		for _, column := range append(f.keys, f.column) {
			used[column] = true
		}
	}
	t.observe(used)
	t.read()
	for _, f := range t.filled {
		switch {
		case f.Decl.Kind == SetDecl:
			continue
		case f.keys != nil:
			p.implyByKeys(f.Decl, f.Subscripts, func(*Decl) bool { return true })
		case f.Decl.Arity() > 0:
			p.inOrder(f.Entries, []int{count})
		}
		commands = append(commands, &Command{Verb: Give, Pos: t.cells[f.column].Pos, Entries: f.Entries})
	}
	p.model.Tables += fmt.Sprintf("; %s has the columns %s", file.Name, headings(t.cells))
	return commands
}

func (p *parser) openTable(file *source.File) *csv {
	if strings.HasPrefix(file.Raw, "PK\x03\x04") || strings.HasPrefix(file.Raw, "\xd0\xcf\x11\xe0") {
		source.FailIn(file.Name, "this is a spreadsheet's own file; save it as CSV")
	}
	var wanted []string
	known := map[string]bool{}
	for _, d := range p.model.Decls {
		if d.Kind <= Param {
			known[strings.ToLower(d.Name)] = true
		}
		if d.Kind == Param && d.Definition == nil && len(wanted) < 12 {
			wanted = append(wanted, d.Name)
		}
	}
	cells, rows := tabular.Header(file, func(cell string) bool { return known[looseName(cell)] })
	if cells == nil {
		source.Fail(file.Base, "no row at the top of this table names a column after a set or a param of the model (%s)", strings.Join(wanted, ", "))
	}
	rows.Check()
	return &csv{parser: p, header: newHeader(cells, p.names), rows: rows, numbers: tabular.Numbers{Files: p.files, Separator: rows.Separator}}
}

// choose finds what the table fills: params with subscripts, or else scalars from a single row, and sets.
func (t *csv) choose(rows int) {
	take := func(wanted func(*Decl) bool) {
		for _, d := range t.model.Decls {
			if !wanted(d) {
				continue
			}
			switch column := t.column(d.Name); {
			case column < 0:
			case d.Definition != nil:
				t.files.Note(t.cells[column].Pos, "the column %s is ignored, because the model defines %s with :=; declare it with default instead", t.cells[column].Text, d.Name)
			default:
				f := filled{Entries: &Entries{Decl: d, Subscripts: sets.NewList(d.Arity())}, column: column}
				if d.Arity() > 0 {
					f.keys = t.keys(d)
				}
				t.filled = append(t.filled, f)
			}
		}
	}
	take(func(d *Decl) bool { return d.Kind == Param && d.Arity() > 0 })
	if t.filled == nil && rows == 1 {
		take(func(d *Decl) bool { return d.Kind == Param && d.Arity() == 0 })
	}
	if t.filled == nil {
		take(func(d *Decl) bool { return d.Kind == SetDecl && d.Arity() == 0 && d.Dim == 1 })
	}
	if t.filled == nil {
		source.Fail(t.cells[0].Pos, "none of the columns %s can be given to the model: each needs a param with subscripts and no := of its own", headings(t.cells))
	}
}

// observe checks the shape of the rows and counts them, and shows the cells of some columns to the reader of numbers.
func (t *csv) observe(columns map[int]bool) (count int) {
	r := t.rows
	for row := r.Next(nil); len(row) > 0; row = r.Next(row) {
		if count++; count%1024 == 0 {
			t.files.Reserve(row[0].Pos, 0)
		}
		r.Check()
		if len(row) > len(t.cells) || len(row) < len(t.cells) && r.Separator == tabular.Blanks {
			advice := ""
			if r.Separator == ',' {
				advice = "; a number with a decimal comma needs quotes, or semicolons between the cells"
			}
			source.Fail(row[min(len(row)-1, len(t.cells))].Pos, "this row has %s, but the header has %d: %s%s",
				source.Count(len(row), "cell"), len(t.cells), headings(t.cells), advice)
		}
		for i, cell := range row {
			if columns[i] {
				t.numbers.Observe(cell)
			}
		}
	}
	return count
}

var summaryLabel = regexp.MustCompile(`(?i)^(?:(?:grand |sub)?totals?|sum|mean|average):?$`)

func (t *csv) read() {
	var key []sets.Atom
	mostKeys := len(slices.MaxFunc(t.filled, func(a, b filled) int { return len(a.keys) - len(b.keys) }).keys)
	r, last := t.rows, tabular.Cell{}
	for row := r.Next(nil); len(row) > 0; row = r.Next(row) {
		last = row[0]
		for _, f := range t.filled {
			key = key[:0]
			for _, column := range f.keys {
				key = append(key, t.cell(row, column, true))
			}
			t.take(f, key, t.cell(row, f.column, f.Decl.Symbolic || f.Decl.Kind == SetDecl), row[f.column].Pos, len(f.keys) < mostKeys)
		}
	}
	if summaryLabel.MatchString(last.Text) {
		t.files.Note(last.Pos, "the row %q is read as data like the others; delete it if it sums them up", last.Text)
	}
}

// take adds one value. Beside a param with more subscripts, one with fewer repeats its values.
func (t *csv) take(f filled, key []sets.Atom, value sets.Atom, pos source.Pos, repeats bool) {
	if f.Decl.Kind == SetDecl {
		f.Decl.Implied.add([]sets.Atom{value})
		return
	}
	if len(key) == f.Decl.Arity() {
		if k, added := f.Subscripts.Add(key); !added && repeats && f.Values[k] == value {
			return
		} else if !added {
			source.Fail(pos, "%s is given twice, here and on line %d", t.model.Symbols.AppendName(nil, f.Decl.Name, key), t.files.Locate(f.Places[k]).Line)
		}
	}
	f.Values, f.Places = append(f.Values, value), append(f.Places, pos)
}

// cell returns the number in a column of a row, or if symbolic whatever is there.
func (t *csv) cell(row []tabular.Cell, column int, symbolic bool) sets.Atom {
	heading, cell := t.cells[column].Text, row[min(column, len(row)-1)]
	t.growAt(1, cell.Pos)
	if column >= len(row) || cell.Text == "" {
		source.Fail(cell.Pos, "this row has an empty cell in column %s", heading)
	}
	if v, ok := t.numbers.Read(cell, heading); ok {
		return sets.Number(v)
	}
	if symbolic {
		return t.model.Symbols.Atom(cell.Text)
	}
	v, ok := tabular.Infinity(cell.Text)
	if !ok {
		source.Fail(cell.Pos, "%q in column %s is not a number", shorten(cell.Text), heading)
	}
	return sets.Number(v)
}
