package lagrangian

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Ingredients are the choices that make an augmented Lagrangian method out of
// the one outer loop. Algencan, RAlgencan, RAlgencanStar, Regularized and
// OuterTrustRegion have these fields, and each fills the zero ones in its own way:
//
//	lagrangian.RAlgencan{Name: "mine", Regularization: myRule}
type Ingredients struct {
	// Name labels the method in results, tables and plots.
	Name string

	// Rho is ρ₁. By default it is 10 at a feasible start, and otherwise
	// 20·max(1, |f|)/(‖h‖² + ‖g₊‖²), kept within [1e-6, 10].
	Rho float64
	// Penalty chooses ρ. The default is SufficientDecrease(0.5, 10).
	Penalty PenaltyRule
	// Regularization chooses γ and moves the reference point.
	Regularization RegularizationRule
	// Tolerance chooses ε_k. The thesis's programs keep it at Settings.Optimality.
	Tolerance ToleranceRule
	// Inner solves the subproblems. The default is Gencan.
	Inner InnerSolver
	// Safeguard confines the multipliers. The default allows ±1e20, and
	// &Safeguard{} gives the pure exterior penalty method.
	Safeguard *Safeguard

	// Term penalizes the inequalities. The default is that of Powell, Hestenes and
	// Rockafellar (PHR), and ExponentialTerm is another.
	Term Term
	// Penalties, in place of Penalty, chooses a ρ for each constraint.
	Penalties PenaltiesRule
	// Radius confines each subproblem to the trust region ‖x − x̄‖∞ ≤ Δ.
	Radius RadiusRule

	// PerRun is for rules that keep state. It is called at the start of each run, and
	// what it returns fills the zero ingredients. Variables declared inside it belong
	// to that run alone, so the method stays safe in a parallel study.
	PerRun func() Ingredients
}

// A Term is the penalty ψ(g; μ̄, ρ) on an inequality g ≤ 0, with its first two
// derivatives in g. It must increase with g and be convex. The slope at the
// subproblem's solution is the next multiplier. The shift μ̄ is 0 at first, and on the
// side of a double-sided constraint that has no multiplier. Equalities keep λ̄h + (ρ/2)h².
type Term func(g, shift, rho float64) (value, slope, curvature float64)

// A PenaltiesRule returns ρ_{k+1} for each constraint from the trace up to iteration k,
// and a label. It is first called on the start alone, whose Rhos all hold the default ρ₁.
type PenaltiesRule func(t Trace) (rhos []float64, branch string)

// A RadiusRule returns Δ_{k+1} from the trace up to iteration k ≥ 0, in which the
// other rules have had their say. Zero or +Inf means no trust region.
type RadiusRule func(t Trace) float64

// A PenaltyRule returns ρ_{k+1} from the trace up to iteration k ≥ 1, and a
// label for the branch that it took.
type PenaltyRule func(t Trace) (rho float64, branch string)

// A RegularizationRule decides what follows iteration k from the trace up to
// it. It is first called on the start alone, for γ₁.
type RegularizationRule func(t Trace) Decision

// Decision is what a RegularizationRule makes of iteration k.
type Decision struct {
	// Gamma is γ_{k+1}.
	Gamma float64
	// Accept moves the reference point x̄ to x^k, and stores the new multipliers with it.
	Accept bool
	// Restart begins the next subproblem at x̄ with its stored multipliers.
	// Otherwise it begins at x^k with the new ones.
	Restart bool
	// Branch labels the case in the trace.
	Branch string
}

// A ToleranceRule returns ε_{k+1} from the trace up to iteration k ≥ 0.
type ToleranceRule func(t Trace) float64

// An InnerSolver minimizes a subproblem. It should return soon after ctx ends.
// The error is for a subproblem that it cannot take, and ends the run.
type InnerSolver func(ctx context.Context, s *Subproblem) (InnerResult, error)

// Safeguard keeps λ̄ in [LambdaMin, LambdaMax] and μ̄ in [0, MuMax].
type Safeguard struct {
	LambdaMin, LambdaMax, MuMax float64
}

// or fills the zero ingredients from defaults.
func (in Ingredients) or(defaults Ingredients) Ingredients {
	if perRun := in.PerRun; perRun != nil {
		defer nlp.Blame(func() string { return "PerRun" })
		in.PerRun = nil
		return in.or(perRun().or(Ingredients{})).or(defaults)
	}
	in.Rho = cmp.Or(in.Rho, defaults.Rho)
	in.Safeguard = cmp.Or(in.Safeguard, defaults.Safeguard)
	if in.Penalty == nil && in.Penalties == nil {
		in.Penalty, in.Penalties = defaults.Penalty, defaults.Penalties
	}
	if in.Term == nil {
		in.Term = defaults.Term
	}
	if in.Radius == nil {
		in.Radius = defaults.Radius
	}
	if in.Regularization == nil {
		in.Regularization = defaults.Regularization
	}
	if in.Tolerance == nil {
		in.Tolerance = defaults.Tolerance
	}
	if in.Inner == nil {
		in.Inner = defaults.Inner
	}
	return in
}

func (in Ingredients) check() error {
	if s := in.Safeguard; !(s.LambdaMin <= s.LambdaMax && s.MuMax >= 0) {
		return fmt.Errorf("the safeguard %+v is empty: it needs LambdaMin ≤ LambdaMax and MuMax ≥ 0", *s)
	}
	if in.Penalty != nil && in.Penalties != nil {
		return errors.New("both Penalty and Penalties are set: choose one ρ for all constraints, or one for each")
	}
	if in.Rho == 0 {
		return nil
	}
	return checkPositive("the first penalty parameter Rho", in.Rho)
}

// confine returns the multipliers moved into the safeguard.
func (s *Safeguard) confine(multipliers, rowLower, rowUpper []float64) []float64 {
	confined := make([]float64, len(multipliers))
	for i, y := range multipliers {
		least, most := -s.MuMax, s.MuMax
		switch {
		case rowLower[i] == rowUpper[i]:
			least, most = s.LambdaMin, s.LambdaMax
		case math.IsInf(rowLower[i], -1):
			least = 0
		case math.IsInf(rowUpper[i], 1):
			most = 0
		}
		confined[i] = min(max(y, least), most)
	}
	return confined
}
