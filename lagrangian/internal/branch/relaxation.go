package branch

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// A relaxation is a polytope that holds the points of a box at which the
// functions lie in their ranges. A floating-point simplex method proposes
// multipliers, and weak duality in interval arithmetic turns them into bounds
// (Neumaier and Shcherbina, 2004).
type relaxation struct {
	lp     simplex
	box    Box       // narrowed in place
	center []float64 // the simplex works on (x − center)/radius
	radius []float64
	cuts   []cut
	slopes []interval.Interval // n for each cut

	weights  []float64 // by component of the simplex
	scratch  []float64
	residual []interval.Interval
	reached  []interval.Interval // by variable: the scaled values seen at vertices
}

// A cut says that a function lies in intercept + slopesᵀx, so slopesᵀx in sides.
type cut struct {
	function         int
	intercept, sides interval.Interval
	scale            float64 // the row of the simplex is the cut over this
}

func newRelaxation(n, cuts int) *relaxation {
	return &relaxation{
		center: make([]float64, n), radius: make([]float64, n), scratch: make([]float64, n),
		weights: make([]float64, n+cuts), slopes: make([]interval.Interval, n*cuts),
		residual: make([]interval.Interval, n), reached: make([]interval.Interval, n),
	}
}

func (r *relaxation) slopesOf(c int) []interval.Interval {
	return r.slopes[c*len(r.box) : (c+1)*len(r.box)]
}

// reset starts from the whole box.
func (r *relaxation) reset(box Box) {
	r.box, r.cuts = box, r.cuts[:0]
	r.lp.reset(len(box))
	for j, side := range box {
		r.center[j], r.radius[j], r.reached[j] = side.Mid(), side.Width()/2, interval.Empty()
	}
}

// add cuts the polytope by function k of e, which must be linearized. It returns
// false if nothing is left.
func (r *relaxation) add(e *expr.Encloser, k int, allowed interval.Interval) bool {
	slopes := r.slopesOf(len(r.cuts))
	c := cut{function: k, intercept: e.Affine(slopes, k)}
	atCenter := 0.0
	for j, slope := range slopes {
		r.scratch[j] = slope.Mid() * r.radius[j]
		c.scale += math.Abs(r.scratch[j])
		atCenter += slope.Mid() * r.center[j]
	}
	c.sides = allowed.Sub(c.intercept).Intersect(dot(slopes, r.box))
	if c.sides.IsEmpty() {
		return false
	}
	if !c.sides.IsBounded() || !c.intercept.IsBounded() || c.scale == 0 {
		return true
	}
	for j := range r.scratch {
		r.scratch[j] /= c.scale
	}
	r.lp.addRow(r.scratch, (c.sides.Lo-atCenter)/c.scale, (c.sides.Hi-atCenter)/c.scale)
	r.cuts = append(r.cuts, c)
	return true
}

func dot(a, b []interval.Interval) (sum interval.Interval) {
	for j := range a {
		if a[j] != (interval.Interval{}) {
			sum = sum.Add(a[j].Mul(b[j]))
		}
	}
	return sum
}

// multiplier returns the weight of cut c in the last solution, unscaled.
func (r *relaxation) multiplier(c int) float64 { return r.weights[len(r.box)+c] / r.cuts[c].scale }

// enclose bounds residualᵀx on the polytope as Σ yᵢ·sidesᵢ + (residual − Aᵀy)ᵀx,
// with y the multipliers times factor. This holds for any y.
func (r *relaxation) enclose(factor float64) (sum interval.Interval) {
	for c := range r.cuts {
		y := factor * r.multiplier(c)
		if y == 0 || y-y != 0 {
			continue
		}
		sum = sum.Add(r.cuts[c].sides.Scale(y))
		for j, slope := range r.slopesOf(c) {
			if slope != (interval.Interval{}) {
				r.residual[j] = r.residual[j].Sub(slope.Scale(y))
			}
		}
	}
	return sum.Add(dot(r.residual, r.box))
}

// solve minimizes a component of the simplex. If it finds no solution, empty
// says whether that is proved. It leaves the residual zero.
func (r *relaxation) solve(component int, sign float64) (solved, empty bool) {
	solved = r.lp.minimize(r.weights, component, sign)
	clear(r.residual)
	if !solved {
		return false, !r.enclose(1).Contains(0)
	}
	r.lp.solution(r.scratch)
	for j, v := range r.scratch {
		r.reached[j] = r.reached[j].Hull(interval.Point(v))
	}
	return true, false
}

// least returns a lower bound on the function of cut c, which is +Inf if the
// polytope is empty, and writes the point that attains it.
func (r *relaxation) least(point []float64, c int) float64 {
	solved, empty := r.solve(len(r.box)+c, 1)
	if empty {
		return math.Inf(1)
	}
	if !solved {
		return math.Inf(-1)
	}
	for j, v := range r.scratch {
		if x := r.center[j] + v*r.radius[j]; !math.IsNaN(x) {
			point[j] = min(max(x, r.box[j].Lo), r.box[j].Hi)
		}
	}
	copy(r.residual, r.slopesOf(c))
	return r.enclose(r.cuts[c].scale).Add(r.cuts[c].intercept).Lo
}

// shrink moves each face of the box up to the polytope, unless a vertex already
// seen lies near it. It returns false if the polytope is empty.
func (r *relaxation) shrink() bool {
	const nearFace = 0.95
	for j := range r.box {
		for _, sign := range [...]float64{1, -1} {
			if r.radius[j] == 0 || r.reached[j].Scale(sign).Lo < -nearFace {
				continue
			}
			if solved, empty := r.solve(j, sign); !solved {
				return !empty
			}
			r.residual[j] = interval.Point(1)
			if r.box[j] = r.box[j].Intersect(r.enclose(sign * r.radius[j])); r.box[j].IsEmpty() {
				return false
			}
		}
	}
	return true
}
