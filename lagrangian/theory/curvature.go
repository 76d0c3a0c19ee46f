package theory

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// hessianRounding is a generous bound on the relative error of a Hessian and its eigenvalues.
const hessianRounding = 1e-12

// reach is the relative distance at which Hessians are compared. It is far enough to get past rounding.
func (c *checker) reach() float64 {
	if c.analytic {
		return max(c.accuracy, 1e-11)
	}
	return max(c.accuracy, nearDistance)
}

// relativeError is the error of a curvature, as a part of the Hessian's terms, that comes from
// rounding and from the tilt of the tangent space. Linear constraints do not tilt.
func (c *checker) relativeError(l *location) float64 {
	if c.analytic && len(l.active.nonlinear()) == 0 {
		return hessianRounding
	}
	return hessianRounding + min(c.reach(), worstAccuracy)
}

// nearbyHessians returns those at a pair of opposite corners of the accuracy's box and at a random point in it,
// each with its own multipliers. It returns nil if a function is not smooth at one of them.
func (c *checker) nearbyHessians(l *location) (nearby []hessian) {
	random, box := rand.New(rand.NewPCG(c.seed, 2)), c.box()
	inside := perturb(random, make([]float64, len(c.x)), 1)
	for _, side := range []float64{1, -1, 0} {
		z := slices.Clone(c.x)
		for j := range z {
			share := cmp.Or(side*math.Copysign(1, inside[j]), inside[j])
			z[j] += share * box[j].Radius() * c.reach() / c.accuracy
		}
		c.encloser.setBox(around(z, 0))
		objective, smooth := c.encloser.gradient(nlp.Objective)
		moved := make(family, len(l.active))
		for i, m := range l.active {
			moved[i] = new(*m)
			if !m.vanishes() {
				smooth = c.differentiate(moved[i]) && smooth
			}
		}
		if !smooth {
			return nil
		}
		weights, _ := c.leastSquaresMultipliers(moved, objective, dependentRidge)
		nearby = append(nearby, c.hessianAt(z, moved, weights))
	}
	return nearby
}

// curvatureError estimates how far any curvature may be off, from products with the Hessians alone.
func (c *checker) curvatureError(h hessian, nearby []hessian, l *location) float64 {
	if nearby == nil {
		return math.NaN()
	}
	n, variation := len(c.x), 0.0
	other := make([]float64, n)
	for _, there := range nearby {
		variation = max(variation, spectralNorm(n, func(dst, v []float64) {
			h.HessianProduct(dst, v)
			there.HessianProduct(other, v)
			floats.Sub(dst, other)
		}))
	}
	size := max(spectralNorm(n, h.HessianProduct), spectralNorm(n, c.hessianAt(c.x, nil, nil).HessianProduct))
	return margin*variation + c.relativeError(l)*size + hessianRounding*l.objective.norm()/magnitude(nlp.SupNorm(c.x))
}

// hessianErrors holds, for each entry of the lower triangle of ∇²ℒ, a safe bound on its error
// and the part of that which cannot be avoided at the point's accuracy.
type hessianErrors struct {
	rows, columns []int
	bound, least  []float64
	// terms is the size of what was summed in the entry, and variation how much it changes within the accuracy.
	terms, variation []float64
	coarse           bool // the point is known less well than a solver's can be
}

func (c *checker) hessianErrorsOf(h hessian, nearby []hessian, l *location) *hessianErrors {
	own, objective := c.hessianSystem(c.model, h, h.multipliers), c.hessianSystem(c.model, h, nil)
	h.PrepareProducts(1, h.multipliers)
	e := &hessianErrors{rows: own.rows, columns: own.columns, variation: make([]float64, len(own.values)), coarse: c.accuracy > safety*solverAccuracy}
	for _, there := range nearby {
		for k, v := range c.hessianSystem(c.model, there, there.multipliers).values {
			e.variation[k] = max(e.variation[k], math.Abs(v-own.values[k]))
		}
	}
	tilt := c.relativeError(l) - hessianRounding
	for k, v := range own.values {
		terms := max(math.Abs(v), math.Abs(objective.values[k]))
		e.terms = append(e.terms, terms)
		e.bound = append(e.bound, margin*e.variation[k]+c.relativeError(l)*terms)
		e.least = append(e.least, margin*e.variation[k]+(denseRounding+tilt*c.accuracy/c.reach())*terms)
	}

	// Terms that cancel inside a function, as in sin²x + cos²x, show in the width of its gradient's enclosure.
	hidden, box, curved := l.gradientErrors(len(c.x)), c.box(), make([]bool, len(c.x))
	for k := range own.values {
		curved[e.rows[k]], curved[e.columns[k]] = true, true
	}
	for j := range hidden {
		if !curved[j] {
			continue
		}
		rounding := hidden[j] / magnitude(c.x[j])
		if c.analytic {
			rounding = denseRounding * hidden[j] / box[j].Radius()
		}
		e.rows, e.columns, e.bound, e.least = append(e.rows, j), append(e.columns, j), append(e.bound, rounding), append(e.least, rounding)
	}
	return e
}

// along returns |d|ᵀ·E·|d| for the symmetric matrix E with the given entries.
func (e *hessianErrors) along(d, entries []float64) (sum float64) {
	for k, v := range entries {
		if v *= math.Abs(d[e.rows[k]] * d[e.columns[k]]); e.rows[k] != e.columns[k] {
			v *= 2
		}
		sum += v
	}
	return sum
}

// isZero reports whether a curvature inside its error bar can be taken as zero: it is no more
// than the unavoidable error, and a coarse accuracy has not made that wide.
func (e *hessianErrors) isZero(b curvatureBound) bool {
	const narrow, eigenvalueRounding = 1e-5, 1e-3 // of the terms, and of the error bar
	wide := e.coarse && e.along(b.direction, e.variation) > narrow*e.along(b.direction, e.terms)
	return !wide && math.Abs(b.curvature) <= e.along(b.direction, e.least)+eigenvalueRounding*b.bar
}

// equilibrate returns the diagonal S that brings the largest entry in each row of S·bound·S near 1
// (Ruiz's iteration), and the norm of that matrix. S is 0 for a variable that has no entry or is fixed.
func (e *hessianErrors) equilibrate(fixed []bool) (scale []float64, norm float64) {
	const sweeps = 12
	scale = make([]float64, len(fixed))
	for k, v := range e.bound {
		if j := e.rows[k]; j == e.columns[k] {
			scale[j] += v
		}
	}
	for j := range scale {
		if scale[j] = 1 / math.Sqrt(cmp.Or(scale[j], 1)); fixed[j] {
			scale[j] = 0
		}
	}
	largest, sums := make([]float64, len(scale)), make([]float64, len(scale))
	for sweep := 0; ; sweep++ {
		clear(largest)
		clear(sums)
		for k, v := range e.bound {
			i, j := e.rows[k], e.columns[k]
			v *= scale[i] * scale[j]
			largest[i], largest[j] = max(largest[i], v), max(largest[j], v)
			if sums[i] += v; i != j {
				sums[j] += v
			}
		}
		if sweep == sweeps {
			return scale, max(1, slices.Max(sums))
		}
		for j := range scale {
			scale[j] /= math.Sqrt(cmp.Or(largest[j], math.Inf(1)))
		}
	}
}

// scaleByRows gives each free variable without a scale one that makes it the largest term of a row that it is in.
func scaleByRows(scale []float64, fixed []bool, rows family) {
	unscaled := func(j int) bool { return scale[j] == 0 && !fixed[j] }
	for changed := true; changed; {
		changed = false
		for _, m := range rows {
			largest := 0.0
			for k, j := range m.columns {
				largest = max(largest, scale[j]*math.Abs(m.mid[k]))
			}
			for k, j := range m.columns {
				if largest > 0 && unscaled(j) && m.mid[k] != 0 {
					scale[j], changed = largest/math.Abs(m.mid[k]), true
				}
			}
		}
	}
	for j := range scale {
		if unscaled(j) {
			scale[j] = 1
		}
	}
}

// scaledCurvatureSign is curvatureSign in the variables that equalize the errors. The
// result is in the problem's own variables.
func (c *checker) scaledCurvatureSign(h hessian, e *hessianErrors, strong, weak family) (curvatureBound, int) {
	fixed := make([]bool, len(c.x))
	for _, m := range strong {
		if m.bound {
			fixed[m.index] = true
		}
	}
	// An entry that cannot be told from zero must not be magnified into a constraint.
	rows := make(family, 0, len(strong)+len(weak))
	for _, m := range slices.Concat(strong, weak) {
		row := *m
		row.gradient = m.over(1)
		for k, v := range row.mid {
			if math.Abs(v) <= margin*row.radius[k] {
				row.mid[k], row.radius[k] = 0, 0
			}
		}
		rows = append(rows, &row)
	}
	scale, bar := e.equilibrate(fixed)
	scaleByRows(scale, fixed, rows)
	general := rows.where(func(m *member) bool { return !m.bound })
	for _, m := range general {
		for k, j := range m.columns {
			m.mid[k], m.radius[k] = m.mid[k]*scale[j], m.radius[k]*scale[j]
		}
	}
	h.scale = scale
	strong, weak = rows[:len(strong)], rows[len(strong):]
	bar += epsilon * spectralNorm(len(c.x), h.HessianProduct) / c.leastAngle(strong.where(func(m *member) bool { return !m.bound && !m.vanishes() }))
	if !nlp.Finite(bar) {
		return curvatureBound{curvature: math.NaN()}, 0
	}

	least, sign := curvatureSign(c.criticalCone(h, strong, weak), bar)
	length := slices.Max(scale)
	if d := least.direction; d != nil {
		floats.Mul(d, scale)
		length = floats.Norm(d, 2)
		floats.Scale(1/length, d)
	}
	least.curvature, least.bar = least.curvature/length/length, least.bar/length/length
	return least, sign
}

// leastAngle returns the smallest singular value, within their rank, of the gradients at length 1.
// Rounding tilts their null space by ε over it. It is 1 if there are none, or too many to tell.
func (c *checker) leastAngle(f family) float64 {
	unit, _ := compact(f.gradients()).normalized()
	if len(f) == 0 || !unit.isDense() {
		return 1
	}
	return c.singularValues(unit)[max(c.rank(f.gradients()), 1)-1]
}
