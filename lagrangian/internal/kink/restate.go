package kink

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// lifts reports whether a term is restated exactly. If a larger t can only do
// harm, t = max aᵢ may be relaxed to t ≥ aᵢ.
func (k *term) lifts() bool { return k.extends && !k.isNorm && k.sign == harms }

// Lifts reports whether some term can be restated exactly.
func (t *Terms) Lifts() bool {
	return slices.ContainsFunc(t.terms, func(k term) bool { return k.lifts() })
}

// Smooths reports whether some term cannot be restated exactly.
func (t *Terms) Smooths() bool {
	return slices.ContainsFunc(t.terms, func(k term) bool { return !k.lifts() })
}

// AllConcave reports whether the problem can only gain from a rise of each t.
func (t *Terms) AllConcave() bool {
	return !slices.ContainsFunc(t.terms, func(k term) bool { return k.sign&harms != 0 })
}

// Smoothed returns the model's functions with every term rounded off as in Restate, and nothing added.
func (t *Terms) Smoothed(x, units []float64, width float64) nlp.Functions {
	plain := *t
	plain.terms = slices.Clone(t.terms)
	for i := range plain.terms {
		plain.terms[i].extends = false
	}
	return plain.Restate(x, units, width).Functions
}

// Restate returns a smooth model that starts at x. Its first variables and rows
// are those of the given model, with the same multipliers, and the others do not
// depend on width. A term that cannot be restated exactly is rounded off over
// width times its size at x, for variables with the given units.
func (t *Terms) Restate(x, units []float64, width float64) *nlp.Model {
	m := *t.model
	m.Source, m.StartMultipliers, m.Start = "", nil, slices.Clone(x)
	for _, v := range []*[]float64{&m.Lower, &m.Upper, &m.RowLower, &m.RowUpper} {
		*v = slices.Clip(*v)
	}
	m.Variables, m.Rows = slices.Clip(m.Variables), slices.Clip(m.Rows)
	t.model.Enter(m.Start)

	r := restater{Builder: expr.NewBuilder(), model: &m, values: t.values(m.Start)}
	sizes := t.sizes(m.Start, units, r.values)
	outputs := newCopier(t.Builder, r.Builder, func(c *copier, n expr.Node) expr.Node {
		i, isTerm := t.index[n]
		if !isTerm {
			return c.plain(n)
		}
		k := &t.terms[i]
		if k.lifts() {
			return r.Mul(r.Const(k.orientation), r.lift(k, c.all(k.pieces), sizes[i]))
		}
		smoothed, _ := r.smooth(k, c.all(k.pieces), 0, sizes[i], width*sizes[i])
		return r.Mul(r.Const(k.orientation), smoothed)
	}).all(t.outputs)
	rows := len(t.model.Rows)
	// The wrapper keeps Find from searching a model that is known to be smooth.
	m.Functions = struct{ nlp.Functions }{r.Compile(len(m.Start), outputs[rows], append(outputs[:rows:rows], r.rows...))}
	return &m
}

// sizes returns a unit for each term: the spread of its pieces at x, or their
// change when the variables change by their size or their unit.
func (t *Terms) sizes(x, units, values []float64) []float64 {
	const move = 1e-3
	moved := t.values(jiggled(x, func(j int) float64 { return move * max(math.Abs(x[j]), units[j]) }))
	sizes := make([]float64, len(t.terms))
	for i := range t.terms {
		k := &t.terms[i]
		spread := k.value(values)
		if !k.isNorm {
			spread -= values[slices.MinFunc(k.pieces, func(a, b expr.Node) int { return cmp.Compare(values[a], values[b]) })]
		}
		if !nlp.Finite(spread) {
			spread = 0
		}
		sizes[i] = cmp.Or(max(spread, k.change(values, moved)/move), 1)
	}
	return sizes
}

// jiggled returns x with each variable moved at random, by between half of its reach and all.
func jiggled(x []float64, reach func(j int) float64) []float64 {
	random, moved := rand.New(rand.NewPCG(1, 1)), slices.Clone(x)
	for j := range moved {
		u := random.Float64() - 0.5
		moved[j] += (u + math.Copysign(0.5, u)) * reach(j)
	}
	return moved
}

type restater struct {
	*expr.Builder
	model  *nlp.Model
	rows   []expr.Node // the new ones
	values []float64   // of the given model's nodes at the start
}

// variable returns size times a new variable.
func (r *restater) variable(size, start, lower float64) expr.Node {
	m := r.model
	if !nlp.Finite(start) {
		start = size
	}
	m.Variables = append(m.Variables, fmt.Sprintf("(auxiliary variable %d)", len(m.Start)+1))
	m.Start, m.Lower, m.Upper = append(m.Start, start/size), append(m.Lower, lower), append(m.Upper, math.Inf(1))
	return r.Mul(r.Const(size), r.Var(len(m.Start)-1))
}

// equate adds the row (a − b)/size = 0.
func (r *restater) equate(a, b expr.Node, size float64) {
	m := r.model
	m.Rows = append(m.Rows, fmt.Sprintf("(auxiliary constraint %d)", len(m.Rows)+1))
	m.RowLower, m.RowUpper = append(m.RowLower, 0), append(m.RowUpper, 0)
	r.rows = append(r.rows, r.Mul(r.Const(1/size), r.Sub(a, b)))
}

// lift returns an expression t with t − aᵢ = sᵢ ≥ 0. The slacks are variables,
// since a solver may loosen inequalities, and thousands of such errors add up.
func (r *restater) lift(k *term, pieces []expr.Node, size float64) expr.Node {
	const clearance = 0.1 // of the slacks from their bounds, at the start
	start := k.value(r.values) + clearance*size
	slack := func(i int) expr.Node { return r.variable(size, start-r.values[k.pieces[i]], 0) }
	if len(pieces) > 2 {
		t := r.variable(size, start, math.Inf(-1))
		for i, a := range pieces {
			r.equate(r.Sum(a, slack(i)), t, size)
		}
		return t
	}
	a, b, p, q := pieces[0], pieces[1], slack(0), slack(1)
	r.equate(r.Sum(a, p), r.Sum(b, q), size)
	if _, constant := r.Value(a); constant {
		return r.Sum(a, p)
	}
	if r.Neg(a) == b {
		return r.Mul(r.Const(0.5), r.Sum(p, q))
	}
	return r.Sum(b, q)
}

// smooth returns t, rounded off by ε, given the pieces from the first on. It
// writes max(a, b) as (a + b + |a − b|)/2, and also returns the value of t at the start.
func (r *restater) smooth(k *term, pieces []expr.Node, first int, size, epsilon float64) (t expr.Node, start float64) {
	switch {
	case k.isNorm:
		start = k.value(r.values)
		return r.norm(k, start, size, epsilon, pieces...), start
	case len(pieces) == 1:
		return pieces[0], r.values[k.pieces[first]]
	case len(pieces) == 2 && r.Neg(pieces[0]) == pieces[1]:
		start = math.Abs(r.values[k.pieces[first]])
		return r.norm(k, start, size, epsilon, pieces[0]), start
	}
	half := len(pieces) / 2
	a, startA := r.smooth(k, pieces[:half], first, size, epsilon)
	b, startB := r.smooth(k, pieces[half:], first+half, size, epsilon)
	return r.Mul(r.Const(0.5), r.Sum(a, b, r.norm(k, math.Abs(startA-startB), size, epsilon, r.Sub(a, b)))), max(startA, startB)
}

// norm returns v = √(‖u‖² + ε²). Where a larger v does harm it subtracts ε again,
// so that no constraint gets tighter.
//
// Newton's method overshoots such a root, and in a constraint a filter lets that
// pass. There v is a variable, with (‖u‖² + ε²)/v = v (TestKinksInManyConstraints).
func (r *restater) norm(k *term, start, size, epsilon float64, u ...expr.Node) expr.Node {
	squares := []expr.Node{r.Const(epsilon * epsilon)}
	for _, component := range u {
		squares = append(squares, r.Mul(component, component))
	}
	v := r.Unary(expr.Sqrt, r.Sum(squares...))
	if k.extends && k.constrains && k.sign != helps {
		v = r.variable(size, math.Hypot(start, epsilon), 0)
		r.equate(r.Div(r.Sum(squares...), v), v, size)
	}
	if k.sign == harms {
		return r.Sum(v, r.Const(-epsilon))
	}
	return v
}
