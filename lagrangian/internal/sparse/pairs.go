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
		at       int // in the values
		strength float64
	}
	var candidates []candidate
	for k := n; k < len(a.values); k++ {
		i, j, v := rows[k], cols[k], a.values[k]
		if (weak(i) || weak(j)) && v*v > 2*math.Abs(a.diagonal[i]*a.diagonal[j]) {
			candidates = append(candidates, candidate{k, v / largest[i] * v / largest[j]})
		}
	}
	slices.SortFunc(candidates, func(p, q candidate) int {
		if p.strength != q.strength {
			return cmp.Compare(q.strength, p.strength)
		}
		return p.at - q.at
	})

	leader = filled(n, none)
	taken := make([]bool, n)
	for _, c := range candidates {
		if i, j := rows[c.at], cols[c.at]; !taken[i] && !taken[j] {
			leader[i], taken[i], taken[j] = int32(j), true, true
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
