package sparse

import (
	"slices"
	"sync/atomic"
)

// The tree of supernodes is cut into connected parts, which threads take one at a
// time. The cuts depend on the pattern alone, and a part's arithmetic does not
// depend on who does it or when, so neither do the factors and solutions.
const (
	minSharedCost = 2e6 // a cheaper tree is one part
	minPartCost   = 2e5
	maxParts      = 64 // about
)

// A part is a connected piece of the tree, or some whole trees of a forest.
type part struct {
	supernodes []int32 // children first
	parent     *part
	children   []*part // in the order of the supernodes that they join
	joins      int32   // the supernode of the parent that takes its contribution

	// Other parts update the rows of its border too. So it knows them by aliases,
	// from alias on, which index entries of its own at the end of each vector.
	alias    int32
	inParent []int32 // what its parent calls those rows

	frontSize int // the storage of its largest front, as planned

	// Each front that took pivots leaves its shape, its rows (pivots first), its
	// columns of L without the diagonal, and its blocks of D⁻¹.
	shapes []shape
	rows   []int32
	lower  []float64
	blocks []block

	tally
	left     contribution // for the parent
	leftRows []int32
	leftOver []float64

	unfinished atomic.Int32 // children
	finished   bool
}

type shape struct{ order, pivots int32 }

// aliased returns the part's own entries of a vector.
func (p *part) aliased(x []float64) []float64 { return x[p.alias:][:len(p.inParent)] }

// collect starts the part's own entries of x at zero, and adds in those of its children.
func (p *part) collect(x []float64) {
	clear(p.aliased(x))
	for _, child := range p.children {
		for k, v := range child.aliased(x) {
			x[child.inParent[k]] += v
		}
	}
}

// parents returns the parent of each supernode, or none.
func (p *schedule) parents() []int32 {
	parent := filled(len(p.supernodes), none)
	var stack []int32
	for k, s := range p.supernodes {
		rest := len(stack) - int(s.children)
		for _, child := range stack[rest:] {
			parent[child] = int32(k)
		}
		if stack = stack[:rest]; s.border > 0 {
			stack = append(stack, int32(k))
		}
	}
	return parent
}

// cut returns the part of each supernode, and the number of parts. Going up, a
// part ends as soon as it costs enough. Children are numbered before parents.
func (f *factors) cut(parent []int32) (partOf []int32, parts int) {
	partOf = make([]int32, len(parent))
	if !f.large || f.cost < minSharedCost {
		return partOf, 1
	}
	grain := max(minPartCost, f.cost/maxParts)
	cost := make([]float64, len(parent))
	var roots []int // that have no part yet
	rootsCost := 0.0
	for k, s := range f.supernodes {
		cost[k] += frontCost(s.end-s.first, s.border)
		partOf[k] = none
		switch {
		case parent[k] == none:
			roots, rootsCost = append(roots, k), rootsCost+cost[k]
			if rootsCost >= grain || k == len(parent)-1 {
				for _, root := range roots {
					partOf[root] = int32(parts)
				}
				roots, rootsCost, parts = roots[:0], 0, parts+1
			}
		case cost[k] >= grain:
			partOf[k], parts = int32(parts), parts+1
		default:
			cost[parent[k]] += cost[k]
		}
	}
	for k, above := range slices.Backward(parent) {
		if partOf[k] == none {
			partOf[k] = partOf[above]
		}
	}
	return partOf, parts
}

// divide makes the parts, and returns the length of a vector with their aliases.
func (f *factors) divide(a *matrix) (length int) {
	parent := f.parents()
	partOf, count := f.cut(parent)
	members := groupBy(count, partOf)
	f.parts, length = make([]part, count), len(a.diagonal)
	for k := range f.parts {
		p := &f.parts[k]
		p.supernodes, p.alias = members.of(int32(k)), int32(length)
		if root := p.root(); parent[root] != none {
			p.joins, p.parent, p.inParent = parent[root], &f.parts[partOf[parent[root]]], slices.Clone(f.border(root))
			p.parent.children = append(p.parent.children, p)
			length += len(p.inParent)
		}
		slices.SortStableFunc(p.children, func(c, d *part) int { return int(c.joins - d.joins) })
		if len(p.children) == 0 {
			f.leaves = append(f.leaves, p)
		}
		f.reserve(p)
	}
	if f.matrixRows = a.columns.items; count > 1 {
		f.useAliases(a)
		f.findLevels()
	}
	return length
}

func (p *part) root() int32 { return p.supernodes[len(p.supernodes)-1] }

// reserve allocates the part's factors. An eighth more leaves room for some delayed pivots.
func (f *factors) reserve(p *part) {
	var entries, rows, pivots int
	for _, k := range p.supernodes {
		s := f.supernodes[k]
		order := s.width() + int(s.border)
		entries, rows, pivots = entries+frontEntries(s.width(), int(s.border)), rows+order, pivots+s.width()
		stride, columns := layout(order)
		p.frontSize = max(p.frontSize, stride*columns+lanes)
	}
	p.shapes, p.rows = make([]shape, 0, len(p.supernodes)), make([]int32, 0, rows*9/8)
	p.lower, p.blocks = make([]float64, 0, entries*9/8), make([]block, 0, pivots*9/8)
}

// useAliases puts each part's aliases in its borders and its columns of the matrix.
func (f *factors) useAliases(a *matrix) {
	f.matrixRows = slices.Clone(a.columns.items)
	aliasOf := make([]int32, len(a.diagonal))
	for k := range f.parts {
		p := &f.parts[k]
		for e, i := range p.inParent { // not yet renamed, since the parent comes later
			aliasOf[i] = p.alias + int32(e)
		}
		end := f.supernodes[p.root()].end
		rename := func(rows []int32) {
			for e, i := range rows {
				if i >= end {
					rows[e] = aliasOf[i]
				}
			}
		}
		for _, j := range p.supernodes {
			s := f.supernodes[j]
			rename(f.border(j))
			rename(f.matrixRows[a.columns.start[s.first]:a.columns.start[s.end]])
		}
		for _, child := range p.children {
			rename(child.inParent)
		}
	}
}

// findLevels groups the parts by their depth in the tree.
func (f *factors) findLevels() {
	var level []*part
	for k := range f.parts {
		if p := &f.parts[k]; p.parent == nil {
			level = append(level, p)
		}
	}
	for len(level) > 0 {
		f.levels = append(f.levels, level)
		level = nil
		for _, p := range f.levels[len(f.levels)-1] {
			level = append(level, p.children...)
		}
	}
}
