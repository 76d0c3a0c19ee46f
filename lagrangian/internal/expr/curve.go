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
	if t.Lo == t.Hi || c.bend(t) == 0 {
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

// support returns α and the range of φ(t) − αt for the line that is nearest to φ
// at t0 on one side: below for side +1. It holds where φ is defined in t. If φ
// bends towards that side the line is a tangent, and otherwise the secant.
func (c curve) support(t interval.Interval, t0, side float64) (alpha, residual interval.Interval, ok bool) {
	switch bend := c.bend(t); {
	case bend == side:
		at := interval.Point(t0)
		if alpha = c.slope(at, c.value(at)); !alpha.IsBounded() { // at the edge of the domain, so step inside
			const share = 0x1p-10
			at = middle(interval.Point(t0 + share*(t.Intersect(interval.Around(t0, 1)).Mid()-t0)))
			alpha = c.slope(at, c.value(at))
		}
		if c.op == Abs || c.op == Min || c.op == Max { // at a kink every one of the slopes will do
			alpha = middle(alpha)
		}
		return alpha, c.value(at).Sub(alpha.Mul(at)).Add(halfLine(side)), true
	case bend == -side && t.IsBounded() && t.Lo < t.Hi:
		atLo, atHi := c.value(interval.Point(t.Lo)), c.value(interval.Point(t.Hi))
		alpha = interval.Point((atHi.Mid() - atLo.Mid()) / t.Width())
		ends := atLo.Sub(alpha.Scale(t.Lo)).Hull(atHi.Sub(alpha.Scale(t.Hi)))
		return alpha, ends.Add(halfLine(side)), atLo.IsBounded() && atHi.IsBounded()
	}
	return alpha, residual, false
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

// bend returns +1 if φ is convex on the part of t where it is defined, −1 if it
// is concave there, and 0 if it is not known to be either.
func (c curve) bend(t interval.Interval) float64 {
	switch p := c.other.Lo; c.op {
	case Exp, Cosh, Abs, Max, xLogX:
		return 1
	case Sqrt, Log, Log10, Acosh, Min:
		return -1
	case Sin, Cos:
		return -signOf(c.value(t))
	case Tan:
		return indicator(t.Width() < 1) * signOf(c.value(t))
	case Asin, Sinh, Atanh:
		return signOf(t)
	case Acos, Atan, Tanh, Asinh:
		return -signOf(t)
	case Div:
		return indicator(c.position == 1) * signOf(c.other) * signOf(t)
	case Pow:
		switch {
		case c.position == 1:
			return indicator(p > 0)
		case p != math.Trunc(p): // defined for t ≥ 0
			return 1 - 2*indicator(0 < p && p < 1)
		case math.Mod(p, 2) == 0:
			return indicator(p > 0 || signOf(t) != 0)
		}
		return signOf(t)
	}
	return 0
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
