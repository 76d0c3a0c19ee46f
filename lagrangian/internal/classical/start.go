package classical

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/box"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// narrowestMargin is the least distance from the sides that FindInterior asks for.
const narrowestMargin = 1e-9

// margins are the distances that it asks for in turn.
var margins = []float64{1e-1, 1e-3, 1e-5, 1e-7, narrowestMargin}

const (
	// A point is within the narrowed sides if it misses them by this share of the margin.
	marginShare = 1e-3
	// Between two tries the point is perturbed by this share of the margin, in case it sits on a saddle.
	perturbation = 1e-1
)

// FindInterior moves x to a point that satisfies the equalities and lies
// strictly within all other sides and bounds, and reports whether it found one.
// It minimizes the squared violation of sides moved inward by a margin, which
// it narrows until they can be met. The objective plays no part.
func FindInterior(ctx context.Context, m *nlp.Model, x []float64, o Options) (iterations int, found bool) {
	eval, c := m.Functions.NewEvaluator(), make([]float64, len(m.Rows))
	nlp.Clip(x, m.Lower, m.Upper)
	eval.Values(c, x)
	if isInterior(m, x, c) && m.Violation(x, c) <= o.Feasibility {
		return 0, true
	}
	random := start.Random(0)
	for try, margin := range margins {
		if try > 0 {
			start.Perturb(x, perturbation*margin, random)
		}
		narrow := *m
		narrow.LowerLevel = nil
		narrow.Lower, narrow.Upper = moveInward(m.Lower, m.Upper, margin)
		narrow.RowLower, narrow.RowUpper = moveInward(m.RowLower, m.RowUpper, margin)
		searching := func(x []float64) bool {
			if o.Visit != nil {
				o.Visit(x)
			}
			eval.Values(c, x)
			return !isInterior(m, x, c) || narrow.Violation(x, c) > marginShare*margin
		}
		nlp.Clip(x, narrow.Lower, narrow.Upper)
		if !searching(x) {
			return iterations, true
		}
		violation := augmented.New(&narrow)
		violation.ObjectiveWeight = 0
		violation.Parameters = augmented.Parameters{Rho: 1 / margin, Shifts: make([]float64, len(c))}
		end := box.Minimize(ctx, violation, x, box.Options{
			Lower: narrow.Lower, Upper: narrow.Upper,
			Tolerance: marginShare * marginShare * marginShare, MaxIterations: o.MaxIterations, Visit: searching,
		})
		iterations += end.Iterations
		if found = end.Status == box.Stopped || !searching(x); found || ctx.Err() != nil {
			return iterations, found
		}
	}
	return iterations, false
}

func isInterior(m *nlp.Model, x, c []float64) bool {
	within := func(values, lower, upper []float64) bool {
		for i, v := range values {
			if !nlp.Finite(v) || (lower[i] < upper[i] && (v <= lower[i] || v >= upper[i])) {
				return false
			}
		}
		return true
	}
	return within(x, m.Lower, m.Upper) && within(c, m.RowLower, m.RowUpper)
}

// moveInward narrows each pair of sides by a relative margin, at most to its middle half.
func moveInward(lower, upper []float64, margin float64) (newLower, newUpper []float64) {
	newLower, newUpper = slices.Clone(lower), slices.Clone(upper)
	for i := range lower {
		room := func(side float64) float64 {
			if math.IsInf(side, 0) {
				return 0
			}
			return min(margin*max(1, side, -side), (upper[i]-lower[i])/4)
		}
		newLower[i] += room(lower[i])
		newUpper[i] -= room(upper[i])
	}
	return newLower, newUpper
}

// Touching is the distance within which the search leaves a side that it cannot clear.
const Touching = 1000 * narrowestMargin

// TightSides names the first few inequalities and bounds that x touches, where the rows have the values c.
func TightSides(m *nlp.Model, x, c []float64) string {
	const few = 5
	var names []string
	list := func(prefix string, of []string, values, lower, upper []float64) {
		for i, v := range values {
			if lower[i] < upper[i] && min(v-lower[i], upper[i]-v) <= Touching*max(1, math.Abs(v)) {
				names = append(names, prefix+of[i])
			}
		}
	}
	list("", m.Rows, c, m.RowLower, m.RowUpper)
	list("the bound on ", m.Variables, x, m.Lower, m.Upper)
	if len(names) > few {
		names = append(names[:few], fmt.Sprintf("%d more", len(names)-few))
	}
	return cmp.Or(strings.Join(names, ", "), "the equalities")
}
