// Package ordered runs numbered jobs in parallel and hands over their results in order,
// so that the outcome does not depend on the number of cores.
package ordered

import (
	"context"
	"sync"
)

// lookAhead is how many jobs each worker may finish while an earlier one runs.
const lookAhead = 16

// Each calls work for 0 ≤ k < n on some workers, and use on each result, on the calling
// goroutine, as soon as the earlier ones have been used. It stops at the first error. Once
// ctx ends it starts no more jobs.
func Each[T any](ctx context.Context, n, workers int, work func(ctx context.Context, k int) (T, error), use func(T)) error {
	type result struct {
		value T
		err   error
	}
	ctx, cancel := context.WithCancel(ctx)
	var group sync.WaitGroup
	defer group.Wait()
	defer cancel()

	queue, running := make(chan chan result, lookAhead*workers), make(chan struct{}, workers)
	group.Go(func() {
		defer close(queue)
		for k := range n {
			done := make(chan result, 1)
			if running <- struct{}{}; ctx.Err() != nil {
				return
			}
			select {
			case queue <- done:
			case <-ctx.Done():
				return
			}
			group.Go(func() {
				defer func() { <-running }()
				value, err := work(ctx, k)
				done <- result{value, err}
			})
		}
	})
	for done := range queue {
		r := <-done
		if r.err != nil {
			return r.err
		}
		use(r.value)
	}
	return nil
}
