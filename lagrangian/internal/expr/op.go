package expr

import "math"

// Op is the operation of a node.
type Op uint8

// The operations that a Builder makes through methods of their own.
const (
	Const Op = iota
	Var
	Sum
	Mul
	Div
	Pow
	If
)

// The operations of Builder.Unary. Round takes halves away from zero.
const (
	Sqrt Op = iota + If + 1
	Exp
	Log
	Log10
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
	Abs
	Floor
	Ceil
	Round
	Trunc
)

// The operations of Builder.Binary. A comparison gives 1 or 0, or NaN if either
// side is NaN.
const (
	Atan2 Op = iota + Trunc + 1
	Min
	Max
	Less
	LessEqual
	Equal
)

var opNames = [...]string{
	Const: "constant", Var: "variable", Sum: "sum", Mul: "product", Div: "division", Pow: "power", If: "if",
	Sqrt: "sqrt", Exp: "exp", Log: "log", Log10: "log10",
	Sin: "sin", Cos: "cos", Tan: "tan", Asin: "asin", Acos: "acos", Atan: "atan",
	Sinh: "sinh", Cosh: "cosh", Tanh: "tanh", Asinh: "asinh", Acosh: "acosh", Atanh: "atanh",
	Abs: "abs", Floor: "floor", Ceil: "ceil", Round: "round", Trunc: "trunc",
	Atan2: "atan2", Min: "min", Max: "max", Less: "<", LessEqual: "<=", Equal: "=",
}

// String returns the name of the operation; for a function, as AMPL spells it.
func (op Op) String() string { return opNames[op] }

var unaryFuncs = [...]func(float64) float64{
	Sqrt: math.Sqrt, Exp: math.Exp, Log: math.Log, Log10: math.Log10,
	Sin: math.Sin, Cos: math.Cos, Tan: math.Tan, Asin: math.Asin, Acos: math.Acos, Atan: math.Atan,
	Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh, Asinh: math.Asinh, Acosh: math.Acosh, Atanh: math.Atanh,
	Abs: math.Abs, Floor: math.Floor, Ceil: math.Ceil, Round: math.Round, Trunc: math.Trunc,
}

// Unary returns op(a), for an operation of Builder.Unary.
func (op Op) Unary(a float64) float64 { return unaryFuncs[op](a) }

// Binary returns op(a, b), for Mul, Div, Pow or an operation of Builder.Binary.
func (op Op) Binary(a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	switch op {
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow:
		return math.Pow(a, b)
	case Atan2:
		return math.Atan2(a+0, b+0) // adding 0 turns −0 into 0
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Less:
		return indicator(a < b)
	case LessEqual:
		return indicator(a <= b)
	case Equal:
		return indicator(a == b)
	default:
		panic("expr: " + op.String() + " is not a binary operation")
	}
}

func (op Op) isUnary() bool { return Sqrt <= op && op <= Trunc }

// isStep reports whether op is piecewise constant, so that no derivative passes
// through it.
func (op Op) isStep() bool { return Floor <= op && op <= Trunc || Less <= op && op <= Equal }

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
