package judge

import (
	"math"
	"slices"
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

// This file is the test in the problem's own units. Those come from the start, which
// may be far off. So each residual is also held, to the square root of the
// tolerance, against what its function does near the point itself.

// worst is the largest ratio of a kind of residual to its limit, and where it is.
type worst struct {
	ratio float64
	index int
	isRow bool
}

func (w *worst) offer(residual, limit float64, index int, isRow bool) {
	if residual == 0 {
		return
	}
	ratio := residual / limit
	if math.IsNaN(ratio) {
		ratio = math.Inf(1)
	}
	if ratio > w.ratio {
		*w = worst{ratio, index, isRow}
	}
}

// larger is max without its care for NaN and −0, which costs much in a loop.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

// excess returns the violation of row i at the value c, which is NaN if c is.
func (j *Judge) excess(i int, c float64) float64 {
	switch lower, upper := j.model.RowLower[i], j.model.RowUpper[i]; {
	case c < lower:
		return lower - c
	case c <= upper:
		return 0
	}
	return c - j.model.RowUpper[i]
}

// scaledViolation returns the largest violation of a row in its unit, or +Inf if one is NaN.
func (j *Judge) scaledViolation(c []float64) float64 {
	var w worst
	for i, ci := range c {
		w.offer(j.excess(i, ci), j.units.Rows[i], i, true)
	}
	return w.ratio
}

// outsideSet compares the distance from x to the box or projection set with its limit.
func (j *Judge) outsideSet(x []float64) (w worst) {
	if j.model.Project == nil && nlp.Excess(x, j.model.Lower, j.model.Upper) == 0 {
		return w
	}
	nearest := slices.Clone(x)
	j.model.Enter(nearest)
	for k, v := range x {
		w.offer(shrink(math.Abs(v-nearest[k]), rounding*math.Abs(v)), j.Feasibility*min(1, j.units.X[k]), k, false)
	}
	return w
}

// violationInUnits holds each row to tolerance·unit. It also asks that, to first order, a relative
// change of √tolerance in x would mend the row. A variable that is zero to that accuracy may change
// by that share of its unit, unless a tiny constant says that it is not zero, as in xy = 1e-14.
func (t *test) violationInUnits() worst {
	w, accuracy := t.outsideSet(t.X), math.Sqrt(t.Feasibility)
	relative, moves, zeroed := make([]float64, len(t.X)), make([]float64, len(t.X)), slices.Clone(t.X)
	for k, x := range t.X {
		relative[k] = accuracy * math.Abs(x)
		if moves[k] = relative[k]; math.Abs(x) <= accuracy*t.units.X[k] {
			moves[k], zeroed[k] = accuracy*t.units.X[k], 0
		}
	}
	atZero := sync.OnceValue(func() []float64 {
		t.model.Enter(zeroed)
		rows := make([]float64, len(t.Rows))
		t.probe().Values(rows, zeroed)
		return rows
	})
	strictly := units.RowSlopes(t.model, t.Jacobian, relative)
	for i, mended := range units.RowSlopes(t.model, t.Jacobian, moves) {
		excess, limit := t.excess(i, t.forgiven[i]), min(t.Feasibility*t.units.Rows[i], mended)
		if strictly[i] < excess && excess <= limit {
			side := min(max(t.forgiven[i], t.model.RowLower[i]), t.model.RowUpper[i])
			if constant := math.Abs(atZero()[i] - side); constant > rounding*t.units.Rows[i] {
				limit = min(limit, max(strictly[i], accuracy*constant))
			}
		}
		w.offer(excess, limit, i, true)
	}
	return w
}

// scale returns the unit of f, or its change since the start if that is more.
func (t *test) scale() float64 {
	if change := math.Abs(t.F - t.origin.F); change > t.units.F {
		return change
	}
	return t.units.F
}

// descent returns how far ℒ would fall, to first order, as each variable moved by its
// size or to its bound, and what share of its size that move is.
func (t *test) descent(visit func(k int, fall, move float64)) {
	m, g := t.model, t.gradient
	if m.Project != nil {
		// The step −g, cut to the variables' size, is projected.
		size := max(nlp.SupNorm(t.X), t.units.X[0])
		length := size / max(nlp.SupNorm(g), t.scale()/size)
		step, scaled := make([]float64, len(g)), slices.Clone(g)
		for k := range scaled {
			scaled[k] *= length
		}
		nlp.ProjectionStep(step, t.X, scaled, m.Project)
		for k, s := range step {
			visit(k, shrink(math.Abs(s), rounding*size)/length*size, 1)
		}
		return
	}
	for k, x := range t.X {
		size, room := larger(math.Abs(x), t.units.X[k]), slack(-g[k], x, m.Lower[k], m.Upper[k])-rounding*math.Abs(x)
		if !(room < size) {
			visit(k, math.Abs(g[k])*size, 1)
		} else if room > 0 {
			visit(k, math.Abs(g[k])*room, room/size)
		}
	}
}

// localSlope is the slope of f over the sizes, but with |x| for a small variable whose derivative nothing
// balances. That derivative is a residual, and no measure for the others (the habit tiny-amplitude-decay).
func (t *test) localSlope() float64 {
	sizes := slices.Clone(t.size)
	t.descent(func(k int, fall, move float64) {
		if move == 1 && units.IsSmall(t.X[k], sizes[k]) && 2*fall > math.Abs(t.Gradient[k])*sizes[k] {
			sizes[k] = math.Abs(t.X[k])
		}
	})
	return max(units.Slope(t.Gradient, sizes), t.kinkSlope)
}

// optimalityInUnits holds to tolerance·scale how far f could still fall: through a
// variable that is free to move, and through a gap to a bound or a side.
func (t *test) optimalityInUnits() (stationarity, gap worst) {
	m, scale := t.model, t.scale()
	slope, localSlope, measured := max(units.Slope(t.Gradient, t.size), t.kinkSlope), t.localSlope(), false
	// limit is tolerance·scale, unless f varies far less than scale near the point. A gap is
	// an error in f itself, but a slope leaves an error of only its square over the curvature.
	limit := func(fall, tolerance, slope, curvatureShare float64, curvature *float64) float64 {
		if fall <= tolerance*slope || fall > tolerance*scale {
			return min(tolerance*scale, max(tolerance*slope, fall))
		}
		if !measured && !slices.Equal(t.curved, t.X) {
			t.curved = slices.Clone(t.X)
			t.bend = units.BendAt(m, t.eval, t.Sample, t.size, t.gradient)
		}
		measured = true
		floor := nlp.Epsilon * nlp.Epsilon * scale // for a minimum as flat as x²⁰
		if t.bend.Steepens {
			floor = 0
		}
		return min(tolerance*scale, max(curvatureShare**curvature, floor))
	}
	loose, accuracy := max(t.Optimality, t.Feasibility), math.Sqrt(t.Optimality)
	// Where curvature alone holds x off a bound, the gap falls as the square of the distance.
	gapShare := func(move float64) float64 {
		if !t.distances {
			return loose
		}
		return max(loose*move, loose*loose, nlp.Epsilon)
	}
	t.descent(func(k int, fall, move float64) {
		w, tolerance, share := &stationarity, t.Optimality, accuracy
		if move < 1 {
			w, tolerance, share = &gap, loose, gapShare(move)
		}
		w.offer(fall, limit(fall, tolerance, slope, share, &t.bend.Overall), k, false)
		// A factor that has become small flattens f in the other variables, without bringing them to rest.
		if !units.IsSmall(t.X[k], t.size[k]) {
			own := min(fall, math.Abs(t.Gradient[k])*t.size[k])
			w.offer(own, limit(own, tolerance, localSlope, accuracy, &t.bend.Local), k, false)
		}
	})
	for i, reach := range t.reach {
		if y := t.y[i]; y != 0 && !m.IsEquality(i) {
			room := min(slack(y, t.forgiven[i], m.RowLower[i], m.RowUpper[i]), reach)
			fall := math.Abs(y) * room
			gap.offer(fall, limit(fall, loose, slope, gapShare(room/reach), &t.bend.Overall), i, true)
		}
	}
	return stationarity, gap
}

// degenerate reports whether a row that has all but lost its slope pulls about as hard as f.
func (t *test) degenerate() bool {
	share, slope := 10*math.Sqrt(t.Feasibility), units.Slope(t.Gradient, t.size)
	for i, reach := range t.reach {
		if reach < share*t.units.Rows[i] && math.Abs(t.y[i])*reach > slope/10 {
			return true
		}
	}
	return false
}
