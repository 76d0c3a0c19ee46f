package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func invoke(t *testing.T, arguments ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	status = run(t.Context(), arguments, &out, &errs)
	return status, out.String(), errs.String()
}

func invokeJSON(t *testing.T, wantStatus int, arguments ...string) map[string]any {
	t.Helper()
	status, stdout, stderr := invoke(t, append(arguments, "-json")...)
	var object map[string]any
	if err := json.Unmarshal([]byte(stdout), &object); err != nil || status != wantStatus {
		t.Fatalf("exit status %d, %v\n%s\n%s", status, err, stdout, stderr)
	}
	return object
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSolveWithDataAndParameters(t *testing.T) {
	model := writeFile(t, "a model.mod", `param a; param b default 0; var x{1..1, 2..2}; maximize f: b - (x[1,2] - 5)^2; s.t. cap: x[1,2] <= a;`)
	data := writeFile(t, "a.dat", `param a := 3;`)
	result := invokeJSON(t, exitDone, "solve", "-tol", "1e-9", model, "-param", "b=10", data, "-method", "ralgencan")
	for what, c := range map[string][2]any{
		"objective":  {result["objective"], 6.0},
		"x":          {result["x"].(map[string]any)["x[1,2]"], 3.0},
		"multiplier": {result["multipliers"].(map[string]any)["cap"], 4.0},
		"trace":      {float64(len(result["trace"].([]any))), result["outer"]},
	} {
		if math.Abs(c[0].(float64)-c[1].(float64)) > 1e-7 {
			t.Errorf("%s is %v, want %v", what, c[0], c[1])
		}
	}
}

func TestAnUnsolvedRunExitsWithOne(t *testing.T) {
	result := invokeJSON(t, exitNotSolved, "solve", "greedy-5", "-method", "algencan", "-steps", "long")
	if result["status"] != "diverged" || !strings.Contains(result["message"].(string), "greediness") {
		t.Errorf("%v: %v", result["status"], result["message"])
	}
	if result = invokeJSON(t, exitNotSolved, "solve", "greedy-1", "-timeout", "1ns"); result["status"] != "limit" {
		t.Errorf("%v: %v", result["status"], result["message"])
	}
}

func TestEvalWritesNonFiniteNumbersAsStrings(t *testing.T) {
	result := invokeJSON(t, exitDone, "eval", writeFile(t, "m.mod", `var x; var y := -1; minimize f: log(x); s.t. c: sqrt(y) <= 1;`))
	if result["objective"] != "-Inf" || result["violation"] != "NaN" || result["variables"] != 2.0 || result["constraints"] != 1.0 {
		t.Error(result)
	}
}

func TestTextOutput(t *testing.T) {
	for want, arguments := range map[string][]string{
		"greedy-6":            {"list", "greedy"},
		"objective -34300":    {"eval", "greedy-1"},
		"greedy; subproblem":  {"solve", "greedy-cubic", "-method", "ralgencan", "-log"},
		"Use -json for the":   {"solve", "contour-100", "-param", "n=6000"},
		"usage: auglag solve": {"help", "solve"},
	} {
		if status, stdout, _ := invoke(t, arguments...); status != exitDone || !strings.Contains(stdout, want) {
			t.Errorf("%v: exit status %d, and no %q in\n%s", arguments, status, want, stdout)
		}
	}
}

func TestBadInputExitsWithTwo(t *testing.T) {
	typo := writeFile(t, "typo.mod", "var width;\nminimize f: widht^2;")
	for want, arguments := range map[string][]string{
		"no command":       {},
		"unknown command":  {"slove"},
		"no MODEL":         {"solve"},
		"greedy-6":         {"solve", "greedy-7"},
		"missing.mod":      {"eval", "missing.mod"},
		"typo.mod:2:13":    {"solve", typo, "-json"},
		"unknown method":   {"solve", "greedy-1", "-method", "newton"},
		"positive number":  {"solve", "greedy-1", "-tol", "-1"},
		"with its unit":    {"solve", "greedy-1", "-timeout", "30"},
		"cautious or long": {"solve", "greedy-1", "-steps", "huge"},
		"name=number":      {"eval", "greedy-1", "-param", "n=1,5"},
		"no group":         {"list", "gredy"},
	} {
		if status, stdout, stderr := invoke(t, arguments...); status != exitBadInput || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit status %d, output %q, and want %q in %q", arguments, status, stdout, want, stderr)
		}
	}
}
