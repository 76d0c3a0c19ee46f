package kink

import (
	"maps"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// This file recognizes kinks that are not written as such: norms, and
// conditionals whose branches meet.

// A form is a linear combination of nodes. The node 0 stands for the number 1.
type form map[expr.Node]float64

// negligible is the share of a coefficient that is put down to rounding.
const negligible = 1e-12

// expand calls visit on the terms of weight·n, opening sums and constant
// factors. It gives up, and returns false, if visit does or the budget runs out.
func (g *graph) expand(n expr.Node, weight float64, budget *int, visit func(n expr.Node, weight float64) bool) bool {
	if *budget--; *budget < 0 {
		return false
	}
	op, args := g.parts(n)
	switch op {
	case expr.Const:
		v, _ := g.Value(n)
		return visit(0, weight*v)
	case expr.Sum:
		return !slices.ContainsFunc(args, func(a expr.Node) bool { return !g.expand(a, weight, budget, visit) })
	case expr.Mul:
		if c, ok := g.Value(args[0]); ok {
			return g.expand(args[1], weight*c, budget, visit)
		}
	case expr.Div:
		if c, ok := g.Value(args[1]); ok {
			return g.expand(args[0], weight/c, budget, visit)
		}
	}
	return visit(n, weight)
}

// add adds weight·n to a form, and drops what cancels.
func (g *graph) add(f form, n expr.Node, weight float64, budget *int) bool {
	return g.expand(n, weight, budget, func(n expr.Node, weight float64) bool {
		if f[n] += weight; math.Abs(f[n]) <= negligible*math.Abs(weight) {
			delete(f, n)
		}
		return true
	})
}

// expansionBudget bounds the nodes visited in expanding one sum of squares.
const expansionBudget = 1 << 20

// components returns u with s = ‖u‖², or nil if s is not of that kind or has a
// positive constant, which keeps it from its kink.
func (g *graph) components(s expr.Node) (u []expr.Node) {
	budget := expansionBudget
	isSum := g.expand(s, 1, &budget, func(n expr.Node, weight float64) bool {
		base, ok := g.squareRoot(n)
		if ok = ok && weight > 0; ok {
			u = append(u, g.Mul(g.Const(math.Sqrt(weight)), base))
		}
		return ok || weight == 0
	})
	if isSum {
		return u
	}
	return g.factorQuadratic(s)
}

// squareRoot recognizes n as the square of something.
func (g *graph) squareRoot(n expr.Node) (base expr.Node, ok bool) {
	op, args := g.parts(n)
	if op != expr.Pow {
		return 0, false
	}
	p, ok := g.Value(args[1])
	if !ok || p <= 0 || math.Mod(p, 2) != 0 {
		return 0, false
	}
	base = args[0]
	if inner, of := g.parts(base); inner == expr.Abs {
		base = of[0]
	}
	return g.Pow(base, g.Const(p/2)), true
}

// factorQuadratic returns the components of a positive semidefinite quadratic
// whose least value is zero, such as xᵀΣx or x² − 2x + 1.
func (g *graph) factorQuadratic(s expr.Node) []expr.Node {
	const mostAtoms = 600 // the factorization is dense
	budget, entries, atoms := expansionBudget, map[[2]expr.Node]float64{}, map[expr.Node]int{0: 0}
	if !g.expand(s, 1, &budget, func(n expr.Node, weight float64) bool {
		left, right := form{n: 1}, form{0: 1}
		op, args := g.parts(n)
		if base, ok := g.squareRoot(n); ok {
			op, args = expr.Mul, []expr.Node{base, base}
		}
		if op == expr.Mul {
			if left, right = (form{}), (form{}); !g.add(left, args[0], 1, &budget) || !g.add(right, args[1], 1, &budget) {
				return false
			}
		}
		for a, wa := range left {
			for b, wb := range right {
				atoms[a], atoms[b] = 0, 0
				entries[[2]expr.Node{a, b}] += weight * wa * wb / 2
			}
		}
		budget -= len(left) * len(right)
		return len(atoms) <= mostAtoms
	}) {
		return nil
	}
	order := slices.Sorted(maps.Keys(atoms))
	q := make([][]float64, len(order))
	for i, a := range order {
		for _, b := range order {
			q[i] = append(q[i], entries[[2]expr.Node{a, b}]+entries[[2]expr.Node{b, a}])
		}
	}
	var u []expr.Node
	for _, row := range semidefiniteFactor(q) {
		parts := []expr.Node{g.Const(row[0])}
		for i := 1; i < len(order); i++ {
			parts = append(parts, g.Mul(g.Const(row[i]), order[i]))
		}
		u = append(u, g.Sum(parts...))
	}
	return u
}

// semidefiniteFactor returns the rows of R with RᵀR = q, by Cholesky's method with
// pivots other than the first. It returns nil if that leaves anything of q, which
// it overwrites. (Gonum's pivoted factorization cannot hold a pivot back.)
func semidefiniteFactor(q [][]float64) (r [][]float64) {
	diagonal := make([]float64, len(q))
	for i := range q {
		diagonal[i] = math.Abs(q[i][i])
	}
	for {
		pivot, share := 0, negligible
		for i := 1; i < len(q); i++ {
			if q[i][i] > share*diagonal[i] {
				pivot, share = i, q[i][i]/diagonal[i]
			}
		}
		if pivot == 0 {
			break
		}
		row := make([]float64, len(q))
		for i, v := range q[pivot] {
			row[i] = v / math.Sqrt(q[pivot][pivot])
		}
		for i := range q {
			for j := range q {
				q[i][j] -= row[i] * row[j]
			}
		}
		r = append(r, row)
	}
	for i := range q {
		for j, v := range q[i] {
			if !(math.Abs(v) <= 2*negligible*math.Sqrt(diagonal[i]*diagonal[j])) {
				return nil
			}
		}
	}
	return r
}

// joinBranches writes "if e ≤ 0 then p else q" as q + κ·min(e, 0) if p − q = κe
// where e ≤ 0, or as p − κ·max(e, 0) if that holds where e ≥ 0. Nested
// conditionals, such as the tiers of a tariff, join from the inside.
func (g *graph) joinBranches(condition, p, q expr.Node) (expr.Node, bool) {
	op, sides := g.parts(condition)
	if op != expr.Less && op != expr.LessEqual {
		return 0, false
	}
	for _, side := range []float64{-1, 1} {
		budget, e, difference := 1000, form{}, form{}
		ok := g.add(e, sides[0], 1, &budget) && g.add(e, sides[1], -1, &budget) &&
			g.add(difference, p, 1, &budget) && g.add(difference, q, -1, &budget) && g.restrict(difference, e, side, &budget)
		if kappa, offset, proportional := divide(difference, e); ok && proportional && offset == 0 {
			if side < 0 {
				return g.Sum(q, g.Mul(g.Const(kappa), g.extremum(expr.Min, g.Sub(sides[0], sides[1]), 0))), true
			}
			return g.Sum(p, g.Mul(g.Const(-kappa), g.extremum(expr.Max, g.Sub(sides[0], sides[1]), 0))), true
		}
	}
	return 0, false
}

// restrict replaces each minimum and maximum in f that is decided where side·e ≥ 0.
func (g *graph) restrict(f, e form, side float64, budget *int) bool {
	for _, n := range slices.Sorted(maps.Keys(f)) {
		op, args := g.parts(n)
		if op != expr.Min && op != expr.Max {
			continue
		}
		lead := form{}
		if !g.add(lead, args[0], 1, budget) || !g.add(lead, args[1], -1, budget) {
			return false
		}
		if slope, offset, ok := divide(lead, e); ok && slope*side*offset >= 0 {
			weight, chosen := f[n], args[1]
			if (slope*side+offset > 0) == (op == expr.Max) {
				chosen = args[0]
			}
			delete(f, n)
			if !g.add(f, chosen, weight, budget) {
				return false
			}
		}
	}
	return true
}

// divide writes f as slope·e + offset, if it can.
func divide(f, e form) (slope, offset float64, ok bool) {
	if len(e) == 0 {
		return 0, 0, false
	}
	last := slices.Max(slices.Collect(maps.Keys(e)))
	slope = f[last] / e[last]
	remainder := func(n expr.Node) float64 {
		if r := f[n] - slope*e[n]; !(math.Abs(r) <= negligible*math.Abs(f[n])) {
			return r
		}
		return 0
	}
	for _, keys := range [...]form{f, e} {
		for n := range keys {
			if n != 0 && remainder(n) != 0 {
				return 0, 0, false
			}
		}
	}
	return slope, remainder(0), last != 0
}
