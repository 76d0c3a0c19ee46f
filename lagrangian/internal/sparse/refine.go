package sparse

// This file improves a separator by the method of Fiduccia and Mattheyses. A node
// leaves the separator for one side, and its neighbours on the other side enter.
// Moves that lose are made too, in the hope of a later gain, and undone if none comes.

const (
	maxPasses    = 8
	maxIdleMoves = 200 // since the best cut of a pass
)

// A refiner holds the memory of refine.
type refiner struct {
	members []int32 // the separator, and the nodes that entered during a pass
	gain    []int32 // of a node in the separator: the weight that its move would save
	moved   []int32 // in order: v if it left the separator, ^v if it entered

	// A heap of gain<<32 | k, where offered[k] is the node. The latest offer wins
	// a tie, which keeps a run of moves in one place.
	heap    []int64
	offered []int32
}

// refine moves the separator toward each side in turn, until neither helps.
func (r *refiner) refine(g *weightedGraph, c *cut) {
	r.gain, r.members = resized(r.gain, len(c.side)), r.members[:0]
	for v, s := range c.side {
		if s == between {
			r.members = append(r.members, int32(v))
		}
	}
	to := int32(0)
	if c.weight[1] < c.weight[0] {
		to = 1
	}
	for pass, failures := 0, 0; pass < maxPasses && failures < 2; pass, to = pass+1, 1-to {
		if failures++; r.pass(g, c, to) {
			failures = 0
		}
	}
}

// pass moves nodes to one side, and reports whether that improved the cut.
func (r *refiner) pass(g *weightedGraph, c *cut, to int32) bool {
	from, side := 1-to, c.side
	r.heap, r.offered, r.moved = r.heap[:0], r.offered[:0], r.moved[:0]
	for _, v := range r.members {
		r.gain[v] = g.weights[v]
		for _, u := range g.of(v) {
			if side[u] == from {
				r.gain[v] -= g.weights[u]
			}
		}
		r.offer(v)
	}
	weight, kept := c.weight, 0
	for idle, patience := 0, min(2*len(r.members), maxIdleMoves); len(r.heap) > 0 && idle < patience; {
		v := r.pop()
		if side[v] != between { // gains only rise, so this offer was outdated
			continue
		}
		side[v], r.moved = to, append(r.moved, v)
		weight[to] += g.weights[v]
		weight[between] -= g.weights[v]
		for _, u := range g.of(v) {
			if side[u] == from {
				r.enter(g, side, u)
				weight[from] -= g.weights[u]
				weight[between] += g.weights[u]
			}
		}
		if idle++; ratio(weight) < ratio(c.weight) {
			c.weight, kept, idle = weight, len(r.moved), 0
		}
	}
	for k := len(r.moved) - 1; k >= kept; k-- {
		if v := r.moved[k]; v >= 0 {
			side[v] = between
		} else {
			side[^v] = from
		}
	}
	members := r.members[:0]
	for _, v := range r.members {
		if side[v] == between {
			members = append(members, v)
		}
	}
	r.members = members
	return kept > 0
}

// enter brings node v into the separator, which makes its neighbours there cheaper to move.
func (r *refiner) enter(g *weightedGraph, side []int32, v int32) {
	from := side[v]
	side[v], r.gain[v] = between, g.weights[v]
	r.moved, r.members = append(r.moved, ^v), append(r.members, v)
	for _, u := range g.of(v) {
		switch side[u] {
		case from:
			r.gain[v] -= g.weights[u]
		case between:
			r.gain[u] += g.weights[v]
			r.offer(u)
		}
	}
	r.offer(v)
}

func (r *refiner) offer(v int32) {
	key, k := int64(r.gain[v])<<32|int64(len(r.offered)), len(r.heap)
	r.offered, r.heap = append(r.offered, v), append(r.heap, key)
	for ; k > 0 && r.heap[(k-1)/2] < key; k = (k - 1) / 2 {
		r.heap[k] = r.heap[(k-1)/2]
	}
	r.heap[k] = key
}

func (r *refiner) pop() int32 {
	heap, n := r.heap, len(r.heap)-1
	top, key, k := heap[0], heap[n], 0
	for child := 1; child < n; k, child = child, 2*child+1 {
		if heap[child+1] > heap[child] {
			child++
		}
		if heap[child] <= key {
			break
		}
		heap[k] = heap[child]
	}
	heap[k], r.heap = key, heap[:n]
	return r.offered[uint32(top)]
}
