package judge

import (
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

const (
	// A point is far out at this many units from the start.
	farOut = 100
	// Each point of the sequence is this many times as far out as the last.
	stride = 10
	// The fall in f over a stride is steady if it is this share of the last one. That of −ln x is.
	steady = 0.9
	// The sequence must pass nlp.Huge units with steadyStrides steady falls behind it. It
	// is then followed as far as it can be, up to horizon units, in case it turns.
	steadyStrides = 5
	horizon       = 1e60
)

// A ray is a sequence of feasible points along which f falls without limit.
type ray struct {
	x         []float64 // its first point beyond nlp.Huge units, or the last with a finite f
	objective float64   // there, in the model's own sense
	variable  string    // the one that runs farthest
	complete  bool      // the sequence has gone far enough
}

func (r *ray) String() string {
	return fmt.Sprintf("the objective improves without limit along a sequence of feasible points, on which %s leaves every bound behind. "+
		"It reached %.3g at ‖x‖∞ = %.3g", r.variable, r.objective, nlp.SupNorm(r.x))
}

// Unbounded reports whether it can build a ray through x, if x has run far or f has
// fallen far. The problem must have a point that is feasible beyond doubt, since far out
// rounding hides any violation.
func (j *Judge) Unbounded(x []float64) bool {
	if j.ray != nil || !nlp.Finite(x...) {
		return j.ray != nil
	}
	j.explore(func() {
		f := j.eval.Values(make([]float64, len(j.model.RowLower)), x)
		if j.distance(x) < farOut && !(j.origin.F-f > farOut*farOut*farOut*j.units.F) || !j.findFeasible() || f > j.anchorF {
			return
		}
		// Variables that lag far behind may have settled, or may grow more slowly.
		for _, lag := range []float64{0.25, 0.9, 0} {
			if j.ray == nil {
				j.ray = j.followRay(x, lag)
			}
		}
	})
	return j.ray != nil
}

// followRay moves the variables whose distance from the anchor is at least the largest
// to the power lag. It begins near the anchor, where rounding hides nothing, and restores
// feasibility after each stride.
func (j *Judge) followRay(through []float64, lag float64) *ray {
	m, x := j.model, slices.Clone(through)
	distance := func(k int) float64 { return math.Abs(x[k]-j.anchor[k]) / j.units.X[k] }
	leader := func() (k int) {
		for other := range x {
			if distance(other) > distance(k) {
				k = other
			}
		}
		return k
	}
	var moving []int
	for k, least := 0, math.Pow(distance(leader()), lag); k < len(x); k++ {
		if distance(k) >= least {
			moving = append(moving, k)
		}
	}
	stretch := func(factor float64) {
		for _, k := range moving {
			x[k] = j.anchor[k] + factor*(x[k]-j.anchor[k])
		}
		m.Enter(x)
	}

	var found *ray
	stretch(min(1, farOut/distance(leader())))
	for f, fall, falls, reached := math.Inf(1), 0.0, 0, 0.0; reached < horizon && j.ctx.Err() == nil; stretch(stride) {
		s, feasible := j.settle(x)
		if !feasible || math.IsNaN(s.F) {
			break
		}
		if copy(x, s.X); !(distance(leader()) > 1.1*reached) {
			return nil // a bound or a row holds the sequence back
		}
		reached = distance(leader())
		if next := f - s.F; math.IsInf(s.F, -1) || next > steady*fall && next > rounding*units.Slope(s.Gradient, j.sizes(x)) {
			falls++
		} else if falls = 0; reached >= nlp.Huge || next <= 0 && fall < 0 {
			return nil
		}
		if fall, f = f-s.F, s.F; math.IsInf(fall, 1) && nlp.Finite(f) {
			fall = 0
		}
		if found == nil || nlp.Finite(f) && !found.complete {
			found = &ray{x: slices.Clone(x), objective: m.Sense(f), variable: m.Variables[leader()]}
		}
		found.complete = found.complete || reached >= nlp.Huge && falls >= steadyStrides
	}
	if found == nil || !found.complete || j.ctx.Err() != nil {
		return nil
	}
	return found
}

// settle samples x, after restoring feasibility if need be, in units of the point's own size.
func (j *Judge) settle(x []float64) (s units.Sample, feasible bool) {
	const rounds = 4 // the units go stale as a restoration moves
	s = units.At(j.model, j.eval, x)
	for round := 0; !j.feasibleUpToRounding(s); round++ {
		if round == rounds || !nlp.Finite(s.Rows...) {
			return s, false
		}
		u := units.Ones(j.model)
		u.X = j.sizes(s.X)
		for k, v := range s.X {
			if round > 0 && v != 0 { // a variable that tends to zero needs its digits too
				u.X[k] = math.Abs(v)
			}
		}
		for i, slope := range units.RowSlopes(j.model, s.Jacobian, u.X) {
			if slope > 0 {
				u.Rows[i] = slope
			}
		}
		s = units.At(j.model, j.eval, j.restore(s.X, u, 0, 0).x)
	}
	return s, true
}
