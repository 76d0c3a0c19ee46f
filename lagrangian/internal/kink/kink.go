// Package kink handles the nonsmooth terms of an algebraic model: abs, min, max,
// piecewise-linear terms and Euclidean norms.
//
// Each is t = max(a₁, …, aₖ), its negative, or t = ‖(a₁, …, aₖ)‖, in pieces aᵢ that
// may hold further terms. Find lists them. Restate writes a smooth model whose
// solutions are, or approach, those of the given one. Subgradient gives what the
// optimality test needs in place of the gradient of the Lagrangian.
package kink

import (
	"math"
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Terms are the nonsmooth terms of a model.
type Terms struct {
	model *nlp.Model
	*graph
	outputs []expr.Node // the rows, then the objective

	terms []term // inner ones first
	index map[expr.Node]int

	cut func() *cut
}

type term struct {
	node        expr.Node
	pieces      []expr.Node
	isNorm      bool
	orientation float64 // the node is orientation·t: −1 for a minimum, else 1
	sign        sign    // with which t enters the problem
	constrains  bool    // it is in a constraint, or in a piece that may become one
	// extends says that it may have variables and rows of its own. A lower-level set has
	// no place for them, and a conditional may keep its pieces from being undefined.
	extends bool
}

// A sign says how a rise of some quantity bears on the problem.
type sign uint8

const (
	harms sign = 1 << iota // it can raise the objective or break a constraint
	helps
	either = harms | helps
)

func (s sign) flipped() sign { return s&harms<<1 | s&helps>>1 }

// Find returns the terms of a model, or nil if it has none or is not algebraic.
func Find(m *nlp.Model) *Terms {
	program, ok := m.Functions.(*expr.Program)
	if !ok || !program.MayHaveKinks() {
		return nil
	}
	source, objective, rows := program.Rebuild()
	t := &Terms{model: m, graph: newGraph(m), index: map[expr.Node]int{}}
	t.outputs = newCopier(source, t.Builder, t.normalForm).all(append(rows, objective))
	t.list()
	if len(t.terms) == 0 && !t.pruned {
		return nil
	}
	t.cut = sync.OnceValue(t.newCut)
	return t
}

// surroundings are what a node lies under.
type surroundings uint8

const (
	aRow surroundings = 1 << iota
	aMaximum
	aNorm // whose root undoes a square
	aConditional
)

var surroundingsOf = map[expr.Op]surroundings{expr.Abs: aMaximum, expr.Max: aMaximum, expr.Min: aMaximum, expr.If: aConditional}

// usage is how the users of a node see it.
type usage struct {
	count int
	user  expr.Node // one of them
	sign  sign
	sharp bool // some user passes on a kink at which the node is zero
	under surroundings
}

// list finds the terms and their signs.
func (t *Terms) list() {
	uses := t.usages()
	// A maximum that only another maximum uses is part of that one.
	absorbed := func(n expr.Node) bool {
		op, _ := t.parts(n)
		outer, _ := t.parts(uses[n].user)
		return uses[n].count == 1 && (outer == expr.Max && (op == expr.Max || op == expr.Abs) || outer == expr.Min && op == expr.Min)
	}
	var gather func(pieces []expr.Node, n expr.Node) []expr.Node
	gather = func(pieces []expr.Node, n expr.Node) []expr.Node {
		op, args := t.parts(n)
		for _, a := range args {
			switch {
			case op == expr.Abs:
				pieces = append(pieces, a, t.Neg(a))
			case absorbed(a):
				pieces = gather(pieces, a)
			case op == expr.Min:
				pieces = append(pieces, t.Neg(a))
			default:
				pieces = append(pieces, a)
			}
		}
		return pieces
	}
	for n := range expr.Node(len(uses)) {
		k := term{node: n, orientation: 1, sign: uses[n].sign, constrains: uses[n].under&(aRow|aMaximum) != 0}
		k.extends = uses[n].under&aConditional == 0 && t.model.Project == nil && t.model.LowerLevel == nil
		switch op, args := t.parts(n); {
		case uses[n].count == 0 || absorbed(n):
		case op == expr.Sqrt && uses[n].sharp:
			k.pieces, k.isNorm = t.norms[n], true
		case op == expr.Abs && uses[n].sharp:
			k.pieces = gather(nil, n)
		case op == expr.Max || op == expr.Min:
			if pieces := gather(nil, n); uses[n].sharp || len(pieces) > 2 || args[0] != 0 && args[1] != 0 {
				k.pieces = pieces
			}
			if op == expr.Min {
				k.orientation, k.sign = -1, k.sign.flipped()
			}
		}
		if k.pieces != nil {
			t.index[n] = len(t.terms)
			t.terms = append(t.terms, k)
		}
	}
}

// usages passes the signs down from the objective and the rows.
func (t *Terms) usages() []usage {
	uses := make([]usage, t.Len())
	for i, n := range t.outputs {
		uses[n].count, uses[n].sharp = uses[n].count+1, true
		if i < len(t.model.Rows) {
			uses[n].under = aRow
		}
		if i == len(t.model.Rows) || !math.IsInf(t.model.RowUpper[i], 1) {
			uses[n].sign |= harms
		}
		if i < len(t.model.Rows) && !math.IsInf(t.model.RowLower[i], -1) {
			uses[n].sign |= helps
		}
	}
	for n := expr.Node(len(uses) - 1); n > 0; n-- {
		if uses[n].count == 0 {
			continue
		}
		op, args := t.parts(n)
		under := uses[n].under | surroundingsOf[op]
		if t.norms[n] != nil {
			under |= aNorm
		}
		for i, a := range args {
			u := &uses[a]
			u.count, u.user, u.sharp = u.count+1, n, u.sharp || under&aNorm != 0 || !t.flattens(n, i)
			u.under |= under
			rises, falls := t.monotonicity(n, i)
			if rises {
				u.sign |= uses[n].sign
			}
			if falls {
				u.sign |= uses[n].sign.flipped()
			}
		}
	}
	return uses
}

// flattens reports whether n has a derivative where its ith argument has a kink
// at zero, as max(0, u)² and u·|u| do.
func (g *graph) flattens(n expr.Node, i int) bool {
	op, args := g.parts(n)
	if op == expr.Pow {
		p, ok := g.Value(args[1])
		return ok && p > 1
	}
	inner, of := g.parts(args[i])
	return op == expr.Mul && inner == expr.Abs && of[0] == args[1-i]
}

// monotonicity reports whether n can rise, and whether it can fall, when its ith argument rises.
func (g *graph) monotonicity(n expr.Node, i int) (rises, falls bool) {
	op, args := g.parts(n)
	switch op {
	case expr.Sum, expr.Max, expr.Min, expr.Exp, expr.Log, expr.Log10, expr.Atan, expr.Sinh, expr.Tanh, expr.Asinh:
		return true, false
	case expr.Mul, expr.Div:
		other := g.rangeOf(args[1-i])
		if own := g.rangeOf(args[i]); op == expr.Mul || i == 0 {
			return other.Hi > 0, other.Lo < 0
		} else if own.Lo >= 0 || own.Hi <= 0 {
			return other.Lo < 0, other.Hi > 0
		}
	case expr.Sqrt: // at a cusp a relaxation would end on a bound with an infinite slope
		return true, g.rangeOf(args[0]).Lo <= 0
	case expr.Pow:
		if p, ok := g.Value(args[1]); ok && (g.rangeOf(args[0]).Lo > 0 || g.rangeOf(args[0]).Lo == 0 && p > 1) {
			return p > 0, p < 0
		}
	}
	return true, true
}

// A copier copies expressions from one Builder to another, through build. That
// receives each node but the constants, and may ask for copies of others.
type copier struct {
	from, to *expr.Builder
	build    func(c *copier, n expr.Node) expr.Node
	copies   []expr.Node // one more than the copy, or 0
}

func newCopier(from, to *expr.Builder, build func(*copier, expr.Node) expr.Node) *copier {
	return &copier{from, to, build, make([]expr.Node, from.Len())}
}

func (c *copier) copy(n expr.Node) expr.Node {
	if v, ok := c.from.Value(n); ok {
		return c.to.Const(v)
	}
	if c.copies[n] == 0 {
		c.copies[n] = c.build(c, n) + 1
	}
	return c.copies[n] - 1
}

func (c *copier) all(nodes []expr.Node) []expr.Node {
	copies := make([]expr.Node, len(nodes))
	for i, n := range nodes {
		copies[i] = c.copy(n)
	}
	return copies
}

// plain returns the operation of n on the copies of its arguments.
func (c *copier) plain(n expr.Node) expr.Node {
	op, index, args := c.from.Inspect(n)
	if op == expr.Var {
		return c.to.Var(int(index))
	}
	return c.to.Apply(op, c.all(args)...)
}
