package branch

import (
	"container/heap"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/auglag/auglag/lagrangian/internal/threads"
)

const (
	// maxMemory bounds the bytes of the boxes kept in order. Beyond it the search
	// goes depth first, which needs almost none.
	maxMemory = 128 << 20

	// A batch of boxes, examined in parallel, is this share of those open and at
	// most batchWork operations; it is shared out only above parallelWork.
	batchShare   = 8
	batchWork    = 1 << 20
	parallelWork = 1 << 14

	// A local solve starts from the best box whenever the boxes examined have
	// grown by this factor.
	localSolveSpacing = 1.5
)

// Options are the hooks of a Search. They are called by the goroutine that runs it.
type Options struct {
	// Improve, if set, returns the end of a local solve from x, or nil.
	Improve func(x []float64) []float64
	// Visit, if set, sees each box that is examined, before it is shrunk.
	Visit func(Box)
}

// Milestone is the state of a search after some number of boxes.
type Milestone struct {
	Boxes        int
	Bound, Value float64
}

// A Search is a branch and bound that can be paused and resumed.
type Search struct {
	Options
	stated, strengthened *Problem
	root                 Box       // the first box, with the bounds derived so far
	derivedAt            Milestone // when they were derived; Boxes is −1 before that
	workers              []worker

	open     queue
	dive     []*node // examined last in, first out, while open is full
	capacity int
	stuck    float64 // the least bound of the boxes that cannot be split
	proved   float64 // a bound on the whole problem that owes nothing to the open boxes

	best        []float64
	value       float64
	boxes, work int
	nextLocal   int
	milestones  []Milestone
	batch       []task
}

// A worker bounds the strengthened problem and checks points on the stated one.
type worker struct {
	*bounder
	*checker
}

type node struct {
	box          Box
	bound        float64
	split, depth int // depth is −1 for a first box that is not examined yet
}

// A task is a box to examine, with the point that came of it and its value.
type task struct {
	*node
	point []float64
	value float64
	work  int
}

// New returns a search of a problem. Its box may be unbounded or empty.
func New(p *Problem, o Options) *Search {
	const nodeBytes, sideBytes = 56, 16
	s := &Search{
		Options: o, stated: p, capacity: maxMemory / (nodeBytes + sideBytes*len(p.Box)),
		derivedAt: Milestone{Boxes: -1}, proved: math.Inf(-1), value: math.Inf(1),
	}
	s.startFrom(p.Box)
	return s
}

// startFrom drops all boxes for a new first one.
func (s *Search) startFrom(root Box) {
	s.root, s.open, s.dive, s.stuck = root, nil, nil, math.Inf(1)
	if !root.IsEmpty() {
		s.open = queue{{box: slices.Clone(root), bound: math.Inf(-1), depth: -1}}
	} else if s.workers != nil {
		return
	}
	p := *s.stated
	p.Box = root
	s.strengthened, s.workers = p.strengthen(), nil
	s.addWorker()
}

// deriveBounds starts again from a smaller first box if that has fewer infinite
// ends. It tries when the best value has fallen and the boxes have doubled.
func (s *Search) deriveBounds(ctx context.Context, tolerance float64) {
	last := s.derivedAt
	fallen := RelativeGap(last.Value, s.value) > tolerance && s.value < last.Value
	if s.root.infiniteEnds() == 0 || last.Boxes >= 0 && !(fallen && (s.boxes > 2*last.Boxes || math.IsInf(last.Value, 1))) {
		return
	}
	p := *s.stated
	p.Box, s.derivedAt = s.root, Milestone{Boxes: s.boxes, Value: s.value}
	root, work := p.derive(ctx, s.value, s.best)
	if s.work += work; ctx.Err() != nil {
		return
	}
	if s.boxes == 0 || root.IsEmpty() || root.infiniteEnds() < s.root.infiniteEnds() {
		s.proved = s.Bound()
		s.startFrom(root)
	}
}

// Root returns the box that is searched. It holds a global minimizer, unless the
// best point is one. It may be unbounded or empty.
func (s *Search) Root() Box { return s.root }

func (s *Search) addWorker() {
	s.workers = append(s.workers, worker{newBounder(s.strengthened), newChecker(s.stated)})
}

// Best returns the best feasible point met and an upper bound on its objective,
// or nil and +Inf.
func (s *Search) Best() (x []float64, value float64) { return s.best, s.value }

// Bound returns a number that the objective is below at no feasible point. It is
// at most the best value, and +Inf if the problem is proved infeasible.
func (s *Search) Bound() float64 {
	bound := s.stuck
	if len(s.open) > 0 {
		bound = min(bound, s.open[0].bound)
	}
	for _, n := range s.dive {
		bound = min(bound, n.bound)
	}
	return min(max(bound, s.proved), s.value)
}

// Gap returns the RelativeGap between the best value and the bound.
func (s *Search) Gap() float64 { return RelativeGap(s.value, s.Bound()) }

// Boxes returns how many boxes have been examined.
func (s *Search) Boxes() int { return s.boxes }

// Work counts the operations on intervals so far, or what takes as long.
func (s *Search) Work() int { return s.work }

// boxWork estimates the work in examining one box.
func (s *Search) boxWork() int { return 1 + s.work/max(1, s.boxes) }

// Finished reports whether every box that can be split has a bound within the
// tolerance of the best value. Only boxes that cannot be split can then keep the
// gap open.
func (s *Search) Finished(tolerance float64) bool {
	return s.boxes > 0 && RelativeGap(s.value, s.proved) <= tolerance || len(s.dive) == 0 && (len(s.open) == 0 || RelativeGap(s.value, s.open[0].bound) <= tolerance)
}

// Milestones returns the progress so far, at geometrically spaced counts of boxes.
func (s *Search) Milestones() []Milestone {
	return append(slices.Clip(s.milestones), Milestone{s.boxes, s.Bound(), s.value})
}

// Offer keeps x, which may be nil, if it is the best feasible point so far. It
// returns an upper bound on the objective there, or +Inf if x is not feasible.
func (s *Search) Offer(x []float64) float64 {
	if x == nil {
		return math.Inf(1)
	}
	value := s.workers[0].valueAt(x, math.Inf(1))
	if value < s.value {
		s.best, s.value = slices.Clone(x), value
	}
	return value
}

// A Budget limits one call of Run. It may be passed by a batch of boxes.
type Budget struct {
	Boxes int
	Work  float64
}

// Run examines boxes until the search is Finished, the budget is spent or ctx ends.
func (s *Search) Run(ctx context.Context, tolerance float64, budget Budget) {
	for boxes, work := s.boxes, s.work; s.boxes-boxes < budget.Boxes && float64(s.work-work) < budget.Work && !s.Finished(tolerance) && ctx.Err() == nil; {
		if s.deriveBounds(ctx, tolerance); s.Finished(tolerance) || ctx.Err() != nil {
			break
		}
		s.fillBatch(tolerance)
		s.examineBatch(tolerance, threads.Count(ctx))
		s.absorbBatch(tolerance)
	}
}

// fillBatch splits the next boxes, or takes the first box whole.
func (s *Search) fillBatch(tolerance float64) {
	s.batch = s.batch[:0]
	if len(s.open) == 1 && s.open[0].depth < 0 {
		s.open[0].depth = 0
		s.addTask(heap.Pop(&s.open).(*node))
		return
	}
	for size := max(1, min(len(s.open)/batchShare, batchWork/s.boxWork())); len(s.batch) < size && !s.Finished(tolerance); {
		var n *node
		if last := len(s.dive) - 1; last >= 0 {
			n, s.dive = s.dive[last], s.dive[:last]
		} else {
			n = heap.Pop(&s.open).(*node)
		}
		n.depth++
		other := &node{box: slices.Clone(n.box), bound: n.bound, depth: n.depth}
		middle := splitPoint(n.box[n.split])
		n.box[n.split].Hi, other.box[n.split].Lo = middle, middle
		s.addTask(n)
		s.addTask(other)
	}
}

func (s *Search) addTask(n *node) {
	if s.Visit != nil {
		s.Visit(n.box)
	}
	s.batch = slices.Grow(s.batch, 1)[:len(s.batch)+1]
	t := &s.batch[len(s.batch)-1]
	if t.node = n; t.point == nil {
		t.point = make([]float64, len(n.box))
	}
}

// examineBatch shares the batch among the cores. All see the same best value,
// so their number changes nothing.
func (s *Search) examineBatch(tolerance float64, cores int) {
	enough := s.value
	if !math.IsInf(enough, 1) {
		enough -= tolerance / 2 * max(1, math.Abs(enough))
	}
	var next atomic.Int64
	work := func(b worker) {
		b.follow(s.best, s.value, enough)
		for k := int(next.Add(1)) - 1; k < len(s.batch); k = int(next.Add(1)) - 1 {
			t := &s.batch[k]
			if b.examine(t.node, t.point); t.bound < s.value {
				t.value = b.valueAt(t.point, s.value)
			}
			t.work = b.spent()
		}
	}
	var group sync.WaitGroup
	for w := 1; w < min(cores, len(s.batch), len(s.batch)*s.boxWork()/parallelWork); w++ {
		if w == len(s.workers) {
			s.addWorker()
		}
		b := s.workers[w]
		group.Go(func() { work(b) })
	}
	work(s.workers[0])
	group.Wait()
}

// absorbBatch keeps what is left of the batch's boxes and tries its best point.
func (s *Search) absorbBatch(tolerance float64) {
	s.boxes += len(s.batch)
	var start []float64
	due, before := s.boxes >= s.nextLocal, s.value
	for _, t := range s.batch {
		if s.work += t.work; t.bound >= before {
			continue
		}
		if t.value < s.value {
			s.best, s.value = slices.Clone(t.point), t.value
			start, due = t.point, due || RelativeGap(before, t.value) > tolerance
		} else if start == nil {
			start = t.point
		}
		s.keep(t.node, tolerance)
	}
	if due && start != nil && s.Improve != nil {
		s.Offer(s.Improve(slices.Clone(start)))
		s.nextLocal = int(localSolveSpacing*float64(s.boxes)) + 1
	}
	s.note()
}

func (s *Search) keep(n *node, tolerance float64) {
	switch {
	case n.split < 0:
		s.stuck = min(s.stuck, n.bound)
	case len(s.open) < s.capacity:
		heap.Push(&s.open, n)
	case RelativeGap(s.value, n.bound) > tolerance:
		s.dive = append(s.dive, n)
	default:
		s.stuck = min(s.stuck, n.bound)
	}
}

// note records a milestone for each tenth by which the boxes have grown.
func (s *Search) note() {
	if last := len(s.milestones) - 1; last < 0 || s.boxes > s.milestones[last].Boxes*11/10 {
		s.milestones = append(s.milestones, Milestone{s.boxes, s.Bound(), s.value})
	}
}

// queue is a heap of nodes by bound. Among equals the shallowest comes first.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(i, j int) bool {
	return q[i].bound < q[j].bound || q[i].bound == q[j].bound && q[i].depth < q[j].depth
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return n
}
