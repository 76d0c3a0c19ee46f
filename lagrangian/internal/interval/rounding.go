package interval

import "math"

// Go cannot set the rounding mode. Each operation here is rounded to nearest,
// its error is found exactly, and an inexact result is moved outward. The
// float64 conversions keep the compiler from fusing operations.

const (
	// ulp·|v| is at least the distance from v to its neighbours.
	ulp = 0x1p-52

	// Below tiny, the error of a product or quotient may itself underflow.
	tiny = 0x1p-960
)

// down returns a number below every real that rounds to v, for |v| ≥ tiny.
func down(v float64) float64 {
	if v > math.MaxFloat64 {
		return math.MaxFloat64
	}
	return v - math.Abs(v)*ulp
}

// underflowDown bounds from below a result under tiny, of the given sign.
func underflowDown(negative bool) float64 {
	if negative {
		return -tiny
	}
	return 0
}

func addDown(a, b float64) float64 {
	sum := a + b
	if sum-a == b && sum-b == a { // one of the two differences is always exact
		return sum
	}
	return down(sum)
}

// mulDown takes 0·∞ as 0, since an infinite end is not a member.
func mulDown(a, b float64) float64 {
	product := float64(a * b)
	switch {
	case math.Abs(product) >= tiny:
		if math.FMA(a, b, -product) == 0 {
			return product
		}
		return down(product)
	case a == 0 || b == 0:
		return 0
	}
	return underflowDown((a < 0) != (b < 0))
}

// divDown needs b ≥ 0, and a and b neither both zero nor both infinite.
func divDown(a, b float64) float64 {
	quotient := a / b
	switch {
	case a == 0 || b == inf:
		return 0
	case math.Abs(quotient) < tiny:
		return underflowDown(a < 0)
	case math.Abs(a) >= tiny && math.FMA(quotient, b, -a) == 0:
		return quotient
	}
	return down(quotient)
}

func addUp(a, b float64) float64 { return -addDown(-a, -b) }
func mulUp(a, b float64) float64 { return -mulDown(-a, b) }
func divUp(a, b float64) float64 { return -divDown(-a, b) }

// sqrt encloses the root of v ≥ 0. The hardware rounds it correctly.
func sqrt(v float64) Interval {
	root := math.Sqrt(v)
	if v == 0 || v >= tiny && math.FMA(root, root, -v) == 0 {
		return Interval{root, root}
	}
	return Interval{down(root), -down(-root)}
}
