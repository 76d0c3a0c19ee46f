package main

import (
	"os"
	"strings"
	"testing"
)

func TestCheckOnTheKnownCases(t *testing.T) {
	const folder = "../../lagrangian/theory/testdata/"
	text, err := os.ReadFile(folder + "cq.tsv")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	for _, line := range lines[1:] {
		want := strings.Split(line, "\t")
		got := invokeJSON(t, exitDone, "check", folder+"cq/"+want[0]+".mod")
		for i, field := range strings.Split(lines[0], "\t")[1:9] {
			if got[field] != want[i+1] {
				t.Errorf("%s: %s is %v, want %s", want[0], field, got[field], want[i+1])
			}
		}
	}
}

func TestCheckAtAStatedAccuracy(t *testing.T) {
	model := writeFile(t, "m.mod", `var x := 1.414; minimize f: x; s.t. root: x^2 = 2;`)
	if r := invokeJSON(t, exitDone, "check", model); r["licq"] != "undetermined" || r["kkt"] != "fails" {
		t.Error(r)
	}
	if status, stdout, _ := invoke(t, "check", model, "-accuracy", "1e-3"); status != exitDone || !strings.Contains(stdout, "LICQ holds") {
		t.Error(status, stdout)
	}
	if status, _, stderr := invoke(t, "check", model, "-accuracy", "5"); status != exitBadInput || !strings.Contains(stderr, "accuracy") {
		t.Error(status, stderr)
	}
}

func TestCheckGivesTheClassOfStationarity(t *testing.T) {
	model := writeFile(t, "m.mod", `var x; var y; minimize f: (x - 1)^2 + y^2; s.t. pair: 0 <= x complements y >= 0;`)
	if r := invokeJSON(t, exitDone, "check", model); r["mpcc_licq"] != "holds" || r["mpcc_class"] != "M" || r["kkt"] != "fails" {
		t.Error(r)
	}
	if _, stdout, _ := invoke(t, "check", model); !strings.Contains(stdout, "It is M-stationary") {
		t.Error(stdout)
	}
	if r := invokeJSON(t, exitDone, "check", "rosenbrock"); r["mpcc_class"] != nil {
		t.Error(r)
	}
}
