package nlfile

import "github.com/auglag/auglag/lagrangian/internal/expr"

// The opcodes that are not simply one expr.Op, or that the writer names.
const (
	opPlus         = 0
	opMinus        = 1
	opMod          = 4
	opExcess       = 6 // x less y
	opMin          = 11
	opMax          = 12
	opNegate       = 16
	opOr           = 20
	opAnd          = 21
	opGreaterEqual = 28
	opGreater      = 29
	opNotEqual     = 30
	opNot          = 34
	opIf           = 35
	opSum          = 54
	opQuotient     = 55
	opPrecision    = 56
	opRound        = 57
	opTrunc        = 58
	opCount        = 59
	opPiecewise    = 64
	opForall       = 70
	opExists       = 71
	opImplies      = 72 // with an else
	opIff          = 73
	opFixedPower   = 76
	opSquare       = 77
	opFixedBase    = 78
)

// opcodes gives the code of each operation that has one.
var opcodes = [...]int{
	expr.Sum: opSum, expr.Mul: 2, expr.Div: 3, expr.Pow: 5, expr.If: opIf,
	expr.Floor: 13, expr.Ceil: 14, expr.Abs: 15, expr.Round: opRound, expr.Trunc: opTrunc,
	expr.Tanh: 37, expr.Tan: 38, expr.Sqrt: 39, expr.Sinh: 40, expr.Sin: 41, expr.Log10: 42, expr.Log: 43, expr.Exp: 44,
	expr.Cosh: 45, expr.Cos: 46, expr.Atanh: 47, expr.Atan2: 48, expr.Atan: 49, expr.Asinh: 50, expr.Asin: 51,
	expr.Acosh: 52, expr.Acos: 53,
	expr.Min: opMin, expr.Max: opMax, expr.Less: 22, expr.LessEqual: 23, expr.Equal: 24,
}

// unsupported names the operators of constraint programming and of strings.
var unsupported = map[int]string{
	60: "numberof", 61: "numberof", 62: "atleast", 63: "atmost", 65: "if on strings", 66: "exactly",
	67: "not atleast", 68: "not atmost", 69: "not exactly", 74: "alldiff", 75: "not alldiff",
}

// An operator makes an expression of its operands.
type operator struct {
	operands int // or listed
	build    func(b *expr.Builder, operands []expr.Node) expr.Node
}

// listed marks an operator whose number of operands follows on a line of its own.
const listed = -1

// operators is indexed by opcode.
var operators = func() (table [opFixedBase + 1]operator) {
	type (
		builder = *expr.Builder
		node    = expr.Node
	)
	for op := expr.Sqrt; op <= expr.Trunc; op++ {
		table[opcodes[op]] = unary(func(b builder, x node) node { return b.Unary(op, x) })
	}
	for op := expr.Atan2; op <= expr.Equal; op++ {
		table[opcodes[op]] = pairwise(func(b builder, x, y node) node { return b.Binary(op, x, y) })
	}
	sum := func(b builder, terms []node) node { return b.Sum(terms...) }
	choose := operator{3, func(b builder, a []node) node { return b.If(a[0], a[1], a[2]) }}
	for code, o := range map[int]operator{
		opPlus:            {2, sum},
		opSum:             {listed, sum},
		opMinus:           pairwise(builder.Sub),
		opNegate:          unary(builder.Neg),
		opcodes[expr.Mul]: pairwise(builder.Mul),
		opcodes[expr.Div]: pairwise(builder.Div),
		opcodes[expr.Pow]: pairwise(builder.Pow),
		opFixedPower:      pairwise(builder.Pow),
		opFixedBase:       pairwise(builder.Pow),
		opSquare:          unary(func(b builder, x node) node { return b.Mul(x, x) }),

		opMin:    folded(func(b builder, x, y node) node { return b.Binary(expr.Min, x, y) }),
		opMax:    folded(func(b builder, x, y node) node { return b.Binary(expr.Max, x, y) }),
		opExcess: pairwise(func(b builder, x, y node) node { return b.Binary(expr.Max, b.Sub(x, y), 0) }),

		opMod:       pairwise(builder.Mod),
		opQuotient:  pairwise(func(b builder, x, y node) node { return b.Unary(expr.Trunc, b.Div(x, y)) }),
		opRound:     pairwise(func(b builder, x, n node) node { return toDecimals(b, expr.Round, x, n) }),
		opTrunc:     pairwise(func(b builder, x, n node) node { return toDecimals(b, expr.Trunc, x, n) }),
		opPrecision: pairwise(toSignificant),

		opIf:           choose,
		opImplies:      choose,
		opNot:          unary(builder.Not),
		opAnd:          pairwise(builder.And),
		opOr:           pairwise(builder.Or),
		opForall:       folded(builder.And),
		opExists:       folded(builder.Or),
		opCount:        {listed, sum},
		opIff:          pairwise(func(b builder, x, y node) node { return b.Binary(expr.Equal, b.Not(x), b.Not(y)) }),
		opGreater:      pairwise(func(b builder, x, y node) node { return b.Binary(expr.Less, y, x) }),
		opGreaterEqual: pairwise(func(b builder, x, y node) node { return b.Binary(expr.LessEqual, y, x) }),
		opNotEqual:     pairwise(func(b builder, x, y node) node { return b.Not(b.Binary(expr.Equal, x, y)) }),
	} {
		table[code] = o
	}
	return table
}()

func unary(f func(*expr.Builder, expr.Node) expr.Node) operator {
	return operator{1, func(b *expr.Builder, a []expr.Node) expr.Node { return f(b, a[0]) }}
}

func pairwise(f func(b *expr.Builder, x, y expr.Node) expr.Node) operator {
	return operator{2, func(b *expr.Builder, a []expr.Node) expr.Node { return f(b, a[0], a[1]) }}
}

func folded(f func(b *expr.Builder, x, y expr.Node) expr.Node) operator {
	return operator{listed, func(b *expr.Builder, a []expr.Node) expr.Node {
		n := a[0]
		for _, next := range a[1:] {
			n = f(b, n, next)
		}
		return n
	}}
}

// toDecimals rounds or truncates x to n decimal places.
func toDecimals(b *expr.Builder, op expr.Op, x, n expr.Node) expr.Node {
	scale := b.Pow(b.Const(10), b.Unary(expr.Trunc, n))
	return b.Div(b.Unary(op, b.Mul(scale, x)), scale)
}

// toSignificant rounds x to n significant digits, which are n − 1 − ⌊log₁₀|x|⌋ decimal places.
func toSignificant(b *expr.Builder, x, n expr.Node) expr.Node {
	magnitude := b.Unary(expr.Floor, b.Unary(expr.Log10, b.Unary(expr.Abs, x)))
	return b.If(x, toDecimals(b, expr.Round, x, b.Sum(b.Unary(expr.Trunc, n), b.Const(-1), b.Neg(magnitude))), 0)
}
