package sparse

// A supernode is a run of consecutive columns that are eliminated in one front.
type supernode struct {
	first, end int32 // its columns
	border     int32 // the number of further rows in its front
	children   int32 // the supernodes whose contributions it assembles
}

func (s supernode) width() int { return int(s.end - s.first) }

// frontEntries counts the entries below the diagonal in the first width columns of a front.
func frontEntries(width, border int) int { return width*border + width*(width-1)/2 }

// frontFlops counts the operations that eliminate the first width columns of a front.
func frontFlops(width, border int) float64 {
	m, b := float64(width+border), float64(border)
	return (m*m*m - b*b*b) / 3
}

// A model of the time that a front takes, in about nanoseconds.
const (
	costPerFront        = 30
	costPerContribution = 2    // to stack an entry and add it to the parent
	costPerEntry        = 3    // to store an entry of L and use it in a few solves
	costPerFlop         = 0.06 // in the kernels
)

func frontCost(width, border int32) float64 {
	w, b := int(width), int(border)
	return costPerFront + costPerContribution*float64(b*(b+1)/2) +
		costPerEntry*float64(frontEntries(w, b)) + costPerFlop*frontFlops(w, b)
}

// amalgamate merges a child into its parent wherever one front, with the zeros
// it must then carry, is cheaper than two, or the two are paired. It returns the
// last column of the supernode that each column falls in.
func amalgamate(parent, below []int32, paired func(child, parent int32) bool) (top []int32) {
	n := len(parent)
	children := groupBy(n, parent)
	width := filled(n, 1)
	top = make([]int32, n)
	for p := range int32(n) {
		top[p] = p
		candidates := children.of(p)
		for k, c := range candidates { // the child that adds fewest zeros goes first
			if below[c] > below[candidates[0]] {
				candidates[0], candidates[k] = c, candidates[0]
			}
		}
		for _, c := range candidates {
			apart := frontCost(width[c], below[c]) + frontCost(width[p], below[p])
			if frontCost(width[c]+width[p], below[p]) <= apart || paired(c, p) {
				width[p] += width[c]
				top[c] = p
			}
		}
	}
	for j := n - 1; j >= 0; j-- {
		top[j] = top[top[j]]
	}
	return top
}

// postorder renumbers the columns so that every subtree of supernodes is
// consecutive, which lets a stack hold the contributions.
func postorder(order, parent, below, top []int32) ([]int32, []supernode) {
	n := len(order)
	// Columns and supernodes in the subtree of each top column; n is above all roots.
	columns, fronts := make([]int32, n+1), make([]int32, n+1)
	above := func(j int) int32 {
		if parent[j] == none {
			return int32(n)
		}
		return top[parent[j]]
	}
	width := make([]int32, n)
	for j, t := range top {
		width[t]++
		if int(t) == j {
			columns[j] += width[j]
			fronts[j]++
			columns[above(j)] += columns[j]
			fronts[above(j)] += fronts[j]
		}
	}

	// Going down, each subtree takes the end of the range left to its parent.
	// From then on, columns and fronts hold the end of the range still free.
	supernodes := make([]supernode, fronts[n])
	index, next := make([]int32, n), make([]int32, n)
	renumbered := make([]int32, n)
	for j := n - 1; j >= 0; j-- {
		if int(top[j]) == j {
			p := above(j)
			end, s := columns[p], fronts[p]-1
			columns[p] -= columns[j]
			fronts[p] -= fronts[j]
			columns[j], fronts[j], index[j], next[j] = end-width[j], s, s, end
			supernodes[s] = supernode{first: end - width[j], end: end, border: below[j]}
			if int(p) < n {
				supernodes[index[p]].children++
			}
		}
		next[top[j]]--
		renumbered[next[top[j]]] = order[j]
	}
	return renumbered, supernodes
}
