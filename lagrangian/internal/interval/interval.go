// Package interval is interval arithmetic with outward rounding.
//
// The result of an operation contains its exact real value at every point of
// the arguments where it is defined, and is empty if there is no such point. So
// Sqrt of [−1, 4] is [0, 2]. An infinite end stands for "no bound" and is not a
// member. Sums, products, quotients and square roots that are exact in floating
// point are not widened.
package interval

import (
	"fmt"
	"math"
)

// Interval is the set of reals from Lo to Hi. It is empty unless Lo ≤ Hi.
type Interval struct{ Lo, Hi float64 }

var inf = math.Inf(1)

// Empty returns the empty interval.
func Empty() Interval { return Interval{inf, -inf} }

// Entire returns the whole real line.
func Entire() Interval { return Interval{-inf, inf} }

// AtLeast returns [v, ∞).
func AtLeast(v float64) Interval { return Interval{v, inf} }

// AtMost returns (−∞, v].
func AtMost(v float64) Interval { return Interval{-inf, v} }

// Point returns [v, v]. It is empty for NaN, and for ±Inf it holds the reals
// that overflow to v.
func Point(v float64) Interval {
	switch {
	case v-v == 0:
		return Interval{v, v}
	case v > 0:
		return AtLeast(math.MaxFloat64)
	case v < 0:
		return AtMost(-math.MaxFloat64)
	}
	return Empty()
}

// Around returns an interval that holds all reals within radius of center.
func Around(center, radius float64) Interval { return Point(center).Add(Interval{-radius, radius}) }

func (x Interval) String() string {
	if x.IsEmpty() {
		return "[]"
	}
	return fmt.Sprintf("[%v, %v]", x.Lo, x.Hi)
}

// IsEmpty reports whether x has no members.
func (x Interval) IsEmpty() bool { return !(x.Lo <= x.Hi) }

// IsBounded reports whether both ends are finite.
func (x Interval) IsBounded() bool { return x.Lo-x.Lo == x.Hi-x.Hi }

// Contains reports whether v lies between the ends.
func (x Interval) Contains(v float64) bool { return x.Lo <= v && v <= x.Hi }

// Within reports whether x is a subset of y.
func (x Interval) Within(y Interval) bool { return y.Lo <= x.Lo && x.Hi <= y.Hi }

// Width returns Hi − Lo, rounded to nearest.
func (x Interval) Width() float64 { return x.Hi - x.Lo }

// Mid returns a member of a nonempty x: its midpoint if it is bounded, and
// otherwise the member nearest 0.
func (x Interval) Mid() float64 {
	mid := 0.0
	if x.IsBounded() {
		mid = 0.5*x.Lo + 0.5*x.Hi
	}
	return min(max(mid, x.Lo), x.Hi)
}

// Radius returns an upper bound on the distance from Mid to the members.
func (x Interval) Radius() float64 {
	mid := x.Mid()
	return max(addUp(x.Hi, -mid), addUp(mid, -x.Lo))
}

// Magnitude returns the largest absolute value in x.
func (x Interval) Magnitude() float64 { return max(-x.Lo, x.Hi) }

// Intersect returns x ∩ y.
func (x Interval) Intersect(y Interval) Interval {
	if y.Lo > x.Lo {
		x.Lo = y.Lo
	}
	if y.Hi < x.Hi {
		x.Hi = y.Hi
	}
	if x.IsEmpty() {
		return Empty()
	}
	return x
}

// Hull returns the least interval that holds x and y.
func (x Interval) Hull(y Interval) Interval {
	switch {
	case x.IsEmpty():
		return y
	case y.IsEmpty():
		return x
	}
	return Interval{min(x.Lo, y.Lo), max(x.Hi, y.Hi)}
}

// Neg returns −x.
func (x Interval) Neg() Interval { return Interval{-x.Hi, -x.Lo} }

// Add returns x + y.
func (x Interval) Add(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{addDown(x.Lo, y.Lo), addUp(x.Hi, y.Hi)}
}

// Sub returns x − y.
func (x Interval) Sub(y Interval) Interval { return x.Add(y.Neg()) }

// Scale returns cx, for a finite c.
func (x Interval) Scale(c float64) Interval {
	switch {
	case x.IsEmpty():
		return x
	case c < 0:
		return Interval{mulDown(c, x.Hi), mulUp(c, x.Lo)}
	}
	return Interval{mulDown(c, x.Lo), mulUp(c, x.Hi)}
}

// Mul returns xy.
func (x Interval) Mul(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	if x.Hi <= 0 {
		x, y = x.Neg(), y.Neg()
	}
	switch {
	case x.Lo >= 0 && y.Lo >= 0:
		return Interval{mulDown(x.Lo, y.Lo), mulUp(x.Hi, y.Hi)}
	case x.Lo >= 0 && y.Hi <= 0:
		return Interval{mulDown(x.Hi, y.Lo), mulUp(x.Lo, y.Hi)}
	case x.Lo >= 0:
		return Interval{mulDown(x.Hi, y.Lo), mulUp(x.Hi, y.Hi)}
	case y.Lo >= 0:
		return Interval{mulDown(x.Lo, y.Hi), mulUp(x.Hi, y.Hi)}
	case y.Hi <= 0:
		return Interval{mulDown(x.Hi, y.Lo), mulUp(x.Lo, y.Lo)}
	}
	return Interval{min(mulDown(x.Lo, y.Hi), mulDown(x.Hi, y.Lo)), max(mulUp(x.Lo, y.Lo), mulUp(x.Hi, y.Hi))}
}

// Div returns x/y.
func (x Interval) Div(y Interval) Interval {
	switch {
	case x.IsEmpty() || y.IsEmpty() || y == Interval{}:
		return Empty()
	case x == Interval{}:
		return x
	case y.Lo < 0 && y.Hi > 0:
		return Entire()
	case y.Hi <= 0:
		x, y = x.Neg(), y.Neg()
	}
	near, far := math.Abs(y.Lo), y.Hi
	switch {
	case x.Lo >= 0:
		return Interval{divDown(x.Lo, far), divUp(x.Hi, near)}
	case x.Hi <= 0:
		return Interval{divDown(x.Lo, near), divUp(x.Hi, far)}
	}
	return Interval{divDown(x.Lo, near), divUp(x.Hi, near)}
}

// Inverse returns 1/x.
func (x Interval) Inverse() Interval { return Point(1).Div(x) }

// Abs returns |x|.
func (x Interval) Abs() Interval {
	switch {
	case x.Lo >= 0 || x.IsEmpty():
		return x
	case x.Hi <= 0:
		return x.Neg()
	}
	return Interval{0, x.Magnitude()}
}

// Square returns x².
func (x Interval) Square() Interval {
	x = x.Abs()
	return x.Mul(x)
}

// Min returns the range of min(x, y).
func (x Interval) Min(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{min(x.Lo, y.Lo), min(x.Hi, y.Hi)}
}

// Max returns the range of max(x, y).
func (x Interval) Max(y Interval) Interval { return x.Neg().Min(y.Neg()).Neg() }

// Factor returns the hull of the members of x that give a member of product
// when multiplied by a member of y.
func (x Interval) Factor(product, y Interval) Interval {
	switch {
	case !y.Contains(0):
		return x.Intersect(product.Div(y))
	case product.Contains(0):
		return x
	}
	return x.Intersect(product.Div(Interval{y.Lo, 0})).Hull(x.Intersect(product.Div(Interval{0, y.Hi})))
}

// WithAbs returns the hull of the members of x whose absolute value is in y.
func (x Interval) WithAbs(y Interval) Interval {
	y = y.Intersect(AtLeast(0))
	return x.Intersect(y).Hull(x.Intersect(y.Neg()))
}
