package sparse

import (
	"context"
	"math"
)

// This file orders a graph by approximate minimum degree (Amestoy, Davis and
// Duff, SIAM J. Matrix Anal. Appl. 17, 1996). Elimination is simulated on a
// quotient graph: an eliminated node becomes an element, which stands for the
// clique of the variables on its list, and variables with the same neighbours
// merge into one of greater weight.

// A node with more than denseFactor·√n neighbours is set aside and ordered last.
// It would be met at nearly every step and make the ordering quadratic.
const denseFactor = 10

func denseDegree(n int) int { return int(denseFactor * math.Sqrt(float64(n))) }

// A node is a variable or an element of the quotient graph.
type node struct {
	start    int   // of its list in the pool
	length   int32 // of that list
	elements int32 // a variable lists this many elements, then variables
	weight   int32 // variables it stands for; 0 unless it is a live variable
	degree   int32 // a variable's approximate degree, an element's total weight
	absorbed bool  // an element contained in a later one
	stage    int8  // a variable waits until those of earlier stages are gone

	visit   int32 // the last pivot whose element touched it
	outside int32 // an element's weight outside that of the pivot visit

	next, previous int32 // among variables of one degree; next also chains equal hashes
	hash           int32
	follower, last int32 // chain of the variables merged into this one
}

type quotientGraph struct {
	nodes     []node
	pool      []int32
	byDegree  []int32 // first variable of each degree
	byHash    []int32 // first variable of each hash, within one step
	mark      []int   // mark[j] == stamp: j is on the list being compared
	stamp     int
	minDegree int32
	remaining int32 // weight of the live variables
	stage     int8  // the present one
	linked    int32 // variables in byDegree: the live ones whose stage has come
	order     []int32
}

// minimumDegree returns the nodes of a graph in an order that keeps fill low.
// A node with a leader has no edges of its own and comes right after that leader.
// stages may be nil. The order is incomplete if ctx ends.
func minimumDegree(ctx context.Context, graph lists, leader []int32, stages []int8) []int32 {
	q := newQuotientGraph(len(graph.start)-1, len(graph.items))
	for j, i := range leader {
		if i != none {
			q.merge(&q.nodes[i], int32(j))
		}
	}
	for i, stage := range stages {
		q.nodes[i].stage = stage
	}
	dense := q.load(graph)
	for q.remaining > 0 && ctx.Err() == nil {
		if q.linked == 0 {
			q.nextStage(stages)
			continue
		}
		for q.byDegree[q.minDegree] == none {
			q.minDegree++
		}
		q.eliminate(q.byDegree[q.minDegree])
	}
	for _, i := range dense {
		q.emit(i)
	}
	return q.order
}

func newQuotientGraph(n, edges int) *quotientGraph {
	q := &quotientGraph{
		nodes:    make([]node, n),
		pool:     make([]int32, 0, 2*edges+n),
		byDegree: filled(n+1, none),
		byHash:   filled(n, none),
		mark:     make([]int, n),
		order:    make([]int32, 0, n),
	}
	for i := range q.nodes {
		q.nodes[i] = node{weight: 1, visit: none, follower: none, last: int32(i)}
	}
	return q
}

// load gives the variables their lists, and returns those that it set aside as dense.
func (q *quotientGraph) load(graph lists) (dense []int32) {
	n := int32(len(q.nodes))
	limit := denseDegree(int(n))
	for i := range n {
		if len(graph.of(i)) > limit {
			dense = append(dense, i)
			q.nodes[i].weight = 0
		}
	}
	for i := range n {
		v := &q.nodes[i]
		if v.weight == 0 {
			continue
		}
		v.start = len(q.pool)
		for _, j := range graph.of(i) {
			if w := q.nodes[j].weight; w > 0 {
				q.pool = append(q.pool, j)
				v.length++
				v.degree += w
			}
		}
		q.remaining += v.weight
		q.link(i)
	}
	return dense
}

func (q *quotientGraph) list(v *node) []int32 { return q.pool[v.start : v.start+int(v.length)] }

// nextStage links the variables of the next stage. A variable keeps its own stage
// when it absorbs a twin, whose elimination beside it adds no fill.
func (q *quotientGraph) nextStage(stages []int8) {
	q.stage++
	for i, stage := range stages {
		if v := &q.nodes[i]; stage == q.stage && v.weight > 0 {
			q.link(int32(i))
		}
	}
}

// link files variable i under its degree, if its stage has come.
func (q *quotientGraph) link(i int32) {
	v := &q.nodes[i]
	if v.stage > q.stage {
		return
	}
	q.linked++
	v.previous, v.next = none, q.byDegree[v.degree]
	if v.next != none {
		q.nodes[v.next].previous = i
	}
	q.byDegree[v.degree] = i
	q.minDegree = min(q.minDegree, v.degree)
}

func (q *quotientGraph) unlink(v *node) {
	if v.stage > q.stage {
		return
	}
	q.linked--
	if v.next != none {
		q.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		q.nodes[v.previous].next = v.next
	} else {
		q.byDegree[v.degree] = v.next
	}
}

// emit appends variable i, and those merged into it, to the order.
func (q *quotientGraph) emit(i int32) {
	q.remaining -= q.nodes[i].weight
	q.nodes[i].weight = 0
	for ; i != none; i = q.nodes[i].follower {
		q.order = append(q.order, i)
	}
}

// eliminate turns variable p into an element and updates its neighbours.
func (q *quotientGraph) eliminate(p int32) {
	pivot := &q.nodes[p]
	q.unlink(pivot)
	q.emit(p)
	clique := q.formElement(p)
	q.measureElements(p, clique)
	for _, i := range clique {
		q.prune(p, i)
	}
	q.mergeTwins(clique)

	live, weight := clique[:0], int32(0)
	for _, i := range clique {
		if w := q.nodes[i].weight; w > 0 {
			live = append(live, i)
			weight += w
		}
	}
	pivot.length, pivot.degree = int32(len(live)), weight
	for _, i := range live {
		v := &q.nodes[i]
		v.degree = min(v.degree+weight, q.remaining) - v.weight
		q.link(i)
	}
}

// formElement gives p the list of all variables that it reaches, directly or
// through elements, and absorbs those elements.
func (q *quotientGraph) formElement(p int32) []int32 {
	pivot := &q.nodes[p]
	old, start := q.list(pivot), len(q.pool)
	for _, e := range old[:pivot.elements] {
		if element := &q.nodes[e]; !element.absorbed {
			q.collect(p, q.list(element))
			element.absorbed = true
		}
	}
	q.collect(p, old[pivot.elements:])
	pivot.start = start
	return q.pool[start:]
}

func (q *quotientGraph) collect(p int32, variables []int32) {
	for _, i := range variables {
		if v := &q.nodes[i]; v.weight > 0 && v.visit != p {
			v.visit = p
			q.unlink(v)
			q.pool = append(q.pool, i)
		}
	}
}

// measureElements finds |Lₑ \ Lₚ| for every element e that meets the clique Lₚ.
func (q *quotientGraph) measureElements(p int32, clique []int32) {
	for _, i := range clique {
		v := &q.nodes[i]
		for _, e := range q.list(v)[:v.elements] {
			element := &q.nodes[e]
			if element.visit != p {
				element.visit, element.outside = p, element.degree
			}
			element.outside -= v.weight
		}
	}
}

// prune drops from the list of variable i all that element p now covers, adds p,
// and bounds the degree of i outside p. If nothing else is left, i is eliminated
// along with p, at no cost in fill.
func (q *quotientGraph) prune(p, i int32) {
	v := &q.nodes[i]
	list := q.list(v)
	var kept, degree int
	var hash uint32
	for _, e := range list[:v.elements] {
		element := &q.nodes[e]
		if element.absorbed || element.outside == 0 {
			element.absorbed = true
			continue
		}
		list[kept] = e
		kept++
		degree += int(element.outside)
		hash += uint32(e)
	}
	elements := kept
	for _, j := range list[v.elements:] {
		if u := &q.nodes[j]; u.weight > 0 && u.visit != p {
			list[kept] = j
			kept++
			degree += int(u.weight)
			hash += uint32(j)
		}
	}
	if kept == 0 {
		q.emit(i)
		return
	}

	// There is room for p: i has lost either p itself or an element that p absorbed.
	list[kept] = list[elements]
	list[elements] = p
	v.length, v.elements = int32(kept+1), int32(elements+1)
	v.degree = int32(min(int(v.degree), degree))
	v.hash = int32(hash % uint32(len(q.byHash)))
	v.next, q.byHash[v.hash] = q.byHash[v.hash], i
}

// mergeTwins merges the variables of the clique that have equal lists.
func (q *quotientGraph) mergeTwins(clique []int32) {
	for _, member := range clique {
		if q.nodes[member].weight == 0 {
			continue
		}
		bucket := &q.byHash[q.nodes[member].hash]
		for i := *bucket; i != none; i = q.nodes[i].next {
			if v := &q.nodes[i]; v.weight > 0 && v.next != none {
				q.absorbTwins(v)
			}
		}
		*bucket = none
	}
}

// absorbTwins merges into v its twins among the later variables of its bucket.
func (q *quotientGraph) absorbTwins(v *node) {
	q.stamp++
	for _, j := range q.list(v) {
		q.mark[j] = q.stamp
	}
	for j := v.next; j != none; j = q.nodes[j].next {
		u := &q.nodes[j]
		if u.weight > 0 && u.length == v.length && q.allMarked(q.list(u)) {
			q.merge(v, j)
		}
	}
}

// merge makes v stand for variable j too.
func (q *quotientGraph) merge(v *node, j int32) {
	u := &q.nodes[j]
	v.weight += u.weight
	u.weight = 0
	q.nodes[v.last].follower, v.last = j, u.last
}

func (q *quotientGraph) allMarked(list []int32) bool {
	for _, j := range list {
		if q.mark[j] != q.stamp {
			return false
		}
	}
	return true
}
