package lagrangian_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
)

func TestCorpusCounts(t *testing.T) {
	for _, c := range []struct {
		method          lagrangian.Method
		table, folder   string
		least           int
		mostEvaluations float64
	}{
		{lagrangian.Default{}, "small.tsv", "cute", 273, 20},
		{lagrangian.Default{}, "large.tsv", "cute", 15, 20},
		{lagrangian.Default{}, "greedy.tsv", "greedy", 7, 20},
		{lagrangian.Interior{}, "small.tsv", "cute", 268, 22},
	} {
		t.Run(c.method.String()+"/"+c.table, func(t *testing.T) {
			rows := corpus.Table(t, c.table)
			solved, logs := 0, 0.0
			for _, row := range rows {
				r := solve(t, must(ampl.Load(corpus.Path(t, c.folder, row["name"]+".mod"), nil)), c.method, nil)
				logs += math.Log(float64(r.Evaluations))
				if r.Status == lagrangian.Solved {
					checkSolution(t, r)
				}
				if r.Status == lagrangian.Solved && isAccepted(r, row["f_accepted"]) {
					solved++
				} else {
					t.Logf("%s: %v with objective %.10g; accepted: %s", row["name"], r.Status, r.Objective, row["f_accepted"])
				}
			}
			mean := math.Exp(logs / float64(len(rows)))
			t.Logf("%d of %d solved, in %.1f evaluations (geometric mean)", solved, len(rows), mean)
			if solved < c.least || mean > c.mostEvaluations {
				t.Errorf("want at least %d solved, in at most %g evaluations", c.least, c.mostEvaluations)
			}
		})
	}
}

// isAccepted reports whether the objective is no worse than one of the listed optima.
func isAccepted(r *lagrangian.Result, optima string) bool {
	for field := range strings.SplitSeq(optima, ";") {
		v := must(strconv.ParseFloat(field, 64))
		excess := r.Objective - v
		if r.Problem.Maximizes() {
			excess = -excess
		}
		if excess <= 1e-4*max(1, math.Abs(v)) {
			return true
		}
	}
	return false
}

// checkSolution guards against a false success with a test of its own: the
// violation, and the projected gradient of the Lagrangian beside the size of f.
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
	lower, upper := r.Problem.Bounds()
	worst := 0.0
	for j, g := range gradient {
		room := r.X[j] - lower[j]
		if g < 0 {
			room = upper[j] - r.X[j]
		}
		worst = max(worst, math.Abs(g)*min(1, room)/max(1, math.Abs(g)))
	}
	if !(values.Violation <= 1e-6 && worst <= 1e-5*max(1, math.Abs(values.Objective))) {
		t.Errorf("false success, with violation %g and projected gradient %g: %v", values.Violation, worst, r)
	}
}
