package lagrangian

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/classical"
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

func (m Barrier) solve(r *run) (outcome, error) {
	t, factor, term := m.Weight, cmp.Or(m.Factor, barrierFactor), classical.Logarithmic
	if warm := r.given.WarmStart; warm != nil {
		t = cmp.Or(t, warm.Trace.Last().Barrier)
	}
	t = cmp.Or(t, barrierWeight)
	if m.Inverse {
		term = classical.Inverse
	}
	if !(0 < factor && factor < 1) {
		return outcome{}, fmt.Errorf("the Factor of t is %g: it must lie between 0 and 1", factor)
	}
	s, err := newSequence(r)
	if err = cmp.Or(checkPositive("the first barrier Weight", t), err); err != nil {
		return outcome{}, err
	}
	if found, err := s.findInterior(); err != nil || !found {
		return s.noInterior(), err
	}

	for from := s.trace.Last().point(); ; t *= factor {
		it, optimal := s.minimize(term(t), &from)
		it.Barrier = t
		s.record(it)

		if optimal {
			return outcome{status: Solved, point: it.point()}, nil
		}
		if end, over := s.stop(); over {
			return end, nil
		}
		if t*factor < leastBarrierWeight {
			return s.giveUp(Failed, fmt.Sprintf("t fell below %g", leastBarrierWeight)), nil
		}
	}
}

// findInterior searches for a strictly feasible start, and records where it ends.
func (s *sequence) findInterior() (found bool, err error) {
	x := slices.Clone(s.start.x)
	iterations, found := classical.FindInterior(s.ctx, s.model, x, s.options())
	first, _ := s.describe(x, s.start.multipliers)
	if first.Inner = iterations; !slices.Equal(x, s.start.x) {
		first.Engine = "search for a strictly feasible start"
	}
	if found || !nlp.Finite(s.judge.rows...) {
		err = s.checkStart(x)
	}
	s.record(first)
	return found, err
}

// noInterior tells why the search for a strictly feasible start came to nothing.
func (s *sequence) noInterior() outcome {
	const reason = "found no strictly feasible point"
	last := s.trace.Last()
	switch {
	case s.ctx.Err() != nil:
		return s.cancelled()
	case last.Violation <= max(s.settings.Feasibility, touching):
		return outcome{status: Failed, point: last.point(), message: fmt.Sprintf(
			"%s: the search ended with violation %.2g and no room at %s. The feasible set seems to have no interior, "+
				"which a barrier needs: state such constraints as equalities, or use the interior or the default method",
			reason, last.Violation, s.tightSides(last.X))}
	case s.locallyInfeasible(last.X):
		return infeasibleAt(last, reason)
	}
	return outcome{status: Failed, point: last.point(), message: fmt.Sprintf(
		"%s: the search ended with violation %.2g. Give a strictly feasible start, or use the default method", reason, last.Violation)}
}

// touching is the distance within which the search leaves a side that it cannot clear.
const touching = 1000 * classical.NarrowestMargin

// tightSides names the first few inequalities and bounds that x touches.
func (s *sequence) tightSides(x []float64) string {
	const few = 5
	m := s.model
	var names []string
	list := func(prefix string, of []string, values, lower, upper []float64) {
		for i, v := range values {
			if lower[i] < upper[i] && min(v-lower[i], upper[i]-v) <= touching*max(1, math.Abs(v)) {
				names = append(names, prefix+of[i])
			}
		}
	}
	s.judge.eval.Values(s.judge.rows, x)
	list("", m.Rows, s.judge.rows, m.RowLower, m.RowUpper)
	list("the bound on ", m.Variables, x, m.Lower, m.Upper)
	if len(names) > few {
		names = append(names[:few], fmt.Sprintf("%d more", len(names)-few))
	}
	return cmp.Or(strings.Join(names, ", "), "the equalities")
}
