package lagrangian

import (
	"cmp"

	"github.com/auglag/auglag/lagrangian/internal/judge"
)

// Global is Algorithm 1.3 of the thesis: the outer loop of Algencan with each
// subproblem minimized globally, by interval branch and bound. A second search,
// on the problem itself, keeps the best feasible point met and proves the bound
// in Result.Certificate. The run is Solved only when the gap has closed; the
// point then need not pass the KKT test, as at a kink.
//
// It needs model text. Missing bounds are derived where they can be, and what
// stays unbounded is searched with infinite intervals. Its tolerances are 1e-8 on feasibility and 1e-6 on optimality.
type Global struct {
	// Ingredients are those of the outer loop. Inner is the local solver that
	// proposes points to the subproblems' searches.
	Ingredients

	// Gap is the tolerance on Certificate.Gap. The default is 1e-4.
	Gap float64
	// MaxBoxes limits the search on the problem. By default a time limit alone
	// ends it, or without one a fixed amount of work, about a minute's.
	MaxBoxes int
}

// GlobalRegularized is Algorithm 2.4: Global with GlobalRule(10, 1000, 100).
type GlobalRegularized Global

// GlobalRule is Step 5 of Algorithm 2.4. It starts from the given γ₁ and sets
//
//	γ_{k+1} = min(γ_k, β₁R_k, β₂/ρ_{k+1}),    (2.37)
//
// so γ vanishes whether the run becomes feasible or ρ grows. The reference point
// moves when R_k is the least so far, and the multipliers always do.
func GlobalRule(gamma1, beta1, beta2 float64) RegularizationRule {
	return func(t Trace) Decision {
		now := t.Last()
		if now.K == 0 {
			return Decision{Gamma: gamma1}
		}
		d := Decision{Gamma: now.Gamma, Accept: now.R <= t.LeastR(), Branch: "keep γ"}
		if gamma := beta1 * now.R; gamma < d.Gamma {
			d.Gamma, d.Branch = gamma, "γ = β₁R"
		}
		if gamma := beta2 / now.NextRho; gamma < d.Gamma {
			d.Gamma, d.Branch = gamma, "γ = β₂/ρ"
		}
		return d
	}
}

// String returns Name, or "global".
func (m Global) String() string { return cmp.Or(m.Name, "global") }

func (Global) family() string { return Global{}.String() }

func (Global) defaults() Settings { return thesisSettings(tightTolerance, middleTolerance) }

func (m Global) solve(r *run) (judge.Claim, error) { return solveGlobally(r, m, unregularized) }

// String returns Name, or "global-regularized".
func (m GlobalRegularized) String() string { return cmp.Or(m.Name, "global-regularized") }

func (GlobalRegularized) family() string { return GlobalRegularized{}.String() }

func (GlobalRegularized) defaults() Settings { return Global{}.defaults() }

func (m GlobalRegularized) solve(r *run) (judge.Claim, error) {
	return solveGlobally(r, Global(m), GlobalRule(10, beta, 100))
}
