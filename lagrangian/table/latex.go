package table

import (
	"fmt"
	"strings"
)

func (g *grid) latex() string {
	body := g.tabular()
	if g.note.text != "" {
		// The box measures the table, so that the note can be set to its width.
		body = "\\begingroup\\sbox0{%\n" + body + "}%\n\\begin{minipage}{\\wd0}\\usebox0\\par\\smallskip\n" +
			"\\footnotesize\\raggedright " + g.note.latex + "\n\\end{minipage}\\endgroup"
	}
	comments := "% Needs \\usepackage{booktabs}\n"
	if strings.Contains(body, `\mathbb`) {
		comments = "% Needs \\usepackage{booktabs,amssymb}\n"
	}
	if g.caption.text != "" {
		comments += "% \\caption{" + g.caption.latex + "}\n"
	}
	return comments + body + "\n"
}

// Columns of prose divide what the others leave of a line of about lineLength
// characters, but no less than leastProse of it.
const lineLength, columnSpacing, leastProse = 96, 2.5, 0.2

func (g *grid) tabular() string {
	prose, proseColumns, left := make([]bool, len(g.headers)), 0, 1.0
	for j := range prose {
		if prose[j] = g.width(j) > proseWidth; prose[j] {
			proseColumns++
		} else {
			left -= float64(g.width(j)) / lineLength
		}
		left -= columnSpacing / lineLength
	}
	var b strings.Builder
	b.WriteString(`\begin{tabular}{@{}`)
	for j := range prose {
		switch {
		case prose[j]:
			fmt.Fprintf(&b, `p{%.2f\linewidth}`, max(left, leastProse)/float64(proseColumns))
		case g.numeric[j]:
			b.WriteString("r")
		default:
			b.WriteString("l")
		}
	}
	b.WriteString("@{}}\n\\toprule\n" + g.latexGroups() + latexRow(g.headers, prose) + "\\midrule\n")
	for _, row := range g.rows {
		b.WriteString(latexRow(row, prose))
	}
	b.WriteString("\\bottomrule\n\\end{tabular}")
	if proseColumns > 0 {
		left -= leastProse
	}
	return tightened(b.String(), -left)
}

// Shares of a line: what \small and closer columns win back, and the error of a width counted in characters.
const smallGains, widthError = 0.12, 0.04

// tightened sets a table in smaller type if it would pass the line by the given share of it.
func tightened(tabular string, excess float64) string {
	switch {
	case excess > smallGains:
		return "{\\footnotesize\\setlength{\\tabcolsep}{3pt}%\n" + tabular + "}"
	case excess > -widthError:
		return "{\\small\\setlength{\\tabcolsep}{4pt}%\n" + tabular + "}"
	}
	return tabular
}

func (g *grid) latexGroups() string {
	var fields, rules []string
	for _, s := range g.spans() {
		fields = append(fields, fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, s.count, s.latex))
		if s.text != "" {
			rules = append(rules, fmt.Sprintf(`\cmidrule(lr){%d-%d}`, s.first+1, s.first+s.count))
		}
	}
	if fields == nil {
		return ""
	}
	return strings.Join(fields, " & ") + " \\\\\n" + strings.Join(rules, " ") + "\n"
}

func latexRow(row []cell, prose []bool) string {
	fields := make([]string, len(row))
	for j, c := range row {
		fields[j] = c.latex
		if prose[j] {
			fields[j] = `\rightskip=0pt plus 3em\relax ` + c.latex // ragged right, without redefining \\
		}
	}
	line := strings.Join(fields, " & ")
	if start := strings.TrimSpace(line); strings.HasPrefix(start, "[") || strings.HasPrefix(start, "*") {
		line = "{}" + line // or the \\ before it would take it for an argument
	}
	return line + " \\\\\n"
}
