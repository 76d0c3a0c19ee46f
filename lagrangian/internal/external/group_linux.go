package external

import "syscall"

// A program must not outlive a caller that was killed.
func init() { attributes.Pdeathsig = syscall.SIGKILL }
