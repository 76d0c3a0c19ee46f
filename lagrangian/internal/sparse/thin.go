package sparse

import (
	"math"
	"slices"
)

// Where L has few entries in each column, the fronts are so small that managing them costs more than the
// arithmetic. A thin factor is computed entry by entry instead, in a fixed sequence of pivots, with the
// place of every update listed in advance. It gives up at a pivot that it cannot trust.
type thin struct {
	pivots []int32 // the rows of the matrix, in the order of elimination
	paired []bool  // by pivot: it forms a 2×2 block with the next, whose column it has below that one

	start, rows []int32 // the columns of L, by pivot
	places      []int32 // in lower, of each entry of the matrix below its diagonal
	targets     []int32 // in lower, of each update below the diagonal, in the order that they are made

	lower          []float64
	blocks         []block
	diagonal, mass []float64 // by row of the matrix, as in a front

	inertia Inertia
}

// A pivot is trusted if it is more than this share of the terms summed to make it.
const trustedShare = 1e-11

// factor reports whether it could trust every pivot, and none had terms above maxMass. Like the
// multifrontal method, it stops once more than maxNegative are negative.
func (t *thin) factor(a *matrix, maxMass float64, maxNegative int) bool {
	lower, diagonal, mass := t.lower, t.diagonal, t.mass
	clear(lower)
	for e, place := range t.places {
		lower[place] = a.below[e]
	}
	for i, d := range a.diagonal {
		diagonal[i], mass[i] = d, math.Abs(d)
	}
	targets, negative, k := t.targets, 0, 0
	for ; k < len(t.pivots) && negative <= maxNegative; k++ {
		i, from, to := t.pivots[k], t.start[k], t.start[k+1]
		if t.paired[k] {
			count, ok := t.eliminatePair(k, targets, maxMass)
			if !ok {
				return false
			}
			below := int(to-from) - 1
			targets, negative, k = targets[below*(below-1)/2:], negative+count, k+1
			continue
		}
		pivot := diagonal[i]
		if !(math.Abs(pivot) > trustedShare*mass[i]+smallestPivot && mass[i] <= maxMass) {
			return false
		}
		if pivot < 0 {
			negative++
		}
		reciprocal, column := 1/pivot, lower[from:to]
		t.blocks[k].diagonal = reciprocal
		for e, row := range t.rows[from:to] {
			v := column[e]
			l, rest := v*reciprocal, column[e+1:]
			column[e], diagonal[row], mass[row] = l, diagonal[row]-l*v, mass[row]+math.Abs(l*v)
			for r, target := range targets[:len(rest)] {
				lower[target] -= l * rest[r]
			}
			targets = targets[len(rest):]
		}
	}
	t.inertia = Inertia{Positive: k - negative, Negative: negative}
	return true
}

// eliminatePair takes the pivots k and k+1 as a block, and returns its negative eigenvalues.
func (t *thin) eliminatePair(k int, targets []int32, maxMass float64) (negative int, ok bool) {
	lower, diagonal, mass := t.lower, t.diagonal, t.mass
	i, j, first, second, end := t.pivots[k], t.pivots[k+1], t.start[k], t.start[k+1], t.start[k+2]
	a, b, c := diagonal[i], lower[first], diagonal[j]
	det, terms := a*c-b*b, mass[i]*math.Abs(c)+mass[j]*math.Abs(a)+b*b+2*math.Abs(b)*math.Sqrt(mass[i]*mass[j])
	if !(math.Abs(det) > trustedShare*terms+smallestPivot && mass[i]+mass[j] <= maxMass) {
		return 0, false
	}
	reciprocal := 1 / det
	i11, i21, i22 := c*reciprocal, -b*reciprocal, a*reciprocal
	t.blocks[k], t.blocks[k+1], lower[first] = block{i11, i21}, block{diagonal: i22}, 0
	left, right := lower[first+1:second], lower[second:end]
	for e, row := range t.rows[second:end] {
		u, v := left[e], right[e]
		x, y := i11*u+i21*v, i21*u+i22*v
		left[e], right[e] = x, y
		diagonal[row] -= x*u + y*v
		mass[row] += math.Abs(a*x*x) + math.Abs(2*b*x*y) + math.Abs(c*y*y)
		us, vs := left[e+1:], right[e+1:]
		for r, target := range targets[:len(us)] {
			lower[target] -= x*us[r] + y*vs[r]
		}
		targets = targets[len(us):]
	}
	switch {
	case det < 0:
		return 1, true
	case a < 0:
		return 2, true
	}
	return 0, true
}

// solve overwrites x with (LDLᵀ)⁻¹x.
func (t *thin) solve(x []float64) {
	rows, e := t.rows, int32(0)
	lower, start := t.lower[:len(rows)], t.start[:len(t.pivots)+1]
	for k, i := range t.pivots {
		for xi := x[i]; e < start[k+1]; e++ {
			x[rows[e]] -= lower[e] * xi
		}
	}
	divide(x, t.pivots, t.blocks)
	for k, i := range slices.Backward(t.pivots) {
		xi := x[i]
		for e > start[k] {
			e--
			xi -= lower[e] * x[rows[e]]
		}
		x[i] = xi
	}
}
