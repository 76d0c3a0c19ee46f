package sparse

import "math"

// matrix is the lower triangle of SPAPᵀS by columns, where P is the order of
// elimination and the diagonal S brings the largest entry of each row near 1.
type matrix struct {
	columns lists // rows below the diagonal, in no order
	// The diagonal, then the entries below it, are the two parts of values.
	values, diagonal, below []float64
	slot                    []int32 // where each of the caller's coordinates goes in values
	scale                   []float64
}

func newMatrix(order []int32, rows, cols []int) matrix {
	n := len(order)
	rank := inverse(order)
	slot, column := make([]int32, len(rows)), make([]int32, len(rows))
	for k := range rows {
		i, j := rank[rows[k]], rank[cols[k]]
		slot[k], column[k] = max(i, j), min(i, j) // the row, until its slot is known
		if i == j {
			column[k] = none
		}
	}

	columns := groupBy(n, column)
	place := filled(n, none) // of each row's latest entry
	kept := 0
	for j := range int32(n) {
		coordinates := columns.of(j)
		columns.start[j] = kept
		for _, k := range coordinates {
			i := slot[k]
			if int(place[i]) < columns.start[j] {
				place[i], columns.items[kept] = int32(kept), i
				kept++
			}
			slot[k] = int32(n) + place[i]
		}
	}
	columns.start[n], columns.items = kept, columns.items[:kept]
	values := make([]float64, n+kept)
	return matrix{columns, values, values[:n], values[n:], slot, make([]float64, n)}
}

// column returns the entries of column j below the diagonal.
func (a *matrix) column(j int) (rows []int32, values []float64) {
	from, to := a.columns.start[j], a.columns.start[j+1]
	return a.columns.items[from:to], a.below[from:to]
}

// set sums the caller's values into place and reports whether all are finite.
func (a *matrix) set(values []float64) bool {
	clear(a.values)
	for k, s := range a.slot {
		a.values[s] += values[k]
	}
	return finite(a.values)
}

// Each pass of Ruiz's equilibration halves the exponent of a row's imbalance.
const scalingPasses = 2

// equilibrate scales the matrix, so that the sizes of entries in different rows
// can be compared in choosing pivots. It overwrites work.
func (a *matrix) equilibrate(work []float64) {
	for j := range a.scale {
		a.scale[j] = 1
	}
	for pass := 0; pass < scalingPasses && a.findScaling(work); pass++ {
		for j, s := range work {
			rows, values := a.column(j)
			for k, i := range rows {
				values[k] *= s * work[i]
			}
			a.diagonal[j] *= s * s
			a.scale[j] *= s
		}
	}
}

// findScaling writes the factors of one pass, and reports whether any is far
// enough from 1 to be worth applying.
func (a *matrix) findScaling(factors []float64) (needed bool) {
	const balanced = 2
	clear(factors)
	for j, d := range a.diagonal {
		rows, values := a.column(j)
		largest := larger(factors[j], d)
		for k, i := range rows {
			largest = larger(largest, values[k])
			factors[i] = larger(factors[i], values[k])
		}
		s := inverseRoot(largest)
		factors[j] = s
		needed = needed || s > balanced || s*balanced < 1
	}
	return needed
}

// inverseRoot returns a power of two near 1/√v, so that scaling by it is exact.
// For zero and subnormal v it returns 1.
func inverseRoot(v float64) float64 {
	const bias, fractionBits = 1023, 52
	exponent := int(math.Float64bits(v) >> fractionBits)
	if exponent == 0 {
		return 1
	}
	return math.Float64frombits(uint64(bias-(exponent-bias+1)>>1) << fractionBits)
}

// A row of |A||x| + |b| counts as at least this fraction of ‖x‖∞. Without a
// floor, a row whose terms all vanish could never be called accurate.
const residualFloor = 1e-4

// residual writes b − Ax into r and returns the backward error
// maxᵢ |rᵢ| / (|A||x| + |b|)ᵢ, or +Inf if that is not a number. It overwrites size.
func (a *matrix) residual(r, x, b, size []float64) float64 {
	floor := residualFloor*largestMagnitude(x) + math.SmallestNonzeroFloat64
	for j, bj := range b {
		r[j], size[j] = bj, math.Abs(bj)+floor
	}
	worst := 0.0
	for j, xj := range x {
		rows, values := a.column(j)
		sum := a.diagonal[j] * xj
		magnitude := math.Abs(sum)
		for k, i := range rows {
			across, down := values[k]*x[i], values[k]*xj
			sum += across
			magnitude += math.Abs(across)
			r[i] -= down
			size[i] += math.Abs(down)
		}
		r[j] -= sum
		worst = larger(worst, r[j]/(size[j]+magnitude))
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}

// larger returns max(bound, |v|) for bound ≥ 0, or NaN if either is. Such numbers
// are ordered as their bits are, and comparing those needs no branch.
func larger(bound, v float64) float64 {
	return math.Float64frombits(max(math.Float64bits(bound), math.Float64bits(v)&^signBit))
}

const signBit = 1 << 63

func finite(x []float64) bool { return largestMagnitude(x) <= math.MaxFloat64 }
