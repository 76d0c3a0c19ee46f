package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
)

// Results are the rows of a study. A solver, in their tables and profiles, is a
// method under one setting.
type Results struct {
	Rows   []Row // by problem and then by solver
	Reused int   // how many came from the File

	// Within, if positive, is a further test of success: a run that is solved must
	// also be no further than Within·max(1, |f|) from the best objective f of
	// the solved runs on its problem. Without it any local solution counts.
	Within float64
}

func (r *Results) sort() {
	slices.SortFunc(r.Rows, func(a, b Row) int {
		return cmp.Or(cmp.Compare(a.at.Problem, b.at.Problem), cmp.Compare(a.at.Solver, b.at.Solver), cmp.Compare(a.runKey(), b.runKey()))
	})
}

// Filter returns the results that have only the rows to keep.
func (r *Results) Filter(keep func(Row) bool) *Results {
	kept := &Results{Within: r.Within}
	for _, row := range r.Rows {
		if keep(row) {
			row.at.Problems, row.at.Solvers = 0, 0 // the others are not missing
			kept.Rows = append(kept.Rows, row)
		}
	}
	return kept
}

// ByProblem returns the rows of each problem, in the order of the solvers. It
// leaves out the problems that did not load, and those that lack a run.
func (r *Results) ByProblem() [][]Row {
	var complete [][]Row
	for _, l := range r.grid().lines {
		if l.comparable() {
			complete = append(complete, l.rows)
		}
	}
	return complete
}

// grid is the rows laid out by problem and solver.
type grid struct {
	solvers []string // labels
	lines   []line
	runs    int // that there should be
}

// line is the runs on one problem. A run that is missing is a zero Row.
type line struct {
	first   Row // any of the rows, for the problem's name and size
	rows    []Row
	success []bool
}

func (l line) comparable() bool {
	return l.first.Variables > 0 && !slices.ContainsFunc(l.rows, func(r Row) bool { return r.Problem == "" })
}

// uncounted reports whether a run succeeded without giving a count, as an outside solver may.
func (l line) uncounted(m Measure) bool {
	for j, row := range l.rows {
		if _, ok := row.Measures[m]; !ok && l.success[j] && m.isCount() {
			return true
		}
	}
	return false
}

// cost returns a measure of solver j's run, or +Inf unless that succeeded and has it.
func (l line) cost(j int, m Measure) float64 {
	v := l.rows[j].Value(m)
	if !l.success[j] || math.IsNaN(v) {
		return math.Inf(1)
	}
	return v
}

func (r *Results) grid() grid {
	var examples []Row // one for each solver
	column, at := map[string]int{}, map[string]int{}
	for _, row := range slices.SortedStableFunc(slices.Values(r.Rows), func(a, b Row) int { return cmp.Compare(a.at.Solver, b.at.Solver) }) {
		if _, ok := column[row.solverKey()]; !ok {
			column[row.solverKey()], examples = len(examples), append(examples, row)
		}
	}
	g := grid{solvers: labels(examples)}
	planned := 0
	for _, row := range r.Rows {
		if _, ok := at[row.Problem]; !ok {
			at[row.Problem], g.lines = len(g.lines), append(g.lines, line{rows: make([]Row, len(examples))})
		}
		l := &g.lines[at[row.Problem]]
		if l.rows[column[row.solverKey()]] = row; l.first.Variables == 0 {
			l.first = row
		}
		planned = max(planned, row.at.Problems*row.at.Solvers)
	}
	for i := range g.lines {
		g.lines[i].success = successes(g.lines[i].rows, r.Within)
	}
	g.runs = max(planned, len(g.lines)*len(examples))
	return g
}

func successes(rows []Row, within float64) []bool {
	minimized := func(r Row) float64 {
		if r.Maximize {
			return -r.Value(Objective)
		}
		return r.Value(Objective)
	}
	best := math.Inf(1)
	for _, r := range rows {
		if r.Status == lagrangian.Solved {
			best = min(best, minimized(r))
		}
	}
	success := make([]bool, len(rows))
	for j, r := range rows {
		success[j] = r.Status == lagrangian.Solved && (within <= 0 || minimized(r) <= best+within*max(1, math.Abs(best)))
	}
	return success
}

// labels names each solver by its method, and by the settings in which it
// differs from others of that method.
func labels(solvers []Row) []string {
	names := make([]string, len(solvers))
	for j, s := range solvers {
		own := slices.DeleteFunc(slices.Clone(s.Settings), func(setting string) bool {
			return !slices.ContainsFunc(solvers, func(other Row) bool {
				return other.Method == s.Method && !slices.Contains(other.Settings, setting)
			})
		})
		if names[j] = s.Method; len(own) > 0 {
			names[j] += " (" + strings.Join(own, ", ") + ")"
		}
	}
	return names
}

// Warnings says what makes the comparison incomplete or unfair: missing runs,
// models that did not load, and rows from different code or models.
func (r *Results) Warnings() []string {
	g := r.grid()
	var warnings, unloaded, changed []string
	if missing := g.runs - len(r.Rows); missing > 0 {
		warnings = append(warnings, fmt.Sprintf("Runs missing: %d of %d.", missing, g.runs))
		warnings = append(warnings, r.missingShards()...)
	}
	for _, l := range g.lines {
		if l.first.Variables == 0 {
			unloaded = append(unloaded, l.first.Problem)
		}
		if slices.ContainsFunc(l.rows, func(row Row) bool { return row.id.Model != "" && row.id.Model != l.first.id.Model }) {
			changed = append(changed, l.first.Problem)
		}
	}
	if unloaded != nil {
		warnings = append(warnings, "Not loaded: "+some(unloaded)+".")
	}
	for _, m := range []Measure{Inner, Evaluations} {
		if names := g.uncounted(m); names != nil {
			warnings = append(warnings, fmt.Sprintf("A solver gave no count for %q, so profiles of it leave out: %s.", m, some(names)))
		}
	}
	if changed != nil {
		warnings = append(warnings, "The model changed between runs: "+some(changed)+".")
	}
	if slices.ContainsFunc(r.Rows, func(row Row) bool { return row.id.Code != r.Rows[0].id.Code }) {
		warnings = append(warnings, "The rows come from different versions of the code.")
	}
	return warnings
}

func (g grid) uncounted(m Measure) (problems []string) {
	for _, l := range g.lines {
		if l.uncounted(m) {
			problems = append(problems, l.first.Problem)
		}
	}
	return problems
}

// missingShards names the shards of a divided study that have none, or only some, of their rows here.
func (r *Results) missingShards() (warnings []string) {
	plan, present := r.Rows[0].at, map[place]bool{}
	const mostRuns = 10_000_000 // a damaged file can claim any number
	for _, row := range r.Rows {
		if at := row.at; at.Shards <= 0 || at.Shards != plan.Shards || at.Problems != plan.Problems || at.Solvers != plan.Solvers ||
			at.Solvers <= 0 || at.Problems > mostRuns/at.Solvers {
			return nil
		}
		present[row.at] = true
	}
	has, lacks := map[int]bool{}, map[int]bool{}
	for k := range plan.Problems * plan.Solvers {
		if plan.Problem, plan.Solver = k/plan.Solvers, k%plan.Solvers; present[plan] {
			has[plan.shard()] = true
		} else {
			lacks[plan.shard()] = true
		}
	}
	names := map[bool][]string{}
	for _, shard := range slices.Sorted(maps.Keys(lacks)) {
		names[has[shard]] = append(names[has[shard]], fmt.Sprintf("shard %d/%d", shard, plan.Shards))
	}
	if names[false] != nil {
		warnings = append(warnings, "Missing: "+some(names[false])+".")
	}
	if names[true] != nil {
		warnings = append(warnings, "Unfinished: "+some(names[true])+".")
	}
	return warnings
}

func some(names []string) string {
	const most = 5
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}
