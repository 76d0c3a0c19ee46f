package expr

import (
	"math"
	"slices"
)

// Len returns the number of nodes. They are the Nodes below it, and each comes
// after its arguments.
func (b *Builder) Len() int { return len(b.nodes) }

// Inspect takes a node apart. The number is a constant's value or a variable's
// index. The caller must not change the arguments.
func (b *Builder) Inspect(n Node) (op Op, number float64, args []Node) {
	return b.op(n), b.nodes[n].number, b.arguments(n)
}

// Apply returns op(args), for any operation but Const and Var.
func (b *Builder) Apply(op Op, args ...Node) Node {
	switch {
	case op == Sum:
		return b.Sum(args...)
	case op == Mul:
		return b.Mul(args[0], args[1])
	case op == Pow:
		return b.Pow(args[0], args[1])
	case op == If:
		return b.If(args[0], args[1], args[2])
	case op.isUnary():
		return b.Unary(op, args[0])
	}
	return b.Binary(op, args[0], args[1])
}

// MayHaveKinks reports whether the Program has an abs, min, max or conditional, or a
// square root whose argument is not plainly positive.
func (p *Program) MayHaveKinks() bool {
	roots := false
	for _, end := range p.runs {
		switch p.steps[end-1].op {
		case Abs, Min, Max, If:
			return true
		case Sqrt:
			roots = true
		default:
		}
	}
	if !roots {
		return false
	}
	least := slices.Repeat([]float64{math.Inf(-1)}, p.slots()) // of each slot, as a sum of squares
	for k := range p.steps {
		switch s := &p.steps[k]; {
		case s.op == Sum:
			least[p.nVars+k] = p.leastOfForm(s.a, least)
		case s.op == integerPower && int(s.p)%2 == 0:
			least[p.nVars+k] = 0
		case s.op == ratio && s.scale > 0 && s.p > 0:
			least[p.nVars+k] = (s.scale*least[s.a] + s.shift) / s.p
		case s.op == Sqrt && !(s.scale > 0 && s.scale*least[s.a]+s.shift > 0):
			return true
		}
	}
	return false
}

// leastOfForm bounds form k from below, given such bounds on the slots.
func (p *Program) leastOfForm(k int32, least []float64) float64 {
	linear, products, differences := p.entries(k)
	if slices.ContainsFunc(linear, func(t linearEntry) bool { return t.weight < 0 }) ||
		slices.ContainsFunc(products, func(t pairEntry) bool { return t.weight < 0 || t.i != t.j }) ||
		slices.ContainsFunc(differences, func(t pairEntry) bool { return t.weight < 0 }) {
		return math.Inf(-1)
	}
	return addLinear(p.forms[k].constant, linear, least)
}
