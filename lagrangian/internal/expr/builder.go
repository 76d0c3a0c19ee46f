package expr

import (
	"math"
	"math/bits"
	"slices"
)

// Node names an expression of one Builder. Equal expressions get equal Nodes,
// and the zero Node is the constant 0.
type Node int32

// graph is a directed acyclic graph in which arguments precede their users.
type graph struct {
	nodes []node
	args  []Node
}

type node struct {
	op         Op
	first, end int32   // the arguments are args[first:end]
	number     float64 // a constant's value or a variable's index
}

func (g *graph) op(n Node) Op        { return g.nodes[n].op }
func (g *graph) variable(n Node) int { return int(g.nodes[n].number) }

func (g *graph) arguments(n Node) []Node { return g.args[g.nodes[n].first:g.nodes[n].end] }

// Value returns the value of n, if n is a constant.
func (g *graph) Value(n Node) (value float64, isConstant bool) {
	return g.nodes[n].number, g.nodes[n].op == Const
}

// A Builder makes expressions, folding constants and sharing equal
// subexpressions. Each call takes time proportional to its arguments.
type Builder struct {
	graph
	table     []tableEntry // open addressing; a free entry has hash 0
	variables []Node       // 0 until first used
	scratch   []Node
}

type tableEntry struct {
	hash uint32
	node Node
}

// NewBuilder returns a Builder that holds only the constant 0.
func NewBuilder() *Builder {
	b := &Builder{table: make([]tableEntry, 256)}
	b.intern(Const, 0)
	return b
}

// Size returns the number of nodes and arguments held, which memory follows.
func (b *Builder) Size() int { return len(b.nodes) + len(b.args) }

// Grow makes room for about so many more nodes, which spares the copying of growth.
func (b *Builder) Grow(nodes int) {
	b.nodes, b.args = slices.Grow(b.nodes, nodes), slices.Grow(b.args, 2*nodes)
	if size := 1 << bits.Len(uint(len(b.nodes)+nodes)); size > len(b.table) {
		b.growTable(size)
	}
}

// Const returns the constant v.
func (b *Builder) Const(v float64) Node {
	if v == 0 {
		return 0
	}
	return b.intern(Const, v)
}

// Var returns the variable of index j ≥ 0.
func (b *Builder) Var(j int) Node {
	if j >= len(b.variables) {
		b.variables = append(b.variables, make([]Node, j+1-len(b.variables))...)
	}
	if b.variables[j] == 0 {
		b.variables[j] = b.push(Var, float64(j), nil)
	}
	return b.variables[j]
}

// Sum returns the sum of the terms, which it does not keep.
func (b *Builder) Sum(terms ...Node) Node {
	constant, kept := 0.0, b.scratch[:0]
	for _, t := range terms {
		if v, ok := b.Value(t); ok {
			constant += v
		} else {
			kept = append(kept, t)
		}
	}
	if constant != 0 || len(kept) == 0 {
		kept = append(kept, b.Const(constant))
	}
	b.scratch = kept
	if len(kept) == 1 {
		return kept[0]
	}
	return b.intern(Sum, 0, kept...)
}

// Neg returns −x.
func (b *Builder) Neg(x Node) Node { return b.Mul(b.Const(-1), x) }

// Sub returns x − y.
func (b *Builder) Sub(x, y Node) Node { return b.Sum(x, b.Neg(y)) }

// Mul returns xy. A constant factor 0 removes the other factor, as in AMPL.
func (b *Builder) Mul(x, y Node) Node {
	if b.op(y) == Const {
		x, y = y, x // a constant factor comes first
	}
	c, scaled := b.Value(x)
	switch {
	case b.op(y) == Const:
		return b.Binary(Mul, x, y)
	case scaled:
		return b.scale(c, y)
	case x == y:
		return b.Pow(x, b.Const(2))
	}
	return b.intern(Mul, 0, x, y)
}

// scale returns cx, merging c with a factor of x when that rounds nothing.
func (b *Builder) scale(c float64, x Node) Node {
	if inner, y, ok := b.scaled(x); ok && (math.Abs(c) == 1 || math.Abs(inner) == 1) {
		c, x = c*inner, y
	}
	switch c {
	case 0:
		return 0
	case 1:
		return x
	}
	return b.intern(Mul, 0, b.Const(c), x)
}

// scaled recognizes n as c·x, with c a constant.
func (g *graph) scaled(n Node) (c float64, x Node, ok bool) {
	if g.op(n) != Mul {
		return 0, 0, false
	}
	args := g.arguments(n)
	c, ok = g.Value(args[0])
	return c, args[1], ok
}

// Div returns x/y.
func (b *Builder) Div(x, y Node) Node {
	if c, ok := b.Value(y); ok && c == 1 {
		return x
	}
	return b.Binary(Div, x, y)
}

// Pow returns x^y. As in AMPL, x^0 is 1 for every x.
func (b *Builder) Pow(x, y Node) Node {
	switch p, ok := b.Value(y); {
	case ok && p == 0:
		return b.Const(1)
	case ok && p == 1:
		return x
	}
	return b.Binary(Pow, x, y)
}

// Unary returns op(x), for op from Sqrt to Trunc.
func (b *Builder) Unary(op Op, x Node) Node {
	if v, ok := b.Value(x); ok {
		return b.Const(op.Unary(v))
	}
	return b.intern(op, 0, x)
}

// Binary returns op(x, y), for op from Atan2 to Equal.
func (b *Builder) Binary(op Op, x, y Node) Node {
	if b.op(x) == Const && b.op(y) == Const {
		return b.Const(op.Binary(b.nodes[x].number, b.nodes[y].number))
	}
	return b.intern(op, 0, x, y)
}

// If returns then where condition ≠ 0 and otherwise where it is 0. The branch
// not taken has no effect on the value or the derivatives, even if it is NaN.
func (b *Builder) If(condition, then, otherwise Node) Node {
	switch v, ok := b.Value(condition); {
	case !ok:
		return b.intern(If, 0, condition, then, otherwise)
	case math.IsNaN(v):
		return condition
	case v != 0:
		return then
	}
	return otherwise
}

// Not returns 1 where x is 0, and 0 elsewhere.
func (b *Builder) Not(x Node) Node { return b.Binary(Equal, x, 0) }

// And returns 1 where neither x nor y is 0. Where x is 0, y is ignored.
func (b *Builder) And(x, y Node) Node { return b.If(x, b.Not(b.Not(y)), 0) }

// Or returns 1 where x or y is not 0. Where x is not 0, y is ignored.
func (b *Builder) Or(x, y Node) Node { return b.If(x, b.Const(1), b.Not(b.Not(y))) }

// intern returns the node op(args), making it if it is new.
func (b *Builder) intern(op Op, number float64, args ...Node) Node {
	bits := math.Float64bits(number)
	h := mix(uint64(op), bits)
	for _, a := range args {
		h = mix(h, uint64(a))
	}
	hash, mask := uint32(h)|1<<31, uint32(len(b.table)-1)
	i := hash & mask
	for ; b.table[i].hash != 0; i = (i + 1) & mask {
		if n := b.table[i].node; b.table[i].hash == hash && b.op(n) == op &&
			math.Float64bits(b.nodes[n].number) == bits && slices.Equal(b.arguments(n), args) {
			return n
		}
	}
	n := b.push(op, number, args)
	b.table[i] = tableEntry{hash, n}
	if 2*len(b.nodes) > len(b.table) {
		b.growTable(2 * len(b.table))
	}
	return n
}

func (g *graph) push(op Op, number float64, args []Node) Node {
	first := len(g.args)
	g.args = append(g.args, args...)
	g.nodes = append(g.nodes, node{op, int32(first), int32(len(g.args)), number})
	return Node(len(g.nodes) - 1)
}

func (b *Builder) growTable(size int) {
	old := b.table
	b.table = make([]tableEntry, size)
	mask := uint32(len(b.table) - 1)
	for _, e := range old {
		if e.hash == 0 {
			continue
		}
		i := e.hash & mask
		for b.table[i].hash != 0 {
			i = (i + 1) & mask
		}
		b.table[i] = e
	}
}

// mix folds v into the hash h.
func mix(h, v uint64) uint64 {
	h = (h*0x9e3779b97f4a7c15 + v ^ v>>32) * 0xd6e8feb86659fd93
	return h ^ h>>32
}
