package nb

import (
	"fmt"
	"os"
)

// Check fails the cell with err's message, unless err is nil.
func Check(err error) {
	if err == nil {
		return
	}
	progress.clear()
	fmt.Fprintln(os.Stderr, err)
	os.Exit(1)
}

// Must returns the value of a call that could have failed the cell:
//
//	moved := nb.Must(p.WithStart(1, 2))
func Must[T any](value T, err error) T {
	Check(err)
	return value
}
