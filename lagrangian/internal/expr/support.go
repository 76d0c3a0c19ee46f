package expr

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// Support is like Affine, but its plane is good on one side only: below function
// k if side is +1, and above it if side is −1. Each operation contributes the
// plane of its convex or concave envelope at the anchor, an Encloser of the same
// functions that is set at a point (McCormick, 1976). So a function that is
// convex by the rules of composition gets its tangent plane, even on an unbounded
// box. Linearize must have been called.
func (e *Encloser) Support(slopes []interval.Interval, k int, side float64, anchor *Encloser) (intercept interval.Interval) {
	if e.atoms == nil {
		e.atoms = e.findAtoms()
	}
	return e.backward(slopes, k, func(n Node, adjoint interval.Interval) interval.Interval {
		side := side * math.Copysign(1, adjoint.Mid())
		if a := e.atoms[n]; a != nil && a.bend == side {
			if residual, ok := e.passTangentPlane(n, adjoint, anchor); ok {
				return residual
			}
		}
		if e.op(n) != Sum {
			if t, ok := e.envelope(n, side, anchor); ok {
				return e.pass(n, adjoint, &t)
			}
		}
		return e.pass(n, adjoint, &e.tangents[n])
	})
}

// passTangentPlane is pass for an atom, with its tangent plane at the anchor. It
// returns false, and passes nothing, if the atom's conditions are not met.
func (e *Encloser) passTangentPlane(n Node, adjoint interval.Interval, anchor *Encloser) (residual interval.Interval, ok bool) {
	a := e.atoms[n]
	for _, u := range a.positive {
		if !(e.values[u].Lo >= 0 && anchor.values[u].Lo > 0) {
			return residual, false
		}
	}
	residual, e.scratch = anchor.values[n], e.scratch[:0]
	for i, u := range a.inputs {
		slope := a.partial(anchor, i)
		residual, e.scratch = residual.Sub(slope.Mul(anchor.values[u])), append(e.scratch, slope)
		if !slope.IsBounded() {
			return residual, false
		}
	}
	if !residual.IsBounded() || anchor.regularity[n] == broken {
		return residual, false
	}
	for i, u := range a.inputs {
		e.accumulate(u, adjoint.Mul(e.scratch[i]))
	}
	return residual.Add(halfLine(a.bend)), true
}

// halfLine returns [0, ∞) for side +1 and (−∞, 0] for side −1.
func halfLine(side float64) interval.Interval { return interval.AtLeast(0).Scale(side) }

// envelope returns the best plane at the anchor on one side of operation n, or
// false if it knows none better than the plane of Linearize.
func (e *Encloser) envelope(n Node, side float64, anchor *Encloser) (t tangent, ok bool) {
	op, args := e.op(n), e.arguments(n)
	if op == If || op.isStep() || op == Mul && e.op(args[0]) == Const {
		return t, false
	}
	first, last := args[0], args[len(args)-1]
	if e.values[first].IsEmpty() || e.values[last].IsEmpty() || anchor.values[first].IsEmpty() || anchor.values[last].IsEmpty() {
		return t, false
	}
	at := func(u Node) float64 { return min(max(anchor.values[u].Mid(), e.values[u].Lo), e.values[u].Hi) }
	switch c, i, u, scale := e.asCurve(n); {
	case u >= 0:
		var residual interval.Interval
		t.slopes[i], residual, ok = c.support(e.values[u], at(u), side*math.Copysign(1, scale))
		t.residual = residual.Scale(scale)
	case op == Mul:
		a, b := e.values[first], e.values[last]
		var a0, b0 interval.Interval
		a0, b0, ok = nearestCorner(a, b, at(first), at(last), side)
		t = productTangent(a, b, a0, b0)
	case op == Div && signOf(e.values[last]) != 0 && !e.values[n].IsEmpty() && !anchor.values[n].IsEmpty():
		v, b := e.values[n], e.values[last]
		var v0, b0 interval.Interval
		v0, b0, ok = nearestCorner(v, b, at(n), at(last), -side*signOf(b))
		t = quotientTangent(v, b, v0, b0)
	case op == Max && side > 0 || op == Min && side < 0:
		t.slopes[int(indicator(side*at(last) > side*at(first)))], t.residual, ok = one, halfLine(side), true
	}
	return t, ok && t.slopes[0].IsBounded() && t.slopes[1].IsBounded() && !t.residual.IsEmpty()
}

// nearestCorner returns the finite corner (a₀, b₀) of a × b that makes
// side·(a − a₀)(b − b₀) nonnegative, and least at the point (x, y).
func nearestCorner(a, b interval.Interval, x, y, side float64) (a0, b0 interval.Interval, ok bool) {
	corners := [2][2]float64{{a.Lo, b.Lo}, {a.Hi, b.Hi}}
	if side < 0 {
		corners[0][1], corners[1][1] = b.Hi, b.Lo
	}
	least := math.Inf(1)
	for _, c := range corners {
		if gap := math.Abs((x - c[0]) * (y - c[1])); gap < least {
			least, a0, b0, ok = gap, interval.Point(c[0]), interval.Point(c[1]), true
		}
	}
	return a0, b0, ok
}

// Lift gives columns of their own to at most limit terms of the listed functions,
// those whose planes lose most by being substituted: terms that several of the
// functions share, and kinks. Column i follows the variables in the slopes of Affine
// and Support, and equals a new function, numbered i after the others. Lift
// returns the number of columns.
func (e *Encloser) Lift(functions []int, limit int) int {
	uses := make([]int, len(e.nodes))
	for _, k := range functions {
		for term := range (&expander{&e.graph, restateBudget}).combine(e.functions[k]) {
			uses[term]++
		}
	}
	e.column, e.firstLifted = make([]int, len(e.nodes)), len(e.functions)
	for n := Node(len(e.nodes) - 1); n >= 0 && len(e.functions)-e.firstLifted < limit; n-- {
		if op := e.op(n); op > Sum && uses[n] > 1 || (op == Abs || op == Min || op == Max) && uses[n] > 0 {
			e.column[n] = e.nVars + len(e.functions) - e.firstLifted
			e.functions, e.reach = append(e.functions, n), append(e.reach, nil)
		}
	}
	return len(e.functions) - e.firstLifted
}
