package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/plots"
	"github.com/auglag/auglag/lagrangian/study"
)

// report is what to make of a study's rows.
type report struct {
	asJSON   *bool
	cost     string
	measures string
	within   float64
	exports  []export
}

type export struct {
	path string
	make func(*study.Results) saver
}

type saver interface{ Save(path string) error }

func defineReport(flags *flag.FlagSet) *report {
	r := &report{asJSON: defineJSON(flags)}
	flags.StringVar(&r.cost, "cost", string(study.Evaluations), "what the profiles compare: evaluations, inner, outer or seconds")
	flags.StringVar(&r.measures, "measures", "objective,evaluations", "the columns of -table, for each method")
	flags.Func("within", "count a solved run as worse if its objective is more than this relative `distance` from the best", func(text string) (err error) {
		if r.within, err = strconv.ParseFloat(text, 64); err != nil || !(r.within >= 0) {
			return errors.New("want a number that is not negative, such as 1e-4")
		}
		return nil
	})
	output := func(name, what string, extensions []string, make func(*study.Results) saver) {
		kinds := strings.Join(extensions, ", ")
		flags.Func(name, "write "+what+" to this `file`: "+kinds+" (repeatable)", func(path string) error {
			if !slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
				return errors.New("want a name that ends in one of " + kinds)
			}
			r.exports = append(r.exports, export{path, make})
			return nil
		})
	}
	tables, figures := []string{".tex", ".html", ".csv", ".txt"}, []string{".pdf", ".svg", ".eps", ".png"}
	output("summary", "the summary", tables, func(s *study.Results) saver { return s.Summary(summaryCosts...) })
	output("table", "the comparison, a line for each problem,", tables, func(s *study.Results) saver { return s.Compare(r.columns()...) })
	output("rows", "every run's row", tables, func(s *study.Results) saver { return s.List() })
	output("profile", "the performance profile", figures, func(s *study.Results) saver { return plots.PerformanceProfile(s, study.Measure(r.cost)) })
	output("data-profile", "the data profile", figures, func(s *study.Results) saver { return plots.DataProfile(s, study.Measure(r.cost)) })
	return r
}

var summaryCosts = []study.Measure{study.Inner, study.Evaluations, study.Seconds}

func (r *report) columns() (measures []study.Measure) {
	for name := range strings.SplitSeq(r.measures, ",") {
		measures = append(measures, study.Measure(strings.TrimSpace(name)))
	}
	return measures
}

// check finds a slip in the flags before the study has spent hours.
func (r *report) check() error {
	return new(study.Results).Compare(append(r.columns(), study.Measure(r.cost))...).Err()
}

// write prints the results and saves the files that were asked for.
func (r *report) write(results *study.Results, out, progress io.Writer) error {
	previous := ""
	for _, row := range results.Rows {
		cause, _, _ := strings.Cut(row.Message, "\n")
		if line := row.Problem + ": " + cause; row.Status == 0 && line != previous {
			fmt.Fprintln(progress, "error on", line)
			previous = line
		}
	}
	failures := []error{r.print(results, out)}
	for _, e := range r.exports {
		failures = append(failures, e.make(results).Save(e.path))
	}
	return errors.Join(failures...)
}

type studyJSON struct {
	Rows     []study.Row `json:"rows"`
	Reused   int         `json:"reused"`
	Warnings []string    `json:"warnings,omitempty"`
}

func (r *report) print(results *study.Results, out io.Writer) error {
	results.Within = r.within
	if *r.asJSON {
		return writeJSON(out, studyJSON{append([]study.Row{}, results.Rows...), results.Reused, results.Warnings()})
	}
	_, err := fmt.Fprintln(out, strings.TrimRight(results.Summary(summaryCosts...).String(), "\n"))
	return err
}

func defineMerge(flags *flag.FlagSet) action {
	report := defineReport(flags)
	merged := flags.String("out", "", "write the merged rows to this `file`")
	return func(_ context.Context, paths []string, out, progress io.Writer) error {
		if len(paths) == 0 {
			return errors.New("no FILE given: name the files that `auglag study -out` wrote")
		}
		results, err := study.Read(paths...)
		if err != nil {
			return err
		}
		if *merged != "" {
			if err := results.Save(*merged); err != nil {
				return err
			}
		}
		return report.write(results, out, progress)
	}
}
