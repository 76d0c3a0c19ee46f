package table

import (
	"fmt"
	"strings"
)

// htmlOpening's classes keep MathJax from reading a cell's dollar signs as mathematics.
const htmlOpening = `<table class="tex2jax_ignore mathjax_ignore" style="border-collapse:collapse;table-layout:auto;` +
	`margin:0.5em 0;font-variant-numeric:tabular-nums">`

func (g *grid) html() string {
	var b strings.Builder
	b.WriteString(htmlOpening + "\n")
	if g.caption.text != "" {
		fmt.Fprintf(&b, `<caption style="caption-side:top;text-align:left;font-weight:bold;padding:0.3em 0">%s</caption>`+"\n", g.caption.html)
	}
	b.WriteString("<thead>\n")
	if spans := g.spans(); spans != nil {
		b.WriteString("<tr>")
		for _, s := range spans {
			rule := ""
			if s.text != "" {
				rule = ";border-bottom:1px solid #999"
			}
			fmt.Fprintf(&b, `<th colspan="%d" style="text-align:center%s">%s</th>`, s.count, rule, s.html)
		}
		b.WriteString("</tr>\n")
	}
	g.writeHTMLRow(&b, "th", g.headers)
	b.WriteString("</thead>\n<tbody>\n")
	for _, row := range g.rows {
		g.writeHTMLRow(&b, "td", row)
	}
	b.WriteString("</tbody>\n")
	if g.note.text != "" {
		fmt.Fprintf(&b, `<tfoot><tr><td colspan="%d" style="text-align:left;font-size:90%%;max-width:30em">%s</td></tr></tfoot>`+"\n",
			len(g.headers), g.note.html)
	}
	b.WriteString("</table>\n")
	return b.String()
}

func (g *grid) writeHTMLRow(b *strings.Builder, tag string, row []cell) {
	b.WriteString("<tr>")
	for j, c := range row {
		style := "text-align:left"
		if g.numeric[j] {
			style = "text-align:right"
		}
		if tag == "td" && displayWidth(c.text) <= proseWidth/2 {
			style += ";white-space:nowrap"
		}
		fmt.Fprintf(b, `<%s style="%s">%s</%[1]s>`, tag, style, c.html)
	}
	b.WriteString("</tr>\n")
}

func (g *grid) htmlPage() string {
	return "<!DOCTYPE html>\n<meta charset=\"utf-8\">\n" +
		"<style>th, td { padding: 0.2em 0.6em } thead { border-bottom: 1px solid }</style>\n" + g.html()
}
