package expr

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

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
	atLo, atHi := c.value(interval.Point(t.Lo)), c.value(interval.Point(t.Hi))
	secant := (atHi.Mid() - atLo.Mid()) / t.Width()
	t0 := middle(t)
	if touch := c.touchingPoint(secant, t); t.Contains(touch) {
		t0 = interval.Point(touch)
	}
	return interval.Point(secant), c.residual(t, secant, t0, atLo, atHi)
}

// tangentAt is like tangent, but takes the slope at the point of t nearest anchor.
func (c curve) tangentAt(t interval.Interval, anchor float64) (alpha, residual interval.Interval) {
	t0 := interval.Point(min(max(anchor, t.Lo), t.Hi))
	slope := c.slope(t0, c.value(t0))
	if !slope.IsBounded() || !c.bendsOneWay(t) {
		return c.tangent(t)
	}
	return middle(slope), c.residual(t, slope.Mid(), t0, c.value(interval.Point(t.Lo)), c.value(interval.Point(t.Hi)))
}

// residual encloses φ − αt, which bends one way on t, between its values at the
// ends and its tangent at t0.
func (c curve) residual(t interval.Interval, alpha float64, t0, atLo, atHi interval.Interval) interval.Interval {
	slope, at0 := interval.Point(alpha), c.value(t0)
	underTangent := at0.Sub(slope.Mul(t0)).Add(c.slope(t0, at0).Sub(slope).Mul(t.Sub(t0)))
	if underTangent.IsEmpty() {
		return interval.Entire()
	}
	return underTangent.Hull(atLo.Sub(slope.Scale(t.Lo))).Hull(atHi.Sub(slope.Scale(t.Hi)))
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
