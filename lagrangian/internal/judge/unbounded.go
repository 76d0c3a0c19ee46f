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

// lead returns the variable that is farthest from the anchor, and by how many units.
func (j *Judge) lead(x []float64) (leader int, farthest float64) {
	for k, v := range x {
		if distance := math.Abs(v-j.anchor[k]) / j.units.X[k]; distance > farthest {
			leader, farthest = k, distance
		}
	}
	return leader, farthest
}

// followRay moves the variables whose distance from the anchor is at least the largest
// to the power lag. It begins near the anchor, where rounding hides nothing, and restores
// feasibility after each stride.
func (j *Judge) followRay(through []float64, lag float64) *ray {
	x := slices.Clone(through)
	_, farthest := j.lead(x)
	stretch := func(factor float64) {
		for k, v := range through {
			if math.Abs(v-j.anchor[k]) >= math.Pow(farthest, lag)*j.units.X[k] {
				x[k] = j.anchor[k] + factor*(x[k]-j.anchor[k])
			}
		}
		j.model.Enter(x)
	}
	found, trend, reached := ray{}, descent{f: math.NaN()}, 0.0
	for stretch(min(1, farOut/farthest)); reached < horizon && j.ctx.Err() == nil; stretch(stride) {
		s, feasible := j.settle(x)
		if !feasible || math.IsNaN(s.F) {
			break
		}
		leader, distance := j.lead(s.X)
		trend.add(s.F, rounding*units.Slope(s.Gradient, j.sizes(s.X)))
		if heldBack := !(distance > 1.1*reached); heldBack || trend.rises >= 2 || trend.falls == 0 && distance >= nlp.Huge {
			return nil
		}
		copy(x, s.X)
		if reached = distance; found.x == nil || nlp.Finite(s.F) && !found.complete {
			found = ray{x: slices.Clone(x), objective: j.model.Sense(s.F), variable: j.model.Variables[leader]}
		}
		found.complete = found.complete || reached >= nlp.Huge && trend.falls >= steadyStrides
	}
	if !found.complete || j.ctx.Err() != nil {
		return nil
	}
	return &found
}

// descent counts the steady falls, or the rises, with which a sequence of objectives ends.
type descent struct {
	f, fall      float64
	falls, rises int
}

func (d *descent) add(f, roundingError float64) {
	fall := d.f - f
	switch {
	case math.IsInf(f, -1) || fall > max(steady*d.fall, roundingError):
		d.falls, d.rises = d.falls+1, 0
	case fall < 0:
		d.falls, d.rises = 0, d.rises+1
	default:
		d.falls, d.rises = 0, 0
	}
	if d.f, d.fall = f, fall; math.IsNaN(fall) {
		d.fall = 0
	}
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
