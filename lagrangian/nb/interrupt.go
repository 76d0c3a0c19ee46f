package nb

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync"
)

// interrupted ends at the first interrupt that the package catches.
var interrupted, interrupt = context.WithCancel(context.Background())

var errInterrupted = errors.New("interrupted: the rest of the cell was not run")

// untilInterrupt catches an interrupt until done is called. After that, and after
// the first one caught, an interrupt ends the process as usual: so it stops a
// user's own loop, which looks at no context.
func untilInterrupt() (ctx context.Context, done func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		if _, caught := <-signals; caught {
			signal.Stop(signals)
			interrupt()
		}
	})
	return interrupted, func() {
		signal.Stop(signals)
		close(signals)
		watcher.Wait()
	}
}

var forTheCell = sync.OnceValue(func() context.Context {
	ctx, _ := untilInterrupt()
	return ctx
})

// Context returns a context that ends on Jupyter's interrupt, or on Ctrl-C. From
// then on the cell must stop by itself: the kernel leaves it five seconds to show
// what it has.
func Context() context.Context { return forTheCell() }
