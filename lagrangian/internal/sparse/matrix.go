package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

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

// set sums the caller's values into place and reports whether all are finite.
func (a *matrix) set(values []float64) bool {
	clear(a.values)
	for k, s := range a.slot {
		a.values[s] += values[k]
	}
	return finite(a.values)
}

// equilibrate scales the matrix, so that the sizes of entries in different rows
// can be compared in choosing pivots. Unless once, it makes up to two passes of Ruiz's method,
// each of which halves the exponent of a row's imbalance. It overwrites work.
func (a *matrix) equilibrate(work []float64, once bool) {
	if !a.findScaling(a.scale) {
		a.leaveUnscaled()
		return
	}
	if once {
		a.apply(a.scale)
	} else if a.scaleAndFind(a.scale, work) {
		a.apply(work)
		floats.Mul(a.scale, work)
	}
}

// apply multiplies each row and column by its factor.
func (a *matrix) apply(factors []float64) {
	rows, k := a.columns.items, 0
	below, ends, diagonal := a.below[:len(rows)], a.columns.start[1:][:len(factors)], a.diagonal[:len(factors)]
	for j, s := range factors {
		for ; k < ends[j]; k++ {
			below[k] *= s * factors[rows[k]]
		}
		diagonal[j] *= s * s
	}
}

func (a *matrix) leaveUnscaled() {
	for j := range a.scale {
		a.scale[j] = 1
	}
}

// findScaling writes the factors of one pass, and reports whether any is far
// enough from 1 to be worth applying.
func (a *matrix) findScaling(factors []float64) (needed bool) {
	clear(factors)
	rows, k := a.columns.items, 0
	below, ends := a.below[:len(rows)], a.columns.start[1:][:len(factors)]
	for j, d := range a.diagonal[:len(factors)] {
		largest := larger(factors[j], d)
		for ; k < ends[j]; k++ {
			largest, factors[rows[k]] = larger(largest, below[k]), larger(factors[rows[k]], below[k])
		}
		factors[j] = inverseRoot(largest)
		needed = needed || unbalanced(factors[j])
	}
	return needed
}

// scaleAndFind applies the factors of one pass, and is findScaling for the next in the same sweep.
func (a *matrix) scaleAndFind(factors, next []float64) (needed bool) {
	clear(next)
	rows, k := a.columns.items, 0
	below, ends, diagonal := a.below[:len(rows)], a.columns.start[1:][:len(next)], a.diagonal[:len(next)]
	for j, s := range factors[:len(next)] {
		diagonal[j] *= s * s
		largest := larger(next[j], diagonal[j])
		for ; k < ends[j]; k++ {
			i := rows[k]
			v := below[k] * (s * factors[i])
			below[k], largest, next[i] = v, larger(largest, v), larger(next[i], v)
		}
		next[j] = inverseRoot(largest)
		needed = needed || unbalanced(next[j])
	}
	return needed
}

func unbalanced(factor float64) bool { return factor > 2 || factor < 0.5 }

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
	rows, k, worst := a.columns.items, 0, 0.0
	below, ends, diagonal := a.below[:len(rows)], a.columns.start[1:][:len(x)], a.diagonal[:len(x)]
	r, size = r[:len(x)], size[:len(x)]
	for j, xj := range x {
		sum := diagonal[j] * xj
		magnitude := math.Abs(sum)
		for ; k < ends[j]; k++ {
			i := rows[k]
			across, down := below[k]*x[i], below[k]*xj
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
