package sparse

import "math"

// The kernels work on columns whose length is padded to a multiple of the vector
// length, and are free to overwrite the upper triangle, so they have no remainders.
const (
	lanes       = 4 // numbers in a vector register
	tileRows    = 8
	tileColumns = 4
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
