package lagrangian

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

// guardedMethod turns a panic in a method, which runs on a goroutine of gonum's, into an error.
type guardedMethod struct {
	optimize.Method
	failure error
}

func (m *guardedMethod) Run(operations chan<- optimize.Task, results <-chan optimize.Task, tasks []optimize.Task) {
	defer func() {
		if m.failure != nil { // end the run as gonum's protocol asks
			operations <- optimize.Task{Op: optimize.MethodDone, Location: tasks[0].Location}
			for range results { //nolint:revive // only drained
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

// gonumRun watches gonum minimize a subproblem. Gonum evaluates on goroutines of
// its own, where a user's panic must be caught, and may end on a failed trial,
// so the lowest point is kept here.
type gonumRun struct {
	*Subproblem
	failure error
	lowest  []float64
	value   float64
}

// evaluationsPerStep limits the evaluations, since a line search of gonum's may never end.
const evaluationsPerStep = 100

func minimizeWithGonum(ctx context.Context, s *Subproblem, method optimize.Method) (InnerResult, error) {
	g := &gonumRun{Subproblem: s, lowest: slices.Clone(s.Start), value: math.Inf(1)}
	problem := optimize.Problem{
		Func: g.evaluate,
		Grad: func(grad, x []float64) { defer nlp.Catch(&g.failure); s.Grad(grad, x) },
		Hess: func(hess *mat.SymDense, x []float64) { defer nlp.Catch(&g.failure); s.Hess(hess, x) },
		Status: func() (optimize.Status, error) {
			if g.failure != nil || ctx.Err() != nil || g.value <= -huge {
				return optimize.Failure, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	settings := &optimize.Settings{GradientThreshold: s.Tolerance, MajorIterations: s.MaxIterations, FuncEvaluations: evaluationsPerStep * (s.MaxIterations + 1), Recorder: g}
	// An error here is a failed line search or the like, which the status reports.
	guarded := &guardedMethod{Method: method}
	found, _ := optimize.Minimize(problem, s.Start, settings, guarded)
	if err := cmp.Or(g.failure, guarded.failure); err != nil {
		return InnerResult{}, err
	}

	result := InnerResult{X: g.lowest, Status: Failed}
	if found != nil {
		result.Iterations = found.MajorIterations
		if found.Status == optimize.GradientThreshold {
			result.X = found.X
		}
	}
	gradient := make([]float64, len(result.X))
	s.Grad(gradient, result.X)
	converged := nlp.SupNorm(gradient) <= s.Tolerance
	switch {
	case s.ranAway(result.X, g.value, converged):
		result.Status = Unbounded
	case converged:
		result.Status = Solved
	case ctx.Err() != nil:
		result.Status = Interrupted
	case result.Iterations >= s.MaxIterations || found != nil && found.Status == optimize.FunctionEvaluationLimit:
		result.Status = Limit
	}
	return result, nil
}

func (g *gonumRun) evaluate(x []float64) float64 {
	defer nlp.Catch(&g.failure)
	value := g.Func(x)
	if !nlp.Finite(value) || !nlp.Finite(x...) {
		return math.Inf(1)
	}
	if value < g.value {
		g.value = value
		copy(g.lowest, x)
	}
	return value
}

// Init and Record make g an optimize.Recorder.
func (*gonumRun) Init() error { return nil }

func (g *gonumRun) Record(at *optimize.Location, op optimize.Operation, _ *optimize.Stats) error {
	if op == optimize.MajorIteration {
		g.visit(at.X)
	}
	return nil
}
