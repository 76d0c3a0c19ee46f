package sparse

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// factors are L and D, computed part by part.
type factors struct {
	schedule
	large      bool    // see LDL.SmallCost
	borders    lists   // the rows below each supernode, increasing
	matrixRows []int32 // of the entries below the diagonal; these and the borders use aliases
	// mostNegative, unless nil, bounds the negative pivots in each supernode's subtree.
	mostNegative []int32

	parts  []part // children first
	leaves []*part
	levels [][]*part

	mass     []float64 // of each row of the matrix, between fronts
	position []int32   // of each row of the matrix in its current front

	workers         []*worker
	fronts, packets pool         // storage for fronts, and for contributions between parts
	nextLeaf, idle  atomic.Int32 // idle counts the threads that have run out of parts

	// The tally sums the first counted parts, in order. It stops at the first that
	// ends the factorization, whatever other threads have done beyond that.
	limits
	mutex sync.Mutex
	tally
	counted int
}

// limits say how to pivot and when to give up.
type limits struct {
	maxGrowth   float64 // the largest multiplier allowed; if static, no pivot is delayed
	maxDelay    float64 // what delays may add to the cost
	maxNegative int
}

// A tally is what some fronts found.
type tally struct {
	inertia      Inertia
	delayCost    float64 // what delays added to the cost
	delayEntries int     // and to L
	doubtful     bool    // loose pivoting left some pivot few correct digits
	tooNegative  bool    // a limit on the negative pivots was passed
	stopped      bool    // by a limit or the context
}

func (l *limits) overDelayed(t *tally) bool {
	return t.delayCost > l.maxDelay || t.delayEntries > MaxEntries/2
}

func (f *factors) border(supernode int32) []int32 { return f.borders.of(supernode) }

// findBorders lists the rows below each supernode: those of its own columns and
// of its children's borders.
func (f *factors) findBorders(a *matrix) {
	start := make([]int, len(f.supernodes)+1)
	for k, s := range f.supernodes {
		start[k+1] = start[k] + int(s.border)
	}
	items := make([]int32, 0, start[len(f.supernodes)])
	seenAt := make([]int32, len(a.diagonal))
	var stack [][]int32
	for k, s := range f.supernodes {
		rest := len(stack) - int(s.children)
		stack = append(stack, a.columns.items[a.columns.start[s.first]:a.columns.start[s.end]])
		for _, rows := range stack[rest:] {
			for _, i := range rows {
				if i >= s.end && seenAt[i] != s.end {
					seenAt[i] = s.end
					items = append(items, i)
				}
			}
		}
		slices.Sort(items[start[k]:])
		if stack = stack[:rest]; s.border > 0 {
			stack = append(stack, items[start[k]:])
		}
	}
	f.borders = lists{start, items}
}

// boundNegatives counts the dual rows in each subtree and its border. The other
// dual rows have no entry in the subtree's primal columns, so each adds an
// eigenvalue ≤ 0 to those of the subtree. More negative pivots there than this
// count thus prove that the matrix has more such eigenvalues than dual rows.
func (f *factors) boundNegatives(dual func(row int32) bool) {
	f.mostNegative = make([]int32, len(f.supernodes))
	for k, parent := range f.parents() {
		count := &f.mostNegative[k]
		for j := f.supernodes[k].first; j < f.supernodes[k].end; j++ {
			if dual(j) {
				*count++
			}
		}
		if parent != none {
			f.mostNegative[parent] += *count
		}
		for _, i := range f.border(int32(k)) {
			if dual(i) {
				*count++
			}
		}
	}
}

// prepare does the part of the analysis whose memory grows with L, so that a
// caller can refuse a pattern without paying for it. dual may be nil.
func (f *factors) prepare(a *matrix, dual func(row int32) bool) {
	f.findBorders(a)
	if dual != nil {
		f.boundNegatives(dual)
	}
	length := f.divide(a)
	f.position, f.mass = make([]int32, length), make([]float64, length)
	f.stopped = true // there is nothing to solve with yet
}

// factor computes L and D. It reports false if it gave up because of delays.
func (f *factors) factor(ctx context.Context, a *matrix, l limits) bool {
	f.limits, f.tally, f.counted = l, tally{}, 0
	for i, d := range a.diagonal {
		f.mass[i] = math.Abs(d)
	}
	for k := range f.parts {
		p := &f.parts[k]
		p.finished = false
		p.unfinished.Store(int32(len(p.children)))
		f.packets.put(&p.leftOver)
	}
	count := 1
	if f.cost >= minSharedCost {
		count = threads.Count(ctx)
	}
	busy := f.addWorkers(count)
	f.nextLeaf.Store(0)
	f.idle.Store(int32(count - busy))
	if busy == 1 {
		f.climb(ctx, a, f.workers[0])
	} else {
		threads.For(busy, busy, func(_, k int) { f.climb(ctx, a, f.workers[k]) })
	}
	return !f.overDelayed(&f.tally)
}

// addWorkers provides a worker for each thread that can have a part, and returns their number.
func (f *factors) addWorkers(most int) int {
	count := min(most, len(f.leaves))
	for len(f.workers) < count {
		w := &worker{factors: f}
		w.front.idle = &f.idle
		f.workers = append(f.workers, w)
	}
	return count
}

// climb takes leaves of the tree of parts, and each parent whose last child it finishes.
func (f *factors) climb(ctx context.Context, a *matrix, w *worker) {
	defer f.idle.Add(1)
	for k := f.nextLeaf.Add(1); int(k) <= len(f.leaves); k = f.nextLeaf.Add(1) {
		for p := f.leaves[k-1]; ; p = p.parent {
			w.factor(ctx, a, p)
			if !f.count(p) {
				return
			}
			if p.stopped || p.parent == nil || p.parent.unfinished.Add(-1) > 0 {
				break
			}
		}
	}
}

// count brings the tally up to date when p has finished, and reports whether to go on.
func (f *factors) count(p *part) bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for p.finished = true; !f.stopped && f.counted < len(f.parts) && f.parts[f.counted].finished; f.counted++ {
		t := &f.parts[f.counted].tally
		f.inertia = Inertia{f.inertia.Positive + t.inertia.Positive, f.inertia.Negative + t.inertia.Negative, f.inertia.Zero + t.inertia.Zero}
		f.delayCost, f.delayEntries = f.delayCost+t.delayCost, f.delayEntries+t.delayEntries
		f.doubtful = f.doubtful || t.doubtful
		f.tooNegative = t.tooNegative || f.inertia.Negative > f.maxNegative
		f.stopped = t.stopped || f.tooNegative || f.overDelayed(&f.tally)
	}
	return !f.stopped
}

// A pool lends storage, so that memory follows what is in use at once and not the number of parts.
type pool struct {
	mutex sync.Mutex
	free  [][]float64 // by increasing capacity
}

func byCapacity(s []float64, n int) int { return cap(s) - n }

// get returns an empty slice with room for n numbers. If none is free, a new one takes the place of the largest.
func (p *pool) get(n int) []float64 {
	p.mutex.Lock()
	var s []float64
	if k, _ := slices.BinarySearchFunc(p.free, n, byCapacity); len(p.free) > 0 {
		k = min(k, len(p.free)-1)
		s = p.free[k]
		p.free = slices.Delete(p.free, k, k+1)
	}
	p.mutex.Unlock()
	if cap(s) < n {
		return make([]float64, 0, n+n/16) // with room for some delayed pivots
	}
	return s[:0]
}

// put takes the storage of *s, if it has any.
func (p *pool) put(s *[]float64) {
	if cap(*s) == 0 {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	k, _ := slices.BinarySearchFunc(p.free, cap(*s), byCapacity)
	p.free, *s = slices.Insert(p.free, k, *s), nil
}
