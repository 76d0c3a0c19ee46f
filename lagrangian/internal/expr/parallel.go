package expr

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// Threads share the loops in which every result has one writer: values, partial derivatives, sparse
// gradients and rows of panels. Each result is summed in the same order, and so has the same bits, on any number.

const (
	// minShare is the least work that repays waking a thread, in entries of forms. A step counts as stepWork.
	minShare, stepWork = 1 << 16, 8

	// Each thread has an adjoint for every slot, and more would mostly wait for memory.
	maxThreads = 4

	tasksPerThread = 4 // evens out stretches of unequal cost
)

// ForRun implements nlp.PerRun: the evaluators of a large Program use the threads that ctx allows.
func (p *Program) ForRun(ctx context.Context, _ *nlp.Model) nlp.Functions {
	count := min(threads.Count(ctx), maxThreads, p.work()/minShare)
	if max(count, 1) == max(p.threads, 1) {
		return p
	}
	shared := *p
	shared.threads = count
	return &shared
}

func (p *Program) work() int {
	return len(p.linear) + len(p.products) + len(p.differences) + stepWork*len(p.steps)
}

// sharers returns the number of threads for so much work.
func (p *Program) sharers(work int) int { return min(p.threads, work/minShare) }

// split calls do on stretches that cover [from, to), on count threads.
func split(count, from, to int, do func(thread, from, to int)) {
	tasks := min(count*tasksPerThread, to-from)
	threads.For(count, tasks, func(thread, task int) {
		do(thread, from+(to-from)*task/tasks, from+(to-from)*(task+1)/tasks)
	})
}

// splitSweeps is split for reverse sweeps. Each thread gets an evaluator with adjoints of its own.
func (e *evaluator) splitSweeps(count, from, to int, do func(e *evaluator, from, to int)) {
	e.differentiateAll() // the helpers only read
	for len(e.helpers) < count-1 {
		e.helpers = append(e.helpers, &evaluator{Program: e.Program, u: e.u, partials: e.partials, adjoint: make([]float64, e.slots())})
	}
	for _, helper := range e.helpers {
		helper.point = e.point
	}
	team := append([]*evaluator{e}, e.helpers...)
	split(count, from, to, func(thread, from, to int) { do(team[thread], from, to) })
}

// differentiateAll takes the partial derivatives at once if threads can share that. Otherwise each waits until it is needed.
func (e *evaluator) differentiateAll() {
	if e.threads <= 1 || e.differentiated == e.point {
		return
	}
	e.differentiated = e.point
	var singular atomic.Bool
	split(max(1, e.sharers(stepWork*len(e.steps))), 0, len(e.steps), func(_, from, to int) {
		for k := from; k < to; k++ {
			if e.steps[k].op != Sum && e.partials[k].point != e.point && e.differentiate(k) {
				singular.Store(true)
			}
		}
	})
	if singular.Load() {
		e.settleSingularities()
	}
}

// runWork estimates the work of steps that share an operation.
func (p *Program) runWork(steps []step) int {
	work := stepWork * len(steps)
	if steps[0].op == Sum && p.threads > 1 {
		linear, products, differences := p.entries(steps[len(steps)/2].a)
		work += len(steps) * (len(linear) + len(products) + len(differences))
	}
	return work
}

// rowWork counts the entries of the rows' forms.
func (p *Program) rowWork() int {
	end := &p.forms[p.nRows]
	return int(end.linear) + int(end.products) + int(end.differences)
}

// waveEnd returns the end of the longest stretch of roots, from the given one on, in which none reads another.
func (plan *gradientPlan) waveEnd(from, limit int) int {
	for to := from + 1; to < limit; to++ {
		leaves := plan.roots[to].leaves
		if slices.ContainsFunc(plan.leaves[leaves.from:leaves.to], func(leaf int32) bool { return int(leaf) >= from }) {
			return to
		}
	}
	return limit
}

// sweepWork estimates the work of the gradients of some consecutive roots.
func sweepWork(roots []root) int {
	if len(roots) == 0 {
		return 0
	}
	first, last := &roots[0], &roots[len(roots)-1]
	return stepWork*(len(roots)+last.members.to-first.members.from) + last.columns.to - first.columns.from
}
