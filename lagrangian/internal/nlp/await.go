package nlp

import "context"

// Await returns what work does, with a panic as an error, unless ctx ends first.
// A goroutine cannot be stopped from outside, so work is then left to itself.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var (
		value, none T
		err         error
	)
	if ctx.Err() != nil {
		return none, ctx.Err()
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer Catch(&err)
		value, err = work()
	}()
	select {
	case <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
