package table_test

import (
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/table"
)

func TestTablesOfARun(t *testing.T) {
	// The solution is (1, 1), with both multipliers 2/3.
	p, err := ampl.Parse(`var x >= -5; var y; minimize cost: (x-2)^2 + (y-1)^2;
		subject to line: x + y <= 2; bowl: x^2 <= y;`, &ampl.Options{Name: "notes"})
	if err != nil {
		t.Fatal(err)
	}
	r, err := lagrangian.Solve(t.Context(), p, lagrangian.Algencan{}, &lagrangian.Settings{Feasibility: 1e-9, Optimality: 1e-9})
	if err != nil {
		t.Fatal(err)
	}

	solution := table.Solution(r)
	for i, want := range []struct {
		name  string
		value float64
	}{{"cost", 1}, {"x", 1}, {"y", 1}, {"line", 0}, {"bowl", 0}} {
		row := solution.Rows[i]
		if row[1] != want.name || math.Abs(row[2].(float64)-want.value) > 1e-7 || i >= 3 && math.Abs(row[5].(float64)-2.0/3) > 1e-6 {
			t.Errorf("row %d of the solution is %v", i, row)
		}
	}
	if log := table.Log(r); len(log.Rows) != r.Outer+1 || strings.Contains(log.String(), "γ") {
		t.Errorf("the log of an unregularized run is\n%s", log)
	}
	if summary := table.Summary(r, r).CSV(); strings.Count(summary, "notes,algencan,solved,") != 2 || strings.Contains(summary, "certified") {
		t.Errorf("the summary is\n%s", summary)
	}
	if sizes := table.Problems(p).CSV(); !strings.HasSuffix(sizes, "\nnotes,2,1,0,2,1,4,2\n") {
		t.Errorf("the sizes are\n%s", sizes)
	}
}

func TestMissingRunsAreErrors(t *testing.T) {
	for _, tab := range []*table.Table{table.Log(nil), table.Solution(&lagrangian.Result{}), table.Summary(nil), table.Problems(nil)} {
		if err := tab.Err(); err == nil || !strings.Contains(err.Error(), "nil or empty") {
			t.Errorf("got %v", err)
		}
	}
}

func TestMethodsHaveTheirPrintedNames(t *testing.T) {
	names := table.New(table.Column{Header: "method", Methods: true}).Add("ralgencan-star (long)").Add(`mine, $\gamma_k$`).Add("<b> $5")
	for text, want := range map[string][]string{
		names.String(): {"RAlgencan* (long)", "mine, γₖ", "<b> $5"},
		names.HTML():   {"&lt;b&gt;"},
		names.LaTeX():  {`\gamma_`, `\$5`},
		names.CSV():    {"ralgencan-star (long)"},
	} {
		for _, part := range want {
			if !strings.Contains(text, part) {
				t.Errorf("want %q in:\n%s", part, text)
			}
		}
	}
}
