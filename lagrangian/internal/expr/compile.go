package expr

import (
	"math"
	"slices"
)

const (
	// inlineLimit is the most entries that a sum may have to be copied into each
	// of its users rather than computed once.
	inlineLimit = 4

	// maxIntegerPower is the largest exponent taken by repeated multiplication.
	maxIntegerPower = 64
)

// A compiler fills in the forms and steps of a Program. It numbers slots as it
// meets them, working from the outputs down, and sorts them at the end.
type compiler struct {
	*Program
	facts   []nodeFacts
	pending []Node  // the node of each slot after the variables
	place   []int32 // one more than where in linear each variable was last put
	stack   []weighted
}

type nodeFacts struct {
	slot    int32 // 0 until the node is given one
	depth   int32
	uses    uint8 // 0, 1, or 2 for more
	entries uint8 // that the node adds to a form, up to inlineLimit+1

	// literal marks what lies under a jump or the edge of a domain. There a
	// rounding error matters, so the arithmetic is not rearranged.
	literal bool
}

type weighted struct {
	weight float64
	node   Node
}

func compile(p *Program) {
	c := compiler{Program: p, facts: make([]nodeFacts, len(p.source.nodes)), place: make([]int32, p.nVars)}
	c.countUses()
	c.measure()
	p.forms = make([]form, 0, len(p.outputs)+1)
	for _, n := range p.outputs {
		c.addForm(n, false)
	}
	for len(p.steps) < len(c.pending) { // making a step may ask for more slots
		p.steps = append(p.steps, c.stepOf(c.pending[len(p.steps)]))
	}
	p.forms = append(p.forms, c.emptyForm())
	c.sortSteps()
}

func (c *compiler) countUses() {
	use := func(n Node) { c.facts[n].uses = min(c.facts[n].uses+1, 2) }
	for _, n := range c.outputs {
		use(n)
	}
	for n := Node(len(c.facts) - 1); n > 0; n-- {
		if c.facts[n].uses == 0 {
			continue
		}
		literal := c.facts[n].literal || c.sensitive(n)
		for _, a := range c.source.arguments(n) {
			use(a)
			c.facts[a].literal = c.facts[a].literal || literal
		}
	}
}

// sensitive reports whether n jumps, or is finite at the edge of its domain.
func (c *compiler) sensitive(n Node) bool {
	switch op := c.source.op(n); op {
	case Sqrt, Asin, Acos, Acosh:
		return true
	case Pow:
		p, ok := c.source.Value(c.source.arguments(n)[1])
		return !ok || p != math.Trunc(p)
	default:
		return op.isStep()
	}
}

func (c *compiler) measure() {
	for n := range Node(len(c.facts)) {
		facts := &c.facts[n]
		if facts.uses == 0 || c.source.op(n) == Const {
			continue
		}
		entries := 0
		for _, a := range c.source.arguments(n) {
			facts.depth = max(facts.depth, c.facts[a].depth+1)
			if c.computedOnce(a) {
				entries++
			} else {
				entries += int(c.facts[a].entries)
			}
		}
		if _, _, scaled := c.factor(n); !scaled && c.source.op(n) != Sum {
			entries = 0
		} else if scaled {
			entries++ // so that copying cannot walk a long chain of factors again and again
		}
		facts.entries = uint8(min(max(entries, 1), inlineLimit+1))
	}
}

func (c *compiler) computedOnce(n Node) bool {
	return c.facts[n].uses > 1 && c.facts[n].entries > inlineLimit
}

// factor recognizes n as a constant times x, or x over a constant.
func (c *compiler) factor(n Node) (factor float64, x Node, ok bool) {
	if c.source.op(n) != Div {
		return c.source.scaled(n)
	}
	args := c.source.arguments(n)
	divisor, ok := c.source.Value(args[1])
	return 1 / divisor, args[0], ok && !c.facts[n].literal && !math.IsInf(1/divisor, 0)
}

// slot returns the provisional slot of n.
func (c *compiler) slot(n Node) int32 {
	if c.source.op(n) == Var {
		return int32(c.source.variable(n))
	}
	if c.facts[n].slot == 0 {
		c.pending = append(c.pending, n)
		c.facts[n].slot = int32(len(c.pending))
	}
	return int32(c.nVars) + c.facts[n].slot - 1
}

func (c *compiler) emptyForm() form {
	return form{linear: int32(len(c.linear)), products: int32(len(c.products)), differences: int32(len(c.differences))}
}

// addForm flattens root into a new form and returns its index. If the form
// defines root's own slot, root is opened even when it is shared.
func (c *compiler) addForm(root Node, defines bool) int32 {
	g, f := &c.source, c.emptyForm()
	c.stack = append(c.stack[:0], weighted{1, root})
	for len(c.stack) > 0 {
		top := c.stack[len(c.stack)-1]
		c.stack = c.stack[:len(c.stack)-1]
		w, n := top.weight, top.node
		factor, x, scaled := c.factor(n)
		switch {
		case g.op(n) == Const:
			f.constant += w * g.nodes[n].number
		case c.computedOnce(n) && (n != root || !defines),
			g.op(n) == Sum && c.facts[n].literal && math.Abs(w) != 1:
			c.addLinear(f, w, n)
		case g.op(n) == Sum:
			for _, a := range slices.Backward(g.arguments(n)) {
				c.stack = append(c.stack, weighted{w, a})
			}
		case scaled:
			c.stack = append(c.stack, weighted{w * factor, x})
		case c.isQuadratic(n):
			c.addQuadratic(w, n)
		default:
			c.addLinear(f, w, n)
		}
	}
	c.dropCancelled(f)
	c.forms = append(c.forms, f)
	return int32(len(c.forms) - 1)
}

// addLinear adds w·n to the form f being built, merging repeats of a variable.
func (c *compiler) addLinear(f form, w float64, n Node) {
	i := c.slot(n)
	if c.isVariable(i) {
		if at := c.place[i] - 1; at >= f.linear && int(at) < len(c.linear) && c.linear[at].i == i {
			c.linear[at].weight += w
			return
		}
		c.place[i] = int32(len(c.linear)) + 1
	}
	c.linear = append(c.linear, linearEntry{w, i})
}

func (c *compiler) dropCancelled(f form) {
	kept := slices.DeleteFunc(c.linear[f.linear:], func(t linearEntry) bool { return t.weight == 0 })
	c.linear = c.linear[:int(f.linear)+len(kept)]
}

// isQuadratic reports whether n is a product or a square.
func (c *compiler) isQuadratic(n Node) bool {
	if c.source.op(n) != Pow {
		return c.source.op(n) == Mul
	}
	p, ok := c.source.Value(c.source.arguments(n)[1])
	return ok && p == 2
}

func (c *compiler) addQuadratic(w float64, n Node) {
	args := c.source.arguments(n)
	left, right := args[0], args[1]
	if c.source.op(n) == Pow {
		if x, y, ok := c.source.difference(left); ok {
			c.differences = append(c.differences, pairEntry{w, c.slot(x), c.slot(y)})
			return
		}
		right = left
	}
	a, x := c.unscaled(left)
	b, y := c.unscaled(right)
	c.products = append(c.products, pairEntry{w * a * b, c.slot(x), c.slot(y)})
}

// difference recognizes n as x − y.
func (g *graph) difference(n Node) (x, y Node, ok bool) {
	args := g.arguments(n)
	if g.op(n) != Sum || len(args) != 2 {
		return 0, 0, false
	}
	sign, y, ok := g.scaled(args[1])
	return args[0], y, ok && sign == -1
}

// unscaled writes n as factor·x.
func (c *compiler) unscaled(n Node) (factor float64, x Node) {
	if factor, x, ok := c.factor(n); ok {
		return factor, x
	}
	return 1, n
}

// asAffine writes n as scale·x + shift.
func (c *compiler) asAffine(n Node) (scale float64, x Node, shift float64) {
	if args := c.source.arguments(n); c.source.op(n) == Sum && len(args) == 2 {
		if constant, ok := c.source.Value(args[1]); ok {
			n, shift = args[0], constant
		}
	}
	scale, x = c.unscaled(n)
	return scale, x, shift
}

func (c *compiler) unaryStep(op Op, argument Node, p float64) step {
	scale, x, shift := c.asAffine(argument)
	return step{op: op, a: c.slot(x), scale: scale, shift: shift, p: p}
}

func (c *compiler) stepOf(n Node) step {
	op, args := c.source.op(n), c.source.arguments(n)
	_, x, _ := c.asAffine(n)
	switch {
	case x != n:
		return c.unaryStep(ratio, n, 1)
	case op == Const || op == Sum || c.isQuadratic(n):
		return step{op: Sum, a: c.addForm(n, true)}
	case op.isUnary():
		return c.unaryStep(op, args[0], 0)
	case op == If:
		return step{op: If, a: c.slot(args[1]), b: c.slot(args[2]), c: c.slot(args[0])}
	}
	return c.binaryStep(op, args[0], args[1])
}

func (c *compiler) binaryStep(op Op, x, y Node) step {
	left, constantLeft := c.source.Value(x)
	right, constantRight := c.source.Value(y)
	switch {
	case op == Div && constantRight:
		return c.unaryStep(ratio, x, right)
	case op == Div && constantLeft:
		return c.unaryStep(reciprocal, y, left)
	case op == Pow && constantRight && right == 0.5:
		return c.unaryStep(Sqrt, x, 0)
	case op == Pow && constantRight && right == math.Trunc(right) && math.Abs(right) <= maxIntegerPower:
		return c.unaryStep(integerPower, x, right)
	case op == Pow && constantRight:
		return c.unaryStep(realPower, x, right)
	case op == Pow && constantLeft:
		return c.unaryStep(exponential, y, left)
	}
	return step{op: op, a: c.slot(x), b: c.slot(y)}
}

// sortSteps orders the slots by depth and operation, and renumbers them.
func (c *compiler) sortSteps() {
	const indexBits, opBits = 29, 6
	keys := make([]uint64, len(c.steps))
	for k, n := range c.pending {
		keys[k] = (uint64(c.facts[n].depth)<<opBits|uint64(c.steps[k].op))<<indexBits | uint64(k)
	}
	slices.Sort(keys)
	sorted, final := make([]step, len(keys)), make([]int32, c.slots())
	for j := range c.nVars {
		final[j] = int32(j)
	}
	for k, key := range keys {
		old := int(key & (1<<indexBits - 1))
		sorted[k], final[c.nVars+old] = c.steps[old], int32(c.nVars+k)
	}
	c.steps = sorted
	c.renumber(final)
	for k := range sorted {
		if k+1 == len(sorted) || keys[k+1]>>indexBits != keys[k]>>indexBits {
			c.runs = append(c.runs, int32(k+1))
		}
	}
}

func (p *Program) renumber(final []int32) {
	for k := range p.steps {
		if s := &p.steps[k]; s.op != Sum {
			s.a, s.b, s.c = final[s.a], final[s.b], final[s.c]
		}
	}
	for k := range p.linear {
		p.linear[k].i = final[p.linear[k].i]
	}
	for _, pairs := range [...][]pairEntry{p.products, p.differences} {
		for k := range pairs {
			pairs[k].i, pairs[k].j = final[pairs[k].i], final[pairs[k].j]
		}
	}
}
