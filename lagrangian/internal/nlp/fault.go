package nlp

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strconv"
	"strings"
)

// fault carries an error in a user's function up through the engines, whose
// interfaces have no error results.
type fault struct{ error }

// ErrInternal marks a panic of the library's own.
var ErrInternal = errors.New("internal error")

// Abort ends the computation with an error, which Catch receives.
func Abort(err error) { panic(fault{err}) }

// Blame names a user's function as the source of a panic. Defer it around the call.
func Blame(place func() string) {
	switch cause := recover().(type) {
	case nil:
	case fault:
		panic(cause)
	default:
		Abort(fmt.Errorf("panic in %s: %v", place(), cause))
	}
}

// Catch turns Abort into *err, and any other panic into ErrInternal with its stack.
// Every exported entry and every goroutine that evaluates a model defers it.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case fault:
		*err = cause.error
	default:
		*err = fmt.Errorf("%w: %v\n%s", ErrInternal, cause, debug.Stack())
	}
}

// Abridge formats a point for a message.
func Abridge(x []float64) string {
	const shown = 6
	var parts []string
	for _, v := range x[:min(len(x), shown)] {
		parts = append(parts, strconv.FormatFloat(v, 'g', 6, 64))
	}
	if len(x) > shown {
		parts = append(parts, "…")
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
