//go:build unix

package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func writeScript(t *testing.T, script string) string {
	t.Helper()
	path := writeFile(t, "a solver", "#!/bin/sh\n"+script+"\n")
	if err := os.Chmod(path, 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOutsideSolversInTheShell(t *testing.T) {
	model := writeFile(t, "m.mod", "var x; minimize f: (x - 3)^2;")
	// It answers with the value of its first option.
	method := "external:" + writeScript(t, `printf '%s\n' done '' Options 3 1 1 0 0 0 1 1 "${3#x=}" 'objno 0 0' >"${1%.nl}.sol"`)
	if r := invokeJSON(t, exitDone, "solve", model, "-method", method+" x=3"); r["x"].(map[string]any)["x"] != 3.0 {
		t.Errorf("%v", r)
	}
	rows := invokeJSON(t, exitDone, "study", model, "-methods", method+" x=3,"+method+" x=4,external:no-such-solver")["rows"].([]any)
	for i, want := range []string{"solved", "failed", "error"} {
		if row := rows[i].(map[string]any); row["status"] != want {
			t.Errorf("%v, want %s", row, want)
		}
	}
	if status, _, stderr := invoke(t, "solve", model, "-method", "external:no-such-solver"); status != exitBadInput || !strings.Contains(stderr, "not found") {
		t.Errorf("exit status %d, %s", status, stderr)
	}
}

func TestAnInterruptedStudyLeavesNoFiles(t *testing.T) {
	model, solver, scratch := writeFile(t, "m.mod", "var x; minimize f: x^2;"), writeScript(t, `: >"$0.began"; sleep 600`), t.TempDir()
	t.Setenv("TMPDIR", scratch)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go func() {
		for _, err := os.Stat(solver + ".began"); err != nil && ctx.Err() == nil; _, err = os.Stat(solver + ".began") {
			time.Sleep(10 * time.Millisecond)
		}
		cancel()
	}()
	status := run(ctx, []string{"study", model, "-methods", "external:" + solver}, io.Discard, io.Discard)
	if left, _ := filepath.Glob(filepath.Join(scratch, "*")); status != exitNotSolved || len(left) > 0 {
		t.Errorf("exit status %d; left: %v", status, left)
	}
}
