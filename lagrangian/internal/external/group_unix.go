//go:build unix

package external

import (
	"errors"
	"os/exec"
	"runtime"
	"syscall"
)

var attributes = syscall.SysProcAttr{Setpgid: true}

// runGroup runs a command in a process group of its own, so that cancelling it
// also ends the solver behind a wrapper script.
func runGroup(command *exec.Cmd) error {
	runtime.LockOSThread() // Linux takes the thread that starts a process for its parent
	defer runtime.UnlockOSThread()
	command.SysProcAttr = new(attributes)
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	err := command.Run()
	if errors.Is(err, exec.ErrWaitDelay) {
		_ = command.Cancel() // what it left behind may have gone by now
	}
	return err
}
