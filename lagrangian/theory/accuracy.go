package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// trusted is the longest Newton step that says something of the solver's point.
	trusted = worstAccuracy / 4
	// safety is how many times its Newton step a point is taken to be off.
	safety = 10
)

// distance returns the largest difference, relative to the magnitude of x.
func distance(x, z []float64) (largest float64) {
	for j := range x {
		largest = max(largest, math.Abs(z[j]-x[j])/magnitude(x[j]))
	}
	return largest
}

// measureAccuracy sets the accuracy of a result's point, and moves the point to
// where Newton's method takes it if that converges fast.
func (c *checker) measureAccuracy(r *lagrangian.Result) {
	start := estimate{x: c.x, y: r.Multipliers, z: r.BoundMultipliers}
	if len(start.z) != len(c.x) {
		start.z = make([]float64, len(c.x))
	}
	if r.Status != lagrangian.Infeasible && (c.model.Project == nil || c.insideSet(trusted/safety)) {
		if c.stage(func() { c.refine(start, r.Status == lagrangian.Solved) }); c.accuracy == 0 {
			c.stage(func() { c.measureByConstraints(start, r) })
		}
	}
	switch {
	case c.accuracy != 0:
	case r.Status == lagrangian.Solved:
		c.accuracy = safety * max(r.Violation, r.Complementarity)
	default:
		c.accuracy = min(safety*lastMove(r.Trace), worstAccuracy/100)
	}
	if c.model.LowerLevel != nil && r.Violation > r.Settings.Feasibility {
		c.stage(func() { c.accuracy = max(c.accuracy, safety*c.stepToOmega(start)) })
	}
	if c.model.Project != nil && !c.insideSet(solverAccuracy) {
		// On the boundary of such a set the stopping test measures a distance.
		c.accuracy = max(c.accuracy, min(safety*r.Trace.Last().InnerStationarity, worstAccuracy/100))
	}
	c.accuracy = min(max(c.accuracy, solverAccuracy), worstAccuracy)
	if moved := distance(r.X, c.x); moved > solverAccuracy {
		c.remark("Newton's method converges fast from the solver's point; the point judged is where it leads, %.1e away.", moved)
	}
}

// lastMove returns the distance between the last two iterates, or +Inf.
func lastMove(t lagrangian.Trace) float64 {
	last, before := t.Last().X, t.Before().Last().X
	if len(last) == 0 || len(before) != len(last) || !nlp.Finite(slices.Concat(last, before)...) {
		return math.Inf(1)
	}
	return distance(last, before)
}

// refine takes Newton steps while each is much shorter than the last. If they
// shrink by a factor q, what remains to go is the step over 1 − q.
func (c *checker) refine(now estimate, solved bool) {
	const fast, slow, mostSteps, tiny = 0.25, 0.9, 10, 1e-5
	next := c.newtonStep(now, true)
	for range mostSteps {
		if !(next.step <= trusted) {
			return
		}
		if next.step <= tiny {
			c.accuracy = max(safety*next.step, solverAccuracy)
		}
		after := c.newtonStep(next, true)
		if q := after.step / next.step; !(q <= fast) {
			// A run that did not end well gets less benefit of the doubt.
			if left := margin * next.step / (1 - q); q <= slow && next.step > solverAccuracy && (solved || left <= worstAccuracy/safety) {
				c.accuracy = left
				c.remark("Newton's method converges slowly here (ratio %.2f), a sign of degeneracy; the accuracy is what its steps imply.", q)
			}
			return
		}
		next, c.x, c.accuracy = after, next.x, max(safety*after.step, solverAccuracy)
		if c.tolerated = (lagrangian.Residuals{}); solved {
			c.tolerated.Stationarity = after.residual
		}
	}
}

// measureByConstraints takes the accuracy from the shortest step to the active
// constraints, when Newton's method gives none.
func (c *checker) measureByConstraints(start estimate, r *lagrangian.Result) {
	step := c.newtonStep(start, false).step
	if step <= trusted/safety || step <= trusted && r.Violation <= r.Settings.Feasibility {
		c.accuracy = max(safety*step, solverAccuracy)
	}
}

// stepToOmega returns the shortest step to the active constraints of the
// lower-level set, or 0 if it is too long to trust.
func (c *checker) stepToOmega(start estimate) float64 {
	omega, m := *c, *c.model
	omega.model, m.RowLower, m.RowUpper = &m, slices.Clone(m.RowLower), slices.Clone(m.RowUpper)
	for i, lower := range m.LowerLevel {
		if !lower {
			m.RowLower[i], m.RowUpper[i] = math.Inf(-1), math.Inf(1)
		}
	}
	if step := omega.newtonStep(start, false).step; step <= trusted {
		return step
	}
	return 0
}

// An estimate is a point with multipliers of the rows and the bounds.
type estimate struct {
	x, y, z []float64
	// step is the length of the step that led here, and residual is ‖∇ℒ‖∞ before it.
	step, residual float64
}

// A tie is a side of a row or bound that Newton's step makes an equality.
type tie struct {
	gradient
	gap        float64  // the value less the side
	multiplier *float64 // in the next estimate
	sign       float64  // of a valid multiplier; 0 for an equality
}

// ties chooses the sides with μ + g > 0, as Newton's method on min(μ, −g) = 0
// does, and clears the other multipliers of e.
func (c *checker) ties(e estimate, eval nlp.Evaluator) (ties []tie) {
	m, values := c.model, make([]float64, len(c.model.Rows))
	eval.Values(values, e.x)
	consider := func(g gradient, value, lower, upper float64, multiplier *float64) {
		switch shifted := value + *multiplier; {
		case g.norm() == 0:
			*multiplier = 0
		case lower == upper:
			ties = append(ties, tie{g, value - upper, multiplier, 0})
		case shifted > upper:
			ties = append(ties, tie{g, value - upper, multiplier, 1})
		case shifted < lower:
			ties = append(ties, tie{g, value - lower, multiplier, -1})
		default:
			*multiplier = 0
		}
	}
	for i, g := range jacobianOf(m, eval) {
		consider(g, values[i], m.RowLower[i], m.RowUpper[i], &e.y[i])
	}
	for j, xj := range e.x {
		consider(gradient{columns: []int{j}, mid: []float64{1}}, xj, m.Lower[j], m.Upper[j], &e.z[j])
	}
	return ties
}

// newtonStep solves [H + εI, Jᵀ; J, −D][dx; dy] = −[∇ℒ; c] on the ties. The shift
// ε bounds the step along flat directions, and D is 0 unless J is singular.
// Without optimize it takes H = I and ∇ℒ = 0: the shortest step to the ties.
func (c *checker) newtonStep(now estimate, optimize bool) estimate {
	const flattest, dependence = 1e-10, 1e-8
	n, eval := len(now.x), c.model.Functions.NewEvaluator()
	next := estimate{x: slices.Clone(now.x), y: slices.Clone(now.y), z: slices.Clone(now.z), step: math.Inf(1)}
	ties := c.ties(next, eval)

	top, rhs, curvature, shift := &system{order: n}, make([]float64, n+len(ties)), 1.0, 1.0
	if optimize {
		top = c.hessianSystem(c.model, eval, next.y)
		eval.Gradient(rhs[:n], 1, nil)
		curvature = max(nlp.SupNorm(top.values), nlp.SupNorm(rhs[:n]), math.SmallestNonzeroFloat64/epsilon)
		rounding := 1e3 * epsilon * max(nlp.SupNorm(top.values)*nlp.SupNorm(now.x), nlp.SupNorm(rhs))
		for _, t := range ties {
			t.addTo(rhs, *t.multiplier)
		}
		if next.residual = nlp.SupNorm(rhs); next.residual <= rounding {
			clear(rhs) // or a flat direction would magnify it
		}
		shift = max(next.residual/(2*trusted), flattest*curvature)
	}
	for j, xj := range now.x {
		top.add(j, j, shift/magnitude(xj))
	}
	farthest := 0.0 // the step is at least the distance to each tie, even if they conflict
	for k, t := range ties {
		reach := 0.0
		for at, j := range t.columns {
			reach += math.Abs(t.mid[at]) * magnitude(now.x[j])
		}
		rhs[n+k], farthest = t.gap, max(farthest, math.Abs(t.gap)/reach)
	}
	floats.Scale(-1, rhs)

	solution := make([]float64, len(rhs))
	for _, d := range []float64{0, dependence / curvature} {
		if d == 0 && len(ties) > n {
			continue
		}
		s := top.copy()
		for _, t := range ties {
			s.addRow(t.gradient, -d*t.norm()*t.norm())
		}
		ldl := c.factor(s)
		backward := ldl.Solve(solution, rhs)
		floats.AddTo(next.x, now.x, solution[:n])
		if next.step = max(farthest, distance(now.x, next.x)); ldl.Inertia().Zero == 0 && backward <= sparseRounding && next.step <= trusted {
			break
		}
	}
	for k, t := range ties {
		if *t.multiplier += solution[n+k]; *t.multiplier*t.sign < 0 {
			*t.multiplier = 0
		}
	}
	return next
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
