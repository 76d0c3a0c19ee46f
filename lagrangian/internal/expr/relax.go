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

// Linearize relaxes each operation over the current ranges, for Affine and Support.
func (e *Encloser) Linearize() {
	if e.tangents == nil {
		e.tangents = make([]tangent, len(e.nodes))
	}
	for n := range Node(len(e.nodes)) {
		if op := e.op(n); op > Sum {
			e.tangents[n] = e.tangentOf(n)
		}
	}
}

// Affine writes slopes and returns an intercept such that function k lies in
// intercept + Σ slopes[j]·xⱼ. The slopes are thin, and on a smooth function the
// intercept's width falls with the square of the box's.
func (e *Encloser) Affine(slopes []interval.Interval, k int) (intercept interval.Interval) {
	return e.backward(slopes, k, func(n Node, adjoint interval.Interval) interval.Interval {
		return e.pass(n, adjoint, &e.tangents[n])
	})
}

// backward substitutes planes for the operations of function k, from the outside
// in. For each, relax passes the adjoint on to the inputs and returns the residual.
func (e *Encloser) backward(slopes []interval.Interval, k int, relax func(n Node, adjoint interval.Interval) interval.Interval) (intercept interval.Interval) {
	clear(slopes)
	e.adjoints[e.functions[k]] = one
	for _, n := range e.nodesOf(k) {
		adjoint := e.adjoints[n]
		e.adjoints[n] = interval.Interval{}
		switch op := e.op(n); {
		case adjoint == interval.Interval{}:
		case op == Var:
			slopes[e.variable(n)] = adjoint
		case op == Const:
			intercept = intercept.Add(adjoint.Mul(e.values[n]))
		case e.column != nil && e.column[n] > 0 && (k < e.firstLifted || n != e.functions[k]):
			slopes[e.column[n]] = adjoint
		default:
			if residual := relax(n, adjoint); residual != (interval.Interval{}) {
				intercept = intercept.Add(adjoint.Mul(residual))
			}
		}
	}
	return intercept
}

// pass gives the adjoint of n to its arguments through t, which a sum ignores, and
// returns the residual.
func (e *Encloser) pass(n Node, adjoint interval.Interval, t *tangent) interval.Interval {
	args := e.arguments(n)
	if e.op(n) == Sum {
		for _, a := range args {
			e.accumulate(a, adjoint)
		}
		return interval.Interval{}
	}
	for i, a := range args[max(0, len(args)-2):] {
		if t.slopes[i] != (interval.Interval{}) {
			e.accumulate(a, adjoint.Mul(t.slopes[i]))
		}
	}
	return t.residual
}

func (e *Encloser) tangentOf(n Node) tangent {
	op, args := e.op(n), e.arguments(n)
	flat := tangent{residual: e.values[n]}
	switch {
	case op == Mul && e.op(args[0]) == Const:
		return tangent{slopes: [2]interval.Interval{1: e.values[args[0]]}}
	case op.isStep() || e.ownRegularity(n) == broken:
		return flat
	case op == Div && e.op(args[1]) == Const:
		return tangent{slopes: [2]interval.Interval{e.values[args[1]].Inverse()}}
	case op == If:
		then, otherwise := e.branches(n)
		return tangent{slopes: [2]interval.Interval{truth(then, then), truth(otherwise, otherwise)}}
	case slices.ContainsFunc(args, func(a Node) bool { return !e.values[a].IsBounded() }):
		return flat
	}
	if t := e.curvedTangent(n); t.residual.Width() >= 0 && t.residual.Width() < flat.residual.Width() {
		return t
	}
	return flat
}

// asCurve recognizes n as scale·φ(u), with a slope that goes to argument i, which
// is scale·u. Otherwise u is −1.
func (e *Encloser) asCurve(n Node) (c curve, i int, u Node, scale float64) {
	if i, scale, u, ok := e.entropy(n); ok && e.values[u].Lo >= 0 {
		return curve{op: xLogX}, i, u, scale
	}
	switch op, args := e.op(n), e.arguments(n); {
	case op.isUnary() || e.op(args[1]) == Const:
		return curve{op: op, other: e.values[args[len(args)-1]]}, 0, args[0], 1
	case e.op(args[0]) == Const:
		return curve{op: op, position: 1, other: e.values[args[0]]}, 1, args[1], 1
	}
	return c, 0, -1, 0
}

// curvedTangent relaxes a continuous nonlinear operation with bounded arguments.
// Its residual is not bounded if it fails.
func (e *Encloser) curvedTangent(n Node) (t tangent) {
	op, args := e.op(n), e.arguments(n)
	a, b := e.values[args[0]], e.values[args[len(args)-1]]
	switch c, i, u, scale := e.asCurve(n); {
	case u >= 0:
		t.slopes[i], t.residual = c.tangent(e.values[u])
		t.residual = t.residual.Scale(scale)
	case op == Mul:
		t = productTangent(a, b, middle(a), middle(b))
	case op == Div:
		t = quotientTangent(e.values[n], b, middle(e.values[n].Intersect(a.Div(b))), middle(b))
	default:
		t = meanValueTangent(op, a, b)
	}
	return t
}

// productTangent uses ab = b₀a + a₀b − a₀b₀ + (a − a₀)(b − b₀).
func productTangent(a, b, a0, b0 interval.Interval) tangent {
	return tangent{[2]interval.Interval{b0, a0}, a.Sub(a0).Mul(b.Sub(b0)).Sub(a0.Mul(b0))}
}

// quotientTangent solves the same identity for v, with a = vb.
func quotientTangent(v, b, v0, b0 interval.Interval) tangent {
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
