package lagrangian_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
)

func cute(t *testing.T, folder string, row corpus.Row) *lagrangian.Problem {
	t.Helper()
	return must(ampl.Load(corpus.Path(t, folder, row["name"]+".mod"), nil))
}

// The lists hold on amd64. Another processor rounds differently, and may end at other local minimizers.
func TestCorpusCounts(t *testing.T) {
	for _, c := range []struct {
		method          lagrangian.Method
		table, folder   string
		unsolved        string
		mostEvaluations float64
	}{
		{lagrangian.Default{}, "small.tsv", "cute", "sineali", 15},
		{lagrangian.Default{}, "large.tsv", "cute", "", 11.5},
		{lagrangian.Default{}, "greedy.tsv", "greedy", "", 7},
		{lagrangian.Interior{}, "small.tsv", "cute", "camel6 discs haldmads palmer7e sineali weeds", 21},
	} {
		t.Run(c.method.String()+"/"+c.table, func(t *testing.T) {
			rows, logs := corpus.Table(t, c.table), 0.0
			var unsolved []string
			for _, row := range rows {
				r := solve(t, cute(t, c.folder, row), c.method, nil)
				logs += math.Log(float64(r.Evaluations))
				if r.Status == lagrangian.Solved {
					checkSolution(t, r)
				}
				if r.Status != lagrangian.Solved || !isAccepted(r.Problem, r.Objective, row["f_accepted"]) {
					unsolved = append(unsolved, row["name"])
					t.Logf("%s: %v with objective %.10g; accepted: %s", row["name"], r.Status, r.Objective, row["f_accepted"])
				}
			}
			mean := math.Exp(logs / float64(len(rows)))
			t.Logf("%d of %d solved, in %.1f evaluations (geometric mean)", len(rows)-len(unsolved), len(rows), mean)
			if !slices.Equal(unsolved, strings.Fields(c.unsolved)) || mean > c.mostEvaluations {
				t.Errorf("want all but [%s] solved, in at most %g evaluations", c.unsolved, c.mostEvaluations)
			}
		})
	}
}

func TestCorpusInOtherUnits(t *testing.T) {
	for k, way := range []string{"objective", "rows", "variables", "objective, rows and variables"} {
		t.Run(way, func(t *testing.T) {
			models, solved := 0, 0
			for seed, row := range corpus.Table(t, "small.tsv") {
				if !strings.HasPrefix(row["name"], "hs") && !strings.HasPrefix(row["name"], "bt") {
					continue
				}
				p := cute(t, "cute", row)
				restated, back := inOtherUnits(p, way, rand.New(rand.NewPCG(uint64(k), uint64(seed))))
				r := solve(t, restated, nil, nil)
				at := must(p.Evaluate(back(r.X)))
				if models++; r.Status == lagrangian.Solved && !(at.Violation <= 1e-6) {
					t.Errorf("%s is called solved with violation %g", row["name"], at.Violation)
				} else if r.Status == lagrangian.Solved && isAccepted(p, at.Objective, row["f_accepted"]) {
					solved++
				} else {
					t.Errorf("%s: %v with objective %.10g; accepted: %s", row["name"], r.Status, at.Objective, row["f_accepted"])
				}
			}
			t.Logf("%d of %d solved", solved, models)
		})
	}
}

func TestCorpusOfComplementarityProblems(t *testing.T) {
	const elsewhere = "ex9.1.7 ex9.2.5 hs044-i water-net water-FL" // at other local minimizers
	var missed []string
	for _, row := range corpus.Table(t, "macmpec.tsv") {
		if strings.HasPrefix(row["name"], "tap-") { // these two take seconds
			continue
		}
		var files []string
		for file := range strings.FieldsSeq(row["files"]) {
			files = append(files, corpus.Path(t, "macmpec", file))
		}
		r, want := solve(t, must(ampl.Load(files[0], &ampl.Options{DataFiles: files[1:]})), nil, nil), row.Float(t, "f_published")
		if r.Status != lagrangian.Solved || math.Abs(r.Objective-want) > 1e-3*max(1, math.Abs(want)) {
			missed = append(missed, row["name"])
			t.Logf("%s: %v with objective %.10g; published: %g", row["name"], r.Status, r.Objective, want)
		}
	}
	if !slices.Equal(missed, strings.Fields(elsewhere)) {
		t.Errorf("want all but [%s] at their published values", elsewhere)
	}
}

// isAccepted reports whether the objective is no worse than one of the listed optima.
func isAccepted(p *lagrangian.Problem, objective float64, optima string) bool {
	for field := range strings.SplitSeq(optima, ";") {
		v := must(strconv.ParseFloat(field, 64))
		excess := objective - v
		if p.Maximizes() {
			excess = -excess
		}
		if excess <= 1e-4*max(1, math.Abs(v)) {
			return true
		}
	}
	return false
}

// checkSolution guards against a false success with a KKT test of its own. Each multiplier,
// of a row or a bound, must push against a side that exists and is met, and with them the
// gradient of the Lagrangian must vanish beside the size of f.
func checkSolution(t *testing.T, r *lagrangian.Result) {
	t.Helper()
	e := must(r.Problem.Evaluator())
	values, gradient, sigma := must(e.At(r.X)), make([]float64, len(r.X)), 1.0
	if r.Problem.Maximizes() {
		sigma = -1
	}
	if err := e.Gradient(gradient, sigma, r.Multipliers); err != nil {
		t.Fatal(err)
	}
	stationarity, complementarity := 0.0, 0.0
	for j, g := range gradient {
		stationarity = max(stationarity, math.Abs(g+r.BoundMultipliers[j]))
	}
	complement := func(multipliers, values, lower, upper []float64) {
		for i, y := range multipliers {
			if slack := values[i] - lower[i]; y < 0 {
				complementarity = max(complementarity, min(-y, slack))
			} else if y > 0 {
				complementarity = max(complementarity, min(y, upper[i]-values[i]))
			}
			if y < 0 && math.IsInf(lower[i], 0) || y > 0 && math.IsInf(upper[i], 0) {
				t.Errorf("%s: multiplier %d is %g, which pushes against no side", r.Problem.Name(), i, y)
			}
		}
	}
	lower, upper := r.Problem.Bounds()
	complement(r.BoundMultipliers, r.X, lower, upper)
	lower, upper = r.Problem.Sides()
	complement(r.Multipliers, values.Constraints, lower, upper)
	if !(values.Violation <= 1e-6 && complementarity <= 1e-4 && stationarity <= 1e-5*max(1, math.Abs(values.Objective))) {
		t.Errorf("false success, with violation %g, complementarity %g and stationarity %g: %v", values.Violation, complementarity, stationarity, r)
	}
}

// These are degenerate or badly scaled. On nuffield2_trap a free barrier weight must not fall too fast,
// and on sosqp2 the first point to pass is above an earlier one, which must not cost a second attempt.
func TestCorpusHasNoLongTail(t *testing.T) {
	for name, most := range map[string]int{
		"brainpc6": 70, "liswet9": 70, "nuffield2_trap": 70, "orthrgds": 70, "scosine": 70, "snake": 70, "sosqp2": 25,
	} {
		t.Run(name, func(t *testing.T) {
			p := cute(t, "cute", corpus.Row{"name": name})
			if r := solve(t, p, nil, &lagrangian.Settings{MaxOuter: 70}); r.Status != lagrangian.Solved || len(r.Trace)-1 > most {
				t.Errorf("%v after %d iterations: %s", r.Status, len(r.Trace)-1, r.Message)
			}
		})
	}
}
