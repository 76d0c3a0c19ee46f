package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The kernels work on columns whose length is padded to a multiple of the vector
// length, and are free to overwrite the upper triangle, so they have no remainders.
const (
	lanes       = 4 // numbers in a vector register
	tileRows    = 8
	tileColumns = 4

	shortVector = 16 // shorter ones are not worth a call to assembly
)

func roundUp(n, multiple int) int { return (n + multiple - 1) &^ (multiple - 1) }

// rankOneGo subtracts l·w[j] from column j of the lower triangle of c, for
// from ≤ j < to. Columns are len(l) apart.
func rankOneGo(c, l, w []float64, from, to int) {
	stride := len(l)
	for j := from; j < to; j++ {
		column, wj := c[j*stride+j:(j+1)*stride], w[j]
		for i, li := range l[j:][:len(column)] {
			column[i] -= li * wj
		}
	}
}

// A tiling locates the tiles of a matrix A: entry (i, k) is at
// i/tileRows·tile + k·step + i%tileRows.
type tiling struct{ count, tile, step int }

// checkedDepth returns the number of columns of A. It panics if a strip would
// leave c or a, since the assembly checks no bounds.
func (at tiling) checkedDepth(c []float64, stride int, a, b []float64) int {
	depth := len(b) / tileColumns
	_ = c[(tileColumns-1)*stride+at.count*tileRows-1]
	_ = a[(at.count-1)*at.tile+(depth-1)*at.step+tileRows-1]
	return depth
}

// stripGo subtracts ABᵀ from a strip of tileColumns columns, stride apart. B is
// packed tileColumns numbers at a time.
func stripGo(c []float64, stride int, a []float64, at tiling, b []float64) {
	depth := len(b) / tileColumns
	for i := 0; i < at.count*tileRows; i += 2 {
		rows := a[i/tileRows*at.tile+i%tileRows:]
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for k := range depth {
			x, y := (*[2]float64)(rows[k*at.step:]), (*[tileColumns]float64)(b[k*tileColumns:])
			s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[0]*y[1], s2+x[0]*y[2], s3+x[0]*y[3]
			t0, t1, t2, t3 = t0+x[1]*y[0], t1+x[1]*y[1], t2+x[1]*y[2], t3+x[1]*y[3]
		}
		for j, sums := range [tileColumns][2]float64{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}} {
			c[j*stride+i] -= sums[0]
			c[j*stride+i+1] -= sums[1]
		}
	}
}

// multipliersGo copies a pivot's column l to w, multiplies it by the reciprocal
// of the pivot, and adds to mass the size of each update to the diagonal.
func multipliersGo(l, w, mass []float64, reciprocal float64) {
	w, mass = w[:len(l)], mass[:len(l)]
	for i, v := range l {
		multiplier := v * reciprocal
		w[i], l[i] = v, multiplier
		mass[i] += math.Abs(v * multiplier)
	}
}

// largestMagnitudeGo returns ‖x‖∞, or NaN if x holds one.
func largestMagnitudeGo(x []float64) float64 {
	var bits uint64
	for _, v := range x {
		bits = max(bits, math.Float64bits(v)&^signBit)
	}
	return math.Float64frombits(bits)
}

// A pairPivot is the block [a b; b c] of D, with its inverse.
type pairPivot struct{ a, b, c, i11, i21, i22 float64 }

// pairMultipliersGo is multipliersGo for the two columns of a 2×2 pivot.
func pairMultipliersGo(l1, l2, w1, w2, mass []float64, d *pairPivot) {
	l2, w1, w2, mass = l2[:len(l1)], w1[:len(l1)], w2[:len(l1)], mass[:len(l1)]
	for i, u := range l1 {
		v := l2[i]
		x, y := d.i11*u+d.i21*v, d.i21*u+d.i22*v
		w1[i], w2[i], l1[i], l2[i] = u, v, x, y
		mass[i] += math.Abs(d.a*x*x) + math.Abs(2*d.b*x*y) + math.Abs(d.c*y*y)
	}
}

// addPackedGo adds the first columns of a packed triangle to c, whose rows and
// columns of the given increasing indices it stands for.
func addPackedGo(c []float64, stride int, rows []int32, values []float64, columns int) {
	for k, j := range rows[:columns] {
		column, below := c[int(j)*stride:], rows[k:]
		for e, v := range values[:len(below)] {
			column[below[e]] += v
		}
		values = values[len(below):]
	}
}

// forwardDenseGo solves with the first columns of a unit lower triangle, packed without the diagonal.
func forwardDenseGo(y, lower []float64, pivots int) {
	for k := range pivots {
		below := y[k+1:]
		floats.AddScaled(below, -y[k], lower[:len(below)])
		lower = lower[len(below):]
	}
}

// backwardDenseGo solves with their transpose.
func backwardDenseGo(y, lower []float64, pivots int) {
	for k := pivots - 1; k >= 0; k-- {
		below := y[k+1:]
		at := len(lower) - len(below)
		y[k] -= floats.Dot(lower[at:], below)
		lower = lower[:at]
	}
}

// packGo copies the first columns of a lower triangle end to end. The first has the given length.
func packGo(packed, a []float64, stride, length, columns int) {
	for j := range columns {
		packed = packed[copy(packed, a[j*(stride+1):][:length-j]):]
	}
}
