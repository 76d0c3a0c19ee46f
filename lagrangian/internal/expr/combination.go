package expr

import (
	"maps"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// A combination is Σ weight·node. The node 0 stands for the constant 1. Each
// weight is one real number, held as an interval to cover its rounding.
type combination map[Node]interval.Interval

func (c combination) add(n Node, weight interval.Interval) { c[n] = c[n].Add(weight) }

func (c combination) nodes() []Node { return slices.Sorted(maps.Keys(c)) }

// sorted ranges over the terms in a fixed order.
func (c combination) sorted(yield func(Node, interval.Interval) bool) {
	for _, n := range c.nodes() {
		if !yield(n, c[n]) {
			return
		}
	}
}

// An expander multiplies expressions out. Its budget bounds the work, and so the
// recursion. What it returns is incomplete once the budget is negative.
type expander struct {
	source *graph
	budget int
}

func (x *expander) spend(work int) bool {
	x.budget -= work
	return x.budget >= 0
}

// combine opens the sums and constant factors of n.
func (x *expander) combine(n Node) combination {
	g, c := x.source, combination{}
	var open func(n Node, weight interval.Interval)
	open = func(n Node, weight interval.Interval) {
		switch factor, inner := g.factorOf(n); {
		case !x.spend(1):
		case g.op(inner) == Const:
			c.add(0, weight.Mul(factor).Mul(interval.Point(g.nodes[inner].number)))
		case g.op(inner) == Sum:
			for _, a := range g.arguments(inner) {
				open(a, weight.Mul(factor))
			}
		default:
			c.add(inner, weight.Mul(factor))
		}
	}
	open(n, one)
	return c
}

// factorOf writes n as factor·inner, taking out constant factors and divisors.
func (g *graph) factorOf(n Node) (factor interval.Interval, inner Node) {
	for factor = one; ; {
		switch args := g.arguments(n); {
		case g.op(n) == Mul && g.op(args[0]) == Const:
			factor, n = factor.Mul(interval.Point(g.nodes[args[0]].number)), args[1]
		case g.op(n) == Div && g.op(args[1]) == Const:
			factor, n = factor.Div(interval.Point(g.nodes[args[1]].number)), args[0]
		default:
			return factor, n
		}
	}
}
