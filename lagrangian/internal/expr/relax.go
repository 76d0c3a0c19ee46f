package expr

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// A tangent is a linear relaxation of one operation over the ranges of its
// arguments a and b: its value lies in slopes[0]·a + slopes[1]·b + residual. The
// slopes are numbers, held as intervals to cover their rounding. For If they
// belong to the two branches.
type tangent struct {
	slopes   [2]interval.Interval
	residual interval.Interval
}

// Linearize relaxes each operation over the current ranges, for Affine. The
// anchor is nil, or an Encloser of the same functions set at a point. Convex and
// concave operations then take their tangents there rather than mid-range, so
// that the relaxation of a convex problem is exact at its solution.
func (e *Encloser) Linearize(anchor *Encloser) {
	if e.tangents == nil {
		e.tangents = make([]tangent, len(e.nodes))
	}
	for n := range Node(len(e.nodes)) {
		if op := e.op(n); op > Sum {
			e.tangents[n] = e.tangentOf(n, anchor)
		}
	}
}

// Affine writes slopes and returns an intercept such that function k lies in
// intercept + Σ slopes[j]·xⱼ. The slopes are thin, and on a smooth function the
// intercept's width falls with the square of the box's.
func (e *Encloser) Affine(slopes []interval.Interval, k int) (intercept interval.Interval) {
	clear(slopes)
	e.adjoints[e.functions[k]] = one
	for _, n := range e.nodesOf(k) {
		adjoint := e.adjoints[n]
		e.adjoints[n] = interval.Interval{}
		switch op, args := e.op(n), e.arguments(n); {
		case adjoint == interval.Interval{}:
		case op == Var:
			slopes[e.variable(n)] = adjoint
		case op == Const:
			intercept = intercept.Add(adjoint.Mul(e.values[n]))
		case op == Sum:
			for _, a := range args {
				e.accumulate(a, adjoint)
			}
		default:
			t := &e.tangents[n]
			if t.residual != (interval.Interval{}) {
				intercept = intercept.Add(adjoint.Mul(t.residual))
			}
			for i, a := range args[max(0, len(args)-2):] {
				if t.slopes[i] != (interval.Interval{}) {
					e.accumulate(a, adjoint.Mul(t.slopes[i]))
				}
			}
		}
	}
	return intercept
}

func (e *Encloser) tangentOf(n Node, anchor *Encloser) tangent {
	op, args := e.op(n), e.arguments(n)
	flat := tangent{residual: e.values[n]}
	switch {
	case op == Mul && e.op(args[0]) == Const:
		return tangent{slopes: [2]interval.Interval{1: e.values[args[0]]}}
	case op.isStep() || e.ownRegularity(n) == broken:
		return flat
	case op == If:
		then, otherwise := e.branches(n)
		return tangent{slopes: [2]interval.Interval{truth(then, then), truth(otherwise, otherwise)}}
	case slices.ContainsFunc(args, func(a Node) bool { return e.values[a].IsEmpty() }):
		return flat
	}
	t := e.curvedTangent(n, anchor)
	// An anchored tangent is good on one side only, so its width says nothing.
	if width := t.residual.Width(); width >= 0 && (width < flat.residual.Width() || anchor != nil && t.residual.IsBounded()) {
		return t
	}
	return flat
}

// curvedTangent relaxes a continuous nonlinear operation. Its residual is not
// bounded if it fails.
func (e *Encloser) curvedTangent(n Node, anchor *Encloser) (t tangent) {
	along := func(c curve, x Node) (alpha, residual interval.Interval) {
		switch {
		case !e.values[x].IsBounded():
			return alpha, interval.Entire()
		case anchor != nil && !anchor.values[x].IsEmpty():
			return c.tangentAt(e.values[x], anchor.values[x].Mid())
		}
		return c.tangent(e.values[x])
	}
	if i, c, x, ok := e.entropy(n); ok && e.values[x].Lo >= 0 {
		t.slopes[i], t.residual = along(curve{op: xLogX}, x)
		t.residual = t.residual.Scale(c)
		return t
	}
	op, args := e.op(n), e.arguments(n)
	a, b := e.values[args[0]], e.values[args[len(args)-1]]
	switch {
	case op.isUnary() || e.op(args[1]) == Const:
		t.slopes[0], t.residual = along(curve{op: op, other: b}, args[0])
	case e.op(args[0]) == Const:
		t.slopes[1], t.residual = along(curve{op: op, position: 1, other: a}, args[1])
	case !a.IsBounded() || !b.IsBounded():
		t.residual = interval.Entire()
	case op == Mul:
		t = productTangent(a, b)
	case op == Div:
		t = quotientTangent(a, b, e.values[n])
	default:
		t = meanValueTangent(op, a, b)
	}
	return t
}

// productTangent uses ab = b₀a + a₀b − a₀b₀ + (a − a₀)(b − b₀).
func productTangent(a, b interval.Interval) tangent {
	a0, b0 := middle(a), middle(b)
	return tangent{[2]interval.Interval{b0, a0}, a.Sub(a0).Mul(b.Sub(b0)).Sub(a0.Mul(b0))}
}

// quotientTangent solves the same identity for v, with a = vb.
func quotientTangent(a, b, v interval.Interval) tangent {
	v0, b0 := middle(v.Intersect(a.Div(b))), middle(b)
	r := b0.Inverse()
	return tangent{[2]interval.Interval{r, v0.Mul(r).Neg()}, v0.Sub(v.Sub(v0).Mul(b.Sub(b0)).Mul(r))}
}

func meanValueTangent(op Op, a, b interval.Interval) (t tangent) {
	v := binaryRange(op, a, b)
	t.residual = binaryRange(op, middle(a), middle(b))
	for i, pair := range [2][2]interval.Interval{{a, b}, {b, a}} {
		t.slopes[i], t.residual = addMeanValue(t.residual, binarySlope(op, i, pair[0], pair[1], v), pair[0])
	}
	return t
}

// addMeanValue takes the middle α of a slope over t, and adds to residual the
// range of slope·(t − t₀) − αt.
func addMeanValue(residual, slope, t interval.Interval) (alpha, sum interval.Interval) {
	alpha, t0 := middle(slope), middle(t)
	return alpha, residual.Add(slope.Sub(alpha).Mul(t.Sub(t0))).Sub(alpha.Mul(t0))
}

func middle(x interval.Interval) interval.Interval { return interval.Point(x.Mid()) }
