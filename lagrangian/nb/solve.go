package nb

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/plots"
)

var interruptible = sync.OnceValue(func() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // a second interrupt ends the process as usual
	return ctx
})

// Context returns a context that ends on Jupyter's interrupt, or on Ctrl-C. The
// kernel then leaves the cell five seconds to show what it has.
func Context() context.Context { return interruptible() }

// Solve runs a method on a problem, with at most one Settings. A nil method is
// the default. A run of more than a second shows a line of progress meanwhile.
// An interrupt shows the partial result and ends the cell.
func Solve(p *lagrangian.Problem, method lagrangian.Method, settings ...lagrangian.Settings) *lagrangian.Result {
	var s lagrangian.Settings
	switch len(settings) {
	case 0:
	case 1:
		s = settings[0]
	default:
		Check(fmt.Errorf("nb.Solve takes one Settings, not %d", len(settings)))
	}

	var latest atomic.Pointer[lagrangian.Iteration]
	own := s.Progress
	s.Progress = func(it lagrangian.Iteration) {
		latest.Store(&it)
		if own != nil {
			own(it)
		}
	}
	stop := progress.follow(func(elapsed time.Duration) string { return describe(p, latest.Load(), elapsed) })
	result, err := lagrangian.Solve(Context(), p, method, &s)
	stop()
	Check(err)
	result.Settings.Progress = own

	if Context().Err() != nil {
		showPartial(result)
		Check(errors.New("interrupted: the rest of the cell was not run"))
	}
	return result
}

func describe(p *lagrangian.Problem, it *lagrangian.Iteration, elapsed time.Duration) string {
	line := fmt.Sprintf("Solving %s: %.0f s", p.Name(), elapsed.Seconds())
	if it == nil {
		return line
	}
	return fmt.Sprintf("%s, iteration %d, objective %.6g, violation %.1e", line, it.K, it.Objective, it.Violation)
}

func showPartial(r *lagrangian.Result) {
	Show(r)
	if len(r.Trace) > 1 {
		Show(plots.Convergence(r))
	}
}
