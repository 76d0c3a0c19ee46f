package expr

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// An Encloser evaluates chosen functions of a Program over a box, for one
// goroutine. SetBox fixes the box; the other methods work on the last box fixed.
//
// It works on the expressions as written, with their constants as rounded to
// float64. An enclosure holds the exact real value at every point of the box
// where the function is defined.
type Encloser struct {
	graph            // what the chosen functions need, and no more
	functions []Node // in the order chosen
	nVars     int

	values     []interval.Interval
	regularity []regularity

	adjoints []interval.Interval // all zero between calls
	reach    [][]Node            // by function: its nodes, in decreasing order
	marked   []bool              // all false between calls

	scratch  []interval.Interval
	tangents []tangent // from Linearize
	atoms    []*atom   // by node, once Support has been called

	column      []int // by node: the column that Lift gave it, or 0
	firstLifted int   // the first function that Lift added
}

// regularity says how well a node behaves on the box. A node is no better than
// the arguments that it uses.
type regularity uint8

const (
	analytic   regularity = iota // in a neighbourhood of the box
	continuous                   // on the box, with kinks or infinite slopes
	broken                       // perhaps undefined somewhere, or with a jump
)

// NewEncloser returns an Encloser whose kth function is rows[k], which may be
// nlp.Objective. Other rows cost it nothing afterwards.
func (p *Program) NewEncloser(rows []int) *Encloser {
	e := &Encloser{nVars: p.nVars, functions: make([]Node, len(rows)), reach: make([][]Node, len(rows))}
	for k, row := range rows {
		e.functions[k] = p.outputs[p.output(row)]
	}
	e.push(Const, 0, nil) // node 0, as in a Builder
	e.functions = p.source.transcribe(e.functions, e.push)
	size := len(e.nodes)
	e.values, e.adjoints = make([]interval.Interval, size), make([]interval.Interval, size)
	e.regularity, e.marked = make([]regularity, size), make([]bool, size)
	return e
}

// transcribe makes a copy of the roots and all that they use, arguments first,
// and returns the copies of the roots.
func (g *graph) transcribe(roots []Node, makeNode func(op Op, number float64, args []Node) Node) []Node {
	copies := make([]Node, len(g.nodes))
	copiesOf := func(dst, nodes []Node) []Node {
		for _, n := range nodes {
			dst = append(dst, copies[n])
		}
		return dst
	}
	var args []Node
	for _, n := range slices.Backward(g.below(make([]bool, len(copies)), roots...)) {
		args = copiesOf(args[:0], g.arguments(n))
		copies[n] = makeNode(g.op(n), g.nodes[n].number, args)
	}
	return copiesOf(nil, roots)
}

// below returns the roots and all that they use, in decreasing order. It needs
// and leaves marked all false.
func (g *graph) below(marked []bool, roots ...Node) []Node {
	var found []Node
	add := func(nodes []Node) {
		for _, n := range nodes {
			if !marked[n] {
				marked[n] = true
				found = append(found, n)
			}
		}
	}
	add(roots)
	for opened := 0; opened < len(found); {
		add(g.arguments(found[opened]))
		opened++
	}
	for _, n := range found {
		marked[n] = false
	}
	slices.Sort(found)
	slices.Reverse(found)
	return found
}

func (e *Encloser) nodesOf(k int) []Node {
	if e.reach[k] == nil {
		e.reach[k] = e.below(e.marked, e.functions[k])
	}
	return e.reach[k]
}

// Work returns the number of operations in one pass over the functions.
func (e *Encloser) Work() int { return len(e.nodes) + len(e.args) }

// SetBox evaluates the functions over a box, with one interval for each
// variable of the Program. It does not keep box.
func (e *Encloser) SetBox(box []interval.Interval) { e.setBox(box, interval.Point) }

func (e *Encloser) setBox(box []interval.Interval, constant func(float64) interval.Interval) {
	for n := range Node(len(e.nodes)) {
		switch e.op(n) {
		case Var:
			e.values[n] = box[e.variable(n)]
		case Const:
			e.values[n] = constant(e.nodes[n].number)
			e.regularity[n] = grade(!e.values[n].IsEmpty(), false)
		default:
			e.values[n] = e.enclose(n)
			e.classify(n)
		}
	}
}

// Value encloses function k. It is empty if the function is defined nowhere in
// the box.
func (e *Encloser) Value(k int) interval.Interval { return e.values[e.functions[k]] }

// LeastTerm returns a size that some term of function k has all over the box.
// Rounding errors in the function are relative to at least that.
func (e *Encloser) LeastTerm(k int) (size float64) {
	for n, weight := range (&expander{&e.graph, restateBudget}).combine(e.functions[k]) {
		if n != 0 {
			weight = weight.Mul(e.values[n])
		}
		if weight.IsBounded() {
			size = max(size, weight.Abs().Lo)
		}
	}
	return size
}

// Analytic reports whether function k is proved analytic on the whole box: no
// kink, jump, undecided branch, pole or edge of a domain is within reach.
func (e *Encloser) Analytic(k int) bool { return e.regularity[e.functions[k]] == analytic }

// Continuous reports whether function k is proved defined and continuous on the
// whole box. The mean value theorem then holds with Gradient.
func (e *Encloser) Continuous(k int) bool { return e.regularity[e.functions[k]] <= continuous }

// Offenders returns, in increasing order, the variables that feed the innermost
// arguments that keep function k from being Analytic.
func (e *Encloser) Offenders(k int) []int {
	var culprits []Node
	nodes := e.nodesOf(k)
	e.marked[nodes[0]] = true
	for _, n := range nodes {
		reached := e.marked[n]
		if e.marked[n] = false; !reached || e.regularity[n] == analytic {
			continue
		}
		innermost := true
		e.eachUsed(n, func(a Node) {
			e.marked[a] = true
			innermost = innermost && e.regularity[a] == analytic
		})
		if innermost {
			culprits = append(culprits, e.decidingArguments(n)...)
		}
	}
	return e.variablesAmong(e.below(e.marked, culprits...))
}

// decidingArguments returns the arguments that decide whether n is analytic.
func (g *graph) decidingArguments(n Node) []Node {
	switch args := g.arguments(n); g.op(n) {
	case Div:
		return args[1:]
	case Pow, If:
		return args[:1]
	default:
		return args
	}
}

// Variables returns the variables in the expression of function k, in
// increasing order.
func (e *Encloser) Variables(k int) []int { return e.variablesAmong(e.nodesOf(k)) }

func (g *graph) variablesAmong(nodes []Node) []int {
	var variables []int
	for _, n := range nodes {
		if g.op(n) == Var {
			variables = append(variables, g.variable(n))
		}
	}
	slices.Sort(variables)
	return variables
}

// Gradient writes into dst, which has an entry for each variable, an enclosure
// of the gradient of function k wherever it exists in the box. At a kink it
// holds the gradients of both sides.
func (e *Encloser) Gradient(dst []interval.Interval, k int) {
	clear(dst)
	e.eachPartial(k, func(j int, partial interval.Interval) { dst[j] = partial })
}

// eachPartial calls visit on the partial derivatives of function k that are not zero.
func (e *Encloser) eachPartial(k int, visit func(j int, partial interval.Interval)) {
	e.adjoints[e.functions[k]] = one
	for _, n := range e.nodesOf(k) {
		adjoint := e.adjoints[n]
		e.adjoints[n] = interval.Interval{}
		switch op := e.op(n); {
		case adjoint == interval.Interval{} || e.values[n].IsEmpty() || op.isStep():
		case op == Var:
			visit(e.variable(n), adjoint)
		case op == Sum:
			for _, a := range e.arguments(n) {
				e.accumulate(a, adjoint)
			}
		default:
			for i, a := range e.arguments(n) {
				if e.op(a) != Const {
					e.accumulate(a, adjoint.Mul(e.slope(n, i)))
				}
			}
		}
	}
}

func (e *Encloser) accumulate(n Node, adjoint interval.Interval) {
	if e.adjoints[n] != (interval.Interval{}) {
		adjoint = adjoint.Add(e.adjoints[n])
	}
	e.adjoints[n] = adjoint
}

// branches reports which branches of an If may be taken.
func (e *Encloser) branches(n Node) (then, otherwise bool) {
	condition := e.values[e.arguments(n)[0]]
	return !condition.IsEmpty() && condition != interval.Interval{}, condition.Contains(0)
}

// eachUsed calls visit on the arguments of n, except a branch never taken.
func (e *Encloser) eachUsed(n Node, visit func(Node)) {
	used := [...]bool{true, true, true}
	if e.op(n) == If {
		used[1], used[2] = e.branches(n)
	}
	for i, a := range e.arguments(n) {
		if i >= len(used) || used[i] {
			visit(a)
		}
	}
}

func (e *Encloser) classify(n Node) {
	worst := e.ownRegularity(n)
	e.eachUsed(n, func(a Node) { worst = max(worst, e.regularity[a]) })
	e.regularity[n] = worst
}

// ownRegularity judges the operation of n over the ranges of its arguments.
func (e *Encloser) ownRegularity(n Node) regularity {
	op, args := e.op(n), e.arguments(n)
	switch {
	case e.values[n].IsEmpty():
		return broken
	case op <= Mul:
		return analytic
	}
	a, b := e.values[args[0]], e.values[args[len(args)-1]]
	switch op {
	case Div:
		return grade(!b.Contains(0), false)
	case Pow:
		if e.op(args[1]) == Const && b.Lo == math.Trunc(b.Lo) {
			return grade(b.Lo >= 0 || !a.Contains(0), false)
		}
		return grade(a.Lo > 0, a.Lo == 0 && b.Lo > 0)
	case If:
		then, otherwise := e.branches(n)
		return grade(then != otherwise && (then || e.discrete(args[0])), then != otherwise)
	case Atan2:
		return grade(b.Lo > 0 || !a.Contains(0), false)
	case Min, Max:
		return grade(a.Intersect(b).IsEmpty(), true)
	case Less, LessEqual, Equal:
		// Comparing a comparison, as Not does, adds no jump of its own.
		discrete := e.discrete(args[0]) && e.discrete(args[1])
		decided := e.values[n].Width() == 0
		return grade(a.Intersect(b).IsEmpty() || decided && discrete, decided)
	default:
		return unaryRegularity(op, a, e.values[n])
	}
}

// discrete reports whether n is plainly piecewise constant, as the conditions
// of a Builder are.
func (g *graph) discrete(n Node) bool {
	plain := func(n Node) bool { return g.op(n) == Const || g.op(n).isStep() }
	return plain(n) || g.op(n) == If && plain(g.arguments(n)[1]) && plain(g.arguments(n)[2])
}

func unaryRegularity(op Op, argument, value interval.Interval) regularity {
	switch op {
	case Sqrt:
		return grade(argument.Lo > 0, argument.Lo == 0)
	case Log, Log10:
		return grade(argument.Lo > 0, false)
	case Tan:
		return grade(value.IsBounded(), false)
	case Asin, Acos:
		return grade(argument.Magnitude() < 1, argument.Magnitude() == 1)
	case Acosh:
		return grade(argument.Lo > 1, argument.Lo == 1)
	case Atanh:
		return grade(argument.Magnitude() < 1, false)
	case Abs:
		return grade(!argument.Contains(0), true)
	case Floor, Ceil, Round, Trunc:
		f := unaryFuncs[op]
		below, above := math.Nextafter(argument.Lo, math.Inf(-1)), math.Nextafter(argument.Hi, math.Inf(1))
		return grade(f(below) == f(above), value.Width() == 0)
	default:
		return analytic
	}
}

func grade(isAnalytic, isContinuous bool) regularity {
	switch {
	case isAnalytic:
		return analytic
	case isContinuous:
		return continuous
	}
	return broken
}
