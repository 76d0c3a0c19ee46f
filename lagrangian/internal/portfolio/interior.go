package portfolio

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// A Step is an iterate of the interior-point engine, in the user's units. Delta is the
// exception: it shifts the Hessian of the model in its own.
type Step struct {
	nlp.Point
	*judge.Verdict
	Kind           ipm.Kind
	Barrier, Delta float64
}

// Interior runs the interior-point engine, and asks the judge about each iterate.
type Interior struct {
	Model         *nlp.Model // as watched by the judge
	Judge         *judge.Judge
	MaxIterations int
	Record        func(Step)
}

const (
	// The objective's slope is this many times the rows', which weighs it against the first
	// barrier. The value was tuned on the CUTE models.
	objectiveWeight = 3

	// Progress is reviewed after each window of steps (TestAStalledAttemptGivesWay). The judge
	// is asked about unboundedness after the first, and whenever the steps have doubled, if x still grows.
	window = 100

	// A large problem does not wait so long, if this many steps in a row toward feasibility are this short.
	maxShort, shortStep = 12, 0.05
)

// Solve carries out a task.
func (e Interior) Solve(ctx context.Context, task Task) (End, error) {
	if task.Warm && task.Start.Y != nil {
		if v := e.Judge.Assess(task.Start); v.Passed() {
			e.Judge.Count(1)
			e.Record(Step{Point: task.Start, Verdict: &v})
			return End{Claim: judge.Claim{Point: task.Start, Status: judge.Solved}}, nil
		}
	}
	u := *task.Units
	u.F /= objectiveWeight
	w := &interiorWatch{Interior: e, scaled: u.Scale(e.Model), nextRay: window, impatient: task.Params.Probing && !e.Model.Small()}
	from := w.scaled.Point(task.Start)
	last, stop := ipm.Solve(ctx, w.scaled.Model, ipm.Options{
		Params: *task.Params, X: from.X, Y: from.Y, Warm: task.Warm, WarmShare: task.warmShare,
		MaxIterations: min(e.MaxIterations, cmp.Or(task.iterations, e.MaxIterations)),
		Tolerance:     min(e.Judge.Feasibility, e.Judge.Optimality), GapTolerance: e.Judge.Optimality / u.F, Observe: w.observe, Noise: e.Judge.Noise(&u),
	})

	end := End{Claim: judge.Claim{Point: task.Start}}
	if last.X != nil {
		end.Point = w.original(&last)
	}
	switch stop {
	case ipm.TooLarge:
		return end, fmt.Errorf("%w: use the default method", kkt.ErrTooLarge)
	case ipm.Undefined:
		x := slices.Clone(task.Start.X)
		e.Model.Enter(x)
		return end, cmp.Or(start.Check(e.Model, e.Model.Functions.NewEvaluator(), x),
			fmt.Errorf("%s, and at every point tried near the start: %w", e.Judge.Undefined(), start.ErrUndefined))
	case ipm.Accepted:
		end.Status = judge.Solved
		// The steps may have gone on from a saddle, and found no minimizer.
		if beyond := w.original(&w.latest); w.latest.F < last.F && e.Judge.Unbounded(beyond.X) {
			end.Point, end.Status = beyond, judge.Unbounded
		}
		end.Doubtful = last.Doubtful || w.curved() && (w.restored > 1 || w.corrected >= manyCorrections)
	case ipm.Cancelled:
		end.Status, end.Reason = judge.Cancelled(ctx).Status, judge.Cancelled(ctx).Reason
	case ipm.IterationLimit:
		end.Status, end.Reason = judge.Limit, fmt.Sprintf("the limit on iterations was reached at step %d", w.steps)
	case ipm.Diverged, ipm.Stopped:
		end.Status, end.Reason = judge.Unbounded, "the iterates ran away"
	case ipm.Infeasible:
		end.Status, end.Reason = judge.Infeasible, "restoration can make no step"
	default:
		end.Status, end.Reason = judge.Failed, "no step makes progress"
	}
	return end, nil
}

// A path with more than one step of restoration, or with this many inertia corrections, suggests that curved
// constraints make several local minimizers (TestDoubtfulPathsAreConfirmed).
const manyCorrections = 20

type interiorWatch struct {
	Interior
	scaled                     *units.Scaled
	steps, restored, corrected int
	first                      float64
	now, before                struct{ error, f float64 }
	latest                     ipm.Iterate
	impatient, passed          bool
	short                      int     // steps in a row
	size                       float64 // of x, half way to the next ray
	nextRay                    int
}

func (w *interiorWatch) original(at *ipm.Iterate) nlp.Point {
	return w.scaled.Original(nlp.Point{X: at.X, Y: at.Y})
}

func (w *interiorWatch) observe(at *ipm.Iterate) ipm.Stop {
	p := w.original(at)
	w.latest = *at
	for j, unit := range w.scaled.Units.X {
		at.Gradient[j] *= w.scaled.Units.F / unit
	}
	v := w.Judge.Screen(p, at.Gradient)
	if v.Standing.Feasible || at.Level && !v.Passed() {
		for _, y := range w.Judge.Simpler(p, &v, at.Level) {
			if simpler := w.Judge.Screen(nlp.Point{X: p.X, Y: y}, nil); simpler.Passed() {
				p.Y, v = y, simpler
				break
			}
		}
	}
	w.Record(Step{Point: p, Verdict: &v, Kind: at.Kind, Barrier: at.Mu * w.scaled.Units.F, Delta: at.Delta})

	switch {
	case at.Kind == ipm.Restoration:
		w.restored++
	case at.Delta > 0:
		w.corrected++
	}
	if at.Kind != ipm.Start {
		w.steps++
	}
	// A first pass needs a second if it may be chance, or if the barrier has raised f above an earlier iterate's.
	again := w.passed
	if w.passed = v.Passed(); w.passed && !at.Centered && (again || !at.Leapt && !(w.impatient && w.Judge.Outdone(v.Standing))) {
		scaled := w.scaled.Point(p)
		copy(at.Y, scaled.Y)
		return ipm.Accepted
	}
	if w.short++; at.Kind != ipm.Newton || at.Alpha > shortStep || v.Violation <= w.Judge.Feasibility {
		w.short = 0
	}
	if w.stalled(&v) || w.impatient && w.short >= maxShort {
		return ipm.Stalled
	}
	if w.steps == w.nextRay/2 {
		w.size = nlp.SupNorm(at.X)
	}
	if w.steps == w.nextRay {
		growing := nlp.SupNorm(at.X) > 1.1*w.size
		w.nextRay, w.size = 2*w.nextRay, nlp.SupNorm(at.X)
		if growing && (w.Model.Small() || w.Judge.Incumbent() != nil) && w.Judge.Unbounded(p.X) {
			return ipm.Stopped
		}
	}
	return ipm.Running
}

// stalled reports whether a small problem with rows had better go to another engine: a whole
// window of steps has neither halved the error, nor added a hundredth to the fall in f.
func (w *interiorWatch) stalled(v *judge.Verdict) bool {
	w.now.error = min(w.now.error, v.Error)
	if w.steps == 0 {
		w.now.error, w.first = math.Inf(1), v.F
	}
	if w.steps%window != 0 || len(v.Rows) == 0 || !w.Model.Small() {
		return false
	}
	w.now.f = v.F
	stalled := w.steps > 0 && w.now.error > w.before.error/2 && w.before.f-v.F < math.Abs(w.first-v.F)/100
	w.before = w.now
	return stalled
}

func (w *interiorWatch) curved() bool {
	for i := range w.Model.RowLower {
		if !w.Model.Functions.Linear(i) {
			return true
		}
	}
	return false
}
