package table_test

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/auglag/auglag/lagrangian/table"
)

// The properties are tried on the same cases every time, unless -rapid.seed says otherwise.
func init() { _ = flag.Set("rapid.seed", "1") }

var awkward = []string{
	`a_b & 50% <c>`, `[1] \input{x} ^~#$`, `* </td><b>"x"</b>`, "two\nlines\x00", `$5 and $6 -- ?` + "`",
	"ρ γ ≤ ‖·‖∞ xᵢ² 10⁻⁸ λ̄ x̄ ∇ℒ ∈ ℝⁿ", "Martínez, São João, Moré §2", "Привет 中", "²̄̄",
	strings.Repeat("a long sentence that has to be broken ", 4),
}

func TestNumbers(t *testing.T) {
	for _, c := range []struct {
		value                     any
		format, text, html, latex string
	}{
		{8759.655921, "", "8759.66", "8759.66", "$8759.66$"},
		{-5.139234e-5, "", "-5.14e-5", "−5.14×10<sup>−5</sup>", `$-5.14{\times}10^{-5}$`},
		{1e20, "", "1e20", "10<sup>20</sup>", "$10^{20}$"},
		{math.Copysign(0, -1), "%.1e", "0", "0", "$0$"},
		{-1e-9, "%.2f", "0.00", "0.00", "$0.00$"},
		{2.0, "%.1e", "2.0", "2.0", "$2.0$"},
		{-1e60, "%.2f", "-1e60", "−10<sup>60</sup>", "$-10^{60}$"},
		{12.34, "%.0f%%", "12%", "12%", `$12$\%`},
		{math.Inf(-1), "%.2f", "-Inf", "−∞", `$-\infty$`},
		{int64(-12345678), "%.2f", "-12345678", "−12345678", "$-12345678$"},
		{[]float64{1, -0.5}, "", "(1, -0.5)", "(1, −0.5)", "($1$, $-0.5$)"},
		{time.Second, "", "1s", "1s", "1s"},
		{table.Bold(3), "", "*3*", "<b>3</b>", `{\bfseries\boldmath $3$}`},
	} {
		tab := table.New(table.Column{Header: "v", Format: c.format}).Add(c.value)
		if !strings.HasSuffix(tab.String(), "\n"+c.text+"\n") || !strings.Contains(tab.HTML(), ">"+c.html+"</td>") ||
			!strings.Contains(tab.LaTeX(), "\n"+c.latex+` \\`) {
			t.Errorf("%v as %q:\n%s%s%s", c.value, c.format, tab, tab.HTML(), tab.LaTeX())
		}
	}
}

func TestCSVKeepsEveryDigit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		records, err := csv.NewReader(strings.NewReader(table.New(table.Column{Header: "v", Format: "%.1f"}).Add(v).CSV())).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		if back, err := strconv.ParseFloat(records[1][0], 64); err != nil || back != v {
			t.Fatalf("%v came back as %q", v, records[1][0])
		}
	})
}

func TestCSVDisarmsFormulas(t *testing.T) {
	got := table.New("=a", "b", "c", "d", "e").Add(" =1+1", "@x", "-1.5", "-", `q"r,s`).CSV()
	if want := "'=a,b,c,d,e\n' =1+1,'@x,-1.5,-,\"q\"\"r,s\"\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTextAddsNoElementsToHTML(t *testing.T) {
	want := strings.Fields("table caption thead tr th tr th tbody tr td tfoot tr td")
	for _, text := range awkward {
		tab := table.New(table.Column{Header: text, Group: text}).Add(text)
		tab.Caption, tab.Note = text, text
		var elements []string
		for decoder := xml.NewDecoder(strings.NewReader(tab.HTML())); ; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%q: %v", text, err)
			}
			if start, ok := token.(xml.StartElement); ok {
				elements = append(elements, start.Name.Local)
			}
		}
		if !slices.Equal(elements, want) {
			t.Errorf("%q gives the elements %v", text, elements)
		}
	}
}

// typeset runs pdflatex on the tables, on a line of 160 mm, and returns what it printed.
func typeset(t *testing.T, tables ...*table.Table) string {
	t.Helper()
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not installed")
	}
	document := `\documentclass{article}\usepackage{booktabs,amssymb}\textwidth=160mm \parindent=0pt \begin{document}`
	for _, tab := range tables {
		if err := tab.Err(); err != nil {
			t.Fatal(err)
		}
		document += "\n\n" + tab.LaTeX()
	}
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "page.tex"), []byte(document+`\end{document}`), 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex")
	command.Dir = folder
	log, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, log, document)
	}
	return string(log)
}

func TestLaTeXCompiles(t *testing.T) {
	tab := table.New("text", table.Column{Header: table.Math(`\|h(x^k)\|_\infty`), Group: table.Math(`$\bar\lambda \in \mathbb{R}^m$ & more`)})
	for i, text := range awkward {
		tab.Add(text, table.Bold(math.Pow(-77, float64(i-4))))
	}
	tab.Add(table.Math(`\frac{\rho}{2}\sqrt{x'}\,\operatorname{cond}_2 \max_i g_i \text{ if 5\% } é`), math.NaN())
	tab.Caption, tab.Note = awkward[3], awkward[0]
	typeset(t, tab, table.New("short").Add("[1]").Add("*"))
}

func TestWideTablesFitThePage(t *testing.T) {
	headers := []any{"problem", "method", "status", "objective", "violation", "stationarity", "outer", "inner",
		"evaluations", "bound", "certified"}
	row := []any{"greedy-3", "ralgencan-star", "solved", -30.354882, 5.4e-9, 2.8e-14, 18, 1566, 1956, -30.355482, true}
	capitals := table.New("problem", "n", "m", "Algencan", "RAlgencan*", "default", "Algencan", "RAlgencan*").
		Add("america (our own map)", 1001, 31375, 0.0380246, 0.0380246, -0.997467, "0.649", "0.649")
	tables := []*table.Table{capitals}
	for n := range headers {
		tables = append(tables, table.New(headers[:n+1]...).Add(row[:n+1]...))
	}
	if log := typeset(t, tables...); strings.Contains(log, "Overfull") {
		t.Errorf("a table passes the margin:\n%s", log)
	}
}

func TestBadTablesSayWhyAndDoNotSave(t *testing.T) {
	for want, tab := range map[string]*table.Table{
		"row 2 has 1 cells for 2 columns": table.New("a", "b").Add(1, 2).Add(3),
		`column 1: "%d"`:                  table.New(table.Column{Format: "%d"}),
		`unknown command \rh`:             table.New(table.Math(`\rh`)),
		"Digits is -1":                    table.New(table.Column{Digits: -1}),
		"no columns":                      {},
		"nil":                             nil,
	} {
		path := filepath.Join(t.TempDir(), "t.csv")
		if err := tab.Save(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(tab.String(), want) {
			t.Errorf("want %q, got %v and\n%s", want, err, tab)
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("%s: a file was written", want)
		}
	}
	if err := table.New("a").Save(filepath.Join(t.TempDir(), "t.xlsx")); err == nil || !strings.Contains(err.Error(), ".csv") {
		t.Errorf("an unknown extension gives %v", err)
	}
}
