package lagrangian_test

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

// everyKind has an active and an inactive inequality, an equality, and a double-sided
// constraint on its lower side. Its solution is (1, 2, 3), with multipliers (2, 0, −4, −6).
const everyKind = `var x; var y; var z;
	minimize f: (x-3)^2 + y^2 + z^2;
	subject to a: x^2 <= 1; b: x*y <= 50; c: y = 2; d: 3 <= z <= 4;`

func fixedRadius(delta float64) lagrangian.RadiusRule {
	return func(lagrangian.Trace) float64 { return delta }
}

func TestNewIngredientsFindTheKnownSolution(t *testing.T) {
	each := lagrangian.SufficientDecreaseEach(0.5, 10)
	for _, m := range []lagrangian.Algencan{
		{Name: "exponential", Term: lagrangian.ExponentialTerm},
		{Name: "each", Penalties: each},
		{Name: "box", Radius: fixedRadius(0.5)},
		{Name: "all", Term: lagrangian.ExponentialTerm, Penalties: each, Radius: fixedRadius(3)},
	} {
		for _, p := range []*lagrangian.Problem{model(everyKind), must(model(everyKind).WithLowerLevel("a"))} {
			r := solve(t, p, m, &lagrangian.Settings{Feasibility: 1e-7, Optimality: 1e-7, MaxInner: 200})
			wantStatus(t, r, lagrangian.Solved)
			wantNear(t, m.Name+": x", 1e-5, r.X, 1, 2, 3)
			wantNear(t, m.Name+": multipliers", 1e-4, r.Multipliers, 2, 0, -4, -6)
			for _, f := range theory.Audit(p, r).Findings[1:] { // the first is a lemma on the point
				if f.Outcome != theory.NotApplicable {
					t.Errorf("%s: %s is %v", m.Name, f.Name, f.Outcome)
				}
			}
		}
	}
}

func TestSubproblemDerivativesWithATermAndRhos(t *testing.T) {
	s := must(model(everyKind).Subproblem(1, 0.5))
	s.Shifts, s.Rhos = []float64{0.3, 0, -1, -2}, []float64{2, 0.01, 3, 5}
	for _, term := range []lagrangian.Term{lagrangian.ExponentialTerm, nil} {
		for _, x := range [][]float64{{0.7, 1, 3.2}, {3, 1, 0.5}} { // the second is where the exponential is a parabola
			s.Term = term
			gradient, hessian := make([]float64, 3), mat.NewSymDense(3, nil)
			s.Grad(gradient, x)
			s.Hess(hessian, x)
			wantNear(t, "∇L", 1e-4, gradient, fd.Gradient(nil, s.Func, x, &fd.Settings{Formula: fd.Central})...)
			differences := mat.NewDense(3, 3, nil)
			fd.Jacobian(differences, s.Grad, x, &fd.JacobianSettings{Formula: fd.Central})
			wantNear(t, "∇²L", 1e-4, mat.DenseCopyOf(hessian).RawMatrix().Data, differences.RawMatrix().Data...)
		}
	}
}

func TestExponentialUpdate(t *testing.T) {
	r := solve(t, model(`var x; minimize f: (x-2)^2; subject to c: x <= 1;`), lagrangian.Algencan{Term: lagrangian.ExponentialTerm}, nil)
	it := r.Trace[2]
	wantNear(t, "μ", 1e-12, it.Multipliers, it.Shifts[0]*math.Exp(it.Rho*(it.X[0]-1)))
	_, err := r.Subproblem(2)
	wantError(t, err, "other than PHR")
}

func TestOnlyTheSlowConstraintsRhoGrows(t *testing.T) {
	p := model(`var x; var y; minimize f: 1000*x^2 + y^2/1000; subject to slow: x = 1; quick: y = 1;`)
	r := solve(t, p, lagrangian.Algencan{Rho: 1, Penalties: lagrangian.SufficientDecreaseEach(0.5, 10)}, nil)
	wantStatus(t, r, lagrangian.Solved)
	last := r.Trace.Last()
	if last.Rhos[0] < 1000 || last.Rhos[1] != 1 || last.Rho != last.Rhos[0] || slices.Max(last.V) != last.R {
		t.Errorf("ρ = %v, V = %v\n%v", last.Rhos, last.V, r.Trace)
	}
	for _, it := range r.Trace[1:] {
		wantNear(t, "the rebuilt L", 0, []float64{must(r.Subproblem(it.K)).Func(it.X)}, it.Value)
	}
}

func TestOuterTrustRegionRescuesGreedyRuns(t *testing.T) {
	for _, name := range []string{"greedy-1", "greedy-2", "greedy-3", "greedy-4", "greedy-5", "greedy-6"} {
		for _, long := range []bool{false, true} {
			r := solve(t, catalogue(name), lagrangian.OuterTrustRegion{}, &lagrangian.Settings{LongSteps: long})
			if r.Status != lagrangian.Solved {
				t.Errorf("%v\n%v", r, r.Trace)
			}
			for k, it := range r.Trace[1:] {
				if it.Gamma != 0 || it.Radius > 0 && floats.Distance(it.X, it.Reference, math.Inf(1)) > it.Radius*(1+1e-9) {
					t.Errorf("%s: iteration %d has γ or leaves its box", name, it.K)
				}
				if before := r.Trace[k]; before.Greedy && !(it.Radius > 0 && (before.Radius == 0 || it.Radius < before.Radius)) {
					t.Errorf("%s: Δ went from %g to %g after a greedy iterate", name, before.Radius, it.Radius)
				}
			}
		}
	}
}

func TestAPointHeldByTheBoxIsNotSolved(t *testing.T) {
	p := model(`var x; minimize f: (x-100)^2; subject to c: x >= -1;`)
	r := solve(t, p, lagrangian.Algencan{Radius: fixedRadius(1)}, &lagrangian.Settings{MaxOuter: 5})
	wantStatus(t, r, lagrangian.Limit)
	last, s := r.Trace.Last(), must(r.Subproblem(5))
	wantNear(t, "x, the box and the inner residual", 0, []float64{r.X[0], s.Lower[0], s.Upper[0], last.InnerStationarity}, 5, 3, 5, 0)
	if !last.Confined || last.InnerStatus != lagrangian.Solved {
		t.Error(r.Trace)
	}
}

func returning(x, multipliers []float64) lagrangian.InnerSolver {
	return func(context.Context, *lagrangian.Subproblem) (lagrangian.InnerResult, error) {
		return lagrangian.InnerResult{X: x, Multipliers: multipliers, Status: lagrangian.Solved}, nil
	}
}

func TestInnerSolverReturnsMultipliers(t *testing.T) {
	p := model(everyKind)
	r := solve(t, p, lagrangian.Algencan{Inner: returning([]float64{1, 2, 3}, []float64{2, 0, -4, -6})}, nil)
	if r.Status != lagrangian.Solved || r.Outer != 1 || theory.Audit(p, r).Findings[1].Outcome != theory.NotApplicable {
		t.Error(r)
	}
	// These make ∇ℒ vanish at a feasible point, but a is not active there.
	r = solve(t, p, lagrangian.Algencan{Inner: returning([]float64{0.5, 2, 3}, []float64{5, 0, -4, -6})}, nil)
	if r.Status == lagrangian.Solved || r.Trace[1].R != 0.75 {
		t.Error(r, r.Trace)
	}
}

func TestPerRunStateIsNotShared(t *testing.T) {
	method := lagrangian.Algencan{Rho: 3, PerRun: func() lagrangian.Ingredients {
		calls := 0.0
		return lagrangian.Ingredients{Rho: 7, Radius: func(lagrangian.Trace) float64 { calls++; return calls }}
	}}
	var runs sync.WaitGroup
	for range 4 {
		runs.Go(func() {
			r := must(lagrangian.Solve(t.Context(), model(everyKind), method, nil))
			if last := r.Trace.Last(); last.Radius != float64(last.K) || r.Trace[1].Rho != 3 {
				t.Error(r.Trace)
			}
		})
	}
	runs.Wait()
}

func TestBadIngredientsAreRefused(t *testing.T) {
	each, box := lagrangian.SufficientDecreaseEach(0.5, 10), fixedRadius(1)
	giving := func(rhos ...float64) lagrangian.PenaltiesRule {
		return func(lagrangian.Trace) ([]float64, string) { return rhos, "" }
	}
	for want, m := range map[string]lagrangian.Method{
		"Δ is -1":                     lagrangian.Algencan{Radius: fixedRadius(-1)},
		"ρ has 1 value, want 4":       lagrangian.Algencan{Penalties: giving(1)},
		"ρ of b is 0":                 lagrangian.Algencan{Penalties: giving(1, 0, 1, 1)},
		"both Penalty and Penalties":  lagrangian.Algencan{Penalty: lagrangian.SufficientDecrease(0.5, 10), Penalties: each},
		"must increase and be convex": lagrangian.Algencan{Term: func(g, _, _ float64) (_, _, _ float64) { return -g, -1, 0 }},
		"panic in the penalty term":   lagrangian.Algencan{Term: func(_, _, _ float64) (_, _, _ float64) { panic("oops") }},
		"panic in PerRun":             lagrangian.Algencan{PerRun: func() lagrangian.Ingredients { panic("oops") }},
		"Multipliers has 1 value":     lagrangian.Algencan{Inner: returning([]float64{1, 2, 3}, []float64{1})},
		"take no trust region":        lagrangian.Algencan{Radius: box, Inner: lagrangian.Gonum(func() optimize.Method { return &optimize.BFGS{} })},
		"global methods take no Term": lagrangian.Global{Ingredients: lagrangian.Ingredients{Term: lagrangian.ExponentialTerm}},
		"minimized over all of Ω":     lagrangian.Global{Ingredients: lagrangian.Ingredients{Radius: box}},
		"PHR subproblem with one ρ":   lagrangian.GlobalRegularized{Ingredients: lagrangian.Ingredients{Penalties: each}},
	} {
		_, err := lagrangian.Solve(t.Context(), model(everyKind), m, nil)
		wantError(t, err, want)
	}
	_, err := lagrangian.Solve(t.Context(), must(model(everyKind).WithSet(lagrangian.Ball(9))), lagrangian.OuterTrustRegion{}, nil)
	wantError(t, err, "known only by its projection")
}
