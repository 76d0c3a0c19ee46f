package problems

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/ampl"
)

// A textTable is a plain-text file of fields separated by spaces, in which #
// starts a comment. It has at least one row.
type textTable []textRow

type textRow struct {
	place  string // file and line
	fields []string
}

func readTables(read func(string) ([]byte, error), paths ...string) ([]textTable, error) {
	tables := make([]textTable, len(paths))
	for k, path := range paths {
		text, err := read(path)
		if err != nil {
			return nil, err
		}
		for i, line := range strings.Split(strings.TrimPrefix(string(text), "\uFEFF"), "\n") {
			line, _, _ = strings.Cut(line, "#")
			if fields := strings.Fields(line); len(fields) > 0 {
				tables[k] = append(tables[k], textRow{fmt.Sprintf("%s:%d", path, i+1), fields})
			}
		}
		if tables[k] == nil {
			return nil, fmt.Errorf("%s: the table has no rows", path)
		}
	}
	return tables, nil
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
		if strings.EqualFold(filepath.Ext(path), ".txt") {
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
	tables, err := readTables(os.ReadFile, plain...)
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
