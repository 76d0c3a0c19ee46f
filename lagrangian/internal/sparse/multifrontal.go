package sparse

import (
	"context"
	"math"
	"slices"
)

// factors are L and D, computed front by front.
type factors struct {
	supernodes  []supernode
	entries     int // of L, below the diagonal; this and the next two as planned
	flops, cost float64
	delayCost   float64 // what delays added to the cost last time
	borders     []int32 // the rows below each supernode, increasing, one list after another

	// Each front that took pivots leaves its shape, its rows (pivots first) and
	// its columns of L, without the diagonal.
	shapes []shape
	rows   []int32
	lower  []float64

	front    front
	mass     []float64 // of each row of the matrix, between fronts
	position []int32   // of each row of the matrix in the current front

	// The Schur complements that wait for their parents, as packed triangles.
	waiting       []contribution
	waitingRows   []int32
	waitingValues []float64
}

func newFactors(supernodes []supernode) factors {
	f := factors{supernodes: supernodes}
	for _, s := range supernodes {
		f.entries += frontEntries(s.width(), int(s.border))
		f.flops += frontFlops(s.width(), int(s.border))
		f.cost += frontCost(s.end-s.first, s.border)
	}
	return f
}

type shape struct{ order, pivots int32 }

// A contribution's first rows are pivots that its front had to delay.
type contribution struct{ order, delayed int32 }

func packedSize(order int32) int { return int(order) * int(order+1) / 2 }

// findBorders lists the rows below each supernode: those of its own columns and
// of its children's borders.
func (f *factors) findBorders(a *matrix) {
	total := 0
	for _, s := range f.supernodes {
		total += int(s.border)
	}
	f.borders = make([]int32, 0, total)
	seenAt := make([]int32, len(a.diagonal))
	var stack [][]int32
	for _, s := range f.supernodes {
		start, rest := len(f.borders), len(stack)-int(s.children)
		stack = append(stack, a.columns.items[a.columns.start[s.first]:a.columns.start[s.end]])
		for _, rows := range stack[rest:] {
			for _, i := range rows {
				if i >= s.end && seenAt[i] != s.end {
					seenAt[i] = s.end
					f.borders = append(f.borders, i)
				}
			}
		}
		slices.Sort(f.borders[start:])
		if stack = stack[:rest]; s.border > 0 {
			stack = append(stack, f.borders[start:])
		}
	}
}

// prepare does the part of the analysis whose memory grows with L, so that a
// caller can refuse a pattern without paying for it.
func (f *factors) prepare(a *matrix) {
	n := len(a.diagonal)
	f.findBorders(a)
	// An eighth more leaves room for some delayed pivots.
	f.lower = make([]float64, 0, f.entries*9/8)
	f.rows = make([]int32, 0, (n+len(f.borders))*9/8)
	f.shapes = make([]shape, 0, len(f.supernodes))
	f.position = make([]int32, n)
	f.mass = make([]float64, n)
	f.front.blocks = make([]block, 0, n)
}

// factor computes L and D with multipliers of at most maxGrowth. If that is
// static it delays no pivot. It gives up when delays add more than budget to the cost.
func (f *factors) factor(ctx context.Context, a *matrix, maxGrowth, budget float64, maxNegative int) bool {
	if f.position == nil {
		f.prepare(a)
	}
	f.shapes, f.rows, f.lower = f.shapes[:0], f.rows[:0], f.lower[:0]
	f.waiting, f.waitingRows, f.waitingValues = f.waiting[:0], f.waitingRows[:0], f.waitingValues[:0]
	front := &f.front
	front.maxGrowth, front.maxNegative = maxGrowth, maxNegative
	front.blocks, front.inertia, front.doubtful, front.cancelled = front.blocks[:0], Inertia{}, false, false
	for i, d := range a.diagonal {
		f.mass[i] = math.Abs(d)
	}
	f.delayCost = 0
	borders := f.borders
	for _, s := range f.supernodes {
		f.listRows(s, borders[:s.border])
		borders = borders[s.border:]
		if front.summed > s.width() {
			f.delayCost += frontCost(int32(front.summed), s.border) - frontCost(s.end-s.first, s.border)
			if f.delayCost > budget {
				return false
			}
		}
		front.reset(len(front.rows))
		f.assembleMatrix(a, s)
		for range s.children {
			f.assembleContribution()
		}
		if front.eliminate(ctx, s.border == 0 || maxGrowth == static); front.stopped() {
			break
		}
		f.store()
	}
	return true
}

// listRows lays out the front: delayed pivots, the supernode's own, its border.
// The rows of every contribution then keep their order.
func (f *factors) listRows(s supernode, border []int32) {
	rows := f.front.rows[:0]
	end := len(f.waitingRows)
	for k := range int(s.children) {
		child := f.waiting[len(f.waiting)-1-k]
		end -= int(child.order)
		if child.delayed > 0 {
			rows = append(rows, f.waitingRows[end:end+int(child.delayed)]...)
		}
	}
	for j := s.first; j < s.end; j++ {
		rows = append(rows, j)
	}
	f.front.summed = len(rows)
	rows = append(rows, border...)
	f.front.rows = rows
	f.front.mass = resized(f.front.mass, len(f.front.rows))
	for k, i := range f.front.rows {
		f.position[i], f.front.mass[k] = int32(k), f.mass[i]
	}
}

func (f *factors) assembleMatrix(a *matrix, s supernode) {
	position := f.position
	for j := int(s.first); j < int(s.end); j++ {
		k := int(position[j])
		column := f.front.column(k)
		column[k] = a.diagonal[j]
		rows, values := a.column(j)
		for e, i := range rows {
			column[position[i]] = values[e]
		}
	}
}

// assembleContribution pops a contribution and adds it to the front.
func (f *factors) assembleContribution() {
	child := f.waiting[len(f.waiting)-1]
	f.waiting = f.waiting[:len(f.waiting)-1]
	rowsAt, valuesAt := len(f.waitingRows)-int(child.order), len(f.waitingValues)-packedSize(child.order)
	local, values := f.waitingRows[rowsAt:], f.waitingValues[valuesAt:]
	f.waitingRows, f.waitingValues = f.waitingRows[:rowsAt], f.waitingValues[:valuesAt]
	for k, i := range local {
		local[k] = f.position[i]
	}
	for k, j := range local {
		column, rows := f.front.column(int(j)), local[k:]
		for e, v := range values[:len(rows)] {
			column[rows[e]] += v
		}
		values = values[len(rows):]
	}
}

// store moves the eliminated columns of the front to L and stacks the others.
func (f *factors) store() {
	front := &f.front
	order, done := front.order, front.done
	if done > 0 {
		f.shapes = append(f.shapes, shape{int32(order), int32(done)})
		f.rows = append(f.rows, front.rows...)
		for k := range done {
			f.lower = append(f.lower, front.column(k)[k+1:order]...)
		}
	}
	if done < order {
		f.waiting = append(f.waiting, contribution{int32(order - done), int32(front.summed - done)})
		f.waitingRows = append(f.waitingRows, front.rows[done:]...)
		for k := done; k < order; k++ {
			f.mass[front.rows[k]] = front.mass[k]
			f.waitingValues = append(f.waitingValues, front.column(k)[k:order]...)
		}
	}
}
