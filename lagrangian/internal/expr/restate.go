package expr

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// A Restater writes expressions of a Builder in other ways that hold on one box
// and have tighter linear relaxations. It leaves large expressions alone.
type Restater struct {
	*Builder
	expander
	ranges []interval.Interval // over the box, of the nodes that the Builder had
}

// restateBudget bounds the work, and so the recursion, in restating one expression.
const restateBudget = 5000

// NewRestater returns a Restater of the expressions that b holds now.
func (b *Builder) NewRestater(box []interval.Interval) *Restater {
	e := &Encloser{graph: b.graph, values: make([]interval.Interval, len(b.nodes)), regularity: make([]regularity, len(b.nodes))}
	e.SetBox(box)
	return &Restater{Builder: b, expander: expander{source: &b.graph}, ranges: e.values}
}

func (r *Restater) positive(n Node) bool { return r.ranges[n].Lo > 0 && r.ranges[n].IsBounded() }

// ClearDenominators returns cd and the range of d, where d is the positive common
// denominator of the terms of c. It returns false if there is none to clear.
func (r *Restater) ClearDenominators(c Node) (product Node, d interval.Interval, ok bool) {
	r.budget = restateBudget
	terms := r.fractions(nil, c, nil)
	var common []Node
	for _, t := range terms {
		common = append(common, without(t.below, common)...)
	}
	const maxFactors = 4
	if r.budget < 0 || len(terms) < 2 || len(common) == 0 || len(common) > maxFactors {
		return 0, d, false
	}
	cleared := make([]Node, len(terms))
	for k, t := range terms {
		cleared[k] = r.product(append(without(common, t.below), t.above...))
	}
	d = one
	for _, factor := range common {
		d = d.Mul(r.ranges[factor])
	}
	return r.intern(Sum, 0, cleared...), d, true
}

// A fraction is the product of the factors above over that of the positive ones below.
type fraction struct{ above, below []Node }

// fractions appends the terms of n, each multiplied by the given constants.
func (r *Restater) fractions(terms []fraction, n Node, constants []Node) []fraction {
	_, x, scaled := r.scaled(n)
	switch {
	case !r.spend(1):
	case r.op(n) == Sum:
		for _, a := range r.arguments(n) {
			terms = r.fractions(terms, a, constants)
		}
	case scaled:
		return r.fractions(terms, x, append(slices.Clip(constants), r.arguments(n)[0]))
	default:
		t := fraction{above: slices.Clone(constants)}
		r.factorize(&t, n)
		return append(terms, t)
	}
	return terms
}

func (r *Restater) factorize(t *fraction, n Node) {
	switch args := r.arguments(n); {
	case !r.spend(1):
	case r.op(n) == Mul:
		r.factorize(t, args[0])
		r.factorize(t, args[1])
	case r.op(n) == Div && r.op(args[1]) != Const && r.positive(args[1]):
		r.factorize(t, args[0])
		t.below = r.positiveFactors(t.below, args[1])
	default:
		t.above = append(t.above, n)
	}
}

func (r *Restater) positiveFactors(factors []Node, n Node) []Node {
	if args := r.arguments(n); r.spend(1) && r.op(n) == Mul && r.op(args[0]) != Const && r.positive(args[0]) && r.positive(args[1]) {
		return r.positiveFactors(r.positiveFactors(factors, args[0]), args[1])
	}
	return append(factors, n)
}

// without returns the factors left after each of others has cancelled one.
func without(factors, others []Node) []Node {
	left := slices.Clone(factors)
	for _, n := range others {
		if at := slices.Index(left, n); at >= 0 {
			left = slices.Delete(left, at, at+1)
		}
	}
	return left
}

// product multiplies the factors in a fixed order, so that equal products share
// a node. Constants come last and are not folded, which would round them.
func (r *Restater) product(factors []Node) Node {
	slices.Sort(factors)
	result := r.Const(1)
	for _, n := range factors {
		if r.op(n) != Const {
			result = r.Mul(result, n)
		}
	}
	for _, n := range factors {
		if r.op(n) == Const {
			result = r.intern(Mul, 0, n, result)
		}
	}
	return result
}
