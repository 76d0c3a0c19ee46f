package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/table"
)

// Table is the Summary of inner iterations and evaluations. It leaves times out,
// so that the same study always gives the same table.
func (r *Results) Table() *table.Table { return r.Summary(Inner, Evaluations) }

// String returns Table as text.
func (r *Results) String() string { return r.Table().String() }

// worse is the outcome of a run that is solved and yet fails the test of Results.Within.
const worse = "worse"

func (l line) outcome(j int) string {
	switch row := l.rows[j]; {
	case row.Problem == "":
		return "missing"
	case row.Status == lagrangian.Solved && !l.success[j]:
		return worse
	default:
		return row.outcome()
	}
}

// Summary has a line for each solver: how its runs ended, and the geometric mean
// of each cost over the problems on which every solver succeeded.
func (r *Results) Summary(costs ...Measure) *table.Table {
	if err := r.checkMeasures(costs...); err != nil {
		return table.Failed(err)
	}
	g := r.grid()
	outcomes := []string{"solved", worse, "infeasible", "unbounded", "diverged", "limit", "interrupted", "failed", "error"}
	counts := map[string][]int{"solved": make([]int, len(g.solvers))}
	var common []line
	for _, l := range g.lines {
		for j := range l.rows {
			if counts[l.outcome(j)] == nil {
				counts[l.outcome(j)] = make([]int, len(g.solvers))
			}
			counts[l.outcome(j)][j]++
		}
		if !slices.Contains(l.success, false) {
			common = append(common, l)
		}
	}
	outcomes = slices.DeleteFunc(outcomes, func(o string) bool { return counts[o] == nil })

	if len(common) == 0 {
		costs = nil
	}

	t := table.New(table.Column{Header: "method", Methods: true})
	for _, o := range outcomes {
		t.Columns = append(t.Columns, table.Column{Header: o, Group: fmt.Sprintf("problems (%d)", len(g.lines))})
	}
	for _, m := range costs {
		t.Columns = append(t.Columns, table.Column{Header: string(m), Group: fmt.Sprintf("mean on %d solved by all", len(common)), Format: m.meanFormat()})
	}
	for j, solver := range g.solvers {
		cells := []any{solver}
		for _, o := range outcomes {
			cells = append(cells, counts[o][j])
		}
		for _, m := range costs {
			cells = append(cells, geometricMean(common, j, m))
		}
		t.Add(cells...)
	}
	if len(costs) > 0 {
		t.Note = r.note("Means are geometric.")
	} else {
		t.Note = r.note()
	}
	return t
}

func (m Measure) meanFormat() string {
	if m.isCount() {
		return "%.1f"
	}
	return "%.3g"
}

// geometricMean takes a count of 0 as 1. It returns a blank cell if there is no mean.
func geometricMean(lines []line, j int, m Measure) any {
	values := make([]float64, len(lines))
	for i, l := range lines {
		if values[i] = l.rows[j].Value(m); m.isCount() {
			values[i] = max(values[i], 1)
		}
	}
	if mean := stat.GeometricMean(values, nil); !math.IsNaN(mean) {
		return mean
	}
	return nil
}

// note joins what a reader of a table must know.
func (r *Results) note(sentences ...string) any {
	if r.Within > 0 {
		sentences = append(sentences, fmt.Sprintf("Worse: solved, but more than %g (relative) from the best objective found.", r.Within))
	}
	if sentences = append(sentences, r.Warnings()...); len(sentences) == 0 {
		return nil
	}
	return strings.Join(sentences, " ")
}

// Compare has a line for each problem, and for each solver its status and the
// given measures: by default the objective and the evaluations. Of the successful
// runs, the fewest iterations, evaluations or seconds are in bold.
func (r *Results) Compare(measures ...Measure) *table.Table {
	if err := r.checkMeasures(measures...); err != nil {
		return table.Failed(err)
	}
	if len(measures) == 0 {
		measures = []Measure{Objective, Evaluations}
	}
	g := r.grid()
	t := table.New("problem", table.Math("n"), table.Math("m"))
	for _, solver := range g.solvers {
		t.Columns = append(t.Columns, table.Column{Header: "status", Group: table.Method(solver)})
		for _, m := range measures {
			t.Columns = append(t.Columns, m.column(table.Method(solver)))
		}
	}
	for _, l := range g.lines {
		cells := l.first.problemCells()
		for j, row := range l.rows {
			cells = append(cells, l.outcome(j))
			for _, m := range measures {
				if l.wins(j, m) {
					cells = append(cells, table.Bold(row.cell(m)))
				} else {
					cells = append(cells, row.cell(m))
				}
			}
		}
		t.Add(cells...)
	}
	t.Note = r.note()
	return t
}

// wins reports whether solver j has the least cost among several.
func (l line) wins(j int, m Measure) bool {
	if len(l.rows) < 2 || !l.success[j] || l.uncounted(m) || m == Greedy || !m.isCount() && m != Seconds {
		return false
	}
	for other := range l.rows {
		if l.cost(other, m) < l.cost(j, m) {
			return false
		}
	}
	return true
}

// List has a line for each run, with all that is known of it.
func (r *Results) List() *table.Table {
	if err := r.checkMeasures(); err != nil {
		return table.Failed(err)
	}
	measures := r.measures()
	t := table.New("problem", table.Math("n"), table.Math("m"), table.Column{Header: "method", Methods: true}, "settings", "status")
	for _, m := range measures {
		t.Columns = append(t.Columns, m.column(nil))
	}
	t.Columns = append(t.Columns, table.Column{Header: "message"})
	for _, row := range r.Rows {
		cells := append(row.problemCells(), row.Method, strings.Join(row.Settings, ", "), row.outcome())
		for _, m := range measures {
			cells = append(cells, row.cell(m))
		}
		firstLine, _, _ := strings.Cut(row.Message, "\n")
		t.Add(append(cells, firstLine)...)
	}
	return t
}

func (m Measure) column(group any) table.Column {
	formats := map[Measure]string{Violation: "%.1e", Stationarity: "%.1e", Seconds: "%.3g"}
	return table.Column{Header: string(m), Group: group, Format: formats[m]}
}

func (r Row) problemCells() []any {
	if r.Variables == 0 {
		return []any{r.Problem, nil, nil}
	}
	return []any{r.Problem, r.Variables, r.Constraints}
}

func (r Row) cell(m Measure) any {
	v, ok := r.Measures[m]
	switch {
	case !ok:
		return nil
	case m.isCount():
		return int(v)
	}
	return v
}
