package expr

import (
	"math"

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

// Linearize relaxes each operation over the current ranges, for Affine.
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

func (e *Encloser) tangentOf(n Node) tangent {
	op, args, v := e.op(n), e.arguments(n), e.values[n]
	a, b := e.values[args[0]], e.values[args[len(args)-1]]
	flat, t := tangent{residual: v}, tangent{}
	if op == Mul {
		if i, c, x, ok := e.entropy(n); ok && e.values[x].IsBounded() && e.values[x].Lo >= 0 {
			t.slopes[i], t.residual = curve{op: xLogX}.tangent(e.values[x])
			t.residual = t.residual.Scale(c)
			return t.or(flat)
		}
	}
	switch {
	case op == Mul && e.op(args[0]) == Const:
		return tangent{slopes: [2]interval.Interval{1: a}}
	case op.isStep() || e.ownRegularity(n) == broken:
		return flat
	case op == If:
		then, otherwise := e.branches(n)
		return tangent{slopes: [2]interval.Interval{truth(then, then), truth(otherwise, otherwise)}}
	case !a.IsBounded() || !b.IsBounded() || a.IsEmpty() || b.IsEmpty():
		return flat
	case op == Mul:
		t = productTangent(a, b)
	case op.isUnary() || e.op(args[1]) == Const:
		t.slopes[0], t.residual = curve{op: op, other: b}.tangent(a)
	case e.op(args[0]) == Const:
		t.slopes[1], t.residual = curve{op: op, position: 1, other: a}.tangent(b)
	case op == Div:
		t = quotientTangent(a, b, v)
	default:
		t = meanValueTangent(op, a, b)
	}
	return t.or(flat)
}

// or returns t if it leaves less uncertain than other does.
func (t tangent) or(other tangent) tangent {
	if t.residual.Width() < other.residual.Width() && !t.residual.IsEmpty() {
		return t
	}
	return other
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

// A curve is a function φ of one variable: a unary operation, or a binary one
// whose other argument is constant.
type curve struct {
	op       Op
	position int // of the variable among the arguments
	other    interval.Interval
}

// xLogX is the operation of the curve t·log t.
const xLogX = exponential + 1

func (c curve) value(t interval.Interval) interval.Interval {
	switch {
	case c.op == xLogX:
		return t.XLogX()
	case c.op.isUnary():
		return unaryRanges[c.op](t)
	case c.position == 0:
		return binaryRange(c.op, t, c.other)
	}
	return binaryRange(c.op, c.other, t)
}

func (c curve) slope(t, v interval.Interval) interval.Interval {
	switch {
	case c.op == xLogX:
		return t.Log().Add(one)
	case c.op.isUnary():
		return unarySlope(c.op, t, v)
	}
	return binarySlope(c.op, c.position, t, c.other, v)
}

// tangent returns α and the range of φ(t) − αt, for φ continuous on t. A convex
// or concave φ lies between its secant and the tangent of the same slope.
func (c curve) tangent(t interval.Interval) (alpha, residual interval.Interval) {
	if t.Lo == t.Hi || !c.bendsOneWay(t) {
		return addMeanValue(c.value(middle(t)), c.slope(t, c.value(t)), t)
	}
	lo, hi := interval.Point(t.Lo), interval.Point(t.Hi)
	atLo, atHi := c.value(lo), c.value(hi)
	secant := (atHi.Mid() - atLo.Mid()) / t.Width()
	t0 := middle(t)
	if touch := c.touchingPoint(secant, t); t.Contains(touch) {
		t0 = interval.Point(touch)
	}
	alpha, at0 := interval.Point(secant), c.value(t0)
	underTangent := at0.Sub(alpha.Mul(t0)).Add(c.slope(t0, at0).Sub(alpha).Mul(t.Sub(t0)))
	if underTangent.IsEmpty() {
		return alpha, interval.Entire()
	}
	return alpha, underTangent.Hull(atLo.Sub(alpha.Mul(lo))).Hull(atHi.Sub(alpha.Mul(hi)))
}

// bendsOneWay reports whether φ, continuous on t, is convex or concave there.
func (c curve) bendsOneWay(t interval.Interval) bool {
	oneSign := func(x interval.Interval) bool { return x.Lo >= 0 || x.Hi <= 0 }
	switch c.op {
	case Sin, Cos:
		return oneSign(c.value(t))
	case Tan:
		return t.Width() < 1 && oneSign(c.value(t))
	case Asin, Acos, Atan, Sinh, Tanh, Asinh, Atanh:
		return oneSign(t)
	case Pow:
		return c.position == 1 || oneSign(t) || math.Mod(c.other.Lo, 2) == 0
	default:
		return c.op != Atan2
	}
}

// touchingPoint estimates where in t the slope of φ is alpha, or returns NaN.
func (c curve) touchingPoint(alpha float64, t interval.Interval) float64 {
	switch p := c.other.Lo; {
	case c.op == Exp:
		return math.Log(alpha)
	case c.op == xLogX:
		return math.Exp(alpha - 1)
	case c.op == Log:
		return 1 / alpha
	case c.op == Log10:
		return math.Log10E / alpha
	case c.op == Sqrt:
		return 0.25 / (alpha * alpha)
	case c.op == Div && c.position == 1:
		return math.Copysign(math.Sqrt(t.Lo*t.Hi), t.Lo)
	case c.op == Pow && c.position == 0 && p != 2:
		return math.Copysign(math.Pow(math.Abs(alpha/p), 1/(p-1)), t.Mid())
	}
	return math.NaN()
}
