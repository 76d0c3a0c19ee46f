package expr

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/interval"
)

// A polynomial maps each product of unbounded nodes to the range of its
// coefficient, in which all that is bounded on the box is absorbed.
type polynomial map[product]interval.Interval

// A product lists its factors in order, with repeats, in four bytes each.
type product string

func productOf(factors ...Node) product {
	var text []byte
	for _, n := range slices.Sorted(slices.Values(factors)) {
		text = binary.BigEndian.AppendUint32(text, uint32(n))
	}
	return product(text)
}

func (p product) factors() (factors []Node) {
	for text := []byte(p); len(text) > 0; text = text[4:] {
		factors = append(factors, Node(binary.BigEndian.Uint32(text)))
	}
	return factors
}

// powers ranges over the distinct factors, with how often each occurs.
func (p product) powers(yield func(Node, float64) bool) {
	for factors := p.factors(); len(factors) > 0; {
		count := 1
		for count < len(factors) && factors[count] == factors[0] {
			count++
		}
		if !yield(factors[0], float64(count)) {
			return
		}
		factors = factors[count:]
	}
}

func (p polynomial) products() []product { return slices.Sorted(maps.Keys(p)) }

func (p polynomial) add(q polynomial, weight interval.Interval) {
	for term, c := range q {
		p[term] = p[term].Add(c.Mul(weight))
	}
}

func (r *Restater) times(p, q polynomial) polynomial {
	result, right := polynomial{}, q.products()
	for _, s := range p.products() {
		for _, t := range right {
			if !r.spend(1 + len(s) + len(t)) {
				return result
			}
			term := productOf(append(s.factors(), t.factors()...)...)
			result[term] = result[term].Add(p[s].Mul(q[t]))
		}
	}
	return result
}

// expand multiplies n out.
func (r *Restater) expand(n Node) polynomial {
	const maxPower = 32
	p, args := polynomial{}, r.arguments(n)
	switch op := r.op(n); {
	case r.ranges[n].IsBounded() || !r.spend(1):
		return polynomial{"": r.ranges[n]}
	case op == Sum:
		for _, a := range args {
			p.add(r.expand(a), one)
		}
		return p
	case op == Mul:
		return r.times(r.expand(args[0]), r.expand(args[1]))
	case op == Div && r.ranges[args[1]].Inverse().IsBounded():
		p.add(r.expand(args[0]), r.ranges[args[1]].Inverse())
		return p
	case op == Pow:
		if power, constant := r.Value(args[1]); constant && power == math.Trunc(power) && 0 < power && power <= maxPower {
			base := r.expand(args[0])
			for p[""] = one; power > 0; power-- {
				p = r.times(p, base)
			}
			return p
		}
	}
	return polynomial{productOf(n): one}
}

// Confine shrinks the unbounded sides of the Restater's box, keeping every point
// at which sign·f ≤ limit. It succeeds if f is a polynomial in which a power of
// each such variable outgrows the other terms, as in x⁶ − x⁴ − xy + y².
func (r *Restater) Confine(box []interval.Interval, f Node, sign, limit float64) {
	const budget = 1 << 18
	// Multiplying out a term that is bounded below, such as (x − y)⁴, may help or harm.
	for _, keepWhole := range []bool{false, true} {
		r.budget = budget
		p := polynomial{}
		for n, weight := range r.combine(f).sorted {
			term, value := polynomial{"": one}, one
			if n != 0 {
				term, value = r.expand(n), r.ranges[n]
			}
			weight = weight.Scale(sign)
			mixed := slices.ContainsFunc(term.products(), func(p product) bool { return len(slices.Compact(p.factors())) > 1 })
			if keepWhole && mixed && !math.IsInf(value.Mul(weight).Lo, -1) {
				term = polynomial{"": value}
			}
			p.add(term, weight)
		}
		if r.budget >= 0 && r.confine(box, p, limit) {
			return
		}
	}
}

// A leadingTerm bounds a pure power of z from below by c·|z|^degree, less a constant.
type leadingTerm struct {
	term      product
	c, degree float64
}

// radius bounds |z| where c·|z|^degree ≤ t.
func (l leadingTerm) radius(t float64) interval.Interval {
	return interval.Point(t).Div(interval.Point(l.c)).Pow(interval.Point(l.degree).Inverse())
}

// rangeOf returns the range of a term of p on the box.
func (r *Restater) rangeOf(p polynomial, term product) interval.Interval {
	value := p[term]
	for n, power := range term.powers {
		value = value.Mul(r.ranges[n].Pow(interval.Point(power)))
	}
	return value
}

// leadingTerms returns, for each node, its highest pure power that grows without
// bound at every infinite end of the node's range.
func (r *Restater) leadingTerms(p polynomial) map[Node]leadingTerm {
	leading := map[Node]leadingTerm{}
	for term, c := range p {
		factors := term.factors()
		if len(factors) == 0 || factors[0] != factors[len(factors)-1] || !c.IsBounded() || c.Contains(0) {
			continue
		}
		if n, degree := factors[0], float64(len(factors)); degree > leading[n].degree && !math.IsInf(r.rangeOf(p, term).Lo, -1) {
			leading[n] = leadingTerm{term, c.Abs().Lo, degree}
		}
	}
	return leading
}

// confine is Confine for a polynomial. Let t be the largest of the leading terms.
// Any other term is bounded below, or by a power of t under 1, so that p ≥ t − o(t).
func (r *Restater) confine(box []interval.Interval, p polynomial, limit float64) bool {
	leading, room := r.leadingTerms(p), interval.Point(limit)
	var falling []product
	for _, term := range p.products() {
		least, order := r.rangeOf(p, term).Lo, 0.0
		for n, power := range term.powers {
			order += power / leading[n].degree
		}
		switch factors := term.factors(); {
		case len(factors) > 0 && leading[factors[0]].term == term:
			// An odd power may be negative near the finite end, where it is −|c·zᵈ|.
			room = room.Sub(interval.Point(min(least, 0)).Scale(2))
		case !math.IsInf(least, -1):
			room = room.Sub(interval.Point(least))
		case order < 1-1e-9:
			falling = append(falling, term)
		default:
			return false
		}
	}
	for t := max(1, 2*room.Hi); t < math.MaxFloat64/4 && len(leading) > 0 && !room.IsEmpty(); t *= 4 {
		rest := interval.Point(t)
		for _, term := range falling {
			size := interval.Point(p[term].Magnitude())
			for n, power := range term.powers {
				size = size.Mul(leading[n].radius(t).Pow(interval.Point(power)))
			}
			rest = rest.Sub(size)
		}
		// rest/t grows with t, so once rest is positive it only grows.
		if rest.IsEmpty() || rest.Lo <= max(0, room.Hi) {
			continue
		}
		for n, l := range leading {
			if r.op(n) == Var {
				box[r.variable(n)] = box[r.variable(n)].Intersect(interval.Around(0, l.radius(t).Hi))
			}
		}
		return true
	}
	return false
}
