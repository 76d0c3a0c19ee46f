package lagrangian

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Trace is the history of a run. Entry 0 is the start and entry k is outer
// iteration k, so the indices are those of the thesis.
//
// Its vectors may be shared between entries and must not be modified. They are
// kept up to 64 MB; beyond that the oldest, except the start's, become nil.
type Trace []Iteration

// Iteration is one outer iteration: the subproblem posed, the point found and
// what the rules made of it. A field that a method has no use for is zero.
type Iteration struct {
	K int
	// Engine names the part of the method that made the entry, if it has several.
	Engine string

	// The subproblem.
	Rho       float64   // the penalty parameter ρ_k, or the largest of Rhos
	Rhos      []float64 // ρ_k by constraint, with Ingredients.Penalties
	Gamma     float64   // the regularization parameter γ_k
	Barrier   float64   // the barrier weight t_k
	Delta     float64   // the shift δ of the Hessian in an interior-point step
	Shifts    []float64 // the safeguarded multipliers λ̄ and μ̄, by constraint
	Reference []float64 // the reference point x̄
	Radius    float64   // Δ_k of the trust region ‖x − x̄‖∞ ≤ Δ_k, or 0 with none
	Tolerance float64   // ε_k
	OwnTerm   bool      // Ingredients.Term replaced the PHR term

	// Its solution.
	X                 []float64
	Confined          bool    // X lies on the boundary of the trust region
	OwnMultipliers    bool    // the inner solver gave the Multipliers
	Value             float64 // of the subproblem's function at X
	StartValue        float64 // and where the subproblem started
	InnerStatus       Status
	InnerStationarity float64     // what ε_k bounds
	Inner             int         // inner iterations
	Evaluations       int         // of the objective
	Path              [][]float64 // the inner iterates, with Settings.KeepInner
	// InnerCertificate is what a global inner solver proved of Value.
	InnerCertificate *Certificate

	// The problem at X.
	Objective    float64   // in the model's own sense
	Violation    float64   // the infeasibility I_k = max(‖h‖∞, ‖g₊‖∞)
	R            float64   // feasibility and complementarity, max(‖h‖∞, ‖V‖∞), or without shifts the larger of Violation and Residuals.Complementarity
	V            []float64 // |hᵢ| or |Vᵢ| by constraint, with Ingredients.Penalties
	Stationarity float64   // ‖P(x − ∇ℒ) − x‖∞, without the regularizing term
	Multipliers  []float64 // the estimates λ and μ, before the safeguard
	// Greedy marks a point that lowered the objective by leaving the feasible set
	// far behind: the subproblem was unbounded, or the violation is over ten
	// times the least so far and over ten.
	Greedy bool

	// What the rules decided for the next iteration.
	NextRho              float64 // ρ_{k+1}, which the regularization rule may read
	PenaltyBranch        string
	RegularizationBranch string
	Accepted             bool // x̄ moved to X
	Restarted            bool // X was discarded for x̄

	// Extra holds the numbers that a Custom method noted, by name.
	Extra map[string]float64
}

func (it Iteration) point() nlp.Point { return nlp.Point{X: it.X, Y: it.Multipliers, Rho: it.Rho} }

func (it Iteration) size() int {
	return len(it.X)*(1+len(it.Path)) + len(it.Multipliers) + len(it.Shifts) + len(it.Reference) + len(it.Rhos) + len(it.V)
}

// Last returns the latest entry, or the zero Iteration if there is none.
func (t Trace) Last() Iteration {
	if len(t) == 0 {
		return Iteration{}
	}
	return t[len(t)-1]
}

// Before returns the trace without its latest entry.
func (t Trace) Before() Trace { return t[:max(0, len(t)-1)] }

// LeastR returns the smallest R of the entries, or +Inf if there are none.
func (t Trace) LeastR() float64 { return t.least(func(it *Iteration) float64 { return it.R }) }

// LeastViolation returns the smallest Violation of the entries, or +Inf if there are none.
func (t Trace) LeastViolation() float64 {
	return t.least(func(it *Iteration) float64 { return it.Violation })
}

func (t Trace) least(of func(*Iteration) float64) float64 {
	least := math.Inf(1)
	for k := range t {
		if v := of(&t[k]); v < least {
			least = v
		}
	}
	return least
}

// String returns the iteration log.
func (t Trace) String() string {
	var text strings.Builder
	text.WriteString("k\tρ\tγ\tobjective\tviolation\tR\tstationarity\tinner\tevaluations\t\n")
	for _, it := range t {
		fmt.Fprintf(&text, "%d\t%.3g\t%.6g\t%.8g\t%.1e\t%.1e\t%.1e\t%d\t%d\t  %s\n", it.K, it.Rho, it.Gamma,
			it.Objective, it.Violation, it.R, it.Stationarity, it.Inner, it.Evaluations, it.Remarks())
	}
	var aligned strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = w.Write([]byte(text.String())) // a Builder never fails
	_ = w.Flush()
	return strings.ReplaceAll(aligned.String(), "  \n", "\n")
}

// Remarks says in a few words what was notable and which branches the rules took.
func (it Iteration) Remarks() string {
	var remarks []string
	note := func(applies bool, remark string) {
		if applies && remark != "" {
			remarks = append(remarks, remark)
		}
	}
	note(true, it.Engine)
	note(it.Barrier != 0, fmt.Sprintf("t = %.3g", it.Barrier))
	note(it.Delta != 0, fmt.Sprintf("δ = %.3g", it.Delta))
	note(it.Radius != 0, fmt.Sprintf("Δ = %.3g", it.Radius))
	note(it.Confined, "on the boundary")
	for _, name := range slices.Sorted(maps.Keys(it.Extra)) {
		note(true, fmt.Sprintf("%s = %.3g", name, it.Extra[name]))
	}
	note(it.Greedy, "greedy")
	note(it.InnerStatus > Solved, "subproblem "+it.InnerStatus.String())
	note(true, it.PenaltyBranch)
	note(true, it.RegularizationBranch)
	note(it.Restarted, "back to x̄")
	return strings.Join(remarks, "; ")
}
