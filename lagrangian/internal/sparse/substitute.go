package sparse

import (
	"context"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// In a front of greater order it pays to gather x and use vector instructions.
// A large matrix has faster kernels, which round differently, and gathers sooner.
const gatherOrder, largeGatherOrder = 32, 12

func (w *worker) gathers(order, pivots int) bool {
	return pivots > 2 && (order > gatherOrder || w.large && order > largeGatherOrder)
}

// With fewer entries than this for each level of parts, a solve does not repay waking threads.
const sharedEntries = 40_000

// solve overwrites x with (LDLᵀ)⁻¹x. The storage of x must have room for the aliases.
func (f *factors) solve(ctx context.Context, x []float64) {
	x = x[:len(f.mass)]
	if len(f.parts) == 1 || f.entries < sharedEntries*len(f.levels) || threads.Count(ctx) == 1 {
		for k := range f.parts {
			f.workers[0].forward(&f.parts[k], x)
		}
		for k := range slices.Backward(f.parts) {
			f.workers[0].backward(&f.parts[k], x)
		}
		return
	}
	f.solveByLevels(x, f.addWorkers(threads.Count(ctx)))
}

func (f *factors) solveByLevels(x []float64, count int) {
	for _, level := range slices.Backward(f.levels) {
		threads.For(count, len(level), func(w, k int) { f.workers[w].forward(level[k], x) })
	}
	for _, level := range f.levels {
		threads.For(count, len(level), func(w, k int) { f.workers[w].backward(level[k], x) })
	}
}

// forward solves with the part's columns of L and blocks of D.
func (w *worker) forward(p *part, x []float64) {
	p.collect(x)
	rows, lower, blocks := p.rows, p.lower, p.blocks
	for _, s := range p.shapes {
		pivots, size := int(s.pivots), s.entries()
		w.forwardFront(x, rows[:s.order], lower[:size], pivots)
		divide(x, rows, blocks[:pivots])
		rows, lower, blocks = rows[s.order:], lower[size:], blocks[pivots:]
	}
}

// backward solves with the part's rows of Lᵀ.
func (w *worker) backward(p *part, x []float64) {
	for k, i := range p.inParent {
		x[int(p.alias)+k] = x[i]
	}
	rows, lower := p.rows, p.lower
	for _, s := range slices.Backward(p.shapes) {
		rowsAt, lowerAt := len(rows)-int(s.order), len(lower)-s.entries()
		w.backwardFront(x, rows[rowsAt:], lower[lowerAt:], int(s.pivots))
		rows, lower = rows[:rowsAt], lower[:lowerAt]
	}
}

func (s shape) entries() int { return frontEntries(int(s.pivots), int(s.order-s.pivots)) }

// forwardFront solves with one front's columns of L.
func (w *worker) forwardFront(x []float64, rows []int32, lower []float64, pivots int) {
	if w.gathers(len(rows), pivots) {
		y := w.gather(x, rows)
		forwardDense(y, lower, pivots)
		scatter(x, y, rows)
		return
	}
	for k, j := range rows[:pivots] {
		below, xj := rows[k+1:], x[j]
		for e, l := range lower[:len(below)] {
			x[below[e]] -= l * xj
		}
		lower = lower[len(below):]
	}
}

// divide solves with one front's blocks of D.
func divide(x []float64, rows []int32, blocks []block) {
	for k := 0; k < len(blocks); k++ {
		b, i := blocks[k], rows[k]
		if b.below == 0 {
			x[i] *= b.diagonal
			continue
		}
		k++
		j := rows[k]
		x[i], x[j] = b.diagonal*x[i]+b.below*x[j], b.below*x[i]+blocks[k].diagonal*x[j]
	}
}

// backwardFront solves with one front's rows of Lᵀ.
func (w *worker) backwardFront(x []float64, rows []int32, lower []float64, pivots int) {
	if w.gathers(len(rows), pivots) {
		y := w.gather(x, rows)
		if w.large {
			backwardDense(y, lower, pivots)
		} else {
			backwardDenseGo(y, lower, pivots)
		}
		scatter(x, y, rows[:pivots])
		return
	}
	for k := pivots - 1; k >= 0; k-- {
		below := rows[k+1:]
		at := len(lower) - len(below)
		column, sum := lower[at:], 0.0
		// The entry of x found last comes last, so that the sum need not wait for it.
		for e, i := range slices.Backward(below) {
			sum += column[e] * x[i]
		}
		x[rows[k]] -= sum
		lower = lower[:at]
	}
}

func (w *worker) gather(x []float64, rows []int32) []float64 {
	w.gathered = resized(w.gathered, len(rows))
	dst := w.gathered
	for k, i := range rows {
		dst[k] = x[i]
	}
	return dst
}

func scatter(x, src []float64, rows []int32) {
	for k, i := range rows {
		x[i] = src[k]
	}
}
