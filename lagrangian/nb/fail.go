package nb

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
)

// Check fails the cell with err's message, unless err is nil.
func Check(err error) {
	if err == nil {
		return
	}
	progress.clear()
	fmt.Fprintln(os.Stderr, err)
	if gonbui.IsNotebook {
		pointAtTheCell()
	}
	os.Exit(1)
}

// pointAtTheCell prints the innermost call in the notebook's own code, which
// the kernel turns into a cell and a line.
func pointAtTheCell() {
	if frame, found := caller("main."); found {
		fmt.Fprintf(os.Stderr, "at %s:%d\n", frame.File, frame.Line)
	}
}

// caller returns the innermost function on the stack whose name has the prefix.
func caller(prefix string) (runtime.Frame, bool) {
	var callers [64]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers[:])])
	for frame, more := frames.Next(); more; frame, more = frames.Next() {
		if strings.HasPrefix(frame.Function, prefix) {
			return frame, true
		}
	}
	return runtime.Frame{}, false
}

// Must returns the value of a call that could have failed the cell:
//
//	moved := nb.Must(p.WithStart(1, 2))
func Must[T any](value T, err error) T {
	Check(err)
	return value
}
