package main

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
)

// writeStub saves a model as STUB.nl, and returns the stub.
func writeStub(t *testing.T, model string) string {
	t.Helper()
	p, err := ampl.Parse(model, nil)
	if err != nil {
		t.Fatal(err)
	}
	stub := filepath.Join(t.TempDir(), "a stub.v2")
	if err := ampl.WriteNL(stub, p); err != nil {
		t.Fatal(err)
	}
	return stub
}

// answer calls auglag as a modelling system does, and returns the result code and the numbers before it.
func answer(t *testing.T, stub string, options ...string) (code int, numbers []float64) {
	t.Helper()
	if status, _, stderr := invoke(t, append([]string{stub, "-AMPL"}, options...)...); status != exitDone {
		t.Fatalf("exit status %d: %s", status, stderr)
	}
	text, err := os.ReadFile(strings.TrimSuffix(stub, ".nl") + ".sol")
	_, body, _ := strings.Cut(string(text), "\n\nOptions\n3\n1\n1\n0\n")
	body, tail, _ := strings.Cut(body, "objno 0 ")
	for field := range strings.FieldsSeq(body) {
		v, _ := strconv.ParseFloat(field, 64)
		numbers = append(numbers, v)
	}
	if code, _ = strconv.Atoi(strings.TrimSpace(tail)); err != nil || len(numbers) < 4 || tail == "" {
		t.Fatalf("%v\n%s", err, text)
	}
	return code, numbers[4:]
}

const valley = `var x := -1.2; var y := 1; minimize f: 100*(y - x^2)^2 + (1 - x)^2; s.t. c: x^2 + y^2 <= 1.5;`

func TestAsAnAMPLSolver(t *testing.T) {
	// The greatest ln x with 2x ≤ b is ln(b/2), whose derivative by b is 1/b.
	stub := writeStub(t, `var x >= 0.1; maximize f: log(x); s.t. c: 2*x <= 8;`)
	for _, name := range []string{stub, stub + ".nl"} {
		if code, v := answer(t, name); code != 0 || math.Abs(v[0]-0.125) > 1e-6 || math.Abs(v[1]-4) > 1e-6 {
			t.Errorf("code %d, dual and value %v", code, v)
		}
	}
	for _, test := range []struct {
		model, options string
		want           int
	}{
		{`var x; minimize f: x; s.t. c: x^2 <= -1;`, "", 200},
		{`var x; var y; minimize f: x + y; s.t. c: x = y;`, "", 300},
		{valley, "max_iter=2", 400},
		{valley, "max_iter 2.0 wantsol=1", 400},
		{valley, "max_wall_time=1e-12", 400},
		{valley, "max_wall_time=1e20 METHOD=algencan tol=1e-6 outlev=1", 0},
		{`var x := -7; minimize f: x^3; s.t. c: x >= 0;`, "method=algencan", 501},
		{`var x := -1; minimize f: sqrt(x);`, "method=algencan", 502},
	} {
		if code, _ := answer(t, writeStub(t, test.model), strings.Fields(test.options)...); code != test.want {
			t.Errorf("%s with %q: code %d, want %d", test.model, test.options, code, test.want)
		}
	}
}

func TestTheCommandLineOverridesTheEnvironment(t *testing.T) {
	stub := writeStub(t, valley)
	for _, options := range []string{"max_iter=2", ` method "interior"  max_iter = 2`, "method='interior'\nmax_iter 2"} {
		t.Setenv(optionsVariable, options)
		if code, _ := answer(t, stub); code != 400 {
			t.Errorf("%q gives code %d", options, code)
		}
		if code, _ := answer(t, stub, "max_iter=200"); code != 0 {
			t.Errorf("%q and max_iter=200 give code %d", options, code)
		}
	}
}

func TestBadCallsWriteNoSolution(t *testing.T) {
	stub := writeStub(t, valley)
	for want, arguments := range map[string][]string{
		`unknown option "mu_init"`: {stub, "-AMPL", "mu_init=1"},
		`"x" for the option tol`:   {stub, "-AMPL", "tol=x"},
		`"" for the option tol`:    {stub, "-AMPL", "tol"},
		"unknown method":           {stub, "-AMPL", "method=simplex"},
		"no STUB":                  {"-AMPL"},
		"absent.nl":                {"absent", "-AMPL"},
	} {
		if status, _, stderr := invoke(t, arguments...); status != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%q: exit status %d, %s", arguments, status, stderr)
		}
	}
	if _, err := os.Stat(stub + ".sol"); err == nil {
		t.Error("there is a solution")
	}
}

func TestVersionAndOptions(t *testing.T) {
	for argument, want := range map[string]string{"-v": `^auglag \d+\.\d+\.\d+`, "-=": `(?m)^  max_wall_time +stop`} {
		if status, stdout, _ := invoke(t, argument); status != exitDone || !regexp.MustCompile(want).MatchString(stdout) {
			t.Errorf("%s: exit status %d\n%s", argument, status, stdout)
		}
	}
}

func TestEveryCommandTakesAnNLFile(t *testing.T) {
	path := writeStub(t, `var x := 1, >= -2, <= 2; var y := 1, >= -2, <= 2; minimize f: -x*y; s.t. disc: x^2 + y^2 <= 2;`) + ".nl"
	if r := invokeJSON(t, exitDone, "solve", path, "-method", "global"); r["certified"] != true || r["multipliers"].(map[string]any)["disc"] == nil {
		t.Errorf("solve: %v", r)
	}
	if r := invokeJSON(t, exitDone, "eval", path); r["objective"] != -1.0 {
		t.Errorf("eval: %v", r)
	}
	if r := invokeJSON(t, exitDone, "check", path); r["licq"] != "holds" || r["kkt"] != "holds" {
		t.Errorf("check: %v", r)
	}
	if status, _, progress := invoke(t, "study", filepath.Dir(path)); status != exitDone || !strings.Contains(progress, "a stub.v2") {
		t.Errorf("study: exit status %d\n%s", status, progress)
	}
	if status, _, stderr := invoke(t, "solve", path, "-param", "n=3"); status != exitBadInput || !strings.Contains(stderr, "takes no params") {
		t.Errorf("with a param: exit status %d, %s", status, stderr)
	}
}
