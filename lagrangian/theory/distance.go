package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A constraintDistance says how far a point is from its active constraints.
type constraintDistance struct {
	// radius is the least accuracy at which the shortest step to them is well within that accuracy.
	// Near a cusp the step is long, so the radius grows until the gradients lose their rank.
	radius, step float64
	// onlyRounding is true if no constraint is off by more than its rounding error.
	onlyRounding bool
}

// distanceToConstraints applies the test of Kantorovich's theorem to the rows: gradients that
// are independent over a box, and a step well within it, give a root in that box.
func (c *checker) distanceToConstraints(rows []workingRow) constraintDistance {
	const growth, maxRadius = 4, 10
	f, gaps := c.gapsOf(rows)
	found := constraintDistance{radius: c.accuracy, onlyRounding: true}
	for _, gap := range gaps {
		found.onlyRounding = found.onlyRounding && math.Abs(gap.Mid()) <= safety*gap.Radius()
	}
	for {
		// The rank is taken on a smaller box, so that it is no less than any verdict will find on this one.
		step, rounding := c.shortestStep(f, gaps, found.radius/growth)
		if found.step = nlp.SupNorm(step) + rounding; math.IsNaN(found.step) {
			found.step = math.Inf(1)
		}
		if safety*found.step <= margin*found.radius || found.radius >= maxRadius {
			return found
		}
		found.radius = min(safety*found.step, growth*found.radius)
	}
}

// gaussNewton takes shortest steps to the rows while they shrink and exceed their rounding, and returns
// their number. It gets nearer to a cusp than Newton's method, whose matrix squares the condition number.
func (c *checker) gaussNewton(rows []workingRow) (steps int) {
	for last := math.Inf(1); steps < maxSteps; steps++ {
		f, gaps := c.gapsOf(rows)
		step, rounding := c.shortestStep(f, gaps, 0)
		length := nlp.SupNorm(step)
		if !(length < last && length > max(rounding, finalStep)) {
			break
		}
		c.x, last = slices.Clone(c.x), length
		for j, xj := range c.x {
			c.x[j] -= step[j] * magnitude(xj)
		}
	}
	return steps
}

// gapsOf encloses the value at x of each row less its side, allowing for the rounding of x.
func (c *checker) gapsOf(rows []workingRow) (f family, gaps map[*member]interval.Interval) {
	rounded := make([]interval.Interval, len(c.x))
	for j, xj := range c.x {
		rounded[j] = interval.Around(xj, epsilon*math.Abs(xj))
	}
	c.enclose()
	c.encloser.setBox(rounded)
	gaps = map[*member]interval.Interval{}
	for _, row := range rows {
		var value interval.Interval
		if row.bound {
			value = rounded[row.index]
		} else {
			value = c.encloser.value(row.index)
		}
		if gap := value.Sub(expr.Meant(row.side)).Scale(row.sign); gap.IsBounded() {
			f, gaps[&row.member] = append(f, &row.member), gap
		}
	}
	return f, gaps
}

// shortestStep returns the least solution of J·step = gaps, relative to the magnitude of each variable, and a
// bound on its rounding error. The rank of J is that at the given accuracy: a gap along a dependence stays open.
func (c *checker) shortestStep(f family, gaps map[*member]interval.Interval, accuracy float64) (step []float64, rounding float64) {
	c.encloser.setBox(around(c.x, accuracy))
	f, step = f.where(c.differentiate), make([]float64, len(c.x))
	if c.analytic && accuracy > solverAccuracy {
		c.recenter(&location{active: f})
	}
	for _, part := range f.components() {
		if a := c.equilibrate(part.gradients()); a.isDense() {
			rounding = max(rounding, c.stepBySVD(step, part, a, gaps))
		} else {
			c.stepBySparseLDL(step, part, gaps)
		}
	}
	return step, rounding
}

// stepBySVD takes A = UΣVᵀ cut to its rank. With W the scales of the variables, the step is (VᵀW)⁺Σ⁻¹Uᵀ·gaps.
func (c *checker) stepBySVD(step []float64, f family, a *matrix, gaps map[*member]interval.Interval) (rounding float64) {
	rank := c.scaledRank(a)
	if rank == 0 {
		return 0
	}
	var u, v, inverse mat.Dense
	svd := c.svd(a, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	sigma, left, right := svd.Values(nil), mat.NewDense(rank, len(f), nil), mat.NewDense(rank, len(a.columns), nil)
	left.Apply(func(k, i int, _ float64) float64 { return u.At(i, k) / sigma[k] / a.rowUnits[i] }, left)
	right.Apply(func(k, j int, _ float64) float64 { return v.At(j, k) * a.units[j] * magnitude(c.x[a.columns[j]]) }, right)
	_ = inverse.Solve(right, left) // a poor condition number is the very thing that is measured
	for k, j := range a.columns {
		sum := 0.0
		for i, m := range f {
			step[j] += inverse.At(k, i) * gaps[m].Mid()
			sum += math.Abs(inverse.At(k, i)) * gaps[m].Radius()
		}
		rounding = max(rounding, sum)
	}
	return rounding
}

// stepBySparseLDL solves [W⁻², Jᵀ; J, −D][dx; y] = [0; gaps] for rows of length 1.
func (c *checker) stepBySparseLDL(step []float64, f family, gaps map[*member]interval.Interval) {
	const dualShift = 1e-14
	a := compact(f.gradients())
	s := &system{order: len(a.columns)}
	for k, j := range a.columns {
		s.add(k, k, 1/(magnitude(c.x[j])*magnitude(c.x[j])))
	}
	var rows []gradient
	var scaledGaps []float64
	for i, g := range a.rows {
		if !g.vanishes() {
			rows, scaledGaps = append(rows, g.over(g.norm())), append(scaledGaps, gaps[f[i]].Mid()/g.norm())
		}
	}
	system, rhs := c.newtonSystem(s, rows), slices.Concat(make([]float64, len(a.columns)), scaledGaps)
	floats.AddConst(dualShift, system.D)
	c.factorNewton(system)
	system.Solve(rhs, rhs)
	for k, j := range a.columns {
		step[j] = rhs[k] / magnitude(c.x[j])
	}
}
