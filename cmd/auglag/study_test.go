package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The test binary stands in for the program, as a study's worker or as a whole command.
func TestMain(m *testing.M) {
	becomeWorker()
	if os.Getenv("AUGLAG_TEST_MAIN") != "" {
		main()
	}
	os.Exit(m.Run())
}

func studyRows(t *testing.T, arguments ...string) (rows []map[string]any, reused float64) {
	t.Helper()
	object := invokeJSON(t, exitDone, arguments...)
	for _, row := range object["rows"].([]any) {
		rows = append(rows, row.(map[string]any))
	}
	return rows, object["reused"].(float64)
}

func TestStudyOfFilesAndCatalogue(t *testing.T) {
	bad := writeFile(t, "bad.mod", "var x integer;")
	model := writeFile(t, "m.mod", "param a; param b; var x >= a*b; minimize f: x;")
	data := writeFile(t, "m.dat", "param a := 2;")
	rows, _ := studyRows(t, "study", filepath.Dir(bad), model, data, "-sweep", "b=1,3", "-method", "algencan", "-vary", "max-outer=1,50")
	if len(rows) != 8 || rows[0]["status"] != "error" || rows[7]["problem"] != "m (b=3)" || rows[7]["measures"].(map[string]any)["objective"] != 6.0 {
		t.Errorf("got %v", rows)
	}

	rows, _ = studyRows(t, "study", "greedy-5", "-methods", "algencan", "-vary", "steps=cautious,long")
	if len(rows) != 2 || rows[0]["status"] != "solved" || rows[1]["status"] != "diverged" {
		t.Errorf("the settings do not reach the workers: %v", rows)
	}
	if rows, _ = studyRows(t, "study", "greedy-1", "-timeout", "1ns"); rows[0]["status"] != "limit" {
		t.Errorf("got %v", rows)
	}
}

func TestShardsMergeAndExports(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, shard := range []string{"1", "2"} {
		studyRows(t, "study", "greedy-1", "greedy-2", "greedy-3", "-methods", "algencan,ralgencan", "-shard", shard+"/2", "-out", shard+".jsonl")
	}
	if _, out, _ := invoke(t, "merge", "1.jsonl"); !strings.Contains(out, "Runs missing: 2 of 6") {
		t.Errorf("a missing shard goes unnoticed:\n%s", out)
	}
	rows, _ := studyRows(t, "merge", "2.jsonl", "1.jsonl", "-out", "all.jsonl",
		"-table", "t.tex", "-summary", "s.html", "-rows", "r.csv", "-profile", "p.svg", "-data-profile", "d.pdf")
	if len(rows) != 6 || rows[2]["problem"] != "greedy-2" {
		t.Errorf("got %v", rows)
	}
	for name, want := range map[string]string{
		"all.jsonl": "greedy-3", "t.tex": `\toprule`, "s.html": "RAlgencan", "r.csv": "diverged", "p.svg": "<svg", "d.pdf": "%PDF",
	} {
		if text, err := os.ReadFile(name); err != nil || !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q: %v", name, want, err)
		}
	}
}

func TestStudyResumesAfterBeingKilled(t *testing.T) {
	arguments := []string{"study", "greedy", "-methods", "ralgencan", "-workers", "1", "-out", filepath.Join(t.TempDir(), "rows.jsonl")}
	victim := exec.Command(os.Args[0], arguments...)
	victim.Env = append(os.Environ(), "AUGLAG_TEST_MAIN=1")
	progress, err := victim.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(progress); lines.Scan() && !strings.Contains(lines.Text(), " 3 of "); {
	}
	_ = victim.Process.Kill() // it may have finished already
	_ = victim.Wait()
	if rows, reused := studyRows(t, arguments...); reused < 3 || len(rows) < 7 {
		t.Errorf("%d rows, of which %v reused; want at least the 3 that were reported", len(rows), reused)
	}
}

func TestBadStudyFlags(t *testing.T) {
	for arguments, want := range map[string]string{
		"study":                         "no problems given",
		"study gredy-1":                 "no file or folder",
		"study none/":                   "no such file",
		"study greedy -methods algencn": "unknown method",
		"study greedy -shard 0/4":       "from 1 to n",
		"study greedy -vary n=1,2":      "-sweep varies",
		"study greedy -vary tol=1,x":    "-vary tol=x",
		"study greedy -sweep n=a":       "not a number",
		"study greedy -cost evalutions": "did you mean evaluations?",
		"study greedy -profile p.jpg":   ".pdf",
		"study greedy -max-outer -1":    "negative",
		"merge":                         "no FILE given",
		"merge main.go":                 "not the file of a study",
	} {
		if status, _, stderr := invoke(t, strings.Fields(arguments)...); status != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit status %d, %q; want …%s…", arguments, status, stderr, want)
		}
	}
}
