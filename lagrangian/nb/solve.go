package nb

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/plots"
)

// Solve runs a method on a problem, with at most one Settings. A nil method is
// the default. A run of more than a second shows a line of progress meanwhile.
// An interrupt shows the partial result and ends the cell. If the run is not
// solved, the cell says so, unless it goes on to [Show] the run.
func Solve(p *lagrangian.Problem, method lagrangian.Method, settings ...lagrangian.Settings) *lagrangian.Result {
	result := Try(p, method, settings...)
	unsolved.note(result, "")
	return result
}

// Try is [Solve] for a run that may well fail, and whose Status the cell looks at
// itself. It says nothing of an unsolved run.
func Try(p *lagrangian.Problem, method lagrangian.Method, settings ...lagrangian.Settings) *lagrangian.Result {
	if gonbui.IsNotebook && initializing() {
		warnOfRepeats()
	}
	s := oneSettings(settings)
	var latest atomic.Pointer[lagrangian.Iteration]
	own := s.Progress
	s.Progress = func(it lagrangian.Iteration) {
		latest.Store(&it)
		if own != nil {
			own(it)
		}
	}
	stop := progress.follow(func(elapsed time.Duration) string { return describe(p, latest.Load(), elapsed) })
	ctx, done := untilInterrupt()
	result, err := lagrangian.Solve(ctx, p, method, &s)
	done()
	stop()
	Check(err)
	result.Settings.Progress = own

	if ctx.Err() != nil {
		showPartial(result)
		Check(errInterrupted)
	}
	return result
}

func oneSettings(settings []lagrangian.Settings) lagrangian.Settings {
	if len(settings) > 1 {
		Check(fmt.Errorf("a solve takes one Settings, not %d", len(settings)))
	}
	return append(settings, lagrangian.Settings{})[0]
}

// initializing reports whether the caller is computing a package-level variable.
func initializing() bool {
	_, found := caller("main.init")
	return found
}

var warnOfRepeats = sync.OnceFunc(func() {
	display(warning("A var above %% calls for a solve, which therefore runs again in every cell. " +
		"Remove the variable with %rm and its name, and solve in a function."))
})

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
