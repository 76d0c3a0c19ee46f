// Package threads carries in a context the number of threads that a solve may
// use, and shares tasks out among them. No result may depend on that number.
package threads

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

type key struct{}

// With returns a context whose Count is n, or 1 if n is less.
func With(ctx context.Context, n int) context.Context {
	return context.WithValue(ctx, key{}, max(n, 1))
}

// Count returns the number of threads that ctx allows: GOMAXPROCS, unless With set it.
func Count(ctx context.Context) int {
	if n, ok := ctx.Value(key{}).(int); ok {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// Share returns the context for each of a number of workers that run at once.
func Share(ctx context.Context, workers int) context.Context {
	return With(ctx, Count(ctx)/max(workers, 1))
}

// For calls do once for each task in [0, tasks), starting them in increasing
// order, and waits for all. Calls with the same worker, which is in [0, workers),
// never overlap, and worker 0 is the calling goroutine. A panic in do is raised
// again in the caller.
func For(workers, tasks int, do func(worker, task int)) {
	if workers = min(workers, tasks); workers <= 1 {
		for task := range tasks {
			do(0, task)
		}
		return
	}
	var (
		next   atomic.Int64
		failed atomic.Pointer[any]
		group  sync.WaitGroup
	)
	work := func(worker int) {
		defer func() {
			if cause := recover(); cause != nil {
				if fault, ok := cause.(runtime.Error); ok { // its stack would be lost
					cause = fmt.Errorf("%w\n%s", fault, debug.Stack())
				}
				kept := cause
				failed.CompareAndSwap(nil, &kept)
			}
		}()
		for task := int(next.Add(1)) - 1; task < tasks && failed.Load() == nil; task = int(next.Add(1)) - 1 {
			do(worker, task)
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	if cause := failed.Load(); cause != nil {
		panic(*cause)
	}
}
