package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/study"
)

// studyTimeLimit is each run's time limit, unless -timeout gives another.
const studyTimeLimit = time.Minute

func defineStudy(flags *flag.FlagSet) action {
	var s study.Study
	settings, choose, report := defineVariedSettings(flags), defineProblems(flags), defineReport(flags)
	flags.Func("methods", "`names` of methods with commas between them, of "+strings.Join(methodNames(), ", ")+externalUsage, func(list string) error {
		for name := range strings.SplitSeq(list, ",") {
			method, err := lagrangian.MethodNamed(strings.TrimSpace(name))
			if err != nil {
				return err
			}
			s.Methods = append(s.Methods, method)
		}
		return nil
	})
	flags.Var(flags.Lookup("methods").Value, "method", "the same as -methods")
	flags.StringVar(&s.File, "out", "", "store the rows in this `file` as they finish, and resume from it")
	flags.IntVar(&s.Workers, "workers", 0, "runs at a time (default: one for each core)")
	flags.Func("shard", "run only part `i/n` of the study, i being from 1 to n", func(text string) error {
		shard, shards, _ := strings.Cut(text, "/")
		s.Shard, _ = strconv.Atoi(shard)
		s.Shards, _ = strconv.Atoi(shards)
		if s.Shard < 1 || s.Shard > s.Shards {
			return errors.New("want i/n with i from 1 to n, such as 1/4")
		}
		return nil
	})
	quiet := flags.Bool("quiet", false, "show no progress")

	return func(ctx context.Context, arguments []string, out, progress io.Writer) error {
		sources, err := choose(arguments)
		if err != nil {
			return err
		}
		if s.Settings, err = settings(); err != nil {
			return err
		}
		if err := report.check(); err != nil {
			return err
		}
		for _, source := range sources {
			s.Problems = append(s.Problems, source.problem(ctx, s.Settings...))
		}
		showNotes := keepNotes(s.Problems)
		s.Remote = inProcessOfItsOwn(sources, s.Workers)
		if !*quiet {
			s.Progress = showProgress(progress)
		}

		results, err := study.Run(ctx, s)
		if results == nil || err != nil && ctx.Err() == nil {
			return err
		}
		showNotes(progress)
		if err == nil {
			return report.write(results, out, progress)
		}
		next := "with -out FILE it could have resumed"
		if s.File != "" {
			next = "the same command resumes from " + s.File
		}
		fmt.Fprintf(progress, "\ninterrupted; %s\n", next)
		if err := report.print(results, out); err != nil {
			return err
		}
		return errNotSolved
	}
}

// keepNotes stores the reader's notes as the problems are loaded, to be shown after the progress line.
func keepNotes(problems []study.Problem) (show func(io.Writer)) {
	notes := make([]atomic.Pointer[[]string], len(problems))
	for i, p := range problems {
		problems[i].Load = func() (*lagrangian.Problem, error) {
			problem, err := p.Load()
			notes[i].Store(new(problem.Notes()))
			return problem, err
		}
	}
	return func(w io.Writer) {
		for i := range notes {
			if kept := notes[i].Load(); kept != nil {
				warn(w, *kept)
			}
		}
	}
}

// defineVariedSettings adds -vary to the flags of the settings, and returns the
// function that gives every combination.
func defineVariedSettings(flags *flag.FlagSet) func() ([]lagrangian.Settings, error) {
	own := flag.NewFlagSet("", flag.ContinueOnError)
	settings := defineSettings(own)
	settings.TimeLimit = studyTimeLimit
	own.Lookup("timeout").Usage = fmt.Sprintf("stop each run after this `duration`, or never if it is 0 (default %v)", studyTimeLimit)
	var names []string
	own.VisitAll(func(f *flag.Flag) {
		flags.Var(f.Value, f.Name, f.Usage)
		names = append(names, f.Name)
	})
	varied := defineLists(flags, "vary", "compare settings, as in `tol=1e-4,1e-8` or steps=cautious,long")

	return func() ([]lagrangian.Settings, error) {
		all := []lagrangian.Settings{*settings}
		for _, list := range *varied {
			if own.Lookup(list.name) == nil {
				return nil, fmt.Errorf("-vary cannot vary %q, only %s; -sweep varies a model's parameter", list.name, strings.Join(names, ", "))
			}
			var next []lagrangian.Settings
			for _, before := range all {
				for _, value := range list.values {
					*settings = before
					if err := own.Set(list.name, value); err != nil {
						return nil, fmt.Errorf("-vary %s=%s: %w", list.name, value, err)
					}
					next = append(next, *settings)
				}
			}
			all = next
		}
		return all, nil
	}
}

type namedList struct {
	name   string
	values []string
}

// defineLists declares a repeatable flag of the form name=a,b,c.
func defineLists(flags *flag.FlagSet, flagName, usage string) *[]namedList {
	var lists []namedList
	flags.Func(flagName, usage+" (repeatable)", func(text string) error {
		name, values, _ := strings.Cut(strings.ReplaceAll(text, " ", ""), "=")
		if name == "" || values == "" {
			return errors.New("want name=a,b,c")
		}
		lists = append(lists, namedList{name, strings.Split(values, ",")})
		return nil
	})
	return &lists
}

// showProgress redraws one line on a terminal, and writes a line for each new run elsewhere.
func showProgress(w io.Writer) func(study.Progress) {
	if f, ok := w.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			return func(p study.Progress) {
				const columns = 79 // a longer line would wrap, and could not be erased
				if fmt.Fprintf(w, "\r\x1b[K%.*s", columns, p); p.Done == p.Total {
					fmt.Fprintln(w)
				}
			}
		}
	}
	reused := 0
	return func(p study.Progress) {
		if p.Reused == reused || p.Done == p.Total {
			fmt.Fprintln(w, p)
		}
		reused = p.Reused
	}
}
