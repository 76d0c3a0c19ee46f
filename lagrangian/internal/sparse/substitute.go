package sparse

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// In a front of greater order it pays to gather x and use vector instructions.
const gatherOrder = 32

// solve overwrites x with (LDLᵀ)⁻¹x. It overwrites work, which is as long as x.
func (f *factors) solve(x, work []float64) {
	rows, lower, blocks := f.rows, f.lower, f.front.blocks
	for _, s := range f.shapes {
		pivots, size := int(s.pivots), s.entries()
		forward(x, rows[:s.order], lower[:size], pivots, work)
		divide(x, rows, blocks[:pivots])
		rows, lower, blocks = rows[s.order:], lower[size:], blocks[pivots:]
	}
	rows, lower = f.rows, f.lower
	for _, s := range slices.Backward(f.shapes) {
		rowsAt, lowerAt := len(rows)-int(s.order), len(lower)-s.entries()
		backward(x, rows[rowsAt:], lower[lowerAt:], int(s.pivots), work)
		rows, lower = rows[:rowsAt], lower[:lowerAt]
	}
}

func (s shape) entries() int { return frontEntries(int(s.pivots), int(s.order-s.pivots)) }

// forward solves with one front's columns of L.
func forward(x []float64, rows []int32, lower []float64, pivots int, work []float64) {
	if len(rows) > gatherOrder && pivots > 2 {
		y := gather(work, x, rows)
		for k := range pivots {
			below := y[k+1:]
			floats.AddScaled(below, -y[k], lower[:len(below)])
			lower = lower[len(below):]
		}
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

// backward solves with one front's rows of Lᵀ.
func backward(x []float64, rows []int32, lower []float64, pivots int, work []float64) {
	if len(rows) > gatherOrder && pivots > 2 {
		y := gather(work, x, rows)
		for k := pivots - 1; k >= 0; k-- {
			below := y[k+1:]
			at := len(lower) - len(below)
			y[k] -= floats.Dot(lower[at:], below)
			lower = lower[:at]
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

func gather(dst, x []float64, rows []int32) []float64 {
	dst = dst[:len(rows)]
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
