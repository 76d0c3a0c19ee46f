package table

import (
	"encoding/csv"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const columnGap = "  "

func (g *grid) text() string {
	widths := g.textWidths()
	var b strings.Builder
	writeLine := func(fields ...string) {
		b.WriteString(strings.TrimRight(strings.Join(fields, columnGap), " ") + "\n")
	}
	writeRow := func(row []cell) {
		fields := make([]string, len(row))
		for j, c := range row {
			fields[j] = pad(c.text, widths[j], g.numeric[j])
		}
		writeLine(fields...)
	}

	if g.caption.text != "" {
		writeLine(g.caption.text)
	}
	if spans := g.spans(); spans != nil {
		var fields []string
		for _, s := range spans {
			fields = append(fields, pad(s.text, spanWidth(widths[s.first:][:s.count]), false))
		}
		writeLine(fields...)
	}
	writeRow(g.headers)
	var rules []string
	for _, w := range widths {
		rules = append(rules, strings.Repeat("-", w))
	}
	writeLine(rules...)
	for _, row := range g.rows {
		writeRow(row)
	}
	if g.note.text != "" {
		writeLine(g.note.text)
	}
	return b.String()
}

func (g *grid) textWidths() []int {
	widths := make([]int, len(g.headers))
	for j := range widths {
		widths[j] = g.width(j)
	}
	for _, s := range g.spans() {
		widths[s.first] += max(0, displayWidth(s.text)-spanWidth(widths[s.first:][:s.count]))
	}
	return widths
}

func spanWidth(widths []int) int {
	total := len(columnGap) * (len(widths) - 1)
	for _, w := range widths {
		total += w
	}
	return total
}

func pad(text string, width int, flushRight bool) string {
	spaces := strings.Repeat(" ", width-displayWidth(text))
	if flushRight {
		return spaces + text
	}
	return text + spaces
}

// displayWidth counts a terminal's columns: none for a combining mark, two for a wide character.
func displayWidth(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

func (g *grid) csv() string {
	records := make([][]string, 1+len(g.rows))
	for j, header := range g.headers {
		if group := g.groups[j].csv; group != "" {
			header.csv = group + ": " + header.csv
		}
		records[0] = append(records[0], inert(header.csv))
		for i, row := range g.rows {
			records[i+1] = append(records[i+1], inert(row[j].csv))
		}
	}
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(records) // a strings.Builder cannot fail
	return b.String()
}

// inert keeps a spreadsheet from running a field as a formula.
func inert(field string) string {
	start := strings.TrimLeftFunc(field, unicode.IsSpace)
	if len(start) < 2 || !strings.ContainsRune("=+-@", rune(start[0])) {
		return field
	}
	if _, err := strconv.ParseFloat(field, 64); err == nil {
		return field
	}
	return "'" + field
}
