//go:build !unix

package external

import "os/exec"

func runGroup(command *exec.Cmd) error { return command.Run() }
