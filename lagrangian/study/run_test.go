package study_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/study"
)

func model(name, text string) study.Problem {
	return study.Problem{Name: name, Load: func() (*lagrangian.Problem, error) { return ampl.Parse(text, nil) }}
}

// bounded has the optimal value a².
func bounded(name string, a int) study.Problem {
	return model(name, fmt.Sprintf("param a; var x; minimize f: x^2; s.t. c: x >= a; data; param a := %d;", a))
}

func inGo(name string, f func([]float64) float64) study.Problem {
	return study.Problem{Name: name, Load: func() (*lagrangian.Problem, error) {
		return lagrangian.NewProblem(lagrangian.Definition{Start: []float64{1}, Objective: lagrangian.Function{Func: f}})
	}}
}

// small has three problems and two methods.
func small(t *testing.T) study.Study {
	return study.Study{
		Problems: []study.Problem{bounded("one", 1), bounded("two", 2), bounded("three", 3)},
		Methods:  []lagrangian.Method{nil, lagrangian.Algencan{}},
		File:     filepath.Join(t.TempDir(), "rows", "study.jsonl"),
	}
}

func run(t *testing.T, s study.Study) *study.Results {
	t.Helper()
	r, err := study.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func read(t *testing.T, paths ...string) *study.Results {
	t.Helper()
	r, err := study.Read(paths...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func contents(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func outline(r *study.Results) string {
	return r.Compare(study.Objective, study.Inner, study.Evaluations).CSV()
}

func TestConcurrentRowsAreThoseOfSolve(t *testing.T) {
	s := small(t)
	s.Settings = []lagrangian.Settings{{}, {MaxOuter: 1}}
	s.Workers = 5
	s.Measure = func(r *lagrangian.Result) map[study.Measure]float64 { return map[study.Measure]float64{"x": r.X[0]} }
	rows := run(t, s).Rows
	for _, problem := range s.Problems {
		p, _ := problem.Load()
		for _, method := range s.Methods {
			for _, settings := range s.Settings {
				want, err := lagrangian.Solve(t.Context(), p, method, &settings)
				if err != nil {
					t.Fatal(err)
				}
				if got := rows[0]; got.Problem != problem.Name || got.Method != want.Method || got.Status != want.Status ||
					got.Value(study.Objective) != want.Objective || got.Value(study.Inner) != float64(want.Inner) || got.Value("x") != want.X[0] {
					t.Errorf("got %+v, want %v", got, want)
				}
				rows = rows[1:]
			}
		}
	}
}

func TestTroubleIsARow(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	want := map[string]string{
		"typo": "y is not declared", "panics": "boom", "loader panics": "bang", "nil": "is nil",
		"exits": "ended its goroutine", "stuck": "abandoned", "good": "≤",
	}
	r := run(t, study.Study{
		Problems: []study.Problem{
			model("typo", "var x; minimize f: y;"),
			inGo("panics", func([]float64) float64 { panic("boom") }),
			{Name: "loader panics", Load: func() (*lagrangian.Problem, error) { panic("bang") }},
			{Name: "nil", Load: func() (*lagrangian.Problem, error) { return nil, nil }},
			inGo("exits", func([]float64) float64 { runtime.Goexit(); return 0 }),
			bounded("good", 1),
		},
	})
	stuck := run(t, study.Study{
		Problems: []study.Problem{inGo("stuck", func([]float64) float64 { <-release; return 0 })},
		Settings: []lagrangian.Settings{{TimeLimit: 200 * time.Millisecond}},
	})
	rows := slices.Concat(r.Rows, stuck.Rows)
	status := map[string]lagrangian.Status{"stuck": lagrangian.Limit, "good": lagrangian.Solved}
	for _, row := range rows {
		if row.Status != status[row.Problem] || !strings.Contains(row.Message, want[row.Problem]) {
			t.Errorf("%s: %v, %q", row.Problem, row.Status, row.Message)
		}
	}
	if len(rows) != len(want) {
		t.Errorf("%d rows, want %d", len(rows), len(want))
	}
}

func TestReuse(t *testing.T) {
	rule := func(tau float64) lagrangian.Method {
		return lagrangian.Algencan{Penalty: lagrangian.SufficientDecrease(tau, 10)}
	}
	square := func(x []float64) float64 { return x[0] * x[0] }
	same := func(*study.Study) {}
	for name, test := range map[string]struct {
		before, after func(*study.Study)
		reused        int
	}{
		"nothing changes": {same, same, 6},
		"a comment":       {same, func(s *study.Study) { s.Problems[0] = model("one", "var x; # new\nminimize f: x^2; s.t. c: x >= 1;") }, 6},
		"order, workers":  {same, func(s *study.Study) { slices.Reverse(s.Problems); slices.Reverse(s.Methods); s.Workers = 1 }, 6},
		"more settings":   {same, func(s *study.Study) { s.Settings = []lagrangian.Settings{{LongSteps: true}, {}} }, 6},
		"an idle version": {same, func(s *study.Study) { s.Version = "1" }, 6},
		"data":            {same, func(s *study.Study) { s.Problems[0] = bounded("one", 4) }, 4},
		"a start":         {same, func(s *study.Study) { s.Problems[0] = model("one", "var x := 1; minimize f: x^2; s.t. c: x >= 1;") }, 4},
		"a function":      {same, func(s *study.Study) { s.Problems[0] = model("one", "var x; minimize f: x^4; s.t. c: x >= 1;") }, 4},
		"a field":         {same, func(s *study.Study) { s.Methods[1] = lagrangian.Algencan{Rho: 2} }, 3},
		"a zero pointee":  {same, func(s *study.Study) { s.Methods[1] = lagrangian.Algencan{Safeguard: &lagrangian.Safeguard{}} }, 3},
		"a stolen name":   {same, func(s *study.Study) { s.Methods[1] = lagrangian.RAlgencan{Name: "algencan"} }, 3},
		"a tolerance":     {same, func(s *study.Study) { s.Settings = []lagrangian.Settings{{Optimality: 1e-3}} }, 0},
		"a measure": {same, func(s *study.Study) {
			s.Measure, s.Version = func(*lagrangian.Result) map[study.Measure]float64 { return nil }, "1"
		}, 0},
		"a rule":             {func(s *study.Study) { s.Methods[1] = rule(0.5) }, func(s *study.Study) { s.Methods[1] = rule(0.1) }, 3},
		"a rule vouched for": {func(s *study.Study) { s.Methods[1], s.Version = rule(0.5), "1" }, same, 6},
		"a new version":      {func(s *study.Study) { s.Methods[1], s.Version = rule(0.5), "1" }, func(s *study.Study) { s.Version = "2" }, 3},
		"a nested rule":      {func(s *study.Study) { s.Methods[1] = lagrangian.Multistart{Local: rule(0.5), Starts: 1} }, same, 3},
		"Go functions":       {func(s *study.Study) { s.Problems[0] = inGo("one", square) }, same, 4},
		"an error":           {func(s *study.Study) { s.Problems[0] = model("one", "?") }, same, 4},
		"the code": {same, func(s *study.Study) {
			write(t, s.File, strings.ReplaceAll(contents(t, s.File), lagrangian.Fingerprint(), "older"))
		}, 0},
	} {
		s := small(t)
		test.before(&s)
		run(t, s)
		test.after(&s)
		if got := run(t, s).Reused; got != test.reused {
			t.Errorf("%s: %d rows reused, want %d", name, got, test.reused)
		}
	}
}

func TestTheFileFollowsAModelThatChangesBack(t *testing.T) {
	s := small(t)
	want := outline(run(t, s))
	s.Problems[0] = bounded("one", 4)
	run(t, s)
	s.Problems[0] = bounded("one", 1)
	if r := run(t, s); r.Reused != 6 || outline(read(t, s.File)) != want {
		t.Errorf("%d reused, and the file holds\n%s", r.Reused, outline(read(t, s.File)))
	}
	text := contents(t, s.File)
	if run(t, s); contents(t, s.File) != text {
		t.Error("a study with nothing to do changed its file")
	}
}

// A crash leaves some prefix of the file.
func TestResumeFromAnyPrefix(t *testing.T) {
	s := small(t)
	want := outline(run(t, s))
	whole := contents(t, s.File)
	header := strings.Index(whole, "\n")
	for _, cut := range []int{0, 5, header, header + 1, header + 9, len(whole) / 2, len(whole) - 2, len(whole) - 1} {
		write(t, s.File, whole[:cut])
		r := run(t, s)
		if intact := max(strings.Count(whole[:cut+1], "\n")-1, 0); r.Reused != intact {
			t.Errorf("cut at %d: %d rows reused, want %d", cut, r.Reused, intact)
		}
		if outline(r) != want || outline(read(t, s.File)) != want {
			t.Errorf("cut at %d: got\n%s", cut, outline(r))
		}
	}
}

func TestInterruptAndResume(t *testing.T) {
	s := small(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	resumable := slices.Clone(s.Problems)
	s.Workers, s.Problems[2] = 1, inGo("three", func([]float64) float64 { cancel(); return 0 })
	if r, err := study.Run(ctx, s); !errors.Is(err, context.Canceled) || len(r.Rows) != 4 || len(read(t, s.File).Rows) != 4 {
		t.Fatalf("got %v, %v", r, err)
	}
	var last study.Progress
	s.Problems, s.Progress = resumable, func(p study.Progress) { last = p }
	if r := run(t, s); len(r.Rows) != 6 || !strings.Contains(last.String(), "6 of 6 runs, 4 reused") {
		t.Errorf("got %v after %v", r, last)
	}
}

func TestShardsMergeToTheWhole(t *testing.T) {
	want := outline(run(t, small(t)))
	for _, shards := range []int{1, 2, 4, 7} {
		var files []string
		runs := 0
		for shard := shards; shard >= 1; shard-- {
			s := small(t)
			s.Shard, s.Shards = shard, shards
			runs += len(run(t, s).Rows)
			files = append(files, s.File)
		}
		merged := read(t, files...)
		if runs != 6 || outline(merged) != want || merged.Warnings() != nil {
			t.Errorf("%d shards: %d runs, giving\n%s", shards, runs, outline(merged))
		}
		if shards > 1 && read(t, files[:shards-1]...).Warnings() == nil {
			t.Errorf("%d shards: a missing one goes unnoticed", shards)
		}
		s := small(t)
		if err := merged.Save(s.File); err != nil || run(t, s).Reused != 6 {
			t.Errorf("%d shards: the merged file is not reused: %v", shards, err)
		}
	}
}

func TestMergeRefusesConflicts(t *testing.T) {
	a, b := small(t), small(t)
	b.Problems[1] = bounded("two", 5)
	run(t, a)
	run(t, b)
	if len(read(t, a.File, a.File).Rows) != 6 {
		t.Error("a file named twice counts twice")
	}
	if _, err := study.Read(a.File, b.File); err == nil || !strings.Contains(err.Error(), "on two, from different models or code") {
		t.Errorf("got %v", err)
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	const header = `{"format":"auglag-study","version":1}` + "\n"
	for text, want := range map[string]string{
		"var x;":                                ":1: this is not the file of a study",
		`{"format":"auglag-study","version":2}`: "version 2",
		header + "{}\n":                         ":2: a row needs",
		header + "{\"problem\n" + header:        ":2: ",
	} {
		s := small(t)
		s.File = filepath.Join(t.TempDir(), "other")
		write(t, s.File, text)
		_, runErr := study.Run(t.Context(), s)
		_, readErr := study.Read(s.File)
		for _, err := range []error{runErr, readErr, new(study.Results).Save(s.File)} {
			if err == nil || !strings.Contains(err.Error(), want) || contents(t, s.File) != text {
				t.Errorf("%q: got %v, want …%s…", text, err, want)
			}
		}
	}
}

func TestOneStudyAtATimeInAFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no file locks")
	}
	s := small(t)
	second := s
	s.Progress = func(p study.Progress) {
		if p.Done != 1 {
			return
		}
		if _, err := study.Run(t.Context(), second); err == nil || !strings.Contains(err.Error(), "in use") {
			t.Errorf("got %v", err)
		}
	}
	run(t, s)
}

func TestBadStudies(t *testing.T) {
	for want, spoil := range map[string]func(*study.Study){
		"no problems":        func(s *study.Study) { s.Problems = nil },
		"lacks a Name":       func(s *study.Study) { s.Problems = study.Given(nil) },
		"two problems named": func(s *study.Study) { s.Problems[1].Name = "one" },
		"give each a Name":   func(s *study.Study) { s.Methods[1] = lagrangian.Default{} },
		"no shard 0 of 2":    func(s *study.Study) { s.Shards = 2 },
		"-1 workers":         func(s *study.Study) { s.Workers = -1 },
		"negative or NaN":    func(s *study.Study) { s.Settings = []lagrangian.Settings{{MaxOuter: -1}} },
		"not a regular file": func(s *study.Study) { s.File = t.TempDir() },
	} {
		s := small(t)
		spoil(&s)
		if _, err := study.Run(t.Context(), s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want …%s…", err, want)
		}
	}
}

func TestFolder(t *testing.T) {
	folder := t.TempDir()
	if _, err := study.Folder(folder); err == nil {
		t.Error("an empty folder gives no error")
	}
	for name, text := range map[string]string{
		"b.mod": "param a; var x >= a; minimize f: x;", "b.dat": "param a := 7;", "A.MOD": "var x;", "._b.mod": "?", "notes.txt": "?",
	} {
		write(t, filepath.Join(folder, name), text)
	}
	problems, err := study.Folder(folder)
	if err != nil {
		t.Fatal(err)
	}
	if rows := run(t, study.Study{Problems: problems}).Rows; len(rows) != 2 || rows[0].Problem != "A" || int(rows[1].Value(study.Objective)+0.5) != 7 {
		t.Errorf("got %+v", rows)
	}
}
