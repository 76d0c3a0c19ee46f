package problems

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl"
)

// A textTable is the rows of a file that ampl.ReadTable reads. It has at least one.
type textTable []textRow

type textRow struct {
	place  string // file and line
	fields []string
}

// readTables reads tables without their titles. Where a header names all the
// columns given, those are taken, in that order.
func readTables(read func(string) ([]byte, error), paths []string, columns ...string) ([]textTable, error) {
	tables := make([]textTable, len(paths))
	for k, path := range paths {
		content, err := read(path)
		if err != nil {
			return nil, err
		}
		lines, err := ampl.ReadTable(path, content)
		if err != nil {
			return nil, err
		}
		var order []int
		for i, fields := range lines {
			if tables[k] == nil && isHeading(fields) {
				order = findColumns(fields, columns, order)
			} else if len(fields) > 0 {
				tables[k] = append(tables[k], textRow{fmt.Sprintf("%s:%d", path, i+1), pick(fields, order)})
			}
		}
		if tables[k] == nil {
			return nil, fmt.Errorf("%s: the table has no rows", path)
		}
	}
	return tables, nil
}

// isHeading reports whether a row is blank, or starts with text and is no more than half numbers.
func isHeading(fields []string) bool {
	isNumber := func(field string) bool {
		_, err := strconv.ParseFloat(field, 64)
		return err == nil
	}
	texts := slices.DeleteFunc(slices.Clone(fields), isNumber)
	return len(fields) == 0 || !isNumber(fields[0]) && 2*len(texts) >= len(fields)
}

func findColumns(header, names []string, otherwise []int) (order []int) {
	for _, name := range names {
		order = append(order, slices.IndexFunc(header, func(heading string) bool { return strings.EqualFold(heading, name) }))
	}
	if slices.Contains(order, -1) {
		return otherwise
	}
	return order
}

func pick(fields []string, order []int) (picked []string) {
	if order == nil {
		return fields
	}
	for _, i := range order {
		if i < len(fields) {
			picked = append(picked, fields[i])
		}
	}
	return picked
}

// numbers returns the fields from the given one on, which must be finite numbers.
func (r textRow) numbers(from int) ([]float64, error) {
	var values []float64
	for _, field := range r.fields[from:] {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("%s: %q is not a finite number", r.place, field)
		}
		values = append(values, v)
	}
	return values, nil
}

// supplyData turns the plain-text tables among the data files into the model's
// data. With no data at all the entry's stand-in serves, and label says so.
func (e Entry) supplyData(options *ampl.Options) (label string, err error) {
	if e.data == nil {
		return "", nil
	}
	var plain, others []string
	for _, path := range options.DataFiles {
		if slices.Contains([]string{".txt", ".csv", ".tsv"}, strings.ToLower(filepath.Ext(path))) {
			plain = append(plain, path)
		} else {
			others = append(others, path)
		}
	}
	if plain == nil {
		if others != nil || options.Data != "" {
			return "", nil
		}
		label = " (" + e.standIn + ")"
	}
	tables, err := readTables(os.ReadFile, plain, e.columns...)
	if err != nil {
		return "", err
	}
	data, err := e.data(tables)
	options.DataFiles, options.Data = others, options.Data+"\n"+data
	return label, err
}

// cacheData reads a table with a row "phi lambda ell" for each class. It goes
// with the thesis's bandwidth. The model's defaults serve if there is none.
func cacheData(tables []textTable) (string, error) {
	if len(tables) == 0 {
		return "", nil
	}
	if len(tables) > 1 {
		return "", fmt.Errorf("cache takes one table of classes, not %d", len(tables))
	}
	var data strings.Builder
	fmt.Fprintf(&data, "param classes := %d;\nparam bandwidth_in := 921600000;\nparam: phi lambda ell :=\n", len(tables[0]))
	for i, row := range tables[0] {
		v, err := row.numbers(0)
		if err != nil {
			return "", err
		}
		if len(v) != 3 || min(v[0], v[1], v[2]) <= 0 {
			return "", fmt.Errorf("%s: want three positive numbers: phi, lambda and ell", row.place)
		}
		fmt.Fprintln(&data, i+1, v[0], v[1], v[2])
	}
	return data.String() + ";\n", nil
}
