package sparse

import (
	"context"
	"math"
)

// This file finds a small set of nodes that splits a graph. The multilevel method
// (Karypis and Kumar, SIAM J. Sci. Comput. 20, 1998) contracts the graph, splits
// the smallest version, and improves the separator on the way back. It competes
// with a level of a breadth-first search, which finds the diagonal planes of a grid.

// The sides of a cut are 0 and 1, and the separator lies between them.
const between = 2

const (
	coarsestNodes = 60   // contraction ends here
	coarseTrials  = 3    // searches from different nodes of the coarsest graph
	clearlyBetter = 0.95 // times the ratio of another cut
)

// A cut gives each node its side, and holds the weight of each side.
type cut struct {
	side   []int32
	weight [3]int32
}

// ratio is the measure of a cut, |S|/(|A||B|): less is better. The half lets
// balance decide between empty separators.
func ratio(weight [3]int32) float64 {
	return (float64(weight[between]) + 0.5) / (float64(weight[0]) * float64(weight[1]))
}

// A separator finds separators, and keeps its memory from one graph to the next.
type separator struct {
	memory []int32
	used   int
	refiner
}

// take returns n numbers of no particular value, which last until the next find.
func (s *separator) take(n int) []int32 {
	if s.used+n > len(s.memory) {
		s.memory, s.used = make([]int32, max(4*n, len(s.memory))), 0
	}
	s.used += n
	return s.memory[s.used-n : s.used : s.used]
}

// find returns the side of each node, or nil if g has no separator or ctx ends.
// It also reports whether the multilevel method, if tried, was not clearly better.
func (s *separator) find(ctx context.Context, g *weightedGraph, multilevel bool) (side []int32, levelsSuffice bool) {
	if g.nodes() == 0 || ctx.Err() != nil {
		return nil, false
	}
	s.used = 0
	level := s.byLevels(g, 0)
	best := level
	if multilevel {
		best = better(level, s.multilevel(ctx, g, level.weight[0]+level.weight[1]+level.weight[between]))
	}
	if math.IsInf(ratio(best.weight), 1) {
		return nil, false
	}
	return best.side, ratio(best.weight) > clearlyBetter*ratio(level.weight)
}

func better(a, b cut) cut {
	if ratio(b.weight) < ratio(a.weight) {
		return b
	}
	return a
}

// multilevel cuts a graph whose nodes weigh total. It returns the zero cut if ctx ends.
func (s *separator) multilevel(ctx context.Context, g *weightedGraph, total int32) (c cut) {
	if ctx.Err() != nil {
		return cut{}
	}
	if g.nodes() > coarsestNodes {
		// A contraction that removes under a tenth of the nodes would be repeated too often.
		if coarse, into := s.contract(g, 2+2*total/coarsestNodes); coarse.nodes() < g.nodes()-g.nodes()/10 {
			if c = s.multilevel(ctx, &coarse, total); c.side == nil || ctx.Err() != nil {
				return cut{}
			}
			for v, u := range into {
				into[v] = c.side[u]
			}
			c.side = into
			s.refine(g, &c)
			return c
		}
	}
	for trial := range int32(coarseTrials) {
		c = better(c, s.byLevels(g, trial*(g.nodes()/coarseTrials)))
	}
	return c
}

// contract merges each node with the free neighbour to which it has the heaviest
// edge, if the two weigh at most limit. It returns the node that each goes into.
func (s *separator) contract(g *weightedGraph, limit int32) (coarse weightedGraph, into []int32) {
	n := int(g.nodes())
	into, members := s.take(n), s.take(2 * n)[:0]
	for v := range into {
		into[v] = none
	}
	for v := range int32(n) {
		if into[v] != none {
			continue
		}
		mate, heaviest := v, int32(0)
		for e := g.start[v]; e < g.start[v+1]; e++ {
			if u := g.neighbours[e]; into[u] == none && g.edge(e) > heaviest && g.weights[v]+g.weights[u] <= limit {
				mate, heaviest = u, g.edge(e)
			}
		}
		into[v], into[mate] = int32(len(members)/2), int32(len(members)/2)
		members = append(members, v, mate)
	}

	n = len(members) / 2
	start, weights, place := s.take(n+1), s.take(n), s.take(n) // of the latest edge to each node
	neighbours, edges := s.take(len(g.neighbours)), s.take(len(g.neighbours))
	for c := range place {
		place[c] = none
	}
	end := int32(0)
	for c := range int32(n) {
		first, pair := end, members[2*c:2*c+2]
		if start[c], weights[c] = first, 0; pair[0] == pair[1] {
			pair = pair[:1]
		}
		for _, v := range pair {
			weights[c] += g.weights[v]
			for e := g.start[v]; e < g.start[v+1]; e++ {
				switch u := into[g.neighbours[e]]; {
				case u == c:
				case place[u] >= first:
					edges[place[u]] += g.edge(e)
				default:
					place[u], neighbours[end], edges[end] = end, u, g.edge(e)
					end++
				}
			}
		}
	}
	start[n] = end
	return weightedGraph{start, neighbours[:end], weights, edges[:end]}, into
}

func (g *weightedGraph) edge(e int32) int32 {
	if g.edges == nil {
		return 1
	}
	return g.edges[e]
}

// byLevels cuts at the best level of a search from the node farthest from root.
func (s *separator) byLevels(g *weightedGraph, root int32) cut {
	n := int(g.nodes())
	level, queue := s.take(n), s.take(n)
	search(g, search(g, root, level, queue), level, queue)

	var total int32
	weights := s.take(int(level[queue[n-1]]) + 1)
	clear(weights)
	for v, l := range level {
		weights[l] += g.weights[v]
		total += g.weights[v]
	}
	c, chosen, before := cut{level, [3]int32{1: total}}, int32(none), int32(0)
	for l, w := range weights {
		if weight := [3]int32{before, total - before - w, w}; ratio(weight) < ratio(c.weight) {
			c.weight, chosen = weight, int32(l)
		}
		before += w
	}
	for v, l := range level {
		switch {
		case l < chosen:
			c.side[v] = 0
		case l > chosen:
			c.side[v] = 1
		default:
			c.side[v] = between
		}
	}
	s.refine(g, &c)
	return c
}

// search finds the levels of a breadth-first search, with an empty one between
// components. It returns the last node of the largest component.
func search(g *weightedGraph, root int32, level, queue []int32) (farthest int32) {
	for v := range level {
		level[v] = none
	}
	queue = queue[:0]
	for depth, largest, unseen := int32(0), 0, int32(0); ; root = unseen {
		first := len(queue)
		level[root], queue = depth, append(queue, root)
		for k := first; k < len(queue); k++ {
			next := level[queue[k]] + 1
			for _, u := range g.of(queue[k]) {
				if level[u] == none {
					level[u], queue = next, append(queue, u)
				}
			}
		}
		last := queue[len(queue)-1]
		if depth = level[last] + 2; len(queue)-first > largest {
			farthest, largest = last, len(queue)-first
		}
		if len(queue) == len(level) {
			return farthest
		}
		for level[unseen] != none {
			unseen++
		}
	}
}
