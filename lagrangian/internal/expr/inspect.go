package expr

import "slices"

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

// Uses reports whether any of the operations was made in building the Program.
// A power counts as Sqrt only if its exponent is one half.
func (p *Program) Uses(ops ...Op) bool {
	g := &p.source
	for n := range Node(len(g.nodes)) {
		op := g.op(n)
		if op == Pow {
			if exponent, ok := g.Value(g.arguments(n)[1]); ok && exponent == 0.5 {
				op = Sqrt
			}
		}
		if slices.Contains(ops, op) {
			return true
		}
	}
	return false
}
