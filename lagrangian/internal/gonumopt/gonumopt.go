// Package gonumopt runs a method of gonum/optimize within finite budgets, and keeps
// its panics and those of the function from ending the process.
package gonumopt

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Function has the signatures of optimize.Problem.
type Function interface {
	Func(x []float64) float64
	Grad(grad, x []float64)
	Hess(hess *mat.SymDense, x []float64)
}

// Options say when to stop.
type Options struct {
	Tolerance     float64 // on ‖∇f‖∞
	MaxIterations int
	Visit         func(x []float64) // sees each iterate
}

// Result is where a method ended, or the lowest point if that was a failed trial.
type Result struct {
	X          []float64
	Lowest     float64
	Iterations int
	AtLimit    bool
}

// evaluationsPerStep limits the evaluations, since a line search of gonum's may never end.
const evaluationsPerStep = 100

// Minimize runs a method from x. It stops when ctx ends or f passes −nlp.Huge. The error is a panic.
func Minimize(ctx context.Context, f Function, x []float64, method optimize.Method, o Options) (Result, error) {
	w := &watch{Function: f, visit: o.Visit, Result: Result{X: slices.Clone(x), Lowest: math.Inf(1)}}
	problem := optimize.Problem{
		Func: w.evaluate,
		Grad: func(grad, x []float64) { defer nlp.Catch(&w.failure); f.Grad(grad, x) },
		Hess: func(hess *mat.SymDense, x []float64) { defer nlp.Catch(&w.failure); f.Hess(hess, x) },
		Status: func() (optimize.Status, error) {
			if w.failure != nil || ctx.Err() != nil || w.Lowest <= -nlp.Huge {
				return optimize.Failure, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	settings := &optimize.Settings{
		GradientThreshold: o.Tolerance, MajorIterations: o.MaxIterations, FuncEvaluations: evaluationsPerStep * (o.MaxIterations + 1), Recorder: w,
	}
	guarded := &guardedMethod{Method: method}
	// An error here is a failed line search or the like, which the gradient at X shows.
	if found, _ := optimize.Minimize(problem, x, settings, guarded); found != nil {
		w.Iterations = found.MajorIterations
		w.AtLimit = found.MajorIterations >= o.MaxIterations || found.Status == optimize.FunctionEvaluationLimit
		if found.Status == optimize.GradientThreshold {
			w.X = found.X
		}
	}
	return w.Result, cmp.Or(w.failure, guarded.failure)
}

// watch follows a run. Gonum evaluates on goroutines of its own, where a panic must be caught.
type watch struct {
	Function
	Result
	visit   func(x []float64)
	failure error
}

func (w *watch) evaluate(x []float64) float64 {
	defer nlp.Catch(&w.failure)
	value := w.Func(x)
	if !nlp.Finite(value) || !nlp.Finite(x...) {
		return math.Inf(1)
	}
	if value < w.Lowest {
		w.Lowest = value
		copy(w.X, x)
	}
	return value
}

// Init and Record make w an optimize.Recorder.
func (*watch) Init() error { return nil }

func (w *watch) Record(at *optimize.Location, op optimize.Operation, _ *optimize.Stats) error {
	if op == optimize.MajorIteration {
		w.visit(at.X)
	}
	return nil
}

// guardedMethod turns a panic in a method, which runs on a goroutine of gonum's, into an error.
type guardedMethod struct {
	optimize.Method
	failure error
}

func (m *guardedMethod) Run(operations chan<- optimize.Task, results <-chan optimize.Task, tasks []optimize.Task) {
	defer func() {
		if m.failure != nil { // end the run as gonum's protocol asks
			operations <- optimize.Task{Op: optimize.MethodDone, Location: tasks[0].Location}
			for range results {
			}
			close(operations)
		}
	}()
	defer nlp.Catch(&m.failure)
	defer nlp.Blame(func() string { return fmt.Sprintf("gonum's method %T", m.Method) })
	m.Method.Run(operations, results, tasks)
}

func (m *guardedMethod) Status() (optimize.Status, error) {
	if method, ok := m.Method.(optimize.Statuser); ok && m.failure == nil {
		return method.Status()
	}
	return optimize.Failure, nil
}
