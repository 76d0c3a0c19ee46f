// Command auglag solves, evaluates and checks nonlinear programs from a shell.
//
//	auglag COMMAND [flags] MODEL [DATA.dat ...]
//	auglag STUB -AMPL [key=value ...]
//
// The second form is how AMPL, Pyomo and JuMP call a solver. In the first,
// MODEL is a .mod or .nl file or a name from the catalogue. Flags may come before
// or after it, and "auglag COMMAND -h" lists them. The exit status is 0 when done
// or solved, 1 when not solved or stopped, 2 on bad input, and 3 on a fault in
// the program itself.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/auglag/auglag/lagrangian"
)

// command is one word of the command line. Its define declares the flags and
// returns what to do with the remaining arguments.
type command struct {
	name, arguments, summary string
	define                   func(flags *flag.FlagSet) action
}

type action func(ctx context.Context, arguments []string, out, progress io.Writer) error

const modelArguments = "MODEL [DATA.dat ...]"

var commands = []command{
	{"solve", modelArguments, "solve a problem", defineSolve},
	{"eval", modelArguments, "show a problem's sizes and its values at the start point", abandonable(defineEval)},
	{"check", modelArguments, "decide the constraint qualifications and optimality conditions at the start point", abandonable(defineCheck)},
	{"study", "PROBLEMS ...", "compare methods on folders of models, or on the catalogue", defineStudy},
	{"merge", "FILE ...", "join the files of a study's shards, and report on them", defineMerge},
	{"list", "[GROUP ...]", "list the catalogue", defineList},
}

// errNotSolved ends a command whose output has already said why.
var errNotSolved = errors.New("not solved")

const (
	exitDone = iota
	exitNotSolved
	exitBadInput
	exitInternal
)

func main() {
	becomeWorker()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, arguments []string, stdout, stderr io.Writer) int {
	err := guarded(func() error { return dispatch(ctx, arguments, stdout, stderr) })
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errNotSolved):
		return exitNotSolved
	}
	if status, message := stoppedBy(err); status != 0 {
		fmt.Fprintln(stderr, "auglag:", message)
		return exitNotSolved
	}
	fmt.Fprintln(stderr, "auglag:", err)
	if errors.Is(err, lagrangian.ErrInternal) {
		return exitInternal
	}
	return exitBadInput
}

// guarded turns a panic into an error with its stack. Left alone, a panic would
// exit with the status of bad input.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\n%s", lagrangian.ErrInternal, cause, debug.Stack())
		}
	}()
	return work()
}

func dispatch(ctx context.Context, arguments []string, stdout, stderr io.Writer) error {
	if len(arguments) == 0 {
		return errors.New("no command given\n" + usage())
	}
	if act := asSolver(arguments); act != nil {
		return act(ctx, arguments, stdout, stderr)
	}
	name, arguments := arguments[0], arguments[1:]
	if slices.Contains([]string{"help", "-h", "-help", "--help"}, name) {
		if len(arguments) == 0 {
			_, err := fmt.Fprintln(stdout, usage())
			return err
		}
		name, arguments = arguments[0], []string{"-h"}
	}
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if i < 0 {
		return fmt.Errorf("unknown command %q\n%s", name, usage())
	}

	c := commands[i]
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	act := c.define(flags)
	arguments, err := parseInterleaved(flags, arguments)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(stdout, "usage: auglag %s [flags] %s\n", c.name, c.arguments)
		flags.SetOutput(stdout)
		flags.PrintDefaults()
		return nil
	case err != nil:
		return fmt.Errorf("%w; `auglag %s -h` lists the flags", err, c.name)
	}
	return act(ctx, arguments, stdout, stderr)
}

// parseInterleaved reads flags wherever they stand, and returns the other arguments.
func parseInterleaved(flags *flag.FlagSet, arguments []string) (others []string, err error) {
	var literal []string
	if i := slices.Index(arguments, "--"); i >= 0 {
		arguments, literal = arguments[:i], arguments[i+1:]
	}
	for {
		if err := flags.Parse(arguments); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			return append(others, literal...), nil
		}
		others, arguments = append(others, flags.Arg(0)), flags.Args()[1:]
	}
}

func usage() string {
	lines := []string{"usage: auglag COMMAND [flags] " + modelArguments, ""}
	for _, c := range commands {
		lines = append(lines, fmt.Sprintf("  %-6s %s", c.name, c.summary))
	}
	return strings.Join(append(lines, "", "MODEL is a .mod or .nl file or a name from the catalogue. `auglag COMMAND -h` lists the flags.",
		"AMPL, Pyomo and JuMP call `"+amplUsage+"`. `auglag -=` lists those options, and `auglag -v` the version."), "\n")
}
