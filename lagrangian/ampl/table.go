package ampl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/tabular"
)

// ReadTable splits a table of numbers and labels that need have no header, for
// data whose layout no model describes. It reads the encodings, separators,
// quotes and decimal marks that CSV data files may have, and # starts a comment.
//
// Row i of the result is line i+1, and is empty for a blank line. Numbers are
// rewritten so that strconv.ParseFloat reads them. The name is for errors.
func ReadTable(name string, content []byte) (rows [][]string, err error) {
	var files source.Files
	err = catch(&files, func() {
		file := files.Add(source.Input{Name: name, Raw: string(content)})
		r := tabular.Guess(file)
		numbers := tabular.Numbers{Files: &files, Separator: r.Separator}
		var lines [][]tabular.Cell
		for !r.Done() {
			start := r.Offset
			row := withoutComment(r.Line(nil))
			for _, cell := range row {
				if cell.Pos == r.Fault {
					r.Check()
				}
				numbers.Observe(cell)
			}
			lines = append(append(lines, row), make([][]tabular.Cell, strings.Count(file.Text[start:r.Offset-1], "\n"))...)
		}
		rows = make([][]string, len(lines))
		for i, row := range lines {
			for j, cell := range row {
				if v, ok := numbers.Read(cell, strconv.Itoa(j+1)); ok {
					cell.Text = strconv.FormatFloat(v, 'g', -1, 64)
				}
				rows[i] = append(rows[i], cell.Text)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return rows, nil
}

func withoutComment(row []tabular.Cell) []tabular.Cell {
	i := slices.IndexFunc(row, func(c tabular.Cell) bool { return strings.Contains(c.Text, "#") })
	if i < 0 || strings.HasPrefix(row[i].Text, "#N/A") || strings.HasSuffix(row[i].Text, "!") { // a spreadsheet's error value
		return row
	}
	before, _, _ := strings.Cut(row[i].Text, "#")
	if row[i].Text = strings.TrimSpace(before); row[i].Text == "" {
		return row[:i]
	}
	return row[:i+1]
}
