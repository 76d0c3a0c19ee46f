package plots

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// writeCSV writes two columns for each series that is made of points, as pgfplots
// reads them: headers need no quotes, and nan fills the shorter columns.
func (f *Figure) writeCSV(text *bytes.Buffer) error {
	var names []string
	var columns [][]xy
	rows := 0
	for i, p := range f.Panels {
		content, ours := f.contents[p]
		if !ours {
			return fmt.Errorf("panel %d was not made by this package, so its series cannot be read", i+1)
		}
		for _, s := range content.series {
			if len(s.points) == 0 {
				continue
			}
			name := columnName(s)
			if len(f.Panels) > 1 {
				name = letter(i) + "-" + name
			}
			for n, first := 2, name; slices.Contains(names, name); n++ {
				name = fmt.Sprintf("%s-%d", first, n)
			}
			names, columns, rows = append(names, name), append(columns, s.points), max(rows, len(s.points))
		}
	}
	if names == nil {
		return errors.New("the figure has no series of points to write as CSV")
	}
	line := func(cells func(j int) (x, y string)) {
		var row []string
		for j := range columns {
			x, y := cells(j)
			row = append(row, x, y)
		}
		text.WriteString(strings.Join(row, ",") + "\n")
	}
	line(func(j int) (x, y string) { return "x-" + names[j], "y-" + names[j] })
	for i := range rows {
		line(func(j int) (x, y string) {
			point := xy{math.NaN(), math.NaN()}
			if i < len(columns[j]) {
				point = columns[j][i]
			}
			return exact(point.x), exact(point.y)
		})
	}
	return nil
}

func exact(v float64) string {
	return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(v, 'g', -1, 64), "+"))
}

var (
	words       = regexp.MustCompile(`[A-Za-z0-9.]+`)
	fontCommand = regexp.MustCompile(`\\(text|math)[a-z]*`)
)

// columnName spells a series' label in ASCII letters, digits, points and hyphens.
func columnName(s *series) string {
	label := s.label
	if s.leader != nil {
		label = s.leader.label + " " + label
	}
	if l, err := mathtext.Parse(label); err == nil {
		label = fontCommand.ReplaceAllString(l.LaTeX(), " ")
	}
	if parts := words.FindAllString(strings.ReplaceAll(label, "*", " star "), -1); parts != nil {
		return strings.Join(parts, "-")
	}
	return "series"
}
