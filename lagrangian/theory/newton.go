package theory

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// firstRadius bounds Newton's first step along a direction without curvature.
	firstRadius = 0.05
	// finalStep ends an iteration. A root of order 9 takes 200 steps to reach it.
	finalStep, maxSteps = solverAccuracy / 100, 400
)

// An estimate is a point with multipliers of the rows and the bounds.
type estimate struct {
	x, y, z []float64
	// step is the length of the step that led here.
	step float64
	// released is true if that step gave an inequality a negative multiplier.
	released bool
}

// A newtonRun is Newton's method on the KKT conditions, started at a solver's point.
// Its rate does not depend on the units: it is quadratic at a regular solution, and
// (p − 1)/p at a root of order p.
type newtonRun struct {
	// best follows the shortest step. It is the limit if the run has converged.
	best      estimate
	converged bool
	// slowSteps counts the steps that were not much shorter than the one before,
	// and ratio is the quotient of the last such pair.
	slowSteps int
	ratio     float64
	// lower and upper are the corners of a box around all the iterates.
	lower, upper []float64
}

// fast allows for two steps that are spent on finding the active set.
func (r *newtonRun) fast() bool { return r.converged && r.slowSteps <= 2 }

// newton iterates from r.best until the steps vanish, stall, leap, or lead farther than reach.
// It keeps r up to date, for the work may run out at any step.
func (c *checker) newton(r *newtonRun, reach float64) {
	const (
		maxStalls, stalledAtMost = 12, 1e-5
		maxLongSteps             = 30
		fastRatio                = 0.25
	)
	start := r.best
	now, radius, stalls := start, firstRadius, 0
	for k := 0; k < maxSteps && stalls < maxStalls; k++ {
		next := c.newtonStep(now, radius, stalls > 1)
		if !(next.step <= max(now.step, 2*radius)) || !nlp.Finite(next.step) || distance(start.x, next.x) > reach {
			break
		}
		for j, xj := range next.x {
			r.lower[j], r.upper[j] = min(r.lower[j], xj), max(r.upper[j], xj)
		}
		if next.step <= finalStep && (!next.released || now.step <= finalStep) {
			r.best, r.converged = next, true
			return
		}
		if ratio := next.step / now.step; ratio > fastRatio {
			r.slowSteps, r.ratio = r.slowSteps+1, ratio
		}
		switch {
		case next.step < r.best.step && !next.released:
			r.best, stalls = next, 0
		case next.step > firstRadius/2 && k < maxLongSteps: // still on its way along a flat direction
		default:
			stalls++
		}
		if next.step > radius/2 {
			radius = min(2*radius, 1)
		}
		now = next
	}
	r.converged = stalls == maxStalls && r.best.step <= stalledAtMost
}

// A workingRow is a side of a row or bound that Newton's step takes as an equality.
type workingRow struct {
	member
	side, gap  float64  // gap is the value less the side
	multiplier *float64 // in the estimate; its valid sign is the member's
}

// workingSet chooses the sides to take as equalities, and clears the other multipliers
// of e. At a solver's point, where an interior method leaves no multiplier zero, they are
// those with μ + g > 0, as in Newton's method on min(μ, −g) = 0. After a step they are
// those with μ > 0 or g > 0, which does not depend on the units.
func (c *checker) workingSet(e estimate, eval nlp.Evaluator) (rows []workingRow) {
	m, values, first := c.model, make([]float64, len(c.model.Rows)), math.IsInf(e.step, 1)
	eval.Values(values, e.x)
	consider := func(row member, value, lower, upper float64, multiplier *float64) {
		y, side := *multiplier, upper
		row.sign, row.equality = 1, lower == upper
		switch {
		case row.norm() == 0:
			row.sign = 0
		case row.equality, value > upper:
		case value < lower:
			row.sign, side = -1, lower
		case y > 0 && nlp.Finite(upper) && (!first || value+y > upper):
		case y < 0 && nlp.Finite(lower) && (!first || value+y < lower):
			row.sign, side = -1, lower
		default:
			row.sign = 0
		}
		if row.sign == 0 {
			*multiplier = 0
			return
		}
		rows = append(rows, workingRow{row, side, value - side, multiplier})
	}
	for i, g := range jacobianOf(m, eval) {
		consider(member{index: i, linear: m.Functions.Linear(i), gradient: g}, values[i], m.RowLower[i], m.RowUpper[i], &e.y[i])
	}
	for j, xj := range e.x {
		unit := gradient{columns: []int{j}, mid: []float64{1}}
		consider(member{index: j, bound: true, linear: true, gradient: unit}, xj, m.Lower[j], m.Upper[j], &e.z[j])
	}
	return rows
}

// workingRows returns the working set at an estimate, and leaves its multipliers alone.
func (c *checker) workingRows(e estimate) []workingRow {
	return c.workingSet(e.clone(), c.model.Functions.NewEvaluator())
}

// asWorkingRows returns active members with their sides.
func (c *checker) asWorkingRows(f family) (rows []workingRow) {
	for _, m := range f {
		lower, upper := c.model.RowLower, c.model.RowUpper
		if m.bound {
			lower, upper = c.model.Lower, c.model.Upper
		}
		row := workingRow{member: *m, side: upper[m.index]}
		if m.sign < 0 {
			row.side = lower[m.index]
		}
		rows = append(rows, row)
	}
	return rows
}

func (e estimate) clone() estimate {
	e.x, e.y, e.z = slices.Clone(e.x), slices.Clone(e.y), slices.Clone(e.z)
	return e
}

// newtonStep solves [∇²ℒ + δ, Jᵀ; J, −D][dx; dy] = −[∇ℒ; c] on the working set. The
// diagonal δ keeps the step along flat directions within the radius, and vanishes with
// ∇ℒ. D is 0 unless J is singular.
func (c *checker) newtonStep(now estimate, radius float64, stalled bool) estimate {
	const dualShift = 1e-8
	n, eval, next := len(now.x), c.model.Functions.NewEvaluator(), now.clone()
	rows := c.workingSet(next, eval)
	top, rhs, curvature := c.primalBlock(next, rows, eval, radius, stalled)
	gradients := make([]gradient, len(rows))
	for k, row := range rows {
		gradients[k], rhs[n+k] = row.gradient, row.gap
	}
	floats.Scale(-1, rhs)

	// farthest is the largest distance to a linearized row, after the step dx.
	farthest := func(dx []float64) (far float64) {
		for _, row := range rows {
			slope := 0.0
			for at, j := range row.columns {
				slope += math.Abs(row.mid[at]) * magnitude(now.x[j])
			}
			far = max(far, math.Abs(row.gap+row.dot(dx))/slope)
		}
		return far
	}
	system := c.newtonSystem(top, gradients)
	solve := func(d float64) (solution []float64, regular bool) {
		for k, g := range gradients {
			system.D[k] = d * g.norm() * g.norm()
		}
		solution, regular = make([]float64, len(rhs)), c.factorNewton(system)
		return solution, system.Solve(solution, rhs) <= sparseRounding && regular
	}
	length := func(dx []float64) float64 { return distance(now.x, floats.AddTo(next.x, now.x, dx[:n])) }

	var solution []float64
	regular, before := false, farthest(make([]float64, n))
	if len(rows) <= n {
		solution, regular = solve(0)
	}
	if !regular || length(solution) > radius/2 {
		// A long step is an artefact of dependent rows only if a shorter one meets them too.
		if shifted, _ := solve(dualShift / curvature); !regular || farthest(shifted) <= before/safety+denseRounding {
			solution = shifted
		}
	}
	next.step, next.released = max(before, length(solution)), false
	for k, row := range rows {
		if *row.multiplier += solution[n+k]; !row.equality && *row.multiplier*row.sign < 0 {
			*row.multiplier, next.released = 0, true
		}
	}
	return next
}

// primalBlock returns ∇²ℒ + δ, a right side that begins with ∇ℒ, and the size of the curvature.
func (c *checker) primalBlock(now estimate, rows []workingRow, eval nlp.Evaluator, radius float64, stalled bool) (*system, []float64, float64) {
	const minShift = 1e-10
	n := len(now.x)
	top, rhs := c.hessianSystem(c.model, eval, now.y), make([]float64, n+len(rows))
	eval.Gradient(rhs[:n], 1, nil)
	curvature := max(nlp.SupNorm(top.values), nlp.SupNorm(rhs), math.SmallestNonzeroFloat64/epsilon)

	// terms[j] is the size of what is summed in ∂ℒ/∂xⱼ, and so the scale of its rounding.
	terms, diagonal := make([]float64, n), make([]float64, n)
	for j := range terms {
		terms[j] = math.Abs(rhs[j])
	}
	for _, row := range rows {
		row.addTo(rhs, *row.multiplier)
		for k, j := range row.columns {
			terms[j] += math.Abs(*row.multiplier * row.mid[k])
		}
	}
	for k, v := range top.values {
		if i, j := top.rows[k], top.columns[k]; i == j {
			diagonal[j] = math.Abs(v)
		} else {
			terms[i] += math.Abs(v * now.x[j])
			terms[j] += math.Abs(v * now.x[i])
		}
	}
	rounding, onlyRounding := 2*denseRounding, true
	if stalled {
		rounding *= 1e3
	}
	for j, xj := range now.x {
		onlyRounding = onlyRounding && math.Abs(rhs[j]) <= rounding*(terms[j]+diagonal[j]*magnitude(xj))
	}
	if onlyRounding {
		clear(rhs) // or a flat direction would magnify it
	}
	for j, xj := range now.x {
		top.add(j, j, max(math.Abs(rhs[j])/(radius*magnitude(xj)), minShift*cmp.Or(diagonal[j], terms[j]/magnitude(xj), curvature)))
	}
	return top, rhs, curvature
}

// newtonSystem returns [H, Jᵀ; J, −D], whose D the caller may fill.
func (b algebra) newtonSystem(h *system, rows []gradient) *kkt.System {
	jacobian, entries := &nlp.Pattern{Start: []int{0}}, []float64(nil)
	for _, g := range rows {
		jacobian.Column, entries = append(jacobian.Column, g.columns...), append(entries, g.mid...)
		jacobian.Start = append(jacobian.Start, len(entries))
	}
	b.spend(callCost + 3*entryCost*float64(len(h.values)+len(entries)))
	s, err := kkt.New(context.Background(), kkt.Pattern{Variables: h.order, Jacobian: jacobian, HessianRows: h.rows, HessianColumns: h.columns, Saddles: true})
	if err != nil {
		panic(overspent{})
	}
	copy(s.Hessian, h.values)
	copy(s.Jacobian, entries)
	return s
}

// factorNewton factors such a system, and reports whether it is nonsingular.
func (b algebra) factorNewton(s *kkt.System) bool {
	b.spend(crowdedFlops(s.Flops(), len(s.D), len(s.Sigma)))
	inertia := s.FactorWith(context.Background(), 0, 0)
	if inertia == kkt.Unknown {
		panic(overspent{}) // an overflow leaves the question open too
	}
	return inertia == kkt.Correct
}

// hessianSystem returns ∇²ℒ at the evaluator's point.
func (b algebra) hessianSystem(m *nlp.Model, eval nlp.Evaluator, y []float64) *system {
	n, _ := m.Dims()
	b.spend(entryCost * float64(m.Functions.HessianSize()))
	if !m.Functions.ExactHessian() {
		b.spend(float64(n) * float64(n) * float64(n) * float64(1+len(y)))
	}
	pattern := m.Functions.HessianPattern()
	s := &system{order: n, columns: slices.Clone(pattern.Column), values: make([]float64, len(pattern.Column))}
	eval.Hessian(s.values, 1, y)
	for i := range n {
		s.rows = append(s.rows, slices.Repeat([]int{i}, len(pattern.Row(i)))...)
	}
	return s
}

// jacobianOf returns the gradients of the rows at the evaluator's point, without radii.
func jacobianOf(m *nlp.Model, eval nlp.Evaluator) []gradient {
	pattern := m.Functions.JacobianPattern()
	entries, rows := make([]float64, len(pattern.Column)), make([]gradient, len(m.Rows))
	eval.Jacobian(entries, nil)
	for i := range rows {
		rows[i] = gradient{columns: pattern.Row(i), mid: entries[pattern.Start[i]:pattern.Start[i+1]]}
	}
	return rows
}
