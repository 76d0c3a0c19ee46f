package nb

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/table"
)

const (
	// A lone result lists its variables and constraints if they are at most this many.
	mostNames = 20
	// Several results show their points if they have at most this many coordinates.
	mostCoordinates = 3
	// A lone problem shows at most this many lines of its model.
	mostLines = 60
)

func resultsOutput(results []*lagrangian.Result) output {
	summary := table.Summary(results...)
	Check(summary.Err())
	if len(results) == 1 {
		return tableOutput(summary).and(remark(results[0].Message)).and(solutionOutput(results[0]))
	}
	if !slices.ContainsFunc(results, func(r *lagrangian.Result) bool { return len(r.X) > mostCoordinates }) {
		summary.Columns = append(summary.Columns, table.Column{Header: table.Math("x"), Format: "%.4g"})
		for i, r := range results {
			summary.Rows[i] = append(summary.Rows[i], r.X)
		}
	}
	report := tableOutput(summary)
	for _, r := range results {
		if r.Status != lagrangian.Solved {
			report = report.and(remark(fmt.Sprintf("%s on %s: %s", table.Method(r.Method), r.Problem.Name(), r.Message)))
		}
	}
	return report
}

func solutionOutput(r *lagrangian.Result) output {
	if len(r.X)+len(r.Multipliers) > mostNames {
		return remark("x = " + nlp.Abridge(r.X) + "; table.Solution lists every value and multiplier.")
	}
	solution := table.Solution(r)
	solution.Caption = nil
	return tableOutput(solution)
}

func problemsOutput(problems []*lagrangian.Problem) output {
	sizes := tableOutput(table.Problems(problems...))
	if len(problems) > 1 || problems[0].Source() == "" {
		return sizes
	}
	lines := strings.Split(strings.TrimRight(strings.TrimLeft(problems[0].Source(), "\r\n"), " \t\r\n"), "\n")
	if len(lines) > mostLines {
		lines = append(lines[:mostLines], fmt.Sprintf("… and %d more lines", len(lines)-mostLines))
	}
	return element("pre", "margin:0.5em 0;font-family:monospace", strings.Join(lines, "\n")).and(sizes)
}

func remark(text string) output { return element("p", "margin:0.3em 0;max-width:55em", text) }

// element makes an HTML element of plain text. Its classes keep MathJax from reading dollar signs.
func element(tag, style, text string) output {
	return output{text: text + "\n", html: fmt.Sprintf(
		`<%s class="tex2jax_ignore mathjax_ignore" style="%s">%s</%[1]s>`+"\n", tag, style, html.EscapeString(text))}
}

// and sets one output of text and HTML below another.
func (o output) and(below output) output {
	return output{text: o.text + "\n" + below.text, html: o.html + below.html}
}
