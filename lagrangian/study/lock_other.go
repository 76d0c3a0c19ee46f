//go:build !(linux || darwin || freebsd || netbsd || openbsd)

package study

import "os"

// inUse cannot tell, on a system without flock.
func inUse(*os.File) bool { return false }
