package nlfile

import (
	"cmp"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// parts is a function as a .nl file wants it: constant + Σ w·x + Σ w·(nonlinear term).
type parts struct {
	constant  float64
	linear    []entry // one for each variable that the function involves, even nonlinearly
	nonlinear []term
}

type entry struct {
	variable int
	weight   float64
}

type term struct {
	node   expr.Node
	weight float64
}

// A role says which functions use something nonlinearly.
type role uint8

const (
	inConstraint role = 1 << iota
	inObjective
	inBoth = inConstraint | inObjective
)

// rank is the order in which a file must number variables, defined ones too.
func (r role) rank() int {
	return slices.Index([]role{inBoth, inConstraint, inObjective, 0}, r)
}

// A splitter takes the functions of one graph apart.
type splitter struct {
	graph *expr.Builder
	nodes []nodeFacts
	visit int32 // the number of the current walk
	stack []expr.Node
	roles []role // by variable
}

type nodeFacts struct {
	weight  float64 // in the function being split
	visited int32   // by which walk last
	uses    uint8   // 0, 1, or 2 for more
	affine  bool
}

// newSplitter takes a graph that holds little but the given functions.
func newSplitter(graph *expr.Builder, variables int, functions []expr.Node) *splitter {
	s := &splitter{graph: graph, nodes: make([]nodeFacts, graph.Len()), roles: make([]role, variables)}
	use := func(nodes []expr.Node) {
		for _, n := range nodes {
			s.nodes[n].uses = min(s.nodes[n].uses+1, 2)
		}
	}
	use(functions)
	for n := range expr.Node(graph.Len()) {
		op, _, args := graph.Inspect(n)
		use(args)
		_, summands, ok := s.combination(n)
		s.nodes[n].affine = op == expr.Const || op == expr.Var ||
			ok && !slices.ContainsFunc(summands, func(a expr.Node) bool { return !s.nodes[a].affine })
	}
	return s
}

// combination recognizes n as a finite factor times a sum of nodes.
func (s *splitter) combination(n expr.Node) (factor float64, summands []expr.Node, ok bool) {
	switch op, _, args := s.graph.Inspect(n); op {
	case expr.Sum:
		return 1, args, true
	case expr.Mul:
		factor, ok = s.graph.Value(args[0])
		return factor, args[1:], ok && nlp.Finite(factor)
	case expr.Div:
		divisor, ok := s.graph.Value(args[1])
		return 1 / divisor, args[:1], ok && nlp.Finite(1/divisor)
	}
	return 0, nil, false
}

// opened is combination for the nodes that split multiplies out. A shared
// nonlinear sum stays whole, to be written once.
func (s *splitter) opened(n expr.Node) (factor float64, summands []expr.Node, ok bool) {
	if facts := s.nodes[n]; facts.uses > 1 && !facts.affine {
		return 0, nil, false
	}
	return s.combination(n)
}

// walk calls below once on each node that it reaches from the roots through what below returns.
func (s *splitter) walk(roots []expr.Node, below func(expr.Node) []expr.Node) {
	s.visit++
	s.stack = append(s.stack[:0], roots...)
	for len(s.stack) > 0 {
		n := s.stack[len(s.stack)-1]
		if s.stack = s.stack[:len(s.stack)-1]; s.nodes[n].visited != s.visit {
			s.nodes[n].visited = s.visit
			s.stack = append(s.stack, below(n)...)
		}
	}
}

// split returns the parts of sign·root, and records the role of its nonlinear variables.
func (s *splitter) split(root expr.Node, sign float64, r role) (p parts) {
	var reached []expr.Node
	s.walk([]expr.Node{root}, func(n expr.Node) []expr.Node {
		reached = append(reached, n)
		_, summands, ok := s.opened(n)
		if !ok {
			return nil
		}
		return summands
	})

	// Users come after their arguments, so a node has its whole weight before it passes it on.
	slices.Sort(reached)
	s.nodes[root].weight = sign
	var roots []expr.Node
	for _, n := range slices.Backward(reached) {
		w := s.nodes[n].weight
		s.nodes[n].weight = 0
		factor, summands, ok := s.opened(n)
		switch op, number, _ := s.graph.Inspect(n); {
		case w == 0:
		case op == expr.Const:
			p.constant += w * number
		case op == expr.Var:
			p.linear = append(p.linear, entry{int(number), w})
		case ok:
			for _, a := range summands {
				s.nodes[a].weight += w * factor
			}
		default:
			p.nonlinear, roots = append(p.nonlinear, term{n, w}), append(roots, n)
		}
	}
	slices.Reverse(p.nonlinear)

	s.walk(roots, func(n expr.Node) []expr.Node {
		op, number, args := s.graph.Inspect(n)
		if op == expr.Var {
			s.roles[int(number)] |= r
			p.linear = append(p.linear, entry{int(number), 0})
		}
		return args
	})
	return p
}

// renumber sorts the linear entries by their places in the file, one to a variable.
func (p *parts) renumber(place []int) {
	for k := range p.linear {
		p.linear[k].variable = place[p.linear[k].variable]
	}
	// The entry with the coefficient came before that of the nonlinear part.
	slices.SortStableFunc(p.linear, func(a, b entry) int { return cmp.Compare(a.variable, b.variable) })
	p.linear = slices.CompactFunc(p.linear, func(a, b entry) bool { return a.variable == b.variable })
}
