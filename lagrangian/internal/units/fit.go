package units

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// The fit is that of Curtis and Reid, extended from
// the Jacobian to the start, the bounds, the sides and the Hessians: the logarithms
// of the units are chosen so that each of these numbers comes out near 1. Huber's
// loss replaces the squares, since a derivative may be tiny by accident.

// The weights were tuned on the CUTE models. Every other observation weighs 1.
const (
	startWeight = 4   // of a variable's start, which is the user's best hint
	crossWeight = 0.3 // of a mixed second derivative

	// Huber's loss is quadratic up to this logarithm of a ratio.
	huber = 2
	// The fit need not converge, since each sweep moves exactly with a change of units.
	sweeps = 6
	// On a large model each costs as much as a Newton step, and further ones saved no steps on the CUTE models.
	fewSweeps, manyObservations = 2, 5000
)

// An observation says that value·dⱼ·dₖ/Rᵢ should be near 1, for the units d of two
// variables and R of a function. Any of them may be the constant node 0.
type observation struct {
	log, weight float64
	i, j, k     int32
}

// fit holds the logarithm of each unit, NaN while it is unknown. Node 0 is the
// constant 1, and then come the variables, the objective and the rows.
type fit struct {
	observations []observation
	logs         []float64
	n            int

	last, lastLog float64 // the latest value observed
}

func (f *fit) variable(j int) int32   { return int32(1 + j) }         //nolint:gosec // the readers limit the sizes
func (f *fit) function(row int) int32 { return int32(2 + f.n + row) } //nolint:gosec // likewise; the Objective is −1

func (f *fit) observe(value, weight float64, i, j, k int32) {
	if value = math.Abs(value); value == 0 || !nlp.Finite(value) {
		return
	}
	if value != f.last { // neighbours are often equal, and the logarithm is slow
		f.last, f.lastLog = value, math.Log(value)
	}
	f.observations = append(f.observations, observation{f.lastLog, weight, i, j, k})
}

// fitVariables returns the units of the variables.
func fitVariables(m *nlp.Model, eval nlp.Evaluator, s Sample) []float64 {
	n, rows := m.Dims()
	f := &fit{n: n, logs: slices.Repeat([]float64{math.NaN()}, 2+n+rows), observations: make([]observation, 0, 4*n+rows+len(s.Jacobian))}
	f.logs[0] = 0
	f.observeFirstOrder(m, s)
	if m.StoresHessian() {
		f.observeHessians(m, eval, s)
	}
	f.propagate()
	for node, log := range f.logs[:1+n] {
		if math.IsNaN(log) { // the model says nothing of this variable
			f.logs[node] = 0
		}
	}
	f.propagate()
	f.relax()

	d := make([]float64, n)
	for j := range d {
		d[j] = orOne(math.Exp(f.logs[f.variable(j)]))
	}
	d = reachRows(m, s, d)
	for j := range d {
		if width := m.Upper[j] - m.Lower[j]; width > 0 {
			d[j] = min(d[j], width)
		}
	}
	return d
}

// reachRows returns the units enlarged so that each violated linear row can be met by moving
// every variable in it by one unit.
func reachRows(m *nlp.Model, s Sample, d []float64) []float64 {
	pattern, enlarged := m.Functions.JacobianPattern(), slices.Clone(d)
	for i, c := range s.Rows {
		violation, reach := max(m.RowLower[i]-c, c-m.RowUpper[i]), 0.0
		if !(violation > 0 && m.Functions.Linear(i)) {
			continue
		}
		for k, j := range pattern.Row(i) {
			reach += math.Abs(s.Jacobian[pattern.Start[i]+k]) * d[j]
		}
		for _, j := range pattern.Row(i) {
			enlarged[j] = orOne(max(enlarged[j], d[j]*violation/reach), d[j])
		}
	}
	return enlarged
}

func (f *fit) observeFirstOrder(m *nlp.Model, s Sample) {
	for j, x := range s.X {
		// A start that is lost in the rounding of its box, as in a pasted solution, stands for zero.
		if width := m.Upper[j] - m.Lower[j]; !(math.Abs(x) < 16*nlp.Epsilon*width) || width >= nlp.Huge/10 {
			f.observe(1/x, startWeight, 0, f.variable(j), 0)
		}
	}
	for j := range s.X {
		for _, bound := range []float64{m.Lower[j], m.Upper[j]} {
			if math.Abs(bound) < nlp.Huge/10 {
				f.observe(1/bound, 1, 0, f.variable(j), 0)
			}
		}
	}
	pattern := m.Functions.JacobianPattern()
	for i, c := range s.Rows {
		// A distance that is the rounding error of the row's terms says nothing.
		terms := 0.0
		for k, j := range pattern.Row(i) {
			if entry := s.Jacobian[pattern.Start[i]+k]; m.Lower[j] < m.Upper[j] || s.X[j] != 0 {
				f.observe(entry, 1, f.function(i), f.variable(j), 0)
				terms += math.Abs(entry * s.X[j])
			}
		}
		if distance := distanceToSide(m, i, c); !(distance < flatShare*terms) {
			f.observe(distance, 1, f.function(i), 0, 0)
		}
	}
	for j, g := range s.Gradient {
		f.observe(g, 1, f.function(nlp.Objective), f.variable(j), 0)
	}
}

// observeHessians adds the objective's Hessian, and the rows' Hessians, each divided by
// its unit and summed with random weights. Of a dense Hessian it takes the diagonal.
func (f *fit) observeHessians(m *nlp.Model, eval nlp.Evaluator, s Sample) {
	pattern := m.Functions.HessianPattern()
	entries, whole := make([]float64, len(pattern.Column)), m.Small() || len(pattern.Column) <= 5*f.n
	observe := func(function int32) {
		for j := range f.n {
			for e, k := range pattern.Row(j) {
				if k == j {
					f.observe(entries[pattern.Start[j]+e], 1, function, f.variable(j), f.variable(k))
				} else if whole {
					f.observe(entries[pattern.Start[j]+e], crossWeight, function, f.variable(j), f.variable(k))
				}
			}
		}
	}
	if !m.Functions.Linear(nlp.Objective) {
		eval.Hessian(entries, 1, nil)
		observe(f.function(nlp.Objective))
		if f.propagate(); math.IsNaN(f.logs[f.function(nlp.Objective)]) {
			f.anchorObjective(s.Gradient, pattern, entries)
		}
	}
	f.propagate()
	weights, random, curved := make([]float64, len(s.Rows)), start.Random(0), false
	for i := range weights {
		if log := f.logs[f.function(i)]; !m.Functions.Linear(i) && !math.IsNaN(log) {
			weights[i], curved = (0.5+random.Float64())*math.Exp(-log), true
		}
	}
	if curved {
		eval.Hessian(entries, 0, weights)
		observe(0)
	}
}

// anchorObjective gives f a unit when no variable has one: the largest fall gⱼ²/Hⱼⱼ that a
// Newton step in one variable predicts.
func (f *fit) anchorObjective(g []float64, pattern *nlp.Pattern, hessian []float64) {
	fall := 0.0
	for j := range f.n {
		if last := pattern.Start[j+1] - 1; last >= pattern.Start[j] && pattern.Column[last] == j {
			if v := math.Abs(g[j] / hessian[last] * g[j]); nlp.Finite(v) {
				fall = max(fall, v)
			}
		}
	}
	f.observe(fall, 1, f.function(nlp.Objective), 0, 0)
}

// weighed returns the residual of an observation, and its weight under Huber's loss.
func (o *observation) weighed(logs []float64) (r, weight float64) {
	r = o.log + logs[o.j] + logs[o.k] - logs[o.i]
	if r < -huber { // a number that is far too small is an accident
		return r, o.weight * -huber * huber * huber / (r * r * r)
	} else if r > huber {
		return r, o.weight * huber / r
	}
	return r, o.weight
}

// propagate finds first values for the unknown units, in rounds. A variable takes the
// least length at which it matters to something known, and a function its largest term.
func (f *fit) propagate() {
	known := func(node int32) bool { return !math.IsNaN(f.logs[node]) }
	for round, changed := 0, true; changed && round < sweeps && slices.ContainsFunc(f.logs, math.IsNaN); round++ {
		next := slices.Clone(f.logs)
		changed = false
		propose := func(node int32, log, sign float64) {
			if changed = true; !(sign*log <= sign*next[node]) {
				next[node] = log
			}
		}
		for _, o := range f.observations {
			switch {
			case !known(o.i):
				if known(o.j) && known(o.k) {
					propose(o.i, o.log+f.logs[o.j]+f.logs[o.k], 1)
				}
			case !known(o.j) && o.j == o.k:
				propose(o.j, (f.logs[o.i]-o.log)/2, -1)
			case !known(o.j) && known(o.k):
				propose(o.j, f.logs[o.i]-o.log-f.logs[o.k], -1)
			case known(o.j) && !known(o.k):
				propose(o.k, f.logs[o.i]-o.log-f.logs[o.j], -1)
			}
		}
		f.logs = next
	}
}

// relax improves the functions' units and the variables' in turn, each by a step of
// reweighted least squares.
func (f *fit) relax() {
	type total struct{ sum, weight float64 }
	totals := make([]total, len(f.logs))
	step := func() {
		for node, t := range totals {
			if t.weight > 0 {
				f.logs[node] += t.sum / t.weight
			}
		}
		clear(totals)
	}
	count := sweeps
	if len(f.observations) > manyObservations {
		count = fewSweeps
	}
	for range count {
		logs := f.logs
		for k := range f.observations {
			if o := &f.observations[k]; o.i != 0 {
				r, w := o.weighed(logs)
				totals[o.i] = total{totals[o.i].sum + w*r, totals[o.i].weight + w}
			}
		}
		step()
		for k := range f.observations {
			o := &f.observations[k]
			if o.j == 0 {
				continue
			}
			r, w := o.weighed(logs)
			if o.k != 0 {
				if r /= 2; o.k != o.j {
					totals[o.k] = total{totals[o.k].sum - w*r, totals[o.k].weight + w}
				}
			}
			totals[o.j] = total{totals[o.j].sum - w*r, totals[o.j].weight + w}
		}
		step()
	}
}
