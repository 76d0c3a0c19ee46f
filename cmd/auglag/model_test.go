package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestHabits solves small models written as people keep them. The table allows
// each an objective, a refusal or a warning.
func TestHabits(t *testing.T) {
	t.Chdir(filepath.Join("testdata", "habits"))
	table, err := os.ReadFile("expected.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		files, allowed, _ := strings.Cut(strings.TrimSpace(row), "\t")
		status, stdout, stderr := invoke(t, append([]string{"solve", "-json"}, strings.Fields(files)...)...)
		var result struct{ Objective float64 }
		solved := status == exitDone && json.Unmarshal([]byte(stdout), &result) == nil
		if !slices.ContainsFunc(strings.Split(allowed, ";"), func(answer string) bool {
			want, err := strconv.ParseFloat(answer, 64)
			return answer == "refuse" && status == exitBadInput || answer == "warn" && solved && strings.Contains(stderr, "warning") ||
				err == nil && solved && math.Abs(result.Objective-want) < 1e-8
		}) {
			t.Errorf("%s: want %s, got exit status %d, objective %v, %s", files, allowed, status, result.Objective, stderr)
		}
	}
}

func TestCSVInSolveAndStudy(t *testing.T) {
	model := writeFile(t, "mean.mod", "set OBS; param y{OBS}; var m; minimize f: sum{i in OBS} (y[i] - m)^2; minimize g: m;")
	data := writeFile(t, "m.csv", "Place;Y\nAyr;1,5\nBath;4,5\n")
	if m := invokeJSON(t, exitDone, "solve", model, data)["x"].(map[string]any)["m"].(float64); math.Abs(m-3) > 1e-8 {
		t.Errorf("the mean is %v", m)
	}
	status, stdout, stderr := invoke(t, "study", model, data, "-json")
	if status != exitDone || strings.Count(stdout, `"solved"`) != 1 || !strings.Contains(stderr, "warning: "+model+":1: of several objectives") {
		t.Errorf("exit status %d\n%s\n%s", status, stdout, stderr)
	}
}

func TestMergeNamesAMissingShard(t *testing.T) {
	var files []string
	for _, shard := range []string{"1/3", "3/3"} {
		files = append(files, filepath.Join(t.TempDir(), "rows.jsonl"))
		invokeJSON(t, exitDone, "study", "greedy-1", "greedy-2", "greedy-3", "-shard", shard, "-out", files[len(files)-1])
	}
	if _, stdout, _ := invoke(t, "merge", files[0], files[1]); !strings.Contains(stdout, "Missing: shard 2/3.") {
		t.Error(stdout)
	}
}
