package portfolio_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/portfolio"
)

// twoWells has minimizers at 1 and −2, and the second is the lower. Its start is feasible and high.
const twoWells = `var x := 3; minimize f: 3*x^4 + 4*x^3 - 12*x^2; s.t. c: x <= 5;`

// A step is what a fake engine does with its task.
type step func(portfolio.Task) (portfolio.End, error)

func endsAt(x float64, status judge.Status, doubtful bool) step {
	return func(portfolio.Task) (portfolio.End, error) {
		return portfolio.End{Claim: judge.Claim{Point: nlp.Point{X: []float64{x}}, Status: status, Reason: "fake"}, Doubtful: doubtful}, nil
	}
}

var errNoStart = errors.New("cannot start")

func cannotStart(portfolio.Task) (portfolio.End, error) { return portfolio.End{}, errNoStart }

// play runs the table on fake engines, which repeat the last step, and lists the engines asked for.
func play(t *testing.T, m *nlp.Model, script ...step) (ruling judge.Ruling, asked []string, err error) {
	t.Helper()
	j := newJudge(t, m)
	claim, err := portfolio.Solve(t.Context(), portfolio.Run{
		Model: j.Watched(), Judge: j, Start: nlp.Point{X: m.Start}, Spent: func() bool { return false },
		Engine: func(task portfolio.Task) (portfolio.End, error) {
			name := map[*ipm.Params]string{nil: "active set", &ipm.Adaptive: "adaptive", &ipm.Relaxed: "relaxed", &ipm.Monotone: "monotone"}[task.Params]
			if !slices.Equal(task.Start.X, m.Start) {
				name += " elsewhere"
			}
			asked = append(asked, name)
			return script[min(len(asked), len(script))-1](task)
		},
	})
	if err == nil {
		ruling = j.Rule(claim)
	}
	return ruling, asked, err
}

func TestTheTableOfAttempts(t *testing.T) {
	solved := func(x float64) step { return endsAt(x, judge.Solved, false) }
	for name, c := range map[string]struct {
		script []step
		asked  string
		status judge.Status
		x      float64
	}{
		"a solution ends it":           {[]step{solved(1)}, "adaptive", judge.Solved, 1},
		"a false claim does not":       {[]step{solved(2), solved(1)}, "adaptive, adaptive elsewhere", judge.Solved, 1},
		"an engine that cannot start":  {[]step{cannotStart, solved(1)}, "adaptive, active set", judge.Solved, 1},
		"infeasible from a good start": {[]step{endsAt(9, judge.Infeasible, false), solved(-2)}, "adaptive, active set", judge.Solved, -2},
		"a lower point is gone on from": {
			[]step{endsAt(-1.9, judge.Failed, false), solved(1), solved(-2)}, "adaptive, adaptive elsewhere, active set", judge.Solved, -2},
		"and never given up": {[]step{endsAt(-1.9, judge.Failed, false), solved(1)},
			"adaptive, adaptive elsewhere, active set, monotone, adaptive elsewhere, adaptive elsewhere, adaptive elsewhere, monotone elsewhere", judge.Failed, -1.9},
	} {
		t.Run(name, func(t *testing.T) {
			r, asked, err := play(t, model(t, twoWells), c.script...)
			if got := strings.Join(asked, ", "); err != nil || got != c.asked || r.Status != c.status || r.X[0] != c.x {
				t.Errorf("asked %s; status %d at %v: %s (%v)", got, r.Status, r.X, r.Message, err)
			}
		})
	}
	if _, asked, err := play(t, model(t, twoWells), cannotStart); !errors.Is(err, errNoStart) || len(asked) < 3 {
		t.Errorf("with no engine that starts: %v after %v", err, asked)
	}
}

func TestDoubtfulPathsAreConfirmed(t *testing.T) {
	r, asked, _ := play(t, model(t, twoWells), endsAt(1, judge.Solved, true), endsAt(-2, judge.Solved, false))
	if got := strings.Join(asked, ", "); got != "adaptive, adaptive elsewhere, adaptive elsewhere" || r.X[0] != -2 {
		t.Errorf("asked %s, and ended at %v", got, r.X)
	}
}

func TestPlanSuitsTheStructure(t *testing.T) {
	pairs := func(n int) string {
		return fmt.Sprintf(`var x{1..%d}; minimize f: x[1]; s.t. c{i in 1..40, j in 1..i-1}: x[1 + i mod %[1]d] + x[1 + j mod %[1]d] <= i;`, n)
	}
	for text, want := range map[string]string{
		pairs(40): "active set",
		pairs(10): "adaptive",
		`var x{1..4000} := 1; minimize f: (sum{i in 1..4000} x[i])^2;`:                                             "active set",
		`var x{1..500}; minimize f: x[1]; s.t. c{i in 1..499, k in 1..2}: x[i]^k + x[i+1] = 2;`:                    "active set",
		`var x{1..500}; minimize f: sum{i in 1..500} x[i]^2; s.t. c{i in 1..499}: x[i] + x[i+1] = 2;`:              "adaptive",
		`var x; var y; minimize f: x + y; s.t. a: x^2 + y^2 = 2; s.t. b: x = y; s.t. c: x^3 = y^3; s.t. d: x = 1;`: "adaptive",
	} {
		if _, asked, _ := play(t, model(t, text), cannotStart); asked[0] != want {
			t.Errorf("%s\nbegan with %s, want %s", text, asked[0], want)
		}
	}
}
