package interval

import "math"

const (
	// libraryError is the relative error allowed to the functions of package math
	// used here. Go promises none; the tests measure under a quarter of this.
	libraryError = 16 * ulp

	// nearOverflow is below the true value wherever one of them gives +Inf.
	nearOverflow = 1e307

	// reductionError·|x| bounds the error of reducing x modulo π/4, up to maxAngle.
	reductionError = 0x1p-80
	maxAngle       = 0x1p28

	// maxIntegerPower is the largest exponent taken by repeated multiplication.
	maxIntegerPower = 1 << 10
)

// library encloses the true value of a function that package math gave as v.
func library(v float64) Interval {
	switch v {
	case inf:
		return AtLeast(nearOverflow)
	case -inf:
		return AtMost(-nearOverflow)
	}
	slack := math.Abs(v)*libraryError + tiny
	return Interval{v - slack, v + slack}
}

// increasing encloses an increasing f that is exact at the given argument.
func (x Interval) increasing(f func(float64) float64, exact float64) Interval {
	if x.IsEmpty() {
		return Empty()
	}
	at := func(t float64) Interval {
		if t == exact {
			return Point(f(t))
		}
		return library(f(t))
	}
	if x.Lo == x.Hi {
		return at(x.Lo)
	}
	return Interval{at(x.Lo).Lo, at(x.Hi).Hi}
}

// Sqrt returns √x.
func (x Interval) Sqrt() Interval {
	if x = x.Intersect(AtLeast(0)); x.IsEmpty() {
		return x
	}
	return Interval{sqrt(x.Lo).Lo, sqrt(x.Hi).Hi}
}

// Exp returns eˣ.
func (x Interval) Exp() Interval { return x.increasing(math.Exp, 0).Intersect(AtLeast(0)) }

// Log returns the natural logarithm of x.
func (x Interval) Log() Interval {
	if x.Hi <= 0 {
		return Empty()
	}
	return x.Intersect(AtLeast(0)).increasing(log, 1)
}

// log scales subnormal numbers first, as not every platform's Log takes them.
func log(v float64) float64 {
	if v < tiny {
		return math.Log(v*0x1p100) - 100*math.Ln2
	}
	return math.Log(v)
}

// XLogX returns x·log x, which is 0 at 0.
func (x Interval) XLogX() Interval {
	if x = x.Intersect(AtLeast(0)); x.IsEmpty() {
		return x
	}
	at := func(t float64) Interval {
		if t == 0 {
			return Point(0)
		}
		return Point(t).Mul(Point(t).Log())
	}
	result := at(x.Lo)
	if x.Lo < x.Hi {
		result = result.Hull(at(x.Hi))
	}
	if lowest := Nearest(1 / math.E); !x.Intersect(lowest).IsEmpty() {
		result = result.Hull(lowest.Neg())
	}
	return result
}

// Log10 returns the decimal logarithm of x.
func (x Interval) Log10() Interval { return x.Log().Mul(Nearest(math.Log10E)) }

// Nearest encloses the real number that was rounded to the normal number v.
func Nearest(v float64) Interval { return Interval{down(v), -down(-v)} }

// Pow returns xʸ. A negative base needs an integer exponent, and 0⁰ is 1.
func (x Interval) Pow(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	if y.Lo == y.Hi && y.Lo == math.Trunc(y.Lo) && math.Abs(y.Lo) <= maxIntegerPower {
		return x.integerPower(int(y.Lo))
	}
	result := x.Log().Mul(y).Exp()
	if x.Contains(0) && y.Hi > 0 {
		result = result.Hull(Point(0))
	}
	if x.Contains(0) && y.Contains(0) {
		result = result.Hull(Point(1))
	}
	integers := Interval{math.Ceil(y.Lo), math.Floor(y.Hi)}
	size := x.Neg().Log().Mul(integers).Exp()
	several, even := integers.Lo < integers.Hi, math.Mod(integers.Lo, 2) == 0
	if several || even {
		result = result.Hull(size)
	}
	if several || !even {
		result = result.Hull(size.Neg())
	}
	return result
}

func (x Interval) integerPower(n int) Interval {
	switch {
	case n < 0:
		return x.integerPower(-n).Inverse()
	case n == 2:
		return x.Square()
	case n%2 == 0:
		x = x.Abs()
	}
	return Interval{pointPower(x.Lo, n).Lo, pointPower(x.Hi, n).Hi}
}

func pointPower(v float64, n int) Interval {
	result, base := Point(1), Point(v)
	for ; n > 1; n >>= 1 {
		if n&1 == 1 {
			result = result.Mul(base)
		}
		base = base.Square()
	}
	if n == 0 {
		return result
	}
	return result.Mul(base)
}

// WithPower returns the hull of the members of x whose pth power is in y, for
// a finite p ≠ 0.
func (x Interval) WithPower(p float64, y Interval) Interval {
	root := func(y Interval) Interval {
		if p == 2 {
			return y.Sqrt()
		}
		return y.Intersect(AtLeast(0)).Pow(Point(p).Inverse())
	}
	switch math.Abs(math.Mod(p, 2)) {
	case 0:
		return x.WithAbs(root(y))
	case 1:
		return x.Intersect(root(y)).Hull(x.Intersect(root(y.Neg()).Neg()))
	}
	return x.Intersect(root(y))
}

// meets reports whether x may hold (phase + k·period)·π for an integer k.
func (x Interval) meets(phase, period float64) bool {
	if x.Magnitude() > maxAngle {
		return true
	}
	k := x.Div(Nearest(math.Pi)).Sub(Point(phase)).Scale(1 / period)
	return math.Ceil(k.Lo) <= k.Hi
}

// wave encloses sin or cos, which peaks at peak·π.
func (x Interval) wave(f func(float64) float64, peak float64) Interval {
	if x.IsEmpty() {
		return Empty()
	}
	if x.Magnitude() > maxAngle {
		return Interval{-1, 1}
	}
	at := func(t float64) Interval {
		if t == 0 {
			return Point(f(0))
		}
		return library(f(t)).Add(Around(0, math.Abs(t)*reductionError))
	}
	result := at(x.Lo)
	if x.Lo < x.Hi {
		result = result.Hull(at(x.Hi))
		if x.meets(peak, 2) {
			result.Hi = 1
		}
		if x.meets(peak+1, 2) {
			result.Lo = -1
		}
	}
	return result.Intersect(Interval{-1, 1})
}

// Sin returns sin x.
func (x Interval) Sin() Interval { return x.wave(math.Sin, 0.5) }

// Cos returns cos x.
func (x Interval) Cos() Interval { return x.wave(math.Cos, 0) }

// Tan returns tan x, which is unbounded exactly when x may hold a pole.
func (x Interval) Tan() Interval {
	if x.IsEmpty() {
		return Empty()
	}
	if x.meets(0.5, 1) {
		return Entire()
	}
	lo, hi := Point(x.Lo), Point(x.Hi)
	return Interval{lo.Sin().Div(lo.Cos()).Lo, hi.Sin().Div(hi.Cos()).Hi}
}

// Asin returns arcsin x. Like Acos it avoids the function of package math, which
// loses digits near ±1.
func (x Interval) Asin() Interval {
	return x.Intersect(Interval{-1, 1}).increasing(func(t float64) float64 {
		return math.Atan2(t, math.Sqrt((1-t)*(1+t)))
	}, 0)
}

// Acos returns arccos x.
func (x Interval) Acos() Interval {
	return x.Neg().Intersect(Interval{-1, 1}).increasing(func(t float64) float64 {
		return math.Atan2(math.Sqrt((1-t)*(1+t)), -t)
	}, -1)
}

// Atan returns arctan x.
func (x Interval) Atan() Interval { return x.increasing(math.Atan, 0) }

// Atan2 returns the angle in (−π, π] of the point with abscissa x and ordinate
// y. It is 0 at the origin.
func Atan2(y, x Interval) Interval {
	pi := Nearest(math.Pi)
	switch {
	case x.IsEmpty() || y.IsEmpty():
		return Empty()
	case x.Lo > 0:
		return y.Div(x).Atan()
	case y.Lo > 0:
		return pi.Scale(0.5).Sub(x.Div(y).Atan())
	case y.Hi < 0:
		return pi.Scale(-0.5).Sub(x.Div(y).Atan())
	case y.Lo == 0 && x.Hi < 0:
		return pi.Add(y.Div(x).Atan())
	}
	return pi.Hull(pi.Neg())
}

// Sinh returns sinh x.
func (x Interval) Sinh() Interval { return x.increasing(math.Sinh, 0) }

// Cosh returns cosh x.
func (x Interval) Cosh() Interval { return x.Abs().increasing(math.Cosh, 0).Intersect(AtLeast(1)) }

// Tanh returns tanh x.
func (x Interval) Tanh() Interval { return x.increasing(math.Tanh, 0).Intersect(Interval{-1, 1}) }

// Asinh returns arsinh x.
func (x Interval) Asinh() Interval { return x.increasing(math.Asinh, 0) }

// Acosh returns arcosh x.
func (x Interval) Acosh() Interval { return x.Intersect(AtLeast(1)).increasing(math.Acosh, 1) }

// Atanh returns artanh x.
func (x Interval) Atanh() Interval {
	if x.Hi <= -1 || x.Lo >= 1 {
		return Empty()
	}
	return x.Intersect(Interval{-1, 1}).increasing(math.Atanh, 0)
}

// Step returns the range of an exact nondecreasing function such as math.Floor.
func (x Interval) Step(f func(float64) float64) Interval {
	if x.IsEmpty() {
		return Empty()
	}
	return Interval{f(x.Lo), f(x.Hi)}
}
