package sparse

// eliminationTree returns, for each column of L, the first row below the
// diagonal and the number of such rows, in time near that of reading the graph.
func eliminationTree(graph lists, order []int32) (parent, below []int32) {
	n := len(order)
	rank, parent := inverse(order), filled(n, none)
	ancestor := filled(n, none) // a short cut up the tree so far (Liu, 1986)
	for k := range int32(n) {
		for _, neighbour := range graph.of(order[k]) {
			for j := rank[neighbour]; j < k; {
				next := ancestor[j]
				if ancestor[j] = k; next == none {
					parent[j] = k
					break
				}
				j = next
			}
		}
	}
	return parent, columnCounts(graph, order, rank, parent)
}

// columnCounts follows Gilbert, Ng and Peyton (SIAM J. Matrix Anal. Appl. 15, 1994).
// Row i of L is the union of the paths up to i from the entries in row i of the
// matrix. Put 1 on each entry, −1 where its path meets that of the entry before it
// in postorder, and −1 on i: a subtree then sums to 1 just if its root is in the row.
func columnCounts(graph lists, order, rank, parent []int32) []int32 {
	n := len(order)
	count, previous, set := make([]int32, n), filled(n, none), make([]int32, n)
	for j := range set {
		set[j] = int32(j)
	}
	for _, j := range childrenFirst(parent) {
		for _, neighbour := range graph.of(order[j]) {
			i := rank[neighbour]
			if i < j {
				continue
			}
			meeting := previous[i]
			if meeting == none {
				meeting = i
			}
			for set[meeting] != meeting { // finished subtrees have joined their parents
				set[meeting] = set[set[meeting]]
				meeting = set[meeting]
			}
			count[j]++
			count[meeting]--
			previous[i] = j
		}
		if p := parent[j]; p != none {
			set[j] = p
			count[p] += count[j]
		}
	}
	return count
}

// childrenFirst returns a postorder of a forest whose parents follow their children.
func childrenFirst(parent []int32) []int32 {
	n := len(parent)
	size := filled(n, 1)
	for j, p := range parent {
		if p != none {
			size[p] += size[j]
		}
	}
	// Going down, each subtree takes the end of the range left to its parent,
	// and its size gives way to the end of the range left to its children.
	order, free := make([]int32, n), int32(n)
	for j := n - 1; j >= 0; j-- {
		end := &free
		if parent[j] != none {
			end = &size[parent[j]]
		}
		last := *end - 1
		*end -= size[j]
		order[last], size[j] = int32(j), last
	}
	return order
}
