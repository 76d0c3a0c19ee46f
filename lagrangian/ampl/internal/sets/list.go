package sets

import (
	"math/bits"
	"slices"
)

// List is a set given member by member.
type List struct {
	dim, count int
	atoms      []Atom

	// table is an open-addressing hash table of positions plus one. It covers
	// the first hashed members, and catches up when a member is looked for.
	table  []int32
	hashed int

	slices map[uint32]*sliceIndex
}

// NewList returns an empty list of tuples of the given length.
func NewList(dim int) *List { return &List{dim: dim} }

// Dim implements Set.
func (l *List) Dim() int { return l.dim }

// Len implements Set.
func (l *List) Len() int { return l.count }

// Member implements Set.
func (l *List) Member(dst []Atom, k int) { copy(dst, l.At(k)) }

// At returns the member at position k, which the caller must not change.
func (l *List) At(k int) []Atom { return l.atoms[k*l.dim : (k+1)*l.dim] }

// Append adds a tuple that is known not to be a member.
func (l *List) Append(tuple []Atom) {
	l.atoms = append(l.atoms, tuple...)
	l.count++
}

// Add returns the position of a tuple, adding it if it is new.
func (l *List) Add(tuple []Atom) (position int, added bool) {
	if k := l.Find(tuple); k >= 0 {
		return k, false
	}
	l.Append(tuple)
	return l.count - 1, true
}

// Find implements Set.
func (l *List) Find(tuple []Atom) int {
	if l.count == 0 {
		return -1
	}
	if 2*l.count > len(l.table) {
		l.table, l.hashed = make([]int32, 2<<bits.Len(uint(l.count))), 0
	}
	for ; l.hashed < l.count; l.hashed++ {
		*l.slot(l.At(l.hashed)) = int32(l.hashed + 1)
	}
	return int(*l.slot(tuple)) - 1
}

// slot returns the entry of the table that holds tuple, or the free one where it belongs.
func (l *List) slot(tuple []Atom) *int32 {
	const golden = 0x9e3779b97f4a7c15
	var h uint64
	for _, a := range tuple {
		hi, lo := bits.Mul64(bits.RotateLeft64(uint64(a), 24)^h^golden, golden)
		h = hi ^ lo
	}
	for mask := uint64(len(l.table) - 1); ; h++ {
		entry := &l.table[h&mask]
		if *entry == 0 || slices.Equal(l.At(int(*entry)-1), tuple) {
			return entry
		}
	}
}

// sliceIndex groups the members of a list by some of their components.
type sliceIndex struct {
	keys   *List
	groups [][]int32
}

// Slice returns the positions of the members whose components marked in the
// bit set fixed equal key. The first call for each fixed builds an index, so
// that a sum over the arcs out of each node of a network takes linear time.
// The list must not grow afterwards.
func (l *List) Slice(fixed uint32, key []Atom) []int32 {
	index := l.slices[fixed]
	if index == nil {
		index = l.group(fixed)
		if l.slices == nil {
			l.slices = map[uint32]*sliceIndex{}
		}
		l.slices[fixed] = index
	}
	if g := index.keys.Find(key); g >= 0 {
		return index.groups[g]
	}
	return nil
}

func (l *List) group(fixed uint32) *sliceIndex {
	index := &sliceIndex{keys: NewList(bits.OnesCount32(fixed))}
	var key []Atom
	for k := range l.count {
		key = key[:0]
		for i, a := range l.At(k) {
			if fixed>>i&1 == 1 {
				key = append(key, a)
			}
		}
		g, added := index.keys.Add(key)
		if added {
			index.groups = append(index.groups, nil)
		}
		index.groups[g] = append(index.groups[g], int32(k))
	}
	return index
}
