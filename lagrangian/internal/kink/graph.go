package kink

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A graph holds a model's expressions in a normal form, in which every kink is
// an Abs, a Min, a Max, or a Sqrt that is listed in norms.
type graph struct {
	*expr.Builder
	lower, upper []float64
	ranges       []interval.Interval
	norms        map[expr.Node][]expr.Node // the components
	pruned       bool                      // a kink on the edge of the box was replaced by its inner side
}

func newGraph(m *nlp.Model) *graph {
	return &graph{Builder: expr.NewBuilder(), lower: m.Lower, upper: m.Upper, norms: map[expr.Node][]expr.Node{}}
}

// parts returns the operation of n and its arguments. A constant factor comes first.
func (g *graph) parts(n expr.Node) (expr.Op, []expr.Node) {
	op, _, args := g.Inspect(n)
	return op, args
}

// variable returns the index of the variable n.
func (g *graph) variable(n expr.Node) int {
	_, index, _ := g.Inspect(n)
	return int(index)
}

// normalForm builds the copy of n.
func (g *graph) normalForm(c *copier, n expr.Node) expr.Node {
	n = c.plain(n)
	switch op, args := g.parts(n); op {
	case expr.Abs:
		return g.abs(args[0])
	case expr.Max, expr.Min:
		return g.extremum(op, args[0], args[1])
	case expr.Sqrt:
		return g.root(args[0])
	case expr.Pow:
		if p, ok := g.Value(args[1]); ok && p == 0.5 {
			return g.root(args[0])
		}
	case expr.If:
		if joined, ok := g.joinBranches(args[0], args[1], args[2]); ok {
			return joined
		}
	}
	return n
}

func (g *graph) abs(u expr.Node) expr.Node {
	r := g.rangeOf(u)
	g.pruned = g.pruned || r.Lo == 0 || r.Hi == 0
	switch {
	case r.Lo >= 0:
		return u
	case r.Hi <= 0:
		return g.Neg(u)
	}
	return g.Unary(expr.Abs, u)
}

func (g *graph) extremum(op expr.Op, a, b expr.Node) expr.Node {
	for _, order := range [...][2]expr.Node{{a, b}, {b, a}} {
		if low, high := g.rangeOf(order[0]).Hi, g.rangeOf(order[1]).Lo; low <= high || a == b {
			g.pruned = g.pruned || low == high
			if op == expr.Max {
				return order[1]
			}
			return order[0]
		}
	}
	return g.Binary(op, a, b)
}

func (g *graph) root(s expr.Node) expr.Node {
	n := g.Unary(expr.Sqrt, s)
	if g.rangeOf(s).Lo > 0 {
		return n
	}
	switch components := g.components(s); len(components) {
	case 0:
	case 1:
		return g.abs(components[0])
	default:
		g.norms[n] = components
	}
	return n
}

// rangeOf encloses n over the box. The variable that stands for a maximum may
// exceed it, so a maximum has no upper end, and a minimum no lower one.
func (g *graph) rangeOf(n expr.Node) interval.Interval {
	for next := expr.Node(len(g.ranges)); next <= n; next++ {
		r := g.enclose(next)
		if r.IsEmpty() {
			r = interval.Entire()
		}
		g.ranges = append(g.ranges, r)
	}
	return g.ranges[n]
}

func (g *graph) enclose(n expr.Node) interval.Interval {
	op, args := g.parts(n)
	of := func(i int) interval.Interval { return g.ranges[args[i]] }
	switch op {
	case expr.Const:
		v, _ := g.Value(n)
		return interval.Point(v)
	case expr.Var:
		return interval.Interval{Lo: g.lower[g.variable(n)], Hi: g.upper[g.variable(n)]}
	case expr.Sum:
		sum := of(0)
		for i := 1; i < len(args); i++ {
			sum = sum.Add(of(i))
		}
		return sum
	case expr.Mul:
		return of(0).Mul(of(1))
	case expr.Div:
		return of(0).Div(of(1))
	case expr.Pow:
		return of(0).Pow(of(1))
	case expr.Exp:
		return of(0).Exp()
	case expr.Sqrt:
		return interval.AtLeast(max(0, of(0).Sqrt().Lo))
	case expr.Abs:
		return interval.AtLeast(0)
	case expr.Max:
		return interval.AtLeast(max(of(0).Lo, of(1).Lo))
	case expr.Min:
		return interval.AtMost(min(of(0).Hi, of(1).Hi))
	}
	return interval.Entire()
}

// values returns the value of every node at x.
func (g *graph) values(x []float64) []float64 {
	v := make([]float64, g.Len())
	for n := range expr.Node(len(v)) {
		switch op, args := g.parts(n); {
		case op == expr.Const:
			v[n], _ = g.Value(n)
		case op == expr.Var:
			v[n] = x[g.variable(n)]
		case op == expr.Sum:
			for _, a := range args {
				v[n] += v[a]
			}
		case op == expr.If && v[args[0]] != 0:
			v[n] = v[args[1]]
		case op == expr.If:
			v[n] = v[args[2]]
		case len(args) == 1:
			v[n] = op.Unary(v[args[0]])
		default:
			v[n] = op.Binary(v[args[0]], v[args[1]])
		}
	}
	return v
}

// value returns t, given the values of the nodes.
func (k *term) value(values []float64) float64 {
	t := math.Inf(-1)
	if k.isNorm {
		t = 0
	}
	for _, a := range k.pieces {
		if k.isNorm {
			t = math.Hypot(t, values[a])
		} else {
			t = max(t, values[a])
		}
	}
	return t
}

// margin returns how far the term is from its kink: the norm, or the lead of the largest piece.
func (k *term) margin(values []float64) float64 {
	if k.isNorm {
		return k.value(values)
	}
	first, second := math.Inf(-1), math.Inf(-1)
	for _, a := range k.pieces {
		first, second = max(first, values[a]), max(second, min(first, values[a]))
	}
	return first - second
}

// change returns the largest change of a piece between two points.
func (k *term) change(from, to []float64) (largest float64) {
	for _, a := range k.pieces {
		if d := math.Abs(to[a] - from[a]); nlp.Finite(d) {
			largest = max(largest, d)
		}
	}
	return largest
}
