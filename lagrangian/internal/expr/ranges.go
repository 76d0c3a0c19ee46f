package expr

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

var (
	one          = interval.Point(1)
	unitInterval = interval.Interval{Lo: 0, Hi: 1}
)

var unaryRanges = [...]func(interval.Interval) interval.Interval{
	Sqrt: interval.Interval.Sqrt, Exp: interval.Interval.Exp, Log: interval.Interval.Log, Log10: interval.Interval.Log10,
	Sin: interval.Interval.Sin, Cos: interval.Interval.Cos, Tan: interval.Interval.Tan,
	Asin: interval.Interval.Asin, Acos: interval.Interval.Acos, Atan: interval.Interval.Atan,
	Sinh: interval.Interval.Sinh, Cosh: interval.Interval.Cosh, Tanh: interval.Interval.Tanh,
	Asinh: interval.Interval.Asinh, Acosh: interval.Interval.Acosh, Atanh: interval.Interval.Atanh,
	Abs: interval.Interval.Abs,
}

// enclose returns the range of n, which is not a leaf, from its arguments'.
func (e *Encloser) enclose(n Node) interval.Interval {
	switch op, args := e.op(n), e.arguments(n); {
	case op == Sum:
		sum := e.values[args[0]]
		for _, a := range args[1:] {
			sum = sum.Add(e.values[a])
		}
		return sum
	case op == If:
		value := interval.Empty()
		then, otherwise := e.branches(n)
		if then {
			value = e.values[args[1]]
		}
		if otherwise {
			value = value.Hull(e.values[args[2]])
		}
		return value
	case op == Mul:
		product := e.values[args[0]].Mul(e.values[args[1]])
		if _, c, x, ok := e.entropy(n); ok {
			return product.Intersect(e.values[x].XLogX().Scale(c))
		}
		return product
	case op == Pow && args[0] == args[1] && e.values[args[0]].Lo >= 0:
		return e.values[args[0]].XLogX().Exp() // as a mere power, xˣ could be 0 near 0
	case op.isUnary() && op.isStep():
		return e.values[args[0]].Step(unaryFuncs[op])
	case op.isUnary():
		return unaryRanges[op](e.values[args[0]])
	default:
		return binaryRange(op, e.values[args[0]], e.values[args[1]])
	}
}

// entropy recognizes n as (cx)·log x, with cx its ith argument. Taken
// as a mere product it has no lower bound near 0.
func (g *graph) entropy(n Node) (i int, c float64, x Node, ok bool) {
	args := g.arguments(n)
	for i := range 2 {
		if g.op(n) != Mul || g.op(args[1-i]) != Log {
			continue
		}
		x := g.arguments(args[1-i])[0]
		if args[i] == x {
			return i, 1, x, true
		}
		if c, y, ok := g.scaled(args[i]); ok && y == x && c-c == 0 {
			return i, c, x, true
		}
	}
	return 0, 0, 0, false
}

func binaryRange(op Op, a, b interval.Interval) interval.Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return interval.Empty()
	}
	switch op {
	case Mul:
		return a.Mul(b)
	case Div:
		return a.Div(b)
	case Pow:
		return a.Pow(b)
	case Atan2:
		return interval.Atan2(a, b)
	case Min:
		return a.Min(b)
	case Max:
		return a.Max(b)
	case Less:
		return truth(a.Hi < b.Lo, a.Lo < b.Hi)
	case LessEqual:
		return truth(a.Hi <= b.Lo, a.Lo <= b.Hi)
	default: // Equal
		return truth(a == b && a.Lo == a.Hi, !a.Intersect(b).IsEmpty())
	}
}

func truth(always, sometimes bool) interval.Interval {
	return interval.Interval{Lo: indicator(always), Hi: indicator(sometimes)}
}

// slope encloses the derivative of n, which is not a sum, in its ith argument.
func (e *Encloser) slope(n Node, i int) interval.Interval {
	var slope interval.Interval
	switch op, args := e.op(n), e.arguments(n); {
	case op == If:
		then, otherwise := e.branches(n)
		taken := i == 1 && then || i == 2 && otherwise
		return truth(taken && then != otherwise, taken)
	case op.isUnary():
		slope = unarySlope(op, e.values[args[0]], e.values[n])
	default:
		slope = binarySlope(op, i, e.values[args[i]], e.values[args[1-i]], e.values[n])
	}
	if slope.IsEmpty() { // the argument is stuck where the slope is infinite
		return interval.Entire()
	}
	return slope
}

// unarySlope encloses φ′(t), given v = φ(t).
func unarySlope(op Op, t, v interval.Interval) interval.Interval {
	switch op {
	case Sqrt:
		return v.Inverse().Scale(0.5)
	case Exp:
		return v
	case Log:
		return t.Intersect(interval.AtLeast(0)).Inverse()
	case Log10:
		return unarySlope(Log, t, v).Mul(interval.Nearest(math.Log10E))
	case Sin:
		return t.Cos()
	case Cos:
		return t.Sin().Neg()
	case Tan:
		return one.Add(v.Square())
	case Asin:
		return one.Sub(t.Square()).Sqrt().Inverse()
	case Acos:
		return unarySlope(Asin, t, v).Neg()
	case Atan:
		return one.Add(t.Square()).Inverse()
	case Sinh:
		return t.Cosh()
	case Cosh:
		return t.Sinh()
	case Tanh:
		return t.Cosh().Inverse().Square()
	case Asinh:
		return one.Add(t.Square()).Sqrt().Inverse()
	case Acosh:
		return t.Square().Sub(one).Sqrt().Inverse()
	case Atanh:
		return one.Sub(t.Square()).Intersect(unitInterval).Inverse()
	default: // Abs
		return interval.Interval{Lo: 2*indicator(t.Lo > 0) - 1, Hi: 1 - 2*indicator(t.Hi < 0)}
	}
}

// binarySlope encloses the derivative of v in its ith argument, t.
func binarySlope(op Op, i int, t, other, v interval.Interval) interval.Interval {
	switch {
	case op == Mul:
		return other
	case op == Div && i == 0:
		return other.Inverse()
	case op == Div:
		return v.Div(t).Neg()
	case op == Pow && i == 0:
		return other.Mul(t.Pow(other.Sub(one)))
	case op == Pow && v == interval.Interval{}:
		return v
	case op == Pow:
		return v.Mul(other.Log())
	case op == Atan2:
		return other.Scale(float64(1 - 2*i)).Div(t.Square().Add(other.Square()))
	case op == Min:
		return truth(t.Hi < other.Lo, t.Lo <= other.Hi)
	}
	return truth(t.Lo > other.Hi, t.Hi >= other.Lo) // Max
}
