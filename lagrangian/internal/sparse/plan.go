package sparse

import (
	"context"
	"math"
)

// A matrix of at most this order is one dense front.
const tinyOrder = 12

// A schedule lists the supernodes, children first, and predicts their work if no pivot is delayed.
type schedule struct {
	supernodes  []supernode
	entries     int // of L, below the diagonal
	flops, cost float64

	// dissectAfter is the number of factorizations that would repay a try of
	// nested dissection. It is +Inf once that has been tried.
	dissectAfter float64
}

func newSchedule(supernodes []supernode) schedule {
	p := schedule{supernodes: supernodes, dissectAfter: math.Inf(1)}
	for _, s := range supernodes {
		p.entries += frontEntries(s.width(), int(s.border))
		p.flops += frontFlops(s.width(), int(s.border))
		p.cost += frontCost(s.end-s.first, s.border)
	}
	return p
}

// An ordering holds what the orders of one pattern are made from. A column and
// its leader, if it has one, share a supernode, and are one node of the quotient.
type ordering struct {
	graph, quotient lists
	leader          []int32 // may be nil
}

func newOrdering(n int, rows, cols []int, leader []int32) ordering {
	graph := adjacency(n, rows, cols)
	if leader == nil {
		return ordering{graph, graph, nil}
	}
	return ordering{graph, adjacency(n, leaders(rows, leader), leaders(cols, leader)), leader}
}

// inStages orders by minimum degree, within stages unless those are nil.
func (o *ordering) inStages(ctx context.Context, stages []int8) ([]int32, schedule, error) {
	order := minimumDegree(ctx, o.quotient, o.leader, stages)
	if err := ctx.Err(); err != nil {
		return nil, schedule{}, err
	}
	parent, below := eliminationTree(o.graph, order)
	paired := func(child, p int32) bool { return o.leader != nil && o.leader[order[p]] == order[child] }
	order, supernodes := postorder(order, parent, below, amalgamate(parent, below, paired))
	return order, newSchedule(supernodes), ctx.Err()
}

// Nested dissection takes about this long for each edge, in the units of
// frontCost. Where L is mostly fill, it saves about half of the flops (TestDissectionOfGrids).
const (
	dissectionPerEdge = 600
	dissectionSaving  = 0.5
)

// best orders by minimum degree, and by nested dissection too if the given number
// of factorizations could repay that. It returns the cheaper.
func (o *ordering) best(ctx context.Context, factorizations float64) ([]int32, schedule, error) {
	order, planned, err := o.inStages(ctx, nil)
	if err != nil {
		return nil, schedule{}, err
	}
	fill := 1 - float64(len(o.graph.items)/2)/float64(planned.entries+1)
	saving := dissectionSaving * fill * costPerFlop * planned.flops
	if after := dissectionPerEdge * float64(len(o.quotient.items)+1) / saving; after > factorizations {
		planned.dissectAfter = after
		return order, planned, nil
	}
	if other, dissected, err := o.dissected(ctx); err != nil || dissected.cost < planned.cost {
		return other, dissected, err
	}
	return order, planned, nil
}

func (o *ordering) dissected(ctx context.Context) ([]int32, schedule, error) {
	return o.inStages(ctx, dissect(ctx, o.quotient, o.leader))
}

// A pattern is seldom factored fewer times than this. Counting on them spares the
// largest matrices a factor in an order that would be given up at once.
const leastFactorizations = 3

// plan returns the first order of elimination for a pattern.
func plan(ctx context.Context, n int, rows, cols []int) ([]int32, schedule, error) {
	if n <= tinyOrder {
		return identity(n), newSchedule([]supernode{{end: int32(n)}}), nil
	}
	o := newOrdering(n, rows, cols, nil)
	return o.best(ctx, leastFactorizations)
}
