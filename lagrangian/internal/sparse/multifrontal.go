package sparse

import (
	"context"
	"slices"
)

// A worker factors one part at a time, front by front.
type worker struct {
	*factors
	front front

	// The Schur complements that wait for their parents in the part, as packed triangles.
	waiting       []contribution
	waitingRows   []int32
	waitingValues []float64

	gathered []float64 // a front's entries of a solution
}

// A contribution's first rows are pivots that its front had to delay.
type contribution struct {
	order, delayed int32
	negative       int32 // pivots in the subtree that made it
}

func packedSize(order int) int { return order * (order + 1) / 2 }

// factor computes the part's L and D, and its contribution to its parent.
func (w *worker) factor(ctx context.Context, a *matrix, p *part) {
	front := &w.front
	p.shapes, p.rows, p.lower = p.shapes[:0], p.rows[:0], p.lower[:0]
	w.waiting, w.waitingRows, w.waitingValues = w.waiting[:0], w.waitingRows[:0], w.waitingValues[:0]
	front.a, front.blocks, front.tally, front.maxGrowth = w.fronts.get(p.frontSize), p.blocks[:0], tally{}, w.maxGrowth
	if front.large, front.easyGrowth = w.large, harmlessGrowth; w.large {
		front.easyGrowth = min(w.maxGrowth, inOrderGrowth)
	}
	if w.large && w.maxNegative == 0 {
		front.easyGrowth = static
	}
	p.collect(w.mass)
	for rest, k := p.children, 0; k < len(p.supernodes) && !front.stopped; k++ {
		joining := 0
		for joining < len(rest) && rest[joining].joins == p.supernodes[k] {
			joining++
		}
		w.factorFront(ctx, a, p, p.supernodes[k], rest[:joining])
		rest = rest[joining:]
	}
	p.blocks, p.tally = front.blocks, front.tally
	w.fronts.put(&front.a)
}

// factorFront eliminates supernode k, some of whose children are other parts.
func (w *worker) factorFront(ctx context.Context, a *matrix, p *part, k int32, joining []*part) {
	front, s := &w.front, w.supernodes[k]
	stacked := int(s.children) - len(joining)
	negative := w.listRows(k, stacked, joining)
	if front.summed > s.width() {
		front.delayCost += frontCost(int32(front.summed), s.border) - frontCost(s.end-s.first, s.border)
		front.delayEntries += frontEntries(front.summed, int(s.border)) - frontEntries(s.width(), int(s.border))
		if front.stopped = w.overDelayed(&front.tally); front.stopped {
			return
		}
	}
	front.reset(len(front.rows))
	w.assembleMatrix(a, s)
	for range stacked {
		w.assemble(w.pop())
	}
	for _, child := range joining {
		w.assemble(child.leftRows, child.leftOver)
		w.packets.put(&child.leftOver)
	}

	elsewhere := front.inertia.Negative - negative // the part's count, less the subtree's
	if front.maxNegative = w.maxNegative; w.mostNegative != nil {
		front.maxNegative = min(w.maxNegative, elsewhere+int(w.mostNegative[k]))
	}
	if front.eliminate(ctx, s.border == 0 || w.maxGrowth == static); front.stopped {
		return
	}
	w.store(p, k == p.root(), front.inertia.Negative-elsewhere)
}

// listRows lays out the front: delayed pivots, the supernode's own, its border.
// The rows of every contribution then keep their order. It returns the number of
// negative pivots in the children's subtrees.
func (w *worker) listRows(k int32, stacked int, joining []*part) (negative int) {
	rows, s := w.front.rows[:0], w.supernodes[k]
	end := len(w.waitingRows)
	for _, child := range slices.Backward(w.waiting[len(w.waiting)-stacked:]) {
		end -= int(child.order)
		if negative += int(child.negative); child.delayed > 0 {
			rows = append(rows, w.waitingRows[end:end+int(child.delayed)]...)
		}
	}
	for _, child := range joining {
		negative += int(child.left.negative)
		rows = append(rows, child.leftRows[:child.left.delayed]...)
	}
	for j := s.first; j < s.end; j++ {
		rows = append(rows, j)
	}
	w.front.summed = len(rows)
	rows = append(rows, w.border(k)...)
	w.front.rows, w.front.mass = rows, resized(w.front.mass, len(rows)+lanes)[:len(rows)]
	position, mass, local := w.position, w.mass, w.front.mass
	for k, i := range rows {
		position[i], local[k] = int32(k), mass[i]
	}
	return negative
}

func (w *worker) assembleMatrix(a *matrix, s supernode) {
	position := w.position
	for j := s.first; j < s.end; j++ {
		k := int(position[j])
		column := w.front.column(k)
		column[k] = a.diagonal[j]
		from, to := a.columns.start[j], a.columns.start[j+1]
		values := a.below[from:to]
		for e, i := range w.matrixRows[from:to] {
			column[position[i]] = values[e]
		}
	}
}

// pop takes the last contribution from the stack.
func (w *worker) pop() (rows []int32, values []float64) {
	order := int(w.waiting[len(w.waiting)-1].order)
	rowsAt, valuesAt := len(w.waitingRows)-order, len(w.waitingValues)-packedSize(order)
	rows, values = w.waitingRows[rowsAt:], w.waitingValues[valuesAt:]
	w.waiting, w.waitingRows, w.waitingValues = w.waiting[:len(w.waiting)-1], w.waitingRows[:rowsAt], w.waitingValues[:valuesAt]
	return rows, values
}

// assemble adds a contribution to the front. It overwrites rows.
func (w *worker) assemble(rows []int32, values []float64) {
	for k, i := range rows {
		rows[k] = w.position[i]
	}
	w.front.add(rows, values)
}

// store moves the eliminated columns of the front to L. The others go on the
// stack, or from the part's root to its parent.
func (w *worker) store(p *part, isRoot bool, negative int) {
	front := &w.front
	order, done := front.order, front.done
	var lower, values []float64
	if done > 0 {
		s := shape{int32(order), int32(done)}
		p.shapes, p.rows = append(p.shapes, s), append(p.rows, front.rows...)
		lower = extend(&p.lower, s.entries())
	}
	for k, i := range front.rows[done:] {
		w.mass[i] = front.mass[done+k]
	}
	switch left := (contribution{int32(order - done), int32(front.summed - done), int32(negative)}); {
	case done == order:
	case isRoot:
		p.left, p.leftOver = left, w.packets.get(packedSize(order-done))
		p.leftRows = append(append(p.leftRows[:0], front.rows[done:front.summed]...), p.inParent...)
		values = extend(&p.leftOver, packedSize(order-done))
	default:
		w.waiting, w.waitingRows = append(w.waiting, left), append(w.waitingRows, front.rows[done:]...)
		values = extend(&w.waitingValues, packedSize(order-done))
	}
	front.pack(lower, values, done)
}

// extend lengthens *s by n numbers of no particular value, and returns them.
func extend(s *[]float64, n int) []float64 {
	old := len(*s)
	if old+n > cap(*s) {
		*s = slices.Grow(*s, n)
	}
	*s = (*s)[:old+n]
	return (*s)[old:]
}
