package expr

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// Narrow is the backward pass of constraint propagation. It shrinks box, which
// must be the box last set, keeping every point at which each function k is
// defined and lies in ranges[k]. It returns false if there is no such point.
//
// Until the next SetBox, Value and Linearize speak of those points alone, and
// Gradient must not be used.
func (e *Encloser) Narrow(box, ranges []interval.Interval) bool {
	defer clear(e.marked)
	for k, allowed := range ranges {
		e.restrict(e.functions[k], allowed)
	}
	for n := Node(len(e.nodes) - 1); n >= 0; n-- {
		switch {
		case !e.marked[n]:
		case e.values[n].IsEmpty():
			return false
		case e.op(n) == Var:
			box[e.variable(n)] = e.values[n]
		default:
			e.narrowArguments(n)
		}
	}
	return true
}

// restrict records that n must be defined and lie in allowed. It marks n if
// that may tell something about its arguments.
func (e *Encloser) restrict(n Node, allowed interval.Interval) {
	if !e.values[n].Within(allowed) || e.regularity[n] == broken {
		e.values[n], e.marked[n] = e.values[n].Intersect(allowed), true
	}
}

func (e *Encloser) narrowArguments(n Node) {
	op, args, v := e.op(n), e.arguments(n), e.values[n]
	switch {
	case op == Const:
	case op == Sum:
		e.narrowTerms(args, v)
	case op == If:
		// Only a branch that is sure to be taken must be defined.
		e.restrict(args[0], interval.Entire())
		then, otherwise := e.branches(n)
		if then && !otherwise {
			e.restrict(args[1], v)
		} else if otherwise && !then {
			e.restrict(args[2], v)
		}
	case op.isUnary():
		e.restrict(args[0], unaryPreimage(op, e.values[args[0]], v))
	default:
		a, b := binaryPreimage(op, e.values[args[0]], e.values[args[1]], v)
		e.restrict(args[0], a)
		e.restrict(args[1], b)
	}
}

// narrowTerms confines each term to the sum less the other terms.
func (e *Encloser) narrowTerms(terms []Node, sum interval.Interval) {
	after := e.scratch[:0] // after[k] is the sum of the last k terms
	after = append(after, interval.Interval{})
	for k := len(terms) - 1; k > 0; k-- {
		after = append(after, after[len(after)-1].Add(e.values[terms[k]]))
	}
	for k, t := range terms {
		e.restrict(t, sum.Sub(after[len(terms)-1-k]))
		sum = sum.Sub(e.values[t])
	}
	e.scratch = after
}

// unaryPreimage encloses the members of t that op takes into v.
func unaryPreimage(op Op, t, v interval.Interval) interval.Interval {
	switch op {
	case Sqrt:
		return v.Square()
	case Exp:
		return v.Log()
	case Log:
		return v.Exp()
	case Log10:
		return v.Mul(interval.Nearest(math.Ln10)).Exp()
	case Asin:
		return v.Sin()
	case Acos:
		return v.Cos()
	case Atan:
		return v.Tan()
	case Sinh:
		return v.Asinh()
	case Cosh:
		return t.WithAbs(v.Acosh())
	case Tanh:
		return v.Atanh()
	case Asinh:
		return v.Sinh()
	case Acosh:
		return v.Cosh()
	case Atanh:
		return v.Tanh()
	case Abs:
		return t.WithAbs(v)
	case Floor, Ceil, Round, Trunc:
		return v.Add(interval.Around(0, 1))
	default: // the periodic functions are left to the linear relaxation
		return t
	}
}

// binaryPreimage encloses the members of a and b that op takes into v.
func binaryPreimage(op Op, a, b, v interval.Interval) (_, _ interval.Interval) {
	switch {
	case op == Mul && a.Lo == a.Hi:
		return a, b.Factor(v, a)
	case op == Mul:
		a = a.Factor(v, b)
		return a, b.Factor(v, a)
	case op == Div:
		a = a.Intersect(v.Mul(b))
		return a, b.Factor(a, v)
	case op == Pow && b.Lo == b.Hi && b.Lo != 0:
		return a.WithPower(b.Lo, v), b
	case op == Pow && a.Lo > 0:
		return a, b.Factor(v.Log(), a.Log())
	case op == Min:
		a, b = binaryPreimage(Max, a.Neg(), b.Neg(), v.Neg())
		return a.Neg(), b.Neg()
	case op == Max && b.Hi < v.Lo:
		return v, b
	case op == Max && a.Hi < v.Lo:
		return a, v
	case op == Max:
		return interval.AtMost(v.Hi), interval.AtMost(v.Hi)
	}
	return a, b
}
