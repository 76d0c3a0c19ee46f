package main

import (
	"context"
	"flag"
	"io"
	"strings"
	"testing"
)

// slowModel takes many seconds to expand, and no memory.
const slowModel = `var x := sum{i in 1..30000000} sin(i); minimize f: x^2;`

func TestTimeLimitCoversLoading(t *testing.T) {
	model := writeFile(t, "slow.mod", slowModel)
	for _, command := range []string{"solve", "eval", "check"} {
		if object := invokeJSON(t, exitNotSolved, command, model, "-timeout", "1ms"); object["status"] != "limit" {
			t.Errorf("%s: %v", command, object)
		}
	}
	row := invokeJSON(t, exitDone, "study", model, "-timeout", "1ms")["rows"].([]any)[0].(map[string]any)
	if row["status"] != "limit" || !strings.Contains(row["message"].(string), "loading") {
		t.Errorf("study: %v", row)
	}
}

func TestAnInterruptStopsLoading(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, command := range []string{"solve", "eval", "check", "study"} {
		var out strings.Builder
		if status := run(ctx, []string{command, writeFile(t, "slow.mod", slowModel)}, &out, &out); status != exitNotSolved || !strings.Contains(out.String(), "interrupted") {
			t.Errorf("%s: exit status %d, %s", command, status, &out)
		}
	}
}

func TestAPanicKeepsItsStackAndIsNotBadInput(t *testing.T) {
	faulty := func(*flag.FlagSet) action {
		return func(context.Context, []string, io.Writer, io.Writer) error { panic("a slip") }
	}
	known := commands
	defer func() { commands = known }()
	commands = []command{{name: "plain", define: faulty}, {name: "abandonable", define: abandonable(faulty)}}
	for _, c := range commands {
		if status, _, stderr := invoke(t, c.name); status != exitInternal || !strings.Contains(stderr, "a slip") || !strings.Contains(stderr, "deadline_test.go") {
			t.Errorf("%s: exit status %d, %s", c.name, status, stderr)
		}
	}
}
