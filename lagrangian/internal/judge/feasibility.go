package judge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/box"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

const (
	// The infeasibility is stationary where its gradient is this share of the violation.
	flatSlope = 1e-6
	// Its minimization starts this far off the given point, which may be a saddle.
	perturbation = 1e-3
	// A minimization of the infeasibility gets this many steps.
	restorationSteps = 500
	// A small problem is not called infeasible before this many other starts have failed too.
	otherStarts = 30
)

// The last of those starts are multiplied by these powers of ten, in case the given one has the wrong size.
var decades = []int{-12, -8, -4, 4, 8, 12, 16, 20}

// A restoration is the end of a minimization of ‖h‖² + ‖g₊‖².
type restoration struct {
	x                    []float64
	violation            float64 // in the problem's own units
	share                float64 // of its first value that is left
	feasible, stationary bool
}

// restore minimizes the infeasibility in the given units, from x perturbed by a share of
// its size. It stops early once the share enough of the first value is left. It shows the end to the watch.
func (j *Judge) restore(x []float64, u *units.Units, perturbation, enough float64) (r restoration) {
	m := *j.model
	m.LowerLevel, m.Functions = nil, j.smoothed(x)
	scaled := u.Scale(&m)
	l := augmented.New(scaled.Model)
	l.ObjectiveWeight, l.Parameters = 0, augmented.Parameters{Rho: 1, Shifts: make([]float64, len(m.RowLower))}
	point := scaled.Point(nlp.Point{X: x}).X
	first := l.Value(point)
	start.Perturb(point, perturbation, start.Random(0))
	found := box.Minimize(j.ctx, l, point, box.Options{
		Lower: scaled.Model.Lower, Upper: scaled.Model.Upper, Project: scaled.Model.Project, MaxIterations: restorationSteps,
		Visit: func([]float64) bool {
			return l.R > nlp.Epsilon && floats.Dot(l.Multipliers, l.Multipliers)/2 >= enough*first
		},
	})

	r.x, r.share = scaled.OriginalX(point), found.Value/first
	s := units.At(j.model, j.eval, r.x)
	if r.violation, r.feasible = j.scaledViolation(s.Rows), j.feasibleUpToRounding(s); r.feasible {
		j.seeFeasible(s.X, s.F, s.Rows)
	}
	r.stationary = !r.feasible && found.Stationarity <= flatSlope*math.Sqrt(2*found.Value) && j.outweighsSmoothing(m.Functions, s)
	return r
}

// feasibleUpToRounding reports whether each row of a sample, at which the judge's
// evaluator must be, is within the tolerance and its rounding error.
func (j *Judge) feasibleUpToRounding(s units.Sample) bool {
	for i, c := range s.Rows {
		if excess := j.excess(i, c); excess != 0 && !(excess <= j.Feasibility*min(1, j.units.Rows[i])+j.rowError(j.eval, s, i)) {
			return false
		}
	}
	return true
}

// locallyInfeasible reports whether the infeasibility has a local minimizer at x that is
// not feasible. It minimizes from a perturbed x, since a saddle is stationary too. Where
// the minimizer lies depends on the rows' weights, so both the problem's own units and
// those as written are tried. If the method itself claims such a minimizer, in weights of
// its own, it is enough that the descent from x ends at one.
func (j *Judge) locallyInfeasible(x []float64, claimed bool) (infeasible bool) {
	enough := 0.99
	if claimed {
		enough = 0
	}
	asWritten := units.Ones(j.model)
	asWritten.X = j.units.X
	j.explore(func() {
		for _, u := range []*units.Units{j.units, asWritten} {
			r := j.restore(x, u, 0, enough)
			if r.stationary && r.share >= enough {
				r = j.restore(x, u, perturbation, enough)
			}
			if infeasible = r.stationary && r.share >= enough; infeasible || r.feasible {
				return
			}
		}
	})
	return infeasible
}

// findFeasible reports whether a feasible point has been seen, and looks for one if not:
// from the start, and on a small problem from other starts too.
func (j *Judge) findFeasible() bool {
	tries := 0
	if j.model.Small() {
		tries = otherStarts
	}
	scaled := j.units.Scale(j.model)
	for k := -1; k < tries && !j.searched && j.incumbentX == nil && j.ctx.Err() == nil; k++ {
		x := slices.Clone(j.origin.X)
		if k >= 0 {
			x = scaled.OriginalX(start.Other(scaled.Model.Start, scaled.Model.Lower, scaled.Model.Upper, k))
		}
		if far := k - (otherStarts - len(decades)); far >= 0 {
			floats.Scale(math.Pow10(decades[far]), x)
			j.model.Enter(x)
		}
		j.explore(func() {
			if r := j.restore(x, j.units, perturbation, 0); r.stationary && (j.leastInfeasible.x == nil || r.violation < j.leastInfeasible.violation) {
				j.leastInfeasible = r
			}
		})
	}
	j.searched = true
	return j.incumbentX != nil
}
