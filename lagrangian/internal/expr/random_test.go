package expr

import (
	"math"
	"math/rand/v2"
)

// A generator makes random expressions that share subexpressions.
type generator struct {
	*Builder
	*rand.Rand
	pool   []Node
	smooth bool // leave out kinks and jumps
}

func newGenerator(seed uint64, nVars int, smooth bool) *generator {
	g := &generator{Builder: NewBuilder(), Rand: rand.New(rand.NewPCG(seed, 1)), smooth: smooth}
	for j := range nVars {
		g.pool = append(g.pool, g.Var(j))
	}
	return g
}

func (g *generator) constant() Node {
	return g.Const([]float64{-3, -1, -0.7, 0.3, 0.5, 1, 1.5, 2, 3}[g.IntN(9)])
}

func (g *generator) expression(depth int) Node {
	if depth == 0 || g.IntN(6) == 0 {
		if g.IntN(8) == 0 {
			return g.constant()
		}
		return g.pool[g.IntN(len(g.pool))]
	}
	n := g.operation(func() Node { return g.expression(depth - 1) })
	if g.IntN(4) == 0 {
		g.pool = append(g.pool, n)
	}
	return n
}

func (g *generator) operation(next func() Node) Node {
	kinds := 13
	if g.smooth {
		kinds = 10
	}
	switch g.IntN(kinds) {
	case 0, 1:
		terms := make([]Node, 2+g.IntN(5))
		for k := range terms {
			terms[k] = g.Mul(g.constant(), next())
		}
		return g.Sum(terms...)
	case 2, 3:
		x := next()
		if g.IntN(8) == 0 {
			return g.Mul(g.Mul(g.constant(), x), g.Unary(Log, x))
		}
		return g.Mul(x, next())
	case 4:
		return g.Div(next(), next())
	case 5:
		return g.Pow(g.Sub(next(), next()), g.Const(2))
	case 6:
		return g.Pow(next(), g.constant())
	case 7:
		return g.Binary([]Op{Pow, Atan2}[g.IntN(2)], next(), next())
	case 8, 9:
		return g.Unary(Sqrt+Op(g.IntN(int(Abs-Sqrt))), next())
	case 10:
		return g.Unary(Abs+Op(g.IntN(int(Trunc-Abs)+1)), next())
	case 11:
		return g.Binary(Min+Op(g.IntN(2)), next(), next())
	}
	return g.If(g.Binary(Less+Op(g.IntN(3)), next(), next()), next(), next())
}

func (g *generator) vector(n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = 2*g.Float64() - 0.5
	}
	return v
}

// walk evaluates every node of a graph as written.
func walk(g *graph, x []float64) []float64 {
	v := make([]float64, len(g.nodes))
	for n := range Node(len(v)) {
		switch op, args := g.op(n), g.arguments(n); {
		case op == Const:
			v[n] = g.nodes[n].number
		case op == Var:
			v[n] = x[g.variable(n)]
		case op == Sum:
			for _, a := range args {
				v[n] += v[a]
			}
		case op == If && math.IsNaN(v[args[0]]):
			v[n] = math.NaN()
		case op == If:
			v[n] = v[args[2-int(indicator(v[args[0]] != 0))]]
		case op.isUnary():
			v[n] = op.Unary(v[args[0]])
		default:
			v[n] = op.Binary(v[args[0]], v[args[1]])
		}
	}
	return v
}
