// Peerbench times the default method beside Ipopt. Run it through make bench;
// docs/benchmarks.md describes the set-up.
//
// Usage:
//
//	peerbench [flags] [MODELS ...]
//
// Each of MODELS is a .mod or .nl file, a folder of them, a .tsv table that lists them,
// or a catalogue name. With none it runs the catalogue.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"
)

func main() {
	if err := run(os.Args[1:], os.Stdout, ipopt); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "peerbench:", err)
		os.Exit(2)
	}
}

// run compares the default method with a peer, as the arguments say.
func run(args []string, out io.Writer, peer solver) error {
	flags := flag.NewFlagSet("peerbench", flag.ContinueOnError)
	var t timer
	flags.DurationVar(&t.limit, "cap", time.Minute, "time limit of one run")
	flags.IntVar(&t.repeats, "repeats", 5, "runs of each solver on each problem; fewer once they have taken as long as the cap")
	flags.BoolVar(&t.cpu, "cpu", false, "measure CPU time rather than wall time, for a busy machine")
	flags.IntVar(&t.threads, "threads", 1, "threads of the default method; Ipopt always has one")
	countCapped := flags.Bool("count-capped", false, "count an Ipopt run that reaches the cap as solved in that time")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if t.limit <= 0 || t.repeats < 1 || t.threads < 1 {
		return errors.New("-cap, -repeats and -threads must be positive")
	}
	if peer == nil {
		return errors.New("built without Ipopt: use make bench, or go run -tags peerbench")
	}
	models, err := findModels(flags.Args())
	if err != nil {
		return err
	}

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(t.threads)) // the garbage collector shares the solver's threads
	r := report{out: out, countCapped: *countCapped}
	r.header(t)
	for _, m := range models {
		p, err := m.load()
		if err != nil {
			r.skip(m.name, err)
			continue
		}
		if ours, theirs, err := t.compare(p, m.accepted, prepareDefault, peer); err != nil {
			r.skip(p.Name(), err)
		} else {
			r.row(p.Name(), ours, theirs)
		}
	}
	return r.summary()
}
