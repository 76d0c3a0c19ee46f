package lagrangian

import (
	"context"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/portfolio"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// activeSet is the default method's engine for problems with far more inequalities than
// variables, a Hessian too large to store, or a lower-level set. It is the outer loop on
// the model in its own units, with loose early subproblems, a return to x̄ on the first sign
// of greediness, and Newton steps on the active constraints at the end.
type activeSet struct {
	loop   *outerLoop
	run    *run
	scaled *units.Scaled
	// final is the tolerance, in the model's own units, that the judge seems to need.
	final float64
}

// TestDefaultChoosesItsEngineByStructure and the catalogue's Hard-spheres and Balls hold these.
const (
	activeSetEngine = "active set"

	activeSetTau      = 0.2
	activeSetMaxOuter = 100
	activeSetMaxInner = 2000

	// The first subproblem gets this ε, and the end game is tried once R is below it.
	looseTolerance = 1e-3
	// A subproblem is abandoned when R is this many times what it began with, or 1.
	runawayFactor = 1e3
	// ρ, γ and ε move by this factor.
	growth = 10
)

func (r *run) solveByActiveSet(task portfolio.Task) (portfolio.End, error) {
	a := &activeSet{run: r, scaled: task.Units.Scale(r.model), final: min(r.settings.Feasibility, r.settings.Optimality)}
	m, from := a.scaled.Model, a.scaled.Point(task.Start)
	in := Ingredients{Penalty: a.penalty, Regularization: a.regularization, Tolerance: a.tolerance, Inner: a.inner}
	a.loop = r.outerLoop(in.or(thesisIngredients(r, nil)))
	a.loop.problem, a.loop.model, a.loop.converged, a.loop.record = newProblem(m), m, a.converged, a.record
	a.loop.unbounded = func(x []float64) bool { return r.judge.Unbounded(a.scaled.OriginalX(x)) }
	if a.loop.settings.MaxOuter = max(1, r.remaining()); r.given.MaxOuter == 0 {
		a.loop.settings.MaxOuter = activeSetMaxOuter
	}

	eval, c := m.Functions.NewEvaluator(), make([]float64, len(m.Rows))
	margin := 0.0
	defined := func(x []float64) bool { m.Enter(x); return start.Check(m, eval, x) == nil }
	if !defined(from.X) {
		margin = start.Margin
		if _, ok := start.Repair(from.X, m.Lower, m.Upper, margin, defined); !ok {
			return portfolio.End{}, r.checkStart(task.Start.X)
		}
	}
	// Algencan's ρ₁, with ten units of the objective in place of its value.
	eval.Values(c, from.X)
	squares := 0.0
	for i := range c {
		squares += math.Pow(nlp.Excess(c[i:i+1], m.RowLower[i:], m.RowUpper[i:]), 2)
	}
	from.Rho = growth * growth / max(1, squares/2)

	claim, err := a.loop.solve(from)
	if err != nil || claim.X == nil {
		return portfolio.End{Claim: r.cancelled()}, err
	}
	claim.Point, claim.Absolute = a.scaled.Original(claim.Point), false
	return portfolio.End{Claim: claim, Doubtful: margin > 0 || slices.Equal(a.loop.trace.Last().X, from.X) && claim.Status == judge.Solved}, nil
}

// record describes an iteration in the user's units. Only ρ, γ and ε stay in the model's own.
func (a *activeSet) record(it Iteration) {
	p := a.scaled.Original(it.point())
	v := a.run.judge.Assess(p)
	described := a.run.describe(p, &v)
	it.Engine, it.X, it.Multipliers, it.Shifts, it.Reference = activeSetEngine, p.X, p.Y, nil, nil
	it.Objective, it.Violation, it.R, it.Stationarity = described.Objective, described.Violation, described.R, described.Stationarity
	it.Value, it.StartValue, it.Path = it.Value*a.scaled.Units.F, it.StartValue*a.scaled.Units.F, slices.Clone(it.Path)
	for k, x := range it.Path {
		it.Path[k] = a.scaled.OriginalX(x)
	}
	a.run.record(it)
}

// converged asks the judge. If that wants more of a point that meets the tolerance, the tolerance falls.
func (a *activeSet) converged(it Iteration) bool {
	v := a.run.judge.Assess(a.scaled.Original(it.point()))
	if !v.Passed() && max(it.R, it.Stationarity) <= a.final {
		a.final = max(it.R, it.Stationarity, nlp.Epsilon) / growth
		a.loop.settings.Feasibility, a.loop.settings.Optimality = a.final, a.final
	}
	return v.Passed()
}

// penalty raises ρ after a greedy iteration, keeps it once the constraints are
// met, since more would only add rounding error, and otherwise follows the thesis.
func (a *activeSet) penalty(t Trace) (float64, string) {
	switch now := t.Last(); {
	case now.Greedy:
		return growth * now.Rho, "raise ρ"
	case now.R <= a.final:
		return now.Rho, "keep ρ"
	}
	return SufficientDecrease(activeSetTau, growth)(t)
}

// regularization discards a greedy iterate and raises γ. After any other it
// moves x̄ and lowers γ, keeping γ_{k+1} ≤ βR_k as Algorithm 2.2 requires.
func (a *activeSet) regularization(t Trace) Decision {
	now := t.Last()
	if now.Greedy {
		return Decision{Gamma: max(growth*now.Gamma, 1), Restart: true, Branch: "raise γ"}
	}
	return Decision{Gamma: min(now.Gamma/growth, beta*now.R), Accept: true}
}

func (a *activeSet) tolerance(t Trace) float64 {
	if now := t.Last(); now.K > 0 && !now.Greedy {
		return max(a.final/2, min(now.Tolerance/2, now.R/growth))
	}
	return max(a.final/2, looseTolerance)
}

// inner is Gencan, stopped early if it runs away, and followed by the end game.
func (a *activeSet) inner(ctx context.Context, s *Subproblem) (InnerResult, error) {
	m, l := a.loop.model, s.function
	if m.LowerLevel != nil {
		return Gencan(ctx, s)
	}
	l.Kinks = true
	runaway := runawayFactor * max(1, l.R)
	found := s.minimizeOnBox(ctx, func() bool { return l.R > runaway })
	if found.Iterations == 0 && a.final <= nlp.Epsilon { // no tolerance is left to tighten
		found.Status = Failed
	}
	if m.Project != nil || l.R > looseTolerance || ctx.Err() != nil || !l.CanFactor() {
		return found, nil
	}

	x, y := slices.Clone(found.X), slices.Clone(l.Multipliers)
	converged, steps := l.EndGame(ctx, x, y, func(residual float64) bool {
		if residual > math.Sqrt(a.final) {
			return false
		}
		v := a.run.judge.Screen(a.scaled.Original(nlp.Point{X: x, Y: y}), nil)
		return v.Passed()
	})
	if found.Iterations += steps; converged {
		found.X, found.multipliers, found.Status = x, y, Solved
	}
	return found, nil
}
