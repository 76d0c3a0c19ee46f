package lagrangian

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/classical"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Barrier is the primal barrier method. For a falling t it solves
//
//	minimize f + tB  subject to  h = 0,  where B = −Σ ln sᵢ
//
// and the sᵢ > 0 are the distances to the sides of the inequalities and to the
// bounds. The solutions are the central path. On a linear program this is the
// primal Newton barrier method. Its tolerances are 1e-8.
//
// If the start is not strictly feasible, it first searches for a point that is;
// that point is entry 0 of the trace. Some feasible problems have none, and the
// run then fails with a message that says so. Interior needs no such point.
type Barrier struct {
	// Name labels the method in results, tables and plots.
	Name string
	// Inverse takes B = Σ 1/sᵢ instead.
	Inverse bool
	// Weight is t₁, by default 1.
	Weight float64
	// Factor multiplies t after each subproblem. It is below 1, by default 0.1.
	Factor float64
}

const barrierWeight, barrierFactor, leastBarrierWeight = 1, 0.1, 1e-40

// String returns Name, or "barrier" or "inverse barrier".
func (m Barrier) String() string {
	if m.Inverse {
		return cmp.Or(m.Name, "inverse barrier")
	}
	return cmp.Or(m.Name, "barrier")
}

func (Barrier) family() string { return Barrier{}.String() }

func (Barrier) defaults() Settings { return sequenceSettings(tightTolerance) }

func (m Barrier) solve(r *run) (judge.Claim, error) {
	t, factor, term := m.Weight, cmp.Or(m.Factor, barrierFactor), classical.Logarithmic
	if warm := r.given.WarmStart; warm != nil {
		t = cmp.Or(t, warm.Trace.Last().Barrier)
	}
	t = cmp.Or(t, barrierWeight)
	if m.Inverse {
		term = classical.Inverse
	}
	if !(0 < factor && factor < 1) {
		return judge.Claim{}, fmt.Errorf("the Factor of t is %g: it must lie between 0 and 1", factor)
	}
	s, err := newSequence(r)
	if err = cmp.Or(checkPositive("the first barrier Weight", t), err); err != nil {
		return judge.Claim{}, err
	}
	x := slices.Clone(r.start.X)
	iterations, found := classical.FindInterior(r.ctx, r.model, x, s.options)
	first, v := s.measure(nlp.Point{X: x, Y: r.start.Y})
	if first.Inner = iterations; !slices.Equal(x, r.start.X) {
		first.Engine = "search for a strictly feasible start"
	}
	s.record(first)
	if found || !nlp.Finite(v.Rows...) {
		err = r.checkStart(x)
	}
	if err != nil || !found {
		return s.noInterior(v.Rows), err
	}

	for from := first.point(); ; t *= factor {
		it, v := s.minimize(term(t), &from)
		it.Barrier = t
		s.record(it)

		if claim, over := s.stop(v.PassedButForAccuracy()); over {
			return claim, nil
		}
		if t*factor < leastBarrierWeight {
			return s.giveUp(judge.Failed, fmt.Sprintf("t fell below %g", leastBarrierWeight)), nil
		}
	}
}

// noInterior tells why the search for a strictly feasible start came to nothing.
func (s *sequence) noInterior(rows []float64) judge.Claim {
	if s.ctx.Err() != nil {
		return s.cancelled()
	}
	claim := s.giveUp(judge.Failed, "found no strictly feasible point")
	claim.Advice = "Give a strictly feasible start, or use the default method"
	if s.trace.Last().Violation <= max(s.settings.Feasibility, classical.Touching) {
		claim.Advice = fmt.Sprintf("There is no room at %s. The feasible set seems to have no interior, which a barrier needs: "+
			"state such constraints as equalities, or use the interior or the default method", classical.TightSides(s.model, claim.X, rows))
	}
	return claim
}
