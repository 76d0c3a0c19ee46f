package theory

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A location is how a point stands to the constraints. An inequality is active
// if its side lies within its enclosure: there is no absolute tolerance, so the
// scale of a row does not matter. A fixed variable is one equality here.
type location struct {
	active   family
	violated []violation
	// nonsmooth are the active members that are not smooth; they have no gradient.
	nonsmooth family
	// onBoundary is true on the boundary of a set that is known by its projection.
	onBoundary bool

	objective       gradient
	objectiveSmooth bool

	// The best multipliers of the active members, and those surely not zero.
	weights []float64
	support family
}

// A violation is the signed amount by which a side is broken. It is empty where
// the function is not defined.
type violation struct {
	*member
	amount interval.Interval
}

func (l *location) broken() (f family) {
	for _, v := range l.violated {
		f = append(f, v.member)
	}
	return f
}

// gradientErrors bounds the error in each entry of ∇ℒ, for the best multipliers.
func (l *location) gradientErrors(n int) []float64 {
	errors := gradient{columns: l.objective.columns, mid: l.objective.radius}.dense(n)
	for i, m := range l.active {
		gradient{columns: m.columns, mid: m.radius}.addTo(errors, math.Abs(l.weights[i]))
	}
	return errors
}

// whyUndecidable says why the qualifications cannot be decided, if they cannot.
func (l *location) whyUndecidable() string {
	switch {
	case len(l.violated) > 0:
		return "the point is not feasible"
	case len(l.nonsmooth) > 0:
		return "not smooth here, or not shown to be: " + l.nonsmooth.String()
	case l.onBoundary:
		return "the point is on the boundary of Ω, whose constraints a projection does not show"
	}
	return ""
}

// enclose makes the encloser of the objective and all the rows, if there is none yet.
func (c *checker) enclose() {
	if c.encloser != nil {
		return
	}
	rows := []int{nlp.Objective}
	for i := range c.model.Rows {
		rows = append(rows, i)
	}
	c.encloser = newEncloser(c.model, rows, &budget{left: math.Inf(1)}) // a pass over the model is always affordable
}

// box returns the points that cannot be told from x.
func (c *checker) box() []interval.Interval {
	box := around(c.x, c.accuracy)
	for j, radius := range c.radii {
		box[j] = interval.Around(c.x[j], radius)
	}
	return box
}

func (c *checker) locate() *location {
	m, l, box := c.model, &location{}, c.box()
	c.enclose()
	c.encloser.setBox(box)
	l.objective, l.objectiveSmooth = c.encloser.gradient(nlp.Objective)
	for i, name := range m.Rows {
		row := member{name: name, index: i, equality: m.IsEquality(i), linear: m.Functions.Linear(i)}
		c.place(l, row, c.encloser.value(i), m.RowLower[i], m.RowUpper[i])
	}
	for j, name := range m.Variables {
		c.place(l, member{name: name, index: j, bound: true, linear: true, equality: m.Lower[j] == m.Upper[j]}, box[j], m.Lower[j], m.Upper[j])
	}
	if m.Project != nil {
		c.placeInSet(l)
	}
	if c.analytic && c.accuracy > solverAccuracy {
		c.recenter(l)
		c.encloser.setBox(box)
	}
	return l
}

// asBounds returns the family with each fixed variable as its two bounds, which
// is how the qualifications count it.
func (c *checker) asBounds(f family) (split family) {
	for _, m := range f {
		if !m.bound || !m.equality {
			split = append(split, m)
			continue
		}
		var sides location
		at := c.model.Lower[m.index]
		c.place(&sides, member{name: c.model.Variables[m.index], index: m.index, bound: true, linear: true}, interval.Point(at), at, at)
		split = append(split, sides.active...)
	}
	return split
}

// recenter replaces the middle of each gradient's enclosure, which on a wide box
// is lopsided, by the gradient at x.
func (c *checker) recenter(l *location) {
	move := func(g *gradient, to gradient) {
		if len(to.mid) != len(g.mid) {
			return
		}
		for k, v := range to.mid {
			g.mid[k], g.radius[k] = v, g.radius[k]+math.Abs(v-g.mid[k])
		}
	}
	c.encloser.setBox(around(c.x, 0))
	if at, smooth := c.encloser.gradient(nlp.Objective); smooth && l.objectiveSmooth {
		move(&l.objective, at)
	}
	for _, m := range slices.Concat(l.active, l.broken()).nonlinear() {
		if at := *m; m.mid != nil && c.differentiate(&at) {
			move(&m.gradient, at.gradient)
		}
	}
}

// place adds the sides of one row or variable that are active or violated.
func (c *checker) place(l *location, row member, value interval.Interval, lower, upper float64) {
	type side struct {
		sign, limit float64
		relation    string
	}
	for _, side := range [...]side{{-1, lower, "≥"}, {1, upper, "≤"}} {
		if math.IsInf(side.limit, 0) || row.equality && side.sign < 0 {
			continue
		}
		g := value.Sub(expr.Meant(side.limit)).Scale(side.sign)
		if !row.equality && g.Hi < 0 && !g.IsEmpty() {
			continue
		}
		m := row
		m.sign = side.sign
		if m.equality {
			side.relation = "="
		}
		if m.bound || !m.equality && nlp.Finite(lower, upper) {
			m.name = fmt.Sprintf("%s %s %g", m.name, side.relation, side.limit)
		}
		smooth := c.differentiate(&m)
		switch {
		case g.IsEmpty() || g.Lo > c.tolerated.Violation || g.Hi < -c.tolerated.Violation:
			l.violated = append(l.violated, violation{&m, g})
		case smooth:
			l.active = append(l.active, &m)
		default:
			l.nonsmooth = append(l.nonsmooth, &m)
		}
	}
}

// differentiate sets a member's gradient at the encloser's box, if it is smooth there.
func (c *checker) differentiate(m *member) bool {
	if m.bound {
		m.gradient = gradient{[]int{m.index}, []float64{m.sign}, []float64{0}}
		return true
	}
	g, smooth := c.encloser.gradient(m.index)
	if m.gradient = (gradient{}); smooth {
		m.gradient = g.over(m.sign)
	}
	return smooth
}

func (c *checker) feasibility(l *location) Verdict {
	if len(l.violated) == 0 {
		if len(l.nonsmooth) > 0 && !(c.violation() <= max(c.tolerated.Violation, c.accuracy)) {
			return undetermined("%s", l.whyUndecidable()).about(l.nonsmooth)
		}
		equalities := len(l.active.equalities()) + len(l.nonsmooth.equalities())
		return verdict(Holds, c.capped(WithinAccuracy), "violation %.2g; equalities: %d, active inequalities: %d",
			c.violation(), equalities, len(l.active)+len(l.nonsmooth)-equalities)
	}
	broken := l.broken()
	for _, v := range l.violated {
		if v.amount.IsEmpty() {
			return verdict(Fails, c.capped(Proved), "%s is not defined here", v.name).about(family{v.member})
		}
	}
	worst := slices.MaxFunc(l.violated, func(a, b violation) int { return cmp.Compare(a.amount.Magnitude(), b.amount.Magnitude()) })
	return verdict(Fails, c.capped(Proved), "violated: %v; the worst is %s, by %.3g", broken, worst.name, math.Abs(worst.amount.Mid())).about(broken)
}

func (c *checker) violation() float64 {
	rows := make([]float64, len(c.model.Rows))
	c.model.Functions.NewEvaluator().Values(rows, c.x)
	return c.model.Violation(c.x, rows)
}

// inOmega reports whether a member is a constraint of the lower-level set.
func (c *checker) inOmega(m *member) bool {
	return m.bound || c.model.LowerLevel != nil && c.model.LowerLevel[m.index]
}
