//go:build linux || darwin || freebsd || netbsd || openbsd

package study

import (
	"errors"
	"os"
	"syscall"
	"time"
)

// inUse takes a lock on the file, which ends with the process however it ends,
// and reports whether another holds it. Some file systems have no locks.
func inUse(file *os.File) bool {
	// A child that a killed study had just forked shares its lock for a moment.
	const tries, pause = 40, 50 * time.Millisecond
	for range tries {
		if !errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
			return false
		}
		time.Sleep(pause)
	}
	return true
}
