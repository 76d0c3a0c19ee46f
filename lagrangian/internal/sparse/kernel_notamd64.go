//go:build !amd64 || noasm

package sparse

func pairMultipliers(l1, l2, w1, w2, mass []float64, d *pairPivot) {
	pairMultipliersGo(l1, l2, w1, w2, mass, d)
}

func addPacked(c []float64, stride int, rows []int32, values []float64, columns int) {
	addPackedGo(c, stride, rows, values, columns)
}

func forwardDense(y, lower []float64, pivots int) { forwardDenseGo(y, lower, pivots) }

func backwardDense(y, lower []float64, pivots int) { backwardDenseGo(y, lower, pivots) }

// takePlainPivots leaves every pivot to tryPivot.
func (*front) takePlainPivots() {}

func packShort(packed, a []float64, stride, length, columns int) {
	packGo(packed, a, stride, length, columns)
}
