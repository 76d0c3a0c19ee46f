package expr

import (
	"cmp"
	"maps"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// quadraticBudget bounds the work in expanding and factoring quadratic forms. It
// covers a dense form in about 250 variables.
const quadraticBudget = 4 << 20

// A quadratic is zᵀMz for a symmetric M, held by rows. The components of z are
// nodes, and z₀ = 1, so that row 0 holds the constant and half the linear terms.
type quadratic map[Node]combination

// add adds weight·zᵢzⱼ.
func (q quadratic) add(i, j Node, weight interval.Interval) {
	for _, n := range [...]Node{i, j} {
		if q[n] == nil {
			q[n] = combination{}
		}
	}
	if i == j {
		q[i].add(i, weight)
		return
	}
	q[i].add(j, weight.Scale(0.5))
	q[j][i] = q[i][j]
}

func (q quadratic) nodes() []Node { return slices.Sorted(maps.Keys(q)) }

// scaled returns sign·q, without its constant and linear terms unless whole is set.
func (q quadratic) scaled(sign float64, whole bool) quadratic {
	result := quadratic{}
	for i, row := range q {
		result[i] = combination{}
		for j, m := range row {
			if whole || i != 0 && j != 0 {
				result[i][j] = m.Scale(sign)
			}
		}
	}
	return result
}

// factors recognizes n as a product or a square.
func (g *graph) factors(n Node) (a, b Node, ok bool) {
	switch args := g.arguments(n); {
	case g.op(n) == Mul:
		return args[0], args[1], true
	case g.op(n) == Pow && g.op(args[1]) == Const && g.nodes[args[1]].number == 2:
		return args[0], args[0], true
	}
	return 0, 0, false
}

// asWritten returns a sum as a quadratic in the factors of its terms.
func (x *expander) asWritten(terms combination) quadratic {
	q := quadratic{}
	for n, weight := range terms.sorted {
		if a, b, ok := x.source.factors(n); ok && n != 0 {
			u, i := x.source.factorOf(a)
			v, j := x.source.factorOf(b)
			q.add(i, j, weight.Mul(u).Mul(v))
		} else {
			q.add(0, n, weight)
		}
	}
	return q
}

// multipliedOut returns a sum as a quadratic in the variables. A term that is not
// a product of two affine functions becomes a component that enters linearly.
func (x *expander) multipliedOut(terms combination) quadratic {
	affine := func(n Node) combination {
		c := x.combine(n)
		for n := range c {
			if n != 0 && x.source.op(n) != Var {
				return nil
			}
		}
		return c
	}
	q := quadratic{}
	for n, weight := range terms.sorted {
		var left, right combination
		if a, b, ok := x.source.factors(n); ok && n != 0 {
			left, right = affine(a), affine(b)
		}
		if left == nil || right == nil || !x.spend(len(left)*len(right)) {
			q.add(0, n, weight)
			continue
		}
		columns := right.nodes()
		for i, u := range left.sorted {
			for _, j := range columns {
				q.add(i, j, weight.Mul(u).Mul(right[j]))
			}
		}
	}
	return q
}

// A square is weight·(Σ base[n]·n)², with exact numbers and weight > 0.
type square struct {
	weight float64
	base   combination
}

// extractSquares is an LDLᵀ factorization that proves an inequality: the form
// that q was is at least the squares plus the form that q becomes. The pivots
// are floating-point numbers, and q keeps their rounding errors as intervals.
// It returns false if it meets a diagonal entry that is clearly negative.
func (x *expander) extractSquares(q quadratic) (squares []square, ok bool) {
	// A diagonal entry that has fallen to this share of its first value is rounding error.
	const negligible = 0x1p-36
	order, first := q.nodes(), map[Node]float64{}
	for _, k := range order {
		if first[k] = q[k][k].Hi; k != 0 && first[k] < 0 {
			return nil, false
		}
	}
	slices.SortStableFunc(order, func(i, j Node) int { return cmp.Compare(len(q[i]), len(q[j])) })
	for _, k := range order {
		switch diagonal := q[k][k]; {
		case k == 0:
		case !diagonal.IsBounded() || diagonal.Hi < -negligible*first[k]:
			return nil, false
		case diagonal.Lo > negligible*first[k]:
			if !x.spend(len(q[k]) * len(q[k]) / 2) {
				return nil, false
			}
			squares = append(squares, q.eliminate(k))
		}
	}
	for i, row := range q {
		for j, m := range row {
			if !m.IsBounded() || i != 0 && j != 0 && i != j && m.Magnitude()*m.Magnitude() > negligible*first[i]*first[j] {
				return nil, false
			}
		}
	}
	return squares, x.budget >= 0
}

// eliminate takes the square d·(zₖ + Σ lⱼzⱼ)² out of q, and removes row k. If
// that leaves rounding errors eⱼ in the r other entries of the row, d is smaller
// than the diagonal by a margin m, which pays for them:
//
//	m·zₖ² + 2zₖ Σ eⱼzⱼ ≥ −(r/m) Σ eⱼ²zⱼ².
func (q quadratic) eliminate(k Node) square {
	const marginShare = 0x1p-46 // well above the errors, so that their squares over m are below them
	row, diagonal := q[k], q[k][k]
	delete(row, k)
	delete(q, k)
	others, d := row.nodes(), diagonal.Lo
	multiplier := func(j Node) interval.Interval { return interval.Point(row[j].Mid() / d) }
	residual := func(j Node) interval.Interval { return row[j].Sub(multiplier(j).Scale(d)) }
	exact := !slices.ContainsFunc(others, func(j Node) bool { return residual(j) != interval.Interval{} })
	if !exact {
		d *= 1 - marginShare
	}

	s, margin := square{d, combination{k: one}}, interval.Point(diagonal.Lo).Sub(interval.Point(d))
	for at, i := range others {
		s.base[i] = multiplier(i)
		delete(q[i], k)
		if !exact {
			q[i].add(i, residual(i).Square().Scale(-float64(len(others))).Div(margin))
		}
		scaled := s.base[i].Scale(-d)
		for _, j := range others[:at+1] {
			q[i].add(j, scaled.Mul(s.base[j]))
			q[j][i] = q[i][j]
		}
	}
	return s
}

// nonnegative reports whether q is proved positive semidefinite. It destroys q.
func (x *expander) nonnegative(q quadratic) bool {
	if _, ok := x.extractSquares(q); !ok {
		return false
	}
	for i, row := range q {
		for j, m := range row {
			if m.Lo < 0 || i != j && m.Hi > 0 {
				return false
			}
		}
	}
	return true
}

// CompleteSquares returns a function that is below sign·f on the box by no more than
// rounding, with its quadratic part written as a sum of squares of affine
// functions. It returns false unless that part is convex, and unless the new form
// helps: the old one must have a product, or no finite lower bound.
func (r *Restater) CompleteSquares(f Node, sign float64) (minorant Node, ok bool) {
	r.budget = quadraticBudget
	terms := r.combine(f)
	hasProduct := slices.ContainsFunc(terms.nodes(), func(n Node) bool { return r.op(n) == Mul })
	if !hasProduct && r.ranges[f].IsBounded() {
		return 0, false
	}
	q := r.multipliedOut(terms).scaled(sign, true)
	squares, ok := r.extractSquares(q)
	if !ok || len(squares) == 0 {
		return 0, false
	}
	var sum []Node
	for _, s := range squares {
		var base []Node
		for n, l := range s.base.sorted {
			base = append(base, r.Mul(r.Const(l.Lo), r.component(n)))
		}
		sum = append(sum, r.Mul(r.Const(s.weight), r.Pow(r.Sum(base...), r.Const(2))))
	}
	linear, dropped := r.linearPart(q)
	if dropped.IsEmpty() || !interval.Point(dropped.Lo).IsBounded() {
		return 0, false
	}
	return r.intern(Sum, 0, append(append(sum, linear...), r.Const(dropped.Lo))...), true
}

// component returns the expression of zₙ.
func (r *Restater) component(n Node) Node {
	if n == 0 {
		return r.Const(1)
	}
	return n
}

// linearPart returns the linear terms of q with their weights rounded, and the
// range on the box of all the rest.
func (r *Restater) linearPart(q quadratic) (terms []Node, rest interval.Interval) {
	for _, i := range q.nodes() {
		for j, m := range q[i].sorted {
			switch z := r.ranges[j]; {
			case j < i:
			case j == 0:
				rest = rest.Add(m)
			case i == 0:
				// This rounding keeps the error bounded below if z has one finite end.
				m = m.Scale(2)
				weight := m.Lo
				if z.Hi < -z.Lo {
					weight = m.Hi
				}
				terms, rest = append(terms, r.Mul(r.Const(weight), j)), rest.Add(m.Sub(interval.Point(weight)).Mul(z))
			case i == j:
				rest = rest.Add(m.Mul(z.Square()))
			default:
				rest = rest.Add(m.Scale(2).Mul(z).Mul(r.ranges[i]))
			}
		}
	}
	return terms, rest
}
