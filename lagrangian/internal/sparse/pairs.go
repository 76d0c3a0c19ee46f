package sparse

import (
	"cmp"
	"math"
	"slices"
)

// An order made from the pattern alone may keep a row with a weak diagonal far
// from every row that it could form a 2×2 pivot with, and its delays then fill L.
// The remedy (Duff and Pralet, SIAM J. Matrix Anal. Appl. 27, 2005) is to pair
// such rows by their values, and to order each pair as one node.

// reorderInPairs makes that order for the current values and adopts it, unless
// it costs more than delays are allowed to.
func (f *LDL) reorderInPairs() {
	old := &f.matrix
	rows, cols := old.coordinates()
	order, supernodes, err := plan(f.ctx, len(f.order), rows, cols, old.pairs(rows, cols))
	factors := newFactors(supernodes)
	if err != nil || factors.cost > delayFactor*f.factors.cost+delayCost {
		return
	}

	// The coordinates that the new matrix is made from are the old one's slots.
	a := newMatrix(order, rows, cols)
	a.set(old.values)
	for k, s := range old.slot {
		old.slot[k] = a.slot[s]
	}
	a.slot = old.slot
	for k, i := range order {
		order[k], a.scale[k] = f.order[i], old.scale[i]
	}
	f.order, f.matrix, f.factors = order, a, factors
}

// coordinates returns the row and the column of each of the values.
func (a *matrix) coordinates() (rows, cols []int) {
	rows, cols = make([]int, len(a.values)), make([]int, len(a.values))
	n := len(a.diagonal)
	for j := range n {
		rows[j], cols[j] = j, j
		for k := a.columns.start[j]; k < a.columns.start[j+1]; k++ {
			rows[n+k], cols[n+k] = int(a.columns.items[k]), j
		}
	}
	return rows, cols
}

// pairs matches rows that have weak diagonals with neighbours, largest entries
// first. It returns for one row of each pair the other, its leader; else none.
func (a *matrix) pairs(rows, cols []int) (leader []int32) {
	n := len(a.diagonal)
	largest := make([]float64, n)
	for k, v := range a.values {
		largest[rows[k]], largest[cols[k]] = larger(largest[rows[k]], v), larger(largest[cols[k]], v)
	}
	weak := func(i int) bool { return harmlessGrowth*math.Abs(a.diagonal[i]) < largest[i] }

	type candidate struct {
		i, j     int32
		strength float64
	}
	var candidates []candidate
	for k := n; k < len(a.values); k++ {
		i, j, v := rows[k], cols[k], a.values[k]
		if (weak(i) || weak(j)) && v*v > 2*math.Abs(a.diagonal[i]*a.diagonal[j]) {
			candidates = append(candidates, candidate{int32(i), int32(j), v / largest[i] * v / largest[j]})
		}
	}
	slices.SortStableFunc(candidates, func(p, q candidate) int { return cmp.Compare(q.strength, p.strength) })

	leader = filled(n, none)
	taken := make([]bool, n)
	for _, c := range candidates {
		if !taken[c.i] && !taken[c.j] {
			leader[c.i], taken[c.i], taken[c.j] = c.j, true, true
		}
	}
	return leader
}

// leaders replaces each index that has a leader by that leader.
func leaders(indices []int, leader []int32) []int {
	replaced := slices.Clone(indices)
	for k, i := range indices {
		if leader[i] != none {
			replaced[k] = int(leader[i])
		}
	}
	return replaced
}
