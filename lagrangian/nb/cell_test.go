package nb

import (
	"bytes"
	"encoding/gob"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// ran is what a cell left behind.
type ran struct {
	folder         string // where it ran
	stdout, stderr string
	failed         bool
	displays       []protocol.DisplayData
}

// script runs code as a cell runs, in a process of its own, but outside Jupyter.
// That process repeats the test up to this call, so a test can make only one.
func script(t *testing.T, code func(), env ...string) ran {
	t.Helper()
	if os.Getenv("NB_TEST_CELL") != "" {
		code()
		os.Exit(0)
	}
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, "-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$")
	cmd.Dir, cmd.Stdout, cmd.Stderr = t.TempDir(), &stdout, &stderr
	cmd.Env = append(append(os.Environ(), "NB_TEST_CELL=1", "AUGLAG_FIGURES=", "JPY_SESSION_NAME=", protocol.GONB_PIPE_ENV+"="), env...)
	var exit *exec.ExitError
	if err = cmd.Run(); err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	return ran{folder: cmd.Dir, stdout: stdout.String(), stderr: stderr.String(), failed: err != nil}
}

// cell runs code against a stand-in for the kernel, which collects its displays.
func cell(t *testing.T, code func()) ran {
	t.Helper()
	if os.Getenv("NB_TEST_CELL") != "" {
		return script(t, code)
	}
	forth, back := namedPipe(t, "forth"), namedPipe(t, "back")
	displays := make(chan []protocol.DisplayData)
	go func() { displays <- serve(forth, back) }()
	r := script(t, code, protocol.GONB_PIPE_ENV+"="+forth.Name(), protocol.GONB_PIPE_BACK_ENV+"="+back.Name())
	_, _ = forth.Write([]byte{0}) // an empty message, which ends the decoding
	r.displays = <-displays
	return r
}

func namedPipe(t *testing.T, name string) *os.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := exec.CommandContext(t.Context(), "mkfifo", path).Run(); err != nil {
		t.Skip("no named pipes here:", err)
	}
	pipe, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = pipe.Close() })
	return pipe
}

func serve(forth, back *os.File) (displays []protocol.DisplayData) {
	gob.Register(map[string]any{})
	decoder, encoder := gob.NewDecoder(forth), gob.NewEncoder(back)
	for {
		var d protocol.DisplayData
		if decoder.Decode(&d) != nil {
			return displays
		}
		if sync, ok := d.Data[protocol.MIMECommValue].(protocol.CommValue); ok {
			_ = encoder.Encode(protocol.CommValue{Address: protocol.GonbuiSyncAckAddress, Value: sync.Value})
		} else {
			displays = append(displays, d)
		}
	}
}

func wantAll(t *testing.T, text any, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if s, _ := text.(string); !strings.Contains(s, part) {
			t.Errorf("want %q in:\n%v", part, text)
		}
	}
}
