package judge

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// watch is what the judge learns from the evaluations of a run.
type watch struct {
	judge *Judge
	lock  *sync.Mutex // a method may evaluate on several goroutines

	evaluations int
	latest      *watchedEvaluator
	spare       nlp.Evaluator // the next to be handed out, or nil

	// The incumbent is the best feasible point evaluated, and anchor is the first.
	incumbent          Standing
	incumbentX, anchor []float64
	anchorF            float64

	undefined   string // names the last function that was not finite, and the point
	undefinedAt int    // the number of that evaluation
}

// Watched returns the model for the method to work on. The judge counts its evaluations,
// and remembers from them the best feasible point and where a function was undefined.
func (w *watch) Watched() *nlp.Model {
	m := *w.judge.model
	m.Functions = watchedFunctions{m.Functions, w}
	return &m
}

// Evaluations returns the number of evaluations of the watched model.
func (w *watch) Evaluations() int {
	w.lock.Lock()
	defer w.lock.Unlock()
	return w.evaluations
}

// Count adds evaluations that a method made by other means.
func (w *watch) Count(evaluations int) {
	w.lock.Lock()
	defer w.lock.Unlock()
	w.evaluations += evaluations
}

// Incumbent returns the best feasible point seen, or nil.
func (w *watch) Incumbent() []float64 { return slices.Clone(w.incumbentX) }

// Undefined names the last function that was not finite, and the point.
func (w *watch) Undefined() string { return w.undefined }

// see makes a point the incumbent if it is lower and feasible. Without derivatives, it takes
// the unit of a row for the size of its terms.
func (w *watch) see(x []float64, f float64, c []float64) {
	j := w.judge
	if !(f < w.incumbent.F) {
		return
	}
	for i, ci := range c {
		if unit := j.units.Rows[i]; !(j.excess(i, ci) <= j.Feasibility*min(1, unit)+rounding*unit) {
			return
		}
	}
	if j.outsideSet(x).ratio <= 1 {
		w.seeFeasible(x, f, c)
	}
}

// seeFeasible is see for a point that is known to be feasible up to rounding.
func (w *watch) seeFeasible(x []float64, f float64, c []float64) {
	if !(f < w.incumbent.F) || !nlp.Finite(f) || w.judge.hidesViolation(x) {
		return
	}
	w.incumbent, w.incumbentX = Standing{F: f, Violation: w.judge.scaledViolation(c), Feasible: true}, append(w.incumbentX[:0], x...)
	if w.anchor == nil {
		w.anchor, w.anchorF = slices.Clone(x), f
	}
}

func (w *watch) noteUndefined(fault string, x []float64) {
	if fault != "" {
		w.lock.Lock()
		defer w.lock.Unlock()
		w.undefined, w.undefinedAt = fmt.Sprintf("%s at %s", fault, nlp.Abridge(x)), w.evaluations
	}
}

type watchedFunctions struct {
	nlp.Functions
	watch *watch
}

func (fs watchedFunctions) NewEvaluator() nlp.Evaluator {
	w := fs.watch
	w.lock.Lock()
	e := &watchedEvaluator{Evaluator: w.spare, watch: w, f: math.NaN()}
	w.spare = nil
	w.lock.Unlock()
	if e.Evaluator == nil {
		e.Evaluator = fs.Functions.NewEvaluator()
	}
	return e
}

type watchedEvaluator struct {
	nlp.Evaluator
	watch *watch
	x, c  []float64
	f     float64
}

func (e *watchedEvaluator) Values(c, x []float64) float64 {
	w := e.watch
	e.f = e.Evaluator.Values(c, x)
	e.x, e.c = append(e.x[:0], x...), append(e.c[:0], c...)
	w.noteUndefined(w.judge.model.UndefinedValue(e.f, c), x)
	w.lock.Lock()
	defer w.lock.Unlock()
	w.evaluations, w.latest = w.evaluations+1, e
	w.see(x, e.f, c)
	return e.f
}

func (e *watchedEvaluator) Gradient(dst []float64, sigma float64, y []float64) {
	if e.Evaluator.Gradient(dst, sigma, y); y == nil {
		e.watch.noteUndefined(e.watch.judge.model.UndefinedGradient(dst), e.x)
	}
}

func (e *watchedEvaluator) Jacobian(dst []float64, wanted []bool) {
	e.Evaluator.Jacobian(dst, wanted)
	e.watch.noteUndefined(e.watch.judge.model.UndefinedJacobian(dst, wanted), e.x)
}
