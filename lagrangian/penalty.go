package lagrangian

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/classical"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Penalty is the quadratic penalty method. For a growing ρ it minimizes
//
//	Q(x) = f + (ρ/2)(‖h‖² + ‖g₊‖²)
//
// within the bounds, and estimates λ = ρh and μ = ρg₊. Its Newton steps come
// from the system [∇²ℒ, Jᵀ; J, −I/ρ], which stays well conditioned while ∇²Q
// does not. Its tolerances are 1e-6, and it holds the 2-norm of the violation to
// the first. If a subproblem is unbounded, it tries the next ρ from the same start.
type Penalty struct {
	// Name labels the method in results, tables and plots.
	Name string
	// Rho is ρ₁, by default 0.1.
	Rho float64
	// Factor multiplies ρ after each subproblem. It is above 1, by default 2.
	Factor float64
}

const penaltyRho, penaltyFactor, penaltyTolerance = 0.1, 2, 1e-6

// String returns Name, or "penalty".
func (m Penalty) String() string { return cmp.Or(m.Name, "penalty") }

func (Penalty) family() string { return Penalty{}.String() }

func (Penalty) defaults() Settings { return sequenceSettings(penaltyTolerance) }

func (m Penalty) solve(r *run) (judge.Claim, error) {
	rho, factor := cmp.Or(m.Rho, r.start.Rho, penaltyRho), cmp.Or(m.Factor, penaltyFactor)
	if !(factor > 1) || math.IsInf(factor, 1) {
		return judge.Claim{}, fmt.Errorf("the Factor of ρ is %g: it must be finite and above 1", factor)
	}
	r.model.Enter(r.start.X)
	s, err := newSequence(r)
	if err = cmp.Or(checkPositive("the first penalty parameter Rho", rho), err, r.checkStart(r.start.X)); err != nil {
		return judge.Claim{}, err
	}
	noShifts := make([]float64, len(r.model.Rows))
	first, _ := s.measure(nlp.Point{X: slices.Clone(r.start.X), Y: noShifts})
	first.Rho = rho
	s.record(first)

	for from := first.point(); ; rho *= factor {
		it, v := s.minimize(classical.Quadratic(rho), &from)
		it.Rho, it.Shifts, it.Reference = rho, noShifts, first.X
		it.Greedy = it.InnerStatus == Unbounded && it.Violation > r.settings.Feasibility
		s.record(it)

		norm := 0.0
		for i, c := range v.Rows {
			norm = math.Hypot(norm, max(0, r.model.RowLower[i]-c, c-r.model.RowUpper[i]))
		}
		if claim, over := s.stop(v.PassedButForAccuracy() && norm <= r.settings.Feasibility); over {
			return claim, nil
		}
		if rho*factor > huge {
			return s.giveUp(judge.Failed, fmt.Sprintf("ρ passed %g", huge)), nil
		}
	}
}
