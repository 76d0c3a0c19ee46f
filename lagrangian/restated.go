package lagrangian

import (
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/portfolio"
)

// restated returns a run of the default method's engines on a smooth restatement of r's
// model. Its iterates enter r's trace in the user's variables and constraints, with the
// user's objective and violation, and with the other residuals of the restatement.
func (r *run) restated(m *nlp.Model, t judge.Tolerances, iterations int) portfolio.Run {
	n, rows := r.model.Dims()
	eval, c := r.model.Functions.NewEvaluator(), make([]float64, rows)
	given := r.given
	given.Feasibility, given.Optimality, given.MaxOuter, given.WarmStart = t.Feasibility, t.Optimality, min(iterations, r.remaining()), nil
	given.Progress = func(it Iteration) {
		it.X, it.Multipliers = leading(it.X, n), leading(it.Multipliers, rows)
		it.Shifts, it.Reference = leading(it.Shifts, rows), leading(it.Reference, n)
		it.Path = append([][]float64(nil), it.Path...)
		for k, x := range it.Path {
			it.Path[k] = leading(x, n)
		}
		r.judge.Count(max(0, it.Evaluations-1))
		it.Objective = r.model.Sense(eval.Values(c, it.X))
		it.Violation = r.model.Violation(it.X, c)
		it.Engine += ", restated"
		r.record(it)
	}
	return newRun(r.ctx, newProblem(m), given, r.settings).portfolio()
}

// leading returns a copy of the first n values, or nil for nil.
func leading(v []float64, n int) []float64 {
	if v == nil {
		return nil
	}
	return append(make([]float64, 0, n), v[:n]...)
}
