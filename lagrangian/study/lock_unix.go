//go:build linux || darwin || freebsd || netbsd || openbsd

package study

import (
	"errors"
	"os"
	"syscall"
)

// inUse takes a lock on the file, which ends with the process however it ends,
// and reports whether another holds it. Some file systems have no locks.
func inUse(file *os.File) bool {
	return errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
