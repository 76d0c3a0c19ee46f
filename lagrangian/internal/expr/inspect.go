package expr

// Len returns the number of nodes. They are the Nodes below it, and each comes
// after its arguments.
func (b *Builder) Len() int { return len(b.nodes) }

// Inspect takes a node apart. The number is a constant's value or a variable's
// index. The caller must not change the arguments.
func (b *Builder) Inspect(n Node) (op Op, number float64, args []Node) {
	return b.op(n), b.nodes[n].number, b.arguments(n)
}
