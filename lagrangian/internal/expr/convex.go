package expr

import (
	"math/big"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// An atom is a node recognized as a convex or concave function φ of several
// inputs, although the operations inside it are neither: a quadratic form, a
// norm, a log-sum-exp, a relative entropy or a product of powers. Its tangent
// planes hold whatever the inputs are, so the rules of composition need no code.
type atom struct {
	bend     float64 // +1 if φ is convex and −1 if it is concave
	inputs   []Node
	positive []Node // φ bends that way only where these are not negative
	// partial encloses the derivative of φ in input i at the point of an Encloser.
	partial func(at *Encloser, i int) interval.Interval
}

// findAtoms returns the atoms, by node.
func (g *graph) findAtoms() []*atom {
	x, atoms := &expander{g, quadraticBudget}, make([]*atom, len(g.nodes))
	for n := Node(len(atoms) - 1); n >= 0 && x.budget >= 0; n-- {
		var found *atom
		switch op := g.op(n); op {
		case Sum:
			found = x.quadraticForm(n)
		case Log:
			found = x.logSumExp(n)
		case Mul, Div, Pow, Sqrt:
			if found = x.norm(n); found == nil {
				found = x.relativeEntropy(n)
			}
			if found == nil {
				found = x.monomial(n)
			}
		}
		if x.budget >= 0 {
			atoms[n] = found
		}
	}
	return atoms
}

// rowTimesPoint returns the function that encloses (Mz)ᵢ, and the inputs that i counts.
func (q quadratic) rowTimesPoint() (inputs []Node, product func(at *Encloser, i int) interval.Interval) {
	inputs = slices.DeleteFunc(q.nodes(), func(n Node) bool { return n == 0 })
	type entry struct {
		node   Node
		weight interval.Interval
	}
	rows := make([][]entry, len(inputs))
	for i, n := range inputs {
		for j, m := range q[n].sorted {
			rows[i] = append(rows[i], entry{j, m})
		}
	}
	return inputs, func(at *Encloser, i int) (sum interval.Interval) {
		for _, e := range rows[i] {
			if e.node != 0 {
				e.weight = e.weight.Mul(at.values[e.node])
			}
			sum = sum.Add(e.weight)
		}
		return sum
	}
}

// quadraticForm recognizes a sum whose quadratic part is semidefinite, unless
// each term shows that by itself.
func (x *expander) quadraticForm(n Node) *atom {
	terms := x.combine(n)
	var products, convex, concave bool
	for t, weight := range terms {
		if a, b, ok := x.source.factors(t); ok && t != 0 {
			products, convex, concave = products || a != b, convex || weight.Hi > 0, concave || weight.Lo < 0
		}
	}
	if !products && !(convex && concave) {
		return nil
	}
	for _, expand := range []func(combination) quadratic{x.multipliedOut, x.asWritten} {
		q := expand(terms)
		curved := slices.ContainsFunc(q.nodes(), func(n Node) bool { return n != 0 && q[n][n] != interval.Interval{} })
		for _, bend := range []float64{1, -1} {
			if curved && x.nonnegative(q.scaled(bend, false)) {
				inputs, product := q.rowTimesPoint()
				return &atom{bend: bend, inputs: inputs, partial: func(at *Encloser, i int) interval.Interval { return product(at, i).Scale(2) }}
			}
		}
	}
	return nil
}

// norm recognizes √(zᵀMz) with M positive semidefinite.
func (x *expander) norm(n Node) *atom {
	g, args := x.source, x.source.arguments(n)
	if g.op(n) != Sqrt && (g.op(n) != Pow || g.op(args[1]) != Const || g.nodes[args[1]].number != 0.5) {
		return nil
	}
	terms := x.combine(args[0])
	for _, expand := range []func(combination) quadratic{x.asWritten, x.multipliedOut} {
		if q := expand(terms); x.nonnegative(q.scaled(1, true)) {
			inputs, product := q.rowTimesPoint()
			return &atom{bend: 1, inputs: inputs, partial: func(at *Encloser, i int) interval.Interval { return product(at, i).Div(at.values[n]) }}
		}
	}
	return nil
}

// logSumExp recognizes log(c + Σ wᵢ·exp uᵢ) with c, wᵢ ≥ 0.
func (x *expander) logSumExp(n Node) *atom {
	g, sum := x.source, x.source.arguments(n)[0]
	terms, a := x.combine(sum), &atom{bend: 1}
	var exponentials []Node
	for t, weight := range terms.sorted {
		if weight.Lo < 0 || t != 0 && g.op(t) != Exp {
			return nil
		}
		if t != 0 {
			exponentials, a.inputs = append(exponentials, t), append(a.inputs, g.arguments(t)[0])
		}
	}
	a.partial = func(at *Encloser, i int) interval.Interval {
		return terms[exponentials[i]].Mul(at.values[exponentials[i]]).Div(at.values[sum])
	}
	return a
}

// relativeEntropy recognizes cu·(w·log(u/v) + d).
func (x *expander) relativeEntropy(n Node) *atom {
	g, args := x.source, x.source.arguments(n)
	for i := range 2 {
		if g.op(n) != Mul || g.op(args[0]) == Const {
			break
		}
		c, u := g.factorOf(args[i])
		terms := x.combine(args[1-i])
		d := terms[0]
		if delete(terms, 0); len(terms) != 1 {
			continue
		}
		log := terms.nodes()[0]
		if g.op(log) != Log {
			continue
		}
		ratio, cw := g.arguments(log)[0], c.Mul(terms[log])
		if g.op(ratio) != Div || g.arguments(ratio)[0] != u || cw.Contains(0) {
			continue
		}
		inputs := g.arguments(ratio)
		return &atom{bend: signOf(cw), inputs: inputs, positive: inputs, partial: func(at *Encloser, i int) interval.Interval {
			if i == 0 {
				return cw.Mul(at.values[log].Add(one)).Add(c.Mul(d))
			}
			return cw.Mul(at.values[ratio]).Neg()
		}}
	}
	return nil
}

// monomial recognizes c·Π uᵢ^pᵢ. With c > 0 it is concave if every pᵢ > 0 and
// Σpᵢ ≤ 1, and convex if every pᵢ < 0, or if just one is positive and Σpᵢ ≥ 1.
func (x *expander) monomial(n Node) *atom {
	m := monomial{expander: x, sign: 1, powers: map[Node]*big.Rat{}}
	if _, inner := x.source.factorOf(n); inner != n {
		return nil
	}
	m.multiply(n, big.NewRat(1, 1), false)
	if len(m.factors) < 2 || m.sign == 0 {
		return nil
	}
	total, rising := new(big.Rat), 0
	for _, u := range m.factors {
		if total.Add(total, m.powers[u]); m.powers[u].Sign() > 0 {
			rising++
		}
	}
	a := &atom{inputs: m.factors, positive: m.positive}
	switch excess := total.Cmp(big.NewRat(1, 1)); {
	case rising == 0 || rising == 1 && excess >= 0:
		a.bend = m.sign
	case rising == len(m.factors) && excess <= 0:
		a.bend = -m.sign
	default:
		return nil
	}
	powers := make([]interval.Interval, len(m.factors))
	for i, u := range m.factors {
		p, exact := m.powers[u].Float64()
		if powers[i] = interval.Point(p); !exact {
			powers[i] = interval.Nearest(p)
		}
		// |u|ᵖ is convex and grows with |u|, so an even power may have either sign, as in u²/v.
		if even := m.powers[u].IsInt() && m.powers[u].Num().Bit(0) == 0; p <= 0 || !even {
			a.positive = append(a.positive, u)
		}
	}
	a.partial = func(at *Encloser, i int) interval.Interval {
		return powers[i].Mul(at.values[n]).Div(at.values[m.factors[i]])
	}
	return a
}

// A monomial is a product of powers under construction.
type monomial struct {
	*expander
	sign     float64 // of the constant factor, or 0 if that is not known
	factors  []Node
	powers   map[Node]*big.Rat
	positive []Node // the factors that were taken out from under a root
}

// multiply multiplies by n to the power p. Under a root, (uv)ᵖ = uᵖvᵖ needs u, v ≥ 0.
func (m *monomial) multiply(n Node, p *big.Rat, underRoot bool) {
	const maxFactors = 16
	g := m.source
	c, n := g.factorOf(n)
	if g.op(n) == Const {
		c = c.Mul(interval.Point(g.nodes[n].number))
	}
	switch {
	case !c.IsBounded() || c.Contains(0) || c.Hi < 0 && underRoot || len(m.factors) > maxFactors || !m.spend(maxFactors):
		m.sign = 0
		return
	case c.Hi < 0 && p.Num().Bit(0) == 1:
		m.sign = -m.sign
	}
	times := func(v float64) *big.Rat { return new(big.Rat).Mul(p, new(big.Rat).SetFloat64(v)) }
	switch op, args := g.op(n), g.arguments(n); {
	case op == Const:
	case op == Mul || op == Div:
		m.multiply(args[0], p, underRoot)
		m.multiply(args[1], times(1-2*indicator(op == Div)), underRoot)
	case op == Sqrt:
		m.multiply(args[0], times(0.5), true)
	case op == Pow && g.op(args[1]) == Const && interval.Point(g.nodes[args[1]].number).IsBounded():
		exponent := g.nodes[args[1]].number
		m.multiply(args[0], times(exponent), underRoot || !new(big.Rat).SetFloat64(exponent).IsInt())
	default:
		if m.powers[n] == nil {
			m.factors, m.powers[n] = append(m.factors, n), new(big.Rat)
		}
		if m.powers[n].Add(m.powers[n], p); underRoot {
			m.positive = append(m.positive, n)
		}
	}
}

// signOf returns +1 if x has no negative member, else −1 if it has no positive one, else 0.
func signOf(x interval.Interval) float64 {
	switch {
	case x.Lo >= 0:
		return 1
	case x.Hi <= 0:
		return -1
	}
	return 0
}
