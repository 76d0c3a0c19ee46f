package interval

import (
	"math"
	"math/big"
)

// The tests take their truth from series and Newton's method in math/big.

const precision = 320

func exact(v float64) *big.Float       { return new(big.Float).SetPrec(precision).SetFloat64(v) }
func plus(a, b *big.Float) *big.Float  { return exact(0).Add(a, b) }
func minus(a, b *big.Float) *big.Float { return exact(0).Sub(a, b) }
func times(a, b *big.Float) *big.Float { return exact(0).Mul(a, b) }
func over(a, b *big.Float) *big.Float  { return exact(0).Quo(a, b) }

// sineAndCosine returns sin and cos for sign −1, and sinh and cosh for +1.
func sineAndCosine(x *big.Float, sign float64) (sine, cosine *big.Float) {
	halvings := max(0, x.MantExp(nil)+8)
	x = exact(0).SetMantExp(x, -halvings)
	sine, cosine = exact(0), exact(0)
	term := exact(1)
	for k := 1.0; k < 24; k += 2 {
		cosine = plus(cosine, term)
		term = over(times(term, x), exact(k))
		sine = plus(sine, term)
		term = over(times(term, x), exact(sign*(k+1)))
	}
	for range halvings {
		sine, cosine = times(exact(2), times(sine, cosine)), plus(times(cosine, cosine), times(exact(sign), times(sine, sine)))
	}
	return sine, cosine
}

func exactSin(x *big.Float) *big.Float  { s, _ := sineAndCosine(x, -1); return s }
func exactCos(x *big.Float) *big.Float  { _, c := sineAndCosine(x, -1); return c }
func exactTan(x *big.Float) *big.Float  { return over(sineAndCosine(x, -1)) }
func exactSinh(x *big.Float) *big.Float { s, _ := sineAndCosine(x, 1); return s }
func exactCosh(x *big.Float) *big.Float { _, c := sineAndCosine(x, 1); return c }
func exactTanh(x *big.Float) *big.Float { return over(sineAndCosine(x, 1)) }

func exactExp(x *big.Float) *big.Float {
	if x.Sign() < 0 {
		return over(exact(1), exactExp(minus(exact(0), x)))
	}
	return plus(sineAndCosine(x, 1))
}

func exactLog(x *big.Float) *big.Float {
	v, _ := x.Float64()
	y := exact(log(v))
	for range 3 {
		y = plus(y, minus(over(x, exactExp(y)), exact(1)))
	}
	return y
}

func exactAtan2(y, x *big.Float) *big.Float {
	b, _ := y.Float64()
	a, _ := x.Float64()
	angle := exact(math.Atan2(b, a))
	for range 2 {
		s, c := sineAndCosine(angle, -1)
		angle = plus(angle, over(minus(times(y, c), times(x, s)), plus(times(x, c), times(y, s))))
	}
	return angle
}

func exactSqrt(x *big.Float) *big.Float { return exact(0).Sqrt(x) }

// leg returns √(1 + sign·x²).
func leg(x *big.Float, sign float64) *big.Float {
	return exactSqrt(plus(exact(1), times(exact(sign), times(x, x))))
}

func holds(x Interval, v *big.Float) bool {
	return !x.IsEmpty() && exact(x.Lo).Cmp(v) <= 0 && v.Cmp(exact(x.Hi)) <= 0
}
