package sets

import (
	"math"
	"slices"
)

// A Set is a sequence of distinct tuples of one length.
type Set interface {
	// Dim is the length of each tuple.
	Dim() int

	// Len is the number of members, or Huge if there are at least that many.
	Len() int

	// Member writes the tuple at position k into dst[:Dim()].
	Member(dst []Atom, k int)

	// Find returns the position of a tuple, or −1.
	Find(tuple []Atom) int
}

// Huge is where Len stops counting. Positions in such a set mean nothing.
const Huge = 1 << 53

// Range is the arithmetic progression first, first+step, …, kept as a formula.
type Range struct {
	first, step float64
	count       int
}

// NewRange returns first..last by step, for finite arguments and step ≠ 0.
func NewRange(first, last, step float64) *Range {
	const slack = 1e-10 // so that 0..0.3 by 0.1 has its last member
	count := math.Floor((last-first)/step+slack) + 1
	return &Range{first, step, int(min(max(count, 0), Huge))}
}

// Dim implements Set.
func (r *Range) Dim() int { return 1 }

// Len implements Set.
func (r *Range) Len() int { return r.count }

// Member implements Set.
func (r *Range) Member(dst []Atom, k int) { dst[0] = r.at(float64(k)) }

// The conversion forbids a fused multiply-add: members are the same everywhere.
func (r *Range) at(k float64) Atom { return Number(r.first + float64(k*r.step)) }

// Find implements Set.
func (r *Range) Find(tuple []Atom) int {
	k := math.Floor((tuple[0].Float()-r.first)/r.step + 0.5)
	if k >= 0 && k < float64(r.count) && r.at(k) == tuple[0] {
		return int(k)
	}
	return -1
}

// Rises reports whether each member is above the one before.
func (r *Range) Rises() bool { return r.step > 0 }

// Before returns a position, near the last, up to which a rising range is below v.
func (r *Range) Before(v float64) int {
	k := int(min(max(math.Floor((v-r.first)/r.step)-1, -1), float64(r.count)))
	if r.at(float64(k)).Float() >= v {
		return -1 // rounding has spoiled the estimate
	}
	return k
}

// Product is a Cartesian product, kept as its factors. The last varies fastest.
type Product struct {
	factors    []Set
	dim, count int
}

// NewProduct returns the product of the factors. That of none has one member,
// the empty tuple.
func NewProduct(factors ...Set) Set {
	if len(factors) == 1 {
		return factors[0]
	}
	p := &Product{factors: factors}
	count := 1.0
	for _, f := range factors {
		p.dim += f.Dim()
		count = min(count*float64(f.Len()), Huge)
	}
	p.count = int(count)
	return p
}

// Shape returns the sizes of the factors.
func (p *Product) Shape() []int {
	shape := make([]int, len(p.factors))
	for i, f := range p.factors {
		shape[i] = f.Len()
	}
	return shape
}

// Dim implements Set.
func (p *Product) Dim() int { return p.dim }

// Len implements Set.
func (p *Product) Len() int { return p.count }

// Member implements Set.
func (p *Product) Member(dst []Atom, k int) {
	end := p.dim
	for _, f := range slices.Backward(p.factors) {
		n := f.Len()
		end -= f.Dim()
		f.Member(dst[end:], k%n)
		k /= n
	}
}

// Find implements Set.
func (p *Product) Find(tuple []Atom) int {
	position := 0
	for _, f := range p.factors {
		dim := f.Dim()
		k := f.Find(tuple[:dim])
		if k < 0 {
			return -1
		}
		position = position*f.Len() + k
		tuple = tuple[dim:]
	}
	return position & math.MaxInt // a Huge product overflows
}
