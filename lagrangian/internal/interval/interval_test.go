package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

var edges = []float64{
	0, 1, 2, 0.5, 3, math.Pi / 2, math.Pi, 3 * math.Pi / 2, 1e5 * math.Pi, 1 - 1e-8, 709.5, 710.2, 745,
	5e-324, 1e-310, 1e-160, 1e160, math.MaxFloat64, inf,
}

// number draws a value that is often on or beside the edge of some domain.
func number(r *rand.Rand) float64 {
	v := edges[r.IntN(len(edges))]
	switch r.IntN(6) {
	case 0:
		v = math.Nextafter(v, float64(r.IntN(2))*math.MaxFloat64)
	case 1, 2:
		v = 3 * r.Float64()
	case 3:
		v = math.Exp(8 * r.NormFloat64())
	}
	if r.IntN(2) == 0 {
		return 0 - v
	}
	return v
}

// draw returns an interval and one of its members.
func draw(r *rand.Rand) (Interval, float64) {
	v := min(max(number(r), -math.MaxFloat64), math.MaxFloat64)
	x := Point(v)
	for range r.IntN(3) {
		w := number(r)
		x = Interval{min(x.Lo, w), max(x.Hi, w)}
	}
	return x, v
}

var unaryCases = []struct {
	name    string
	enclose func(Interval) Interval
	truth   func(*big.Float) *big.Float
	from    float64 // the arguments at which truth can be had
	to      float64
}{
	{"sqrt", Interval.Sqrt, exactSqrt, 0, inf},
	{"square", Interval.Square, func(x *big.Float) *big.Float { return times(x, x) }, -inf, inf},
	{"abs", Interval.Abs, func(x *big.Float) *big.Float { return exact(0).Abs(x) }, -inf, inf},
	{"exp", Interval.Exp, exactExp, -1e6, 1e6},
	{"log", Interval.Log, exactLog, 5e-324, inf},
	{"x log x", Interval.XLogX, func(x *big.Float) *big.Float { return times(x, exactLog(x)) }, 5e-324, inf},
	{"log10", Interval.Log10, func(x *big.Float) *big.Float { return over(exactLog(x), exactLog(exact(10))) }, 5e-324, inf},
	{"sin", Interval.Sin, exactSin, -1e15, 1e15},
	{"cos", Interval.Cos, exactCos, -1e15, 1e15},
	{"tan", Interval.Tan, exactTan, -1e15, 1e15},
	{"asin", Interval.Asin, func(x *big.Float) *big.Float { return exactAtan2(x, leg(x, -1)) }, -1, 1},
	{"acos", Interval.Acos, func(x *big.Float) *big.Float { return exactAtan2(leg(x, -1), x) }, -1, 1},
	{"atan", Interval.Atan, func(x *big.Float) *big.Float { return exactAtan2(x, exact(1)) }, -inf, inf},
	{"sinh", Interval.Sinh, exactSinh, -1e6, 1e6},
	{"cosh", Interval.Cosh, exactCosh, -1e6, 1e6},
	{"tanh", Interval.Tanh, exactTanh, -50, 50},
	{"asinh", Interval.Asinh, func(x *big.Float) *big.Float { return exactLog(plus(x, leg(x, 1))) }, 1e-30, 1e300},
	{"acosh", Interval.Acosh, func(x *big.Float) *big.Float {
		return exactLog(plus(x, exactSqrt(minus(times(x, x), exact(1)))))
	}, 1, 1e300},
	{"atanh", Interval.Atanh, func(x *big.Float) *big.Float {
		return times(exact(0.5), exactLog(over(plus(exact(1), x), minus(exact(1), x))))
	}, 1e-30, 1 - 1e-16},
}

func TestFunctionsEncloseTheTruth(t *testing.T) {
	for _, c := range unaryCases {
		r := rand.New(rand.NewPCG(1, 2))
		for range 1200 {
			x, v := draw(r)
			got := c.enclose(x)
			if math.IsNaN(got.Lo) || math.IsNaN(got.Hi) {
				t.Fatalf("%s(%v) has a NaN end", c.name, x)
			}
			if v < c.from || v > c.to {
				continue
			}
			truth := c.truth(exact(v))
			if !holds(got, truth) {
				t.Fatalf("%s(%v) = %v misses %.20g at %v", c.name, x, got, truth, v)
			}
			if at := c.enclose(Point(v)); c.name != "tan" && !hasRoomToSpare(at, truth) {
				t.Fatalf("%s(%v) = %.20g uses over a quarter of the allowance %v", c.name, v, truth, at)
			}
		}
	}
}

// hasRoomToSpare reports whether a quarter of libraryError would have done,
// where the enclosure of a point is that allowance on both sides.
func hasRoomToSpare(at Interval, truth *big.Float) bool {
	size := at.Abs()
	lopsided := !at.IsBounded() || size.Lo < 1e-280 || size.Contains(1) || at.Width() < libraryError*size.Hi
	return lopsided || holds(Around(at.Mid(), at.Radius()/4), truth)
}

func exactPow(a, b float64) *big.Float {
	switch {
	case b == 0:
		return exact(1)
	case a == 0 && b > 0:
		return exact(0)
	case a == 0 || a < 0 && b != math.Trunc(b) || math.Abs(b) > 1e4:
		return nil
	}
	// Rounding makes a power such as 2³ exact again.
	size := exactExp(times(exact(b), exactLog(exact(math.Abs(a))))).SetPrec(150)
	if a < 0 && math.Mod(b, 2) != 0 {
		size.Neg(size)
	}
	return size
}

func TestOperatorsEncloseTheTruth(t *testing.T) {
	wide := func() *big.Float { return new(big.Float).SetPrec(2200) }
	for _, c := range []struct {
		name    string
		cases   int
		enclose func(x, y Interval) Interval
		truth   func(a, b float64) *big.Float // nil where undefined
	}{
		{"add", 30000, Interval.Add, func(a, b float64) *big.Float { return wide().Add(exact(a), exact(b)) }},
		{"sub", 30000, Interval.Sub, func(a, b float64) *big.Float { return wide().Sub(exact(a), exact(b)) }},
		{"mul", 30000, Interval.Mul, func(a, b float64) *big.Float { return times(exact(a), exact(b)) }},
		{"min", 1000, Interval.Min, func(a, b float64) *big.Float { return exact(min(a, b)) }},
		{"max", 1000, Interval.Max, func(a, b float64) *big.Float { return exact(max(a, b)) }},
		{"pow", 4000, Interval.Pow, exactPow},
		{"div", 30000, Interval.Div, func(a, b float64) *big.Float {
			if b == 0 {
				return nil
			}
			return over(exact(a), exact(b))
		}},
		{"atan2", 3000, Atan2, func(a, b float64) *big.Float {
			if a == 0 && b == 0 {
				return exact(0)
			}
			if a < 0 && b < 0 && a/b == 0 { // math.Atan2, the first guess, takes the wrong side
				return nil
			}
			return exactAtan2(exact(a), exact(b))
		}},
	} {
		r := rand.New(rand.NewPCG(3, 4))
		for range c.cases {
			x, a := draw(r)
			y, b := draw(r)
			got := c.enclose(x, y)
			if truth := c.truth(a, b); math.IsNaN(got.Lo) || math.IsNaN(got.Hi) || truth != nil && !holds(got, truth) {
				t.Fatalf("%s(%v, %v) = %v misses %.20g at %v, %v", c.name, x, y, got, truth, a, b)
			}
		}
	}
}

func TestNarrowingKeepsSolutions(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 20000 {
		x, a := draw(r)
		y, b := draw(r)
		if got := x.Factor(Point(a).Mul(Point(b)), y); !got.Contains(a) {
			t.Fatalf("%v.Factor(%v·%v, %v) = %v", x, a, b, y, got)
		}
		p := []float64{-3, -2, -0.5, 0.3, 2, 3, 4, 2001}[r.IntN(8)]
		if power := Point(a).Pow(Point(p)); !power.IsEmpty() && !x.WithPower(p, power).Contains(a) {
			t.Fatalf("%v.WithPower(%v, %v) = %v misses %v", x, p, power, x.WithPower(p, power), a)
		}
	}
}

func TestKnownRanges(t *testing.T) {
	for i, c := range []struct{ got, want Interval }{
		{Interval{-1, 4}.Sqrt(), Interval{0, 2}},
		{Interval{-2, -1}.Sqrt(), Empty()},
		{Interval{-1, 1}.Log(), AtMost(0)},
		{Point(0).Log(), Empty()},
		{Interval{0, 2}.Inverse(), AtLeast(0.5)},
		{Interval{-2, 0}.Inverse(), AtMost(-0.5)},
		{Point(0).Inverse(), Empty()},
		{Point(0).Mul(Entire()), Point(0)},
		{Interval{-2, 3}.Pow(Point(2)), Interval{0, 9}},
		{Interval{-2, 3}.Pow(Point(3)), Interval{-8, 27}},
		{Interval{-1, 1}.Pow(Point(1.5)), Interval{0, 1}},
		{Entire().Pow(Point(0)), Point(1)},
		{Point(1).Sub(Interval{0, 1}), Interval{0, 1}},
		{Interval{0, 2}.Sin(), Interval{0, 1}},
		{Interval{1, 2}.Tan(), Entire()},
		{Interval{-5, 0.5}.Factor(Interval{1, 2}, Interval{-1, 1}), Interval{-5, -1}},
	} {
		if c.got != c.want {
			t.Errorf("case %d: got %v, want %v", i, c.got, c.want)
		}
	}
}
