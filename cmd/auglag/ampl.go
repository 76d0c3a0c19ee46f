package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

// AMPL, Pyomo and JuMP call a solver as "auglag STUB -AMPL [key=value ...]".

const (
	amplUsage       = "auglag STUB -AMPL [key=value ...]"
	optionsVariable = "auglag_options"
)

// asSolver returns what to do if the arguments are those of a modelling system, and else nil.
func asSolver(arguments []string) action {
	switch {
	case slices.Contains([]string{"-v", "-version", "--version"}, arguments[0]):
		return printVersion
	case arguments[0] == "-=":
		return listOptions
	case slices.Contains(arguments[:min(len(arguments), 2)], "-AMPL"):
		return answerStub
	}
	return nil
}

// printVersion always prints a number with points, as Pyomo takes a solver without one for missing.
func printVersion(_ context.Context, _ []string, out, _ io.Writer) error {
	version := "0.0.0-devel"
	if build, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(build.Main.Version, "v") {
		version = build.Main.Version[1:]
	}
	_, err := fmt.Fprintf(out, "auglag %s (solvers %s)\n", version, lagrangian.Fingerprint())
	return err
}

// solverOptions are the flags of solve, and the names that other solvers have taught their users.
type solverOptions struct {
	*flag.FlagSet
	settings *lagrangian.Settings
	method   func() (lagrangian.Method, error)
	outlev   *int
}

func defineOptions() solverOptions {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	o := solverOptions{flags, defineSettings(flags), defineMethod(flags), flags.Int("outlev", 0, "1 reports each iteration as it ends")}
	flags.Var(flags.Lookup("max-outer").Value, "max-iter", "the same as max_outer")
	flags.Var(flags.Lookup("outlev").Value, "print-level", "the same as outlev")
	flags.Func("max-wall-time", "stop with the best point after so many seconds", func(text string) error {
		seconds, err := strconv.ParseFloat(text, 64)
		if err != nil || !(seconds > 0) {
			return errors.New("want a positive number of seconds")
		}
		const forever = 1e9 // Ipopt's default, 1e20, would overflow
		o.settings.TimeLimit = max(time.Duration(min(seconds, forever)*float64(time.Second)), 1)
		return nil
	})
	flags.Int("wantsol", 1, "ignored: STUB.sol is always written")
	return o
}

func listOptions(_ context.Context, _ []string, out, _ io.Writer) (err error) {
	text := fmt.Sprintf("usage: %s\nThe variable %s can hold options too.\n\n", amplUsage, optionsVariable)
	defineOptions().VisitAll(func(f *flag.Flag) {
		_, usage := flag.UnquoteUsage(f)
		text += fmt.Sprintf("  %-14s %s\n", strings.ReplaceAll(f.Name, "-", "_"), usage)
	})
	_, err = io.WriteString(out, text)
	return err
}

// optionPattern matches key=value or key value, where the value may be in quotes.
var optionPattern = regexp.MustCompile(`([^\s=]+|=)\s*=?\s*(?:"([^"]*)"|'([^']*)'|(\S*))`)

func (o solverOptions) setAll(text string) error {
	for _, match := range optionPattern.FindAllStringSubmatch(text, -1) {
		if err := o.set(match[1], match[2]+match[3]+match[4]); err != nil {
			return err
		}
	}
	return nil
}

// setArguments takes an argument key=value whole, blanks and all. A key alone has its value in the next.
func (o solverOptions) setArguments(arguments []string) error {
	for len(arguments) > 0 {
		key, value, whole := strings.Cut(arguments[0], "=")
		if arguments = arguments[1:]; !whole && len(arguments) > 0 {
			value, arguments = arguments[0], arguments[1:]
		}
		if err := o.set(key, value); err != nil {
			return err
		}
	}
	return nil
}

func (o solverOptions) set(key, value string) error {
	name := strings.ReplaceAll(strings.ToLower(key), "_", "-")
	f := o.Lookup(name)
	if f == nil {
		return fmt.Errorf("unknown option %q; `auglag -=` lists them", key)
	}
	if err := f.Value.Set(value); err != nil {
		// Python and Julia print 1e3 as 1000.0.
		if f.Value.Set(strings.TrimSuffix(value, ".0")) != nil {
			return fmt.Errorf("invalid value %q for the option %s: %w", value, key, err)
		}
	}
	return nil
}

// answerStub succeeds whenever it has written STUB.sol, which says how the run ended.
func answerStub(ctx context.Context, arguments []string, out, notes io.Writer) error {
	at := slices.Index(arguments, "-AMPL")
	if arguments = slices.Concat(arguments[:at], arguments[at+1:]); len(arguments) == 0 {
		return errors.New("no STUB given; usage: " + amplUsage)
	}
	o := defineOptions()
	if err := o.setAll(os.Getenv(optionsVariable)); err != nil {
		return fmt.Errorf("in %s: %w", optionsVariable, err)
	}
	if err := o.setArguments(arguments[1:]); err != nil {
		return err
	}
	method, err := o.method()
	if err != nil {
		return err
	}
	if *o.outlev > 0 {
		o.settings.Progress = reportTo(out)
	}
	// Loading counts towards the time limit but is not cut short, as the answer needs the file's sizes.
	limited, cancel := withLimit(ctx, o.settings.TimeLimit, 0)
	defer cancel()
	message, err := ampl.Answer(ctx, arguments[0], func(p *lagrangian.Problem) (*lagrangian.Result, error) {
		for _, note := range p.Notes() {
			fmt.Fprintln(notes, "auglag: warning:", note)
		}
		return lagrangian.Solve(limited, p, method, o.settings)
	})
	if err == nil {
		_, err = fmt.Fprintln(out, message)
	}
	return err
}
