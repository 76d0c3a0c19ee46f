package lagrangian

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Custom is a method of your own. Its Solve takes steps and records them:
//
//	func(ctx context.Context, run *lagrangian.Run) error {
//		x, y := run.Start()
//		for e := run.Evaluator(); ; {
//			// … improve x and the multipliers y …
//			if run.Record(x, y) {
//				return nil
//			}
//		}
//	}
//
// The status comes from the same test as every method's, at the last point recorded.
// The default tolerances are 1e-6, and the default limit is 1000 iterates.
type Custom struct {
	// Name labels the method in results, tables and plots.
	Name string
	// Solve returns nil when Record says that the run is over, or when it can go no further.
	// An error, or a panic, means that the run has no result. Studies and Multistart
	// call it from several goroutines, so keep its state in its own variables.
	Solve func(ctx context.Context, run *Run) error
}

const customMaxOuter = 1000

// String returns Name, or "custom".
func (m Custom) String() string { return cmp.Or(m.Name, "custom") }

func (Custom) family() string { return Custom{}.String() }

func (Custom) defaults() Settings {
	return Settings{Feasibility: middleTolerance, Optimality: middleTolerance, MaxOuter: customMaxOuter, MaxInner: thesisMaxInner}
}

func (m Custom) solve(r *run) (judge.Claim, error) {
	if m.Solve == nil {
		return judge.Claim{}, errors.New("the Custom method has no Solve")
	}
	r.model.Enter(r.start.X)
	r.recordStart()
	own := &Run{Problem: newProblem(r.model), Settings: r.settings, run: r, last: r.start}
	err := func() error {
		defer nlp.Blame(func() string { return "its Solve" + panicSite() })
		return m.Solve(r.ctx, own)
	}()
	if own.claim.Status == judge.Solved && errors.Is(err, r.ctx.Err()) {
		err = nil // the context ended too late to matter
	}
	if err = cmp.Or(own.err, err); err != nil {
		return judge.Claim{}, err
	}
	return own.finish(), nil
}

// panicSite says, during a panic, which line caused it.
func panicSite() string {
	var callers [32]uintptr
	frames, panicking := runtime.CallersFrames(callers[:runtime.Callers(0, callers[:])]), false
	for frame, more := frames.Next(); more; frame, more = frames.Next() {
		if panicking && !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "gonum.org/") {
			return fmt.Sprintf(" at %s:%d", filepath.Base(frame.File), frame.Line)
		}
		panicking = panicking || frame.Function == "runtime.gopanic"
	}
	return ""
}

// checkEmbedding refuses a type that embeds one of our methods and adds a Solve. It
// satisfies Method, but the embedded method would run under its name.
func checkEmbedding(method Method) error {
	t := reflect.Indirect(reflect.ValueOf(method)).Type()
	_, added := reflect.PointerTo(t).MethodByName("Solve")
	if !added && t.Kind() == reflect.Struct && method.family() != (Custom{}).family() {
		_, added = t.FieldByName("Solve")
	}
	if added {
		return fmt.Errorf("the Solve of %v would never be called, for it embeds the method %s: write lagrangian.Custom{Name: …, Solve: …}", t, method.family())
	}
	return nil
}
