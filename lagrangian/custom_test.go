package lagrangian_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

// uzawa is dual ascent for equalities: minimize the Lagrangian, then move y along h.
var uzawa = lagrangian.Custom{Name: "uzawa", Solve: func(_ context.Context, run *lagrangian.Run) error {
	x, y := run.Start()
	e := run.Evaluator()
	lower, upper := run.Problem.Bounds()
	for {
		found, err := run.Minimize(lagrangian.Definition{Start: x, Lower: lower, Upper: upper, Objective: lagrangian.Function{
			Func: func(x []float64) float64 { v := must(e.At(x)); return v.Objective + floats.Dot(y, v.Constraints) },
			Grad: func(grad, x []float64) { must(e.At(x)); must(0, e.Gradient(grad, 1, y)) },
		}}, 1e-10)
		if err != nil {
			return err
		}
		copy(x, found.X)
		floats.AddScaled(y, 1, must(e.At(x)).Constraints)
		if run.Note("y", y[0]); run.Record(x, y) {
			return nil
		}
	}
}}

// plane has the solution (1, 2), with the multiplier −4.
const plane = `var x <= 1; var y; minimize f: x^2 + y^2; subject to c: x + y = 3;`

func custom(solve func(*lagrangian.Run)) lagrangian.Custom {
	return lagrangian.Custom{Solve: func(_ context.Context, run *lagrangian.Run) error { solve(run); return nil }}
}

func TestCustomMethodSolves(t *testing.T) {
	p := model(plane)
	r := solve(t, p, uzawa, nil)
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "x and y", 1e-5, append(r.X, r.Multipliers...), 1, 2, -4)
	// The method edits its vectors in place, and the trace must have copies.
	first := r.Trace[1]
	wantNear(t, "the first iterate", 1e-9, append(first.X, first.Multipliers[0], first.Extra["y"]), 0, 0, -3, -3)
	if r.Method != "uzawa" || r.Family != "custom" || first.Remarks() != "y = -3" || r.Inner < r.Outer {
		t.Error(r, r.Trace)
	}
	if audit := theory.Audit(p, r); audit.Point.KKT.Answer != theory.Holds || audit.Findings[1].Outcome != theory.NotApplicable {
		t.Error(audit)
	}
	wantStatus(t, solve(t, p, lagrangian.Multistart{Local: uzawa, Starts: 4}, nil), lagrangian.Solved)
	if warm := solve(t, p, uzawa, &lagrangian.Settings{WarmStart: r}); warm.Outer != 1 {
		t.Error(warm)
	}
}

func TestCustomEvaluationsAreCounted(t *testing.T) {
	r := solve(t, model(plane), custom(func(run *lagrangian.Run) {
		x, y := run.Start()
		must(run.Evaluator().At(x))
		run.Record(x, y)
		must(run.Evaluator().At(x))
		must(run.Problem.Evaluate(x))
		run.Record(x, y)
	}), nil)
	if r.Evaluations != 3 || r.Trace[1].Evaluations != 1 || r.Trace[2].Evaluations != 2 {
		t.Error(r, r.Trace)
	}
}

func TestACustomIterateIsMarkedGreedy(t *testing.T) {
	r := solve(t, model(`var x := 1; minimize f: x^3; subject to c: x >= 0;`), custom(func(run *lagrangian.Run) {
		run.Record([]float64{-1}, []float64{0})
		run.Record([]float64{-100}, []float64{0})
	}), nil)
	if r.Trace[1].Greedy || !r.Trace[2].Greedy {
		t.Error(r.Trace)
	}
}

func TestTheJudgeGrantsACustomStatus(t *testing.T) {
	solution, wrong := []float64{1, 2}, []float64{0, 3}
	forever := func(x, y []float64) func(*lagrangian.Run) {
		return func(run *lagrangian.Run) {
			for !run.Record(x, y) {
			}
			run.Record(solution, []float64{-4}) // too late
		}
	}
	for name, c := range map[string]struct {
		solve func(*lagrangian.Run)
		want  lagrangian.Status
		outer int
	}{
		"nothing":                {func(*lagrangian.Run) {}, lagrangian.Failed, 0},
		"gives up":               {func(run *lagrangian.Run) { run.Record(wrong, []float64{-6}) }, lagrangian.Failed, 1},
		"loosens its settings":   {func(run *lagrangian.Run) { run.Settings.Optimality = 99; run.Record(wrong, nil) }, lagrangian.Failed, 1},
		"wrong multipliers":      {forever(solution, []float64{4}), lagrangian.Limit, 5},
		"no multipliers":         {forever(solution, nil), lagrangian.Solved, 1},
		"none, at a wrong point": {forever(wrong, nil), lagrangian.Limit, 5},
		"NaN":                    {forever([]float64{math.NaN(), 0}, nil), lagrangian.Failed, 0},
	} {
		if r := solve(t, model(plane), custom(c.solve), &lagrangian.Settings{MaxOuter: 5}); r.Status != c.want || r.Outer != c.outer {
			t.Errorf("%s: %v", name, r)
		}
	}
	r := solve(t, model(plane), custom(forever(wrong, []float64{0})), &lagrangian.Settings{MaxOuter: math.MaxInt, TimeLimit: time.Millisecond})
	wantStatus(t, r, lagrangian.Limit)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r = must(lagrangian.Solve(ctx, model(plane), lagrangian.Custom{Solve: func(ctx context.Context, run *lagrangian.Run) error {
		run.Record(wrong, []float64{0})
		cancel()
		return ctx.Err()
	}}, nil))
	wantStatus(t, r, lagrangian.Interrupted)
	wantNear(t, "the best point so far", 0, r.X, wrong...)
}

type (
	withSolve        struct{ lagrangian.Algencan }
	withPointerSolve struct{ lagrangian.Method }
)

func (withSolve) Solve()         {}
func (*withPointerSolve) Solve() {}

func TestCustomMistakesAreErrors(t *testing.T) {
	for want, m := range map[string]lagrangian.Method{
		"has no Solve":                          lagrangian.Custom{},
		"custom on model: singular":             lagrangian.Custom{Solve: func(context.Context, *lagrangian.Run) error { return errors.New("singular") }},
		"panic in its Solve at custom_test.go:": custom(func(run *lagrangian.Run) { x, _ := run.Start(); floats.Add(x, nil) }),
		"Record has 1 value, want 2":            custom(func(run *lagrangian.Run) { run.Record([]float64{1}, nil) }),
		"Record has 2 values, want 1":           custom(func(run *lagrangian.Run) { run.Record([]float64{1, 2}, []float64{1, 2}) }),
		"no constraints": custom(func(run *lagrangian.Run) {
			must(run.Minimize(lagrangian.Definition{Equalities: make([]lagrangian.Function, 1)}, 0))
		}),
		"withSolve would never be called":        withSolve{},
		"withPointerSolve would never be called": withPointerSolve{lagrangian.Default{}},
	} {
		_, err := lagrangian.Solve(t.Context(), model(plane), m, nil)
		wantError(t, err, want)
	}
	wantStatus(t, solve(t, model(plane), struct{ lagrangian.Custom }{uzawa}, nil), lagrangian.Solved)
}

// The second start cannot end until the first has been reported.
func TestMultistartReportsEachStartAsItEnds(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, workers := range []int{1, 4} {
		reported, late := make(chan struct{}), atomic.Bool{}
		local := custom(func(run *lagrangian.Run) {
			if x, _ := run.Start(); x[1] != 0 {
				select {
				case <-reported:
				case <-time.After(5 * time.Second):
					late.Store(true)
				}
			}
			run.Record([]float64{1, 2}, []float64{-4})
		})
		r := solve(t, model(plane), lagrangian.Multistart{Local: local, Starts: 8, Workers: workers}, &lagrangian.Settings{Progress: func(it lagrangian.Iteration) {
			if it.K == 1 {
				close(reported)
			}
		}})
		if late.Load() || r.Outer != 8 {
			t.Errorf("with %d workers the first start was not reported while later ones ran: %v", workers, r)
		}
	}
}
