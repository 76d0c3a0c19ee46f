package sparse

import "slices"

// A factor is thin if its columns make at most this many updates each, on average. Beyond that the fronts' kernels are faster.
const maxThinUpdates = 150

// newThin lays out the factor for a sequence of pivots. It returns nil if that is not thin.
func newThin(a *matrix, pivots []int32, paired []bool) *thin {
	n := len(pivots)
	t, rank := &thin{pivots: pivots, paired: paired}, inverse(pivots)
	// Each entry of the matrix falls in the column of whichever end is eliminated first.
	column, row := make([]int32, len(a.below)), make([]int32, len(a.below))
	for j, from := range a.columns.start[:n] {
		for e := from; e < a.columns.start[j+1]; e++ {
			other := rank[a.columns.items[e]]
			column[e], row[e] = min(rank[j], other), max(rank[j], other)
		}
	}
	updates := t.findColumns(groupBy(n, column), row, maxThinUpdates*n)
	if updates > maxThinUpdates*n {
		return nil
	}
	for e, k := range column {
		row[e] = t.find(t.start[k], t.start[k+1], row[e])
	}
	t.places = row
	t.listTargets(updates)
	for e, k := range t.rows {
		t.rows[e] = pivots[k]
	}
	t.lower, t.blocks, t.diagonal, t.mass = make([]float64, len(t.rows)), make([]block, n), make([]float64, n), make([]float64, n)
	return t
}

// findColumns lists the rows of L, as ranks. Those of a column are its own and its children's. It returns
// the number of updates, and stops once that passes the limit.
func (t *thin) findColumns(own lists, row []int32, limit int) (updates int) {
	n := int32(len(t.pivots))
	t.start, t.rows = make([]int32, n+1), make([]int32, 0, 2*len(row)+int(n))
	child, sibling, seenBy := filled(int(n), none), make([]int32, n), make([]int32, n)
	for k := int32(0); k < n && updates <= limit; k++ {
		last := k
		if t.paired[k] {
			last, t.rows = k+1, append(t.rows, k+1)
		}
		first := len(t.rows)
		add := func(i int32) {
			if i > last && seenBy[i] != last+1 {
				seenBy[i], t.rows = last+1, append(t.rows, i)
			}
		}
		for j := k; j <= last; j++ {
			for _, e := range own.of(j) {
				add(row[e])
			}
			for c := child[j]; c != none; c = sibling[c] {
				for _, i := range t.rows[t.start[c]+1 : t.start[c+1]] {
					add(i)
				}
			}
		}
		below := t.rows[first:]
		slices.Sort(below)
		if t.start[k+1] = int32(len(t.rows)); last > k {
			k, t.rows = last, append(t.rows, below...)
			t.start[k+1] = int32(len(t.rows))
		}
		if len(below) > 0 {
			child[below[0]], sibling[k] = k, child[below[0]]
		}
		updates += len(below) * (len(below) - 1) / 2
	}
	return updates
}

// find returns the place of a rank among the rows from ≤ e < to, which hold it.
func (t *thin) find(from, to, rank int32) int32 {
	if t.rows[from] == rank {
		return from
	}
	at, _ := slices.BinarySearch(t.rows[from:to], rank)
	return from + int32(at)
}

func (t *thin) listTargets(updates int) {
	t.targets = make([]int32, 0, updates)
	for k, paired := range t.paired {
		if paired { // its updates are those of the next column
			continue
		}
		below := t.rows[t.start[k]:t.start[k+1]]
		for e, j := range below {
			at := t.start[j]
			for _, i := range below[e+1:] {
				at = t.find(at, t.start[j+1], i) + 1
				t.targets = append(t.targets, at-1)
			}
		}
	}
}

// sequence returns the pivots that a complete factorization took.
func (f *factors) sequence(n int) (pivots []int32, paired []bool) {
	pivots, paired = make([]int32, 0, n), make([]bool, 0, n)
	for k := range f.parts {
		p := &f.parts[k]
		rows := p.rows
		for _, s := range p.shapes {
			pivots, rows = append(pivots, rows[:s.pivots]...), rows[s.order:]
		}
		for _, b := range p.blocks {
			paired = append(paired, b.below != 0)
		}
	}
	return pivots, paired
}
