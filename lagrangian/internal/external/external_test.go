//go:build unix

package external_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/study"
)

// capped is solved by (2, 3) with the multiplier 4. In its file y comes first, and the dual is −4.
const capped = `var x <= 2; var y; maximize f: x - (y - 5)^2; s.t. cap: y <= 3;`

func parse(t *testing.T, text string) *lagrangian.Problem {
	t.Helper()
	p, err := ampl.Parse(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// fake makes a solver of a script, in which $sol is the file to write and $home a folder that lasts.
// At the end of the test, no temporary file may be left.
func fake(t *testing.T, script string) lagrangian.External {
	t.Helper()
	home, scratch := filepath.Join(t.TempDir(), "my solvers; $HOME"), t.TempDir()
	path := filepath.Join(home, "fake")
	if err := os.Mkdir(home, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte("#!/bin/sh\nsol=${1%.nl}.sol home=${0%/*}\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", scratch)
	t.Cleanup(func() {
		if left, err := os.ReadDir(scratch); len(left) > 0 || err != nil {
			t.Errorf("temporary files are left: %v, %v", left, err)
		}
	})
	return lagrangian.External{Program: path}
}

// answers is a script that answers capped.
func answers(code int, duals, values string) string {
	return fmt.Sprintf(`printf '%%s\n' 'my verdict' '' Options 3 1 1 0 1 %d 2 %d %s %s 'objno 0 %d' >"$sol"`,
		len(strings.Fields(duals)), len(strings.Fields(values)), duals, values, code)
}

func TestOnlyTheJudgeGrantsAStatus(t *testing.T) {
	for _, test := range []struct {
		script string
		want   lagrangian.Status
		says   string
	}{
		{answers(0, "-4", "3 2"), lagrangian.Solved, ""},
		{answers(0, "", "3 2"), lagrangian.Solved, ""},
		{answers(0, "-nan", "3 2"), lagrangian.Solved, ""},
		{answers(200, "-4", "3 2"), lagrangian.Solved, ""},
		{answers(500, "-4", "3 2") + "; exit 1", lagrangian.Solved, ""},
		{answers(0, "-4", "3 2") + "; sleep 60 &", lagrangian.Solved, ""},
		{answers(0, "4", "3 2"), lagrangian.Failed, `reports a solution ("my verdict")`},
		{answers(0, "0", "5 2"), lagrangian.Failed, "violation 2 >"},
		{answers(0, "", "1 2"), lagrangian.Failed, "reports a solution"},
		{answers(0, "-4", "3 inf"), lagrangian.Failed, "gives no finite point"},
		{answers(0, "", ""), lagrangian.Failed, "gives no finite point"},
		{answers(200, "0", "9 2"), lagrangian.Failed, "reports infeasibility"},
		{answers(300, "0", "0 -1e30"), lagrangian.Failed, "reports unboundedness"},
		{answers(400, "0", "1 1"), lagrangian.Limit, "reports a limit"},
	} {
		t.Run("", func(t *testing.T) {
			r, err := lagrangian.Solve(t.Context(), parse(t, capped), fake(t, test.script), nil)
			if err != nil || r.Status != test.want || !strings.Contains(r.Message, test.says) {
				t.Fatalf("%s\ngives %v, %v", test.script, r, err)
			}
			if r.Status == lagrangian.Solved && (r.Objective != -2 || r.X[0] != 2 || math.Abs(r.Multipliers[0]-4) > 1e-7) {
				t.Errorf("%v at %v with %v", r, r.X, r.Multipliers)
			}
		})
	}
}

func TestTrueClaimsAreConfirmed(t *testing.T) {
	for _, test := range []struct {
		model, script string
		want          lagrangian.Status
	}{
		{`var x; var y; minimize f: x; s.t. c: x^2 + y^2 <= -1;`, answers(200, "0", "0 0"), lagrangian.Infeasible},
		{`var x; var y; minimize f: x + y; s.t. c: x = y;`, answers(300, "0", "-1e21 -1e21"), lagrangian.Unbounded},
		{`var x; var y; minimize f: x^2 + y^2; s.t. c: x <= 1;`, answers(500, "", ""), lagrangian.Failed}, // the start is not its work
	} {
		if r, err := lagrangian.Solve(t.Context(), parse(t, test.model), fake(t, test.script), nil); err != nil || r.Status != test.want {
			t.Errorf("%s gives %v, %v", test.model, r, err)
		}
	}
}

func TestFailuresShowTheLastWords(t *testing.T) {
	for script, want := range map[string]string{
		`echo first; printf '\033[31mno licence\n' >&2; exit 7`: "ended with exit status 7 and wrote no .sol file; its last words: first | no licence",
		answers(0, "-4", "3 2") + `; echo ouch; kill -KILL $$`:  "crashed (signal: killed); its last words: ouch",
		`true`:                             "wrote no .sol file; it printed nothing",
		`echo '<html>' >"$sol"; echo done`: `cannot be read (no line "Options" with numbers after it); its last words: done`,
		answers(0, "-4", "3 two"):          `cannot be read (line 14: expected a number, found "two")`,
		answers(0, "-4", "3"):              "values for 1 of the 2 variables",
		`head -c 3000000 /dev/zero | tr '\0' x; echo '	the end'`: "xxx the end",
	} {
		_, err := lagrangian.Solve(t.Context(), parse(t, capped), fake(t, script), nil)
		if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 1000 {
			t.Errorf("%s\ngives %v", script, err)
		}
	}
	for _, program := range []string{"", "no-such-solver", "./no-such-solver", t.TempDir()} {
		if _, err := lagrangian.Solve(t.Context(), parse(t, capped), lagrangian.External{Program: program}, nil); err == nil {
			t.Errorf("%q ran", program)
		}
	}
}

func TestOptionsAndTheStartReachTheProgram(t *testing.T) {
	method := fake(t, `cp "$1" "$home/seen.nl"; shift; printf '%s\n' "$@" "$fake_options" >"$home/arguments"; `+answers(0, "-4", "3 2"))
	method.Options = []string{"a=1", "b=two words; `id`"}
	t.Setenv("fake_options", "c=3")
	warm := &lagrangian.Result{X: []float64{-7, 8}, Multipliers: []float64{9}}
	if _, err := lagrangian.Solve(t.Context(), parse(t, capped), method, &lagrangian.Settings{WarmStart: warm}); err != nil {
		t.Fatal(err)
	}
	for file, want := range map[string]string{
		"arguments": "-AMPL\na=1\nb=two words; `id`\nc=3 a=1 b=\"two words; `id`\"\n",
		"seen.nl":   "d1\n0 -9\nx2\n0 8\n1 -7\n",
	} {
		if got, _ := os.ReadFile(filepath.Join(filepath.Dir(method.Program), file)); !strings.Contains(string(got), want) {
			t.Errorf("%s holds %q, want %q", file, got, want)
		}
	}
}

func TestNames(t *testing.T) {
	for _, e := range []lagrangian.External{{Program: "ipopt"}, {Program: "/my solvers/x=1/ipopt", Options: []string{"tol=1e-9", "alg:method=2"}}} {
		if back, err := lagrangian.MethodNamed(e.String()); err != nil || !reflect.DeepEqual(back, e) {
			t.Errorf("%q gives %#v, %v", e, back, err)
		}
	}
	if _, err := lagrangian.MethodNamed("external: tol=1"); err == nil {
		t.Error("a method without a program is accepted")
	}
}

// The solver behind the wrapper holds a pipe open, so the pipe's end shows that it is gone.
func TestAnEndedContextEndsEveryProcess(t *testing.T) {
	method := fake(t, `sleep 600 >"$home/pipe" & wait`)
	pipe := filepath.Join(filepath.Dir(method.Program), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	closed := make(chan error)
	go func() {
		f, err := os.Open(pipe)
		if cancel(); err == nil {
			_, err = io.Copy(io.Discard, f)
			err = errors.Join(err, f.Close())
		}
		closed <- err
	}()
	if r, err := lagrangian.Solve(ctx, parse(t, capped), method, nil); err != nil || r.Status != lagrangian.Interrupted {
		t.Errorf("%v, %v", r, err)
	}
	if err := <-closed; err != nil {
		t.Error(err)
	}

	r, err := lagrangian.Solve(t.Context(), parse(t, capped), fake(t, "trap '' INT TERM; sleep 600"), &lagrangian.Settings{TimeLimit: 50 * time.Millisecond})
	if err != nil || r.Status != lagrangian.Limit {
		t.Errorf("%v, %v", r, err)
	}
}

func TestInAStudy(t *testing.T) {
	const summary = "echo 'Number of Iterations....: 5'; echo 'Number of objective function evaluations   = 6'; "
	counting, silent := fake(t, summary+summary+answers(0, "-4", "3 2")), fake(t, answers(0, "-4", "3 2"))
	s := study.Study{
		Problems: study.Given(parse(t, capped)),
		Methods:  []lagrangian.Method{counting, &silent, fake(t, "echo broken; exit 3")},
		File:     filepath.Join(t.TempDir(), "rows.jsonl"),
	}
	run := func(wantReused int) *study.Results {
		t.Helper()
		results, err := study.Run(t.Context(), s)
		if err != nil || results.Reused != wantReused {
			t.Fatalf("%v\n%v, want %d rows reused", results, err, wantReused)
		}
		return results
	}
	results := run(0)
	if rows := results.Rows; rows[0].Value(study.Inner) != 10 || rows[0].Value(study.Evaluations) != 12 ||
		!math.IsNaN(rows[1].Value(study.Evaluations)) || rows[2].Status != 0 || !strings.Contains(rows[2].Message, "last words: broken") {
		t.Errorf("%v", results.List())
	}
	if _, err := results.PerformanceProfiles(study.Evaluations); err == nil || !strings.Contains(fmt.Sprint(results.Warnings()), "no count") {
		t.Errorf("a count that is missing went unnoticed: %v", results.Warnings())
	}

	run(2)
	silent.Name, silent.Options = silent.String(), []string{"a=1"}
	run(1)
	if err := os.WriteFile(counting.Program, []byte("#!/bin/sh\nsol=${1%.nl}.sol\n"+answers(0, "-4", "3 2")), 0o700); err != nil {
		t.Fatal(err)
	}
	run(1)
	t.Setenv("fake_options", "b=2")
	run(0)
}
