package lagrangian

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/classical"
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

func (m Penalty) solve(r *run) (outcome, error) {
	rho, factor := cmp.Or(m.Rho, r.start.rho, penaltyRho), cmp.Or(m.Factor, penaltyFactor)
	if !(factor > 1) || math.IsInf(factor, 1) {
		return outcome{}, fmt.Errorf("the Factor of ρ is %g: it must be finite and above 1", factor)
	}
	r.model.Enter(r.start.x)
	s, err := newSequence(r)
	if err = cmp.Or(checkPositive("the first penalty parameter Rho", rho), err, r.checkStart(r.start.x)); err != nil {
		return outcome{}, err
	}
	noShifts := make([]float64, len(r.model.Rows))
	first, _ := s.describe(slices.Clone(r.start.x), noShifts)
	first.Rho = rho
	s.record(first)

	for from := first.point(); ; rho *= factor {
		it, optimal := s.minimize(classical.Quadratic(rho), &from)
		it.Rho, it.Shifts, it.Reference = rho, noShifts, first.X
		it.Greedy = it.InnerStatus == Unbounded && it.Violation > r.settings.Feasibility
		optimal = optimal && s.violationNorm() <= r.settings.Feasibility
		s.record(it)

		if optimal {
			return outcome{status: Solved, point: it.point()}, nil
		}
		if end, over := s.stop(); over {
			return end, nil
		}
		if rho*factor > huge {
			return s.giveUp(Failed, fmt.Sprintf("ρ passed %g", huge)), nil
		}
	}
}

// violationNorm returns the 2-norm of the rows' violations at the point last described.
func (s *sequence) violationNorm() (norm float64) {
	for i, c := range s.judge.rows {
		norm = math.Hypot(norm, max(0, s.model.RowLower[i]-c, c-s.model.RowUpper[i]))
	}
	return norm
}
