package table

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/atomicfile"
)

// A Table is a list of columns and rows of cells. Its fields may be edited.
//
// A cell, a header, the caption and the note are each a string, a [Math], a
// number, a []float64 (shown as a point), a bool (yes or no), nil (blank), or
// anything else, shown as fmt.Print would.
type Table struct {
	Caption any // above the table; a comment in LaTeX, where the paper has its own
	Columns []Column
	Rows    [][]any
	Note    any // below the table

	err error // what kept a constructor from filling the table
}

// A Column describes one column. Columns of numbers are set flush right.
type Column struct {
	Header any

	// Group is a second header, above the first. Neighbouring columns of the
	// same Group share it.
	Group any

	// Format is the fmt verb for the column's floating-point numbers, such as
	// "%.2f" or "%.1e". Under %f, a number from 1e12 up takes the default.
	Format string

	// Digits is the number of significant digits where there is no Format; 0
	// means 6. Numbers below 1e-4, or too large for their digits, show three
	// digits and a power of ten.
	Digits int

	// Methods says that the strings in the column are printed as a [Method] is.
	Methods bool
}

// Math is TeX-style mathematics, such as `\|h(x^k)\|_\infty`. If it has dollar
// signs, only what lies between them is mathematics: `final $\rho$`.
type Math string

// Bold returns a cell that shows the value in bold type, or between asterisks
// in plain text. CSV has the bare value.
func Bold(value any) any { return bold{value} }

type bold struct{ value any }

// New returns a table with the given headers and no rows. A header may also be
// a whole [Column], or several from [Group].
func New(headers ...any) *Table {
	t := &Table{}
	for _, header := range headers {
		switch h := header.(type) {
		case Column:
			t.Columns = append(t.Columns, h)
		case []Column:
			t.Columns = append(t.Columns, h...)
		default:
			t.Columns = append(t.Columns, Column{Header: h})
		}
	}
	return t
}

// Group returns columns with the given headers under a shared one, for [New].
func Group(shared any, headers ...any) []Column {
	columns := New(headers...).Columns
	for j := range columns {
		columns[j].Group = shared
	}
	return columns
}

// Add appends a row, one cell for each column, and returns t.
func (t *Table) Add(cells ...any) *Table {
	t.Rows = append(t.Rows, append([]any(nil), cells...))
	return t
}

// Err reports a row of the wrong length, a bad Format, a Math that does not
// parse, or bad input to the table's constructor. Such a table does not save,
// and its String, HTML, LaTeX and CSV show the error in its place.
func (t *Table) Err() error {
	_, err := t.layout()
	return err
}

// Save writes the table in the format that the path's extension names: .tex,
// .csv, .html or .txt. The file is written whole or not at all.
func (t *Table) Save(path string) error {
	write, known := map[string]func(*grid) string{
		".tex": (*grid).latex, ".csv": (*grid).csv, ".html": (*grid).htmlPage, ".txt": (*grid).text,
	}[strings.ToLower(filepath.Ext(path))]
	if !known {
		return fmt.Errorf("table: cannot save %s: the name must end in .tex, .csv, .html or .txt", path)
	}
	g, err := t.layout()
	if err != nil {
		return err
	}
	if err := atomicfile.Write(path, []byte(write(g))); err != nil {
		return fmt.Errorf("table: %w", err)
	}
	return nil
}

// String returns the table as aligned plain text.
func (t *Table) String() string { return t.gridOrError().text() }

// HTML returns the table as an HTML element that needs no script or style sheet.
func (t *Table) HTML() string { return t.gridOrError().html() }

// LaTeX returns a tabular environment, in ASCII, for a document that loads
// booktabs. A table with ℝ or the like also needs amssymb.
func (t *Table) LaTeX() string { return t.gridOrError().latex() }

// CSV returns one line of headers and then the rows, with numbers at full
// precision. Text that a spreadsheet would run as a formula gains a leading
// apostrophe.
func (t *Table) CSV() string { return t.gridOrError().csv() }

func (t *Table) gridOrError() *grid {
	g, err := t.layout()
	if err != nil {
		return New("error").Add(err.Error()).gridOrError()
	}
	return g
}

// A grid is a table whose values have all become cells.
type grid struct {
	caption, note   cell
	groups, headers []cell
	rows            [][]cell
	numeric         []bool // by column
}

func (t *Table) layout() (*grid, error) {
	if err := t.checkShape(); err != nil {
		return nil, fmt.Errorf("table: %w", err)
	}
	var failure error
	convert := func(value any, column Column) cell {
		c, err := newCell(value, column)
		if err != nil && failure == nil {
			failure = fmt.Errorf("table: %w", err)
		}
		return c
	}
	g := &grid{caption: convert(t.Caption, Column{}), note: convert(t.Note, Column{}), rows: make([][]cell, len(t.Rows))}
	for j, column := range t.Columns {
		g.groups = append(g.groups, convert(column.Group, Column{}))
		g.headers = append(g.headers, convert(column.Header, Column{}))
		for i, row := range t.Rows {
			g.rows[i] = append(g.rows[i], convert(row[j], column))
		}
		g.numeric = append(g.numeric, g.mostlyNumbers(j))
	}
	return g, failure
}

func (t *Table) checkShape() error {
	switch {
	case t == nil:
		return errors.New("the table is nil")
	case t.err != nil:
		return t.err
	case len(t.Columns) == 0:
		return errors.New("there are no columns")
	}
	for j, column := range t.Columns {
		if column.Format != "" && strings.Contains(fmt.Sprintf(column.Format, 1.0), "%!") {
			return fmt.Errorf("column %d: %q is not a format for one floating-point number", j+1, column.Format)
		}
		if column.Digits < 0 || column.Digits > mostDigits {
			return fmt.Errorf("column %d: Digits is %d, and must lie between 0 and %d", j+1, column.Digits, mostDigits)
		}
	}
	for i, row := range t.Rows {
		if len(row) != len(t.Columns) {
			return fmt.Errorf("row %d has %d cells for %d columns", i+1, len(row), len(t.Columns))
		}
	}
	return nil
}

func (g *grid) mostlyNumbers(column int) bool {
	numbers, others := 0, 0
	for _, row := range g.rows {
		if c := row[column]; c.number {
			numbers++
		} else if c.text != "" {
			others++
		}
	}
	return numbers > 0 && numbers >= others
}

// A span is a run of columns under one group header, which may be blank.
type span struct {
	cell
	first, count int
}

// spans returns nil if no column has a group.
func (g *grid) spans() []span {
	var spans []span
	for j, group := range g.groups {
		if last := len(spans) - 1; last >= 0 && spans[last].text == group.text {
			spans[last].count++
		} else {
			spans = append(spans, span{group, j, 1})
		}
	}
	if len(spans) == 1 && spans[0].text == "" {
		return nil
	}
	return spans
}

// proseWidth is the length, in characters, beyond which a column is broken into lines.
const proseWidth = 48

// width returns the length of a column's longest text.
func (g *grid) width(column int) int {
	width := displayWidth(g.headers[column].text)
	for _, row := range g.rows {
		width = max(width, displayWidth(row[column].text))
	}
	return width
}
