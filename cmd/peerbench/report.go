package main

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// A report prints each problem's row as it comes, and the summary at the end.
type report struct {
	out         io.Writer
	countCapped bool

	ratios       []float64
	others       []string // the problems left out of the mean, with the reason
	ours, theirs int      // problems solved
	err          error    // the first in writing
}

func (r *report) printf(format string, args ...any) {
	if r.err == nil {
		_, r.err = fmt.Fprintf(r.out, format, args...)
	}
}

func (r *report) header(t timer) {
	clock := "wall"
	if t.cpu {
		clock = "CPU"
	}
	threads := "one thread"
	if t.threads > 1 {
		threads = fmt.Sprintf("%d threads to Ipopt's one", t.threads)
	}
	r.printf("%s on %s/%s beside %s\ntolerance %g, %s, median %s time of up to %d runs, cap %v\n\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, describeIpopt(), tolerance, threads, clock, t.repeats, t.limit)
	const half = " | %-10s %16s %6s %10s"
	r.printf("%-22s"+half+half+" | %6s\n", "problem", "default", "objective", "iter", "ms", "Ipopt", "objective", "iter", "ms", "ratio")
}

func (r *report) skip(name string, err error) {
	reason, _, _ := strings.Cut(err.Error(), "\n")
	r.printf("%-22s | not run\n", name)
	r.others = append(r.others, name+": "+reason)
}

func (r *report) row(name string, ours, theirs outcome) {
	r.printf("%-22s", name)
	for _, o := range []outcome{ours, theirs} {
		r.printf(" | %-10s %16.9g %6d %10.3f", o.status, o.objective, o.iterations, 1e3*o.time.Seconds())
	}
	if ours.status == solved {
		r.ours++
	}
	if theirs.status == solved {
		r.theirs++
	}
	if ours.status == solved && (theirs.status == solved || theirs.status == capped && r.countCapped) {
		ratio := ours.time.Seconds() / theirs.time.Seconds()
		r.ratios = append(r.ratios, ratio)
		r.printf(" | %6.3f\n", ratio)
		return
	}
	r.printf(" |\n")
	r.others = append(r.others, fmt.Sprintf("%s: default %s, Ipopt %s", name, ours.status, theirs.status))
}

func (r *report) summary() error {
	r.printf("\nof %d problems, default solved %d and Ipopt %d\n", len(r.ratios)+len(r.others), r.ours, r.theirs)
	if len(r.others) > 0 {
		r.printf("left out of the mean:\n")
	}
	for _, line := range r.others {
		r.printf("  %s\n", line)
	}
	if len(r.ratios) == 0 {
		return errors.New("no problem was solved by both, so there is no time ratio")
	}
	r.printf("geometric mean over %d problems\n", len(r.ratios))
	r.printf("time ratio to Ipopt: %.2f\n", stat.GeometricMean(r.ratios, nil))
	return r.err
}
