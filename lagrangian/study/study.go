package study

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

// A Study is every method, under every setting, on every problem.
type Study struct {
	Problems []Problem
	// Methods to compare. None, or a nil one, means the default method.
	Methods []lagrangian.Method
	// Settings to compare. None means each method's own. A TimeLimit applies to each
	// run, and apart from that to the loading of each problem.
	Settings []lagrangian.Settings

	// Measure, if set, takes further numbers from each result, for Row.Measures.
	// It is called from several goroutines.
	Measure func(*lagrangian.Result) map[Measure]float64

	// File, if set, receives each row as it finishes, and supplies the rows that
	// it already has.
	File string

	// Version vouches for your own Go code. A study cannot see inside a func: a
	// rule in a method, a problem made of Go functions, or Measure. A run that
	// involves one is reused only if Version is set and is the same as before,
	// so change it whenever you change them or the values that they capture.
	Version string

	// Workers is the number of runs at a time. The default is one for each core.
	Workers int

	// Shard, from 1 to Shards, selects a part of the study. Zeros mean all of it.
	Shard, Shards int

	// Progress, if set, is called at the start and after each run, never concurrently.
	Progress func(Progress)

	// Remote, if set, carries out each run somewhere else, such as in a process
	// of its own, and returns the row of a study of that run alone. It is called
	// from several goroutines.
	Remote func(context.Context, Problem, lagrangian.Method, lagrangian.Settings) (Row, error)
}

// A Problem is a problem that is loaded when its turn comes, so that a large
// collection is never in memory at once and a bad model spoils only its own rows.
type Problem struct {
	Name string // unique in the study
	Load func() (*lagrangian.Problem, error)

	// Files are the model file and then the data files that Load reads, if it came from Folder.
	Files []string
}

// Given returns problems that are already loaded, under their own names.
func Given(problems ...*lagrangian.Problem) []Problem {
	given := make([]Problem, len(problems))
	for i, p := range problems {
		given[i].Load = func() (*lagrangian.Problem, error) { return p, nil }
		if p != nil {
			given[i].Name = p.Name()
		}
	}
	return given
}

// Folder returns the *.mod and *.nl files of a folder in order of name. A file
// such as a.dat beside a.mod is read as its data, and a.nl beside it is left out
// as the same problem.
func Folder(path string) ([]Problem, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	var problems []Problem
	for _, entry := range entries {
		extension := filepath.Ext(entry.Name())
		name := strings.TrimSuffix(entry.Name(), extension)
		beside := func(extension string) int {
			return slices.IndexFunc(entries, func(e os.DirEntry) bool {
				return e.Name() == name+extension || e.Name() == name+strings.ToUpper(extension)
			})
		}
		isNL := strings.EqualFold(extension, ".nl") && beside(".mod") < 0
		if !isNL && !strings.EqualFold(extension, ".mod") || strings.HasPrefix(entry.Name(), ".") || entry.IsDir() {
			continue
		}
		files := []string{filepath.Join(path, entry.Name())}
		if i := beside(".dat"); i >= 0 && !isNL {
			files = append(files, filepath.Join(path, entries[i].Name()))
		}
		problems = append(problems, Problem{Name: name, Files: files, Load: func() (*lagrangian.Problem, error) {
			return ampl.Load(files[0], &ampl.Options{DataFiles: files[1:]})
		}})
	}
	if problems == nil {
		return nil, fmt.Errorf("the folder %s has no .mod files and no .nl files", path)
	}
	return problems, nil
}

// Progress says how far a study has come.
type Progress struct {
	Done, Total int // runs
	Reused      int // of those done
	Last        Row // the run that has just ended; zero at the start
}

// String draws a progress bar on one line.
func (p Progress) String() string {
	const width = 24
	filled := min(max(width*p.Done/max(p.Total, 1), 0), width)
	line := fmt.Sprintf("%s%s %d of %d runs", strings.Repeat("█", filled), strings.Repeat("░", width-filled), p.Done, p.Total)
	if p.Reused > 0 {
		line += fmt.Sprintf(", %d reused", p.Reused)
	}
	if p.Last.Problem != "" {
		line += fmt.Sprintf("; %s on %s: %s", p.Last.Method, p.Last.Problem, p.Last.outcome())
	}
	return line
}

func (s *Study) check() error {
	switch {
	case len(s.Problems) == 0:
		return errors.New("the study has no problems")
	case s.Workers < 0:
		return fmt.Errorf("the study has %d workers; leave Workers zero for one on each core", s.Workers)
	case (s.Shard != 0 || s.Shards != 0) && (s.Shard < 1 || s.Shard > s.Shards):
		return fmt.Errorf("there is no shard %d of %d: shards are numbered from 1 to their number", s.Shard, s.Shards)
	}
	for i, set := range s.Settings {
		if !(min(set.Feasibility, set.Optimality, float64(set.MaxOuter), float64(set.MaxInner), float64(set.TimeLimit)) >= 0) {
			return fmt.Errorf("settings %d of the study have a tolerance or a limit that is negative or NaN", i+1)
		}
	}
	seen := map[string]bool{}
	for i, p := range s.Problems {
		switch {
		case p.Name == "" || p.Load == nil:
			return fmt.Errorf("problem %d of the study lacks a Name or a Load", i+1)
		case seen[p.Name]:
			return fmt.Errorf("the study has two problems named %q; rename one, as Problem.WithName does", p.Name)
		}
		seen[p.Name] = true
	}
	return nil
}

// shard returns the shard to which a run falls. Where there are enough
// problems, all the runs on one share a machine, so that their times compare.
func (at place) shard() int {
	if at.Problems >= at.Shards {
		return at.Problem%at.Shards + 1
	}
	return (at.Problem*at.Solvers+at.Solver)%at.Shards + 1
}
