package sparse

// lists holds one list of indices for each of a number of owners, end to end.
type lists struct {
	start []int
	items []int32
}

func (l *lists) of(owner int32) []int32 { return l.items[l.start[owner]:l.start[owner+1]] }

// groupBy lists for each of n owners the positions at which it occurs in owner,
// in increasing order. Negative owners are left out.
func groupBy(n int, owner []int32) lists {
	start := make([]int, n+2)
	for _, o := range owner {
		if o >= 0 {
			start[o+2]++
		}
	}
	accumulate(start)
	items := make([]int32, start[n+1])
	for k, o := range owner {
		if o >= 0 {
			items[start[o+1]] = int32(k)
			start[o+1]++
		}
	}
	return lists{start[:n+1], items}
}

// accumulate replaces counts by their running sums.
func accumulate(counts []int) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

// filled returns n copies of value.
func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// identity returns 0, 1, …, n − 1.
func identity(n int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	return order
}

// inverse returns the inverse of a permutation.
func inverse(order []int32) []int32 {
	rank := make([]int32, len(order))
	for k, i := range order {
		rank[i] = int32(k)
	}
	return rank
}

// adjacency returns each node's neighbours in the graph of a symmetric matrix,
// without loops or repeats.
func adjacency(n int, rows, cols []int) lists {
	start := make([]int, n+2)
	for k, i := range rows {
		if j := cols[k]; i != j {
			start[i+2]++
			start[j+2]++
		}
	}
	accumulate(start)
	items := make([]int32, start[n+1])
	for k, i := range rows {
		if j := cols[k]; i != j {
			items[start[i+1]], items[start[j+1]] = int32(j), int32(i)
			start[i+1]++
			start[j+1]++
		}
	}

	seenBy := filled(n, none)
	kept := 0
	for i := range int32(n) {
		neighbours := items[start[i]:start[i+1]]
		start[i] = kept
		for _, j := range neighbours {
			if seenBy[j] != i {
				seenBy[j] = i
				items[kept] = j
				kept++
			}
		}
	}
	start[n] = kept
	return lists{start[:n+1], items[:kept]}
}

// none stands for a missing index: the end of a linked list, a root's parent.
const none = -1
