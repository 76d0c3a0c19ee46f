package sparse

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

// stripGo subtracts ABᵀ from a strip of tileColumns columns, stride apart. B is
// packed tileColumns numbers at a time; A is a sequence of tiles of the same
// depth, each packed tileRows numbers at a time.
func stripGo(c []float64, stride int, a, b []float64) {
	depth := len(b) / tileColumns
	for top := 0; len(a) > 0; top, a = top+tileRows, a[depth*tileRows:] {
		for i := 0; i < tileRows; i += 2 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for k := range depth {
				x, y := (*[2]float64)(a[k*tileRows+i:]), (*[tileColumns]float64)(b[k*tileColumns:])
				s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[0]*y[1], s2+x[0]*y[2], s3+x[0]*y[3]
				t0, t1, t2, t3 = t0+x[1]*y[0], t1+x[1]*y[1], t2+x[1]*y[2], t3+x[1]*y[3]
			}
			for j, sums := range [tileColumns][2]float64{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}} {
				c[j*stride+top+i] -= sums[0]
				c[j*stride+top+i+1] -= sums[1]
			}
		}
	}
}
