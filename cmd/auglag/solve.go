package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/table"
)

func defineSolve(flags *flag.FlagSet) action {
	load, settings, asJSON := defineModel(flags), defineSettings(flags), defineJSON(flags)
	choose := defineMethod(flags)
	logged := flags.Bool("log", false, "print the iteration log")
	watched := flags.Bool("progress", false, "report each iteration on standard error as it ends")
	var lowerLevel []string
	flags.Func("lower-level", "keep this `constraint` unpenalized (repeatable)", func(name string) error {
		lowerLevel = append(lowerLevel, name)
		return nil
	})

	return func(ctx context.Context, arguments []string, out, progress io.Writer) error {
		method, err := choose()
		if err != nil {
			return err
		}
		loading, cancel := withLimit(ctx, settings.TimeLimit, loadingGrace)
		defer cancel()
		ctx, cancel = withLimit(ctx, settings.TimeLimit, 0)
		defer cancel()
		began := time.Now()
		p, err := load(loading, arguments, progress)
		if status, message := stoppedBy(err); status != 0 {
			return writeUnloaded(out, *asJSON, resultJSON{
				Problem: stem(arguments[0]), Method: method.String(), Seconds: time.Since(began).Seconds(),
				Status: status, Message: message + " while the model was loading",
			})
		} else if err != nil {
			return err
		}
		if p, err = p.WithLowerLevel(lowerLevel...); err != nil {
			return err
		}
		if *watched {
			settings.Progress = reportTo(progress)
		}
		result, err := lagrangian.Solve(ctx, p, method, settings)
		if err != nil {
			return err
		}

		if *asJSON {
			err = writeJSON(out, newResultJSON(result))
		} else {
			err = writeResult(out, result, *logged)
		}
		if err == nil && result.Status != lagrangian.Solved {
			return errNotSolved
		}
		return err
	}
}

const externalUsage = ", or external:PROGRAM for a solver that reads .nl files, with any key=value options after it"

// defineMethod declares the flags that choose a method, and returns the function that makes it.
func defineMethod(flags *flag.FlagSet) func() (lagrangian.Method, error) {
	names := methodNames()
	name, tune := flags.String("method", names[0], "one of "+strings.Join(names, ", ")+externalUsage), defineSearch(flags)
	return func() (lagrangian.Method, error) {
		method, err := lagrangian.MethodNamed(*name)
		if err != nil {
			return nil, err
		}
		return tune(method)
	}
}

func reportTo(w io.Writer) func(lagrangian.Iteration) {
	return func(it lagrangian.Iteration) {
		fmt.Fprintf(w, "iteration %d: objective %.8g, violation %.1e, stationarity %.1e\n", it.K, it.Objective, it.Violation, it.Stationarity)
	}
}

// writeUnloaded reports a run that was stopped before it had a problem.
func writeUnloaded(out io.Writer, asJSON bool, r resultJSON) (err error) {
	if unknown := number(math.NaN()); asJSON {
		r.Objective, r.Violation, r.Stationarity, r.Complementarity, r.Trace = unknown, unknown, unknown, unknown, []iterationJSON{}
		err = writeJSON(out, r)
	} else {
		_, err = fmt.Fprintf(out, "%s on %s: %s\n%s\n", r.Method, r.Problem, r.Status, r.Message)
	}
	return cmp.Or(err, errNotSolved)
}

// listSolution lists the values and multipliers, unless they are too many to read.
func listSolution(result *lagrangian.Result) string {
	const mostLines = 10_000
	if lines := len(result.X) + len(result.Multipliers); lines > mostLines {
		return fmt.Sprintf("Use -json for the values and multipliers of the %d variables and constraints.", lines)
	}
	solution := table.Solution(result)
	solution.Caption = nil // the report above it says the same
	return solution.String()
}

func writeResult(out io.Writer, result *lagrangian.Result, logged bool) error {
	text := fmt.Sprintf("%s\n\n%s", result, listSolution(result))
	if logged {
		text = fmt.Sprintf("%s\n%s", result.Trace, text)
	}
	_, err := fmt.Fprintln(out, strings.TrimRight(text, "\n"))
	return err
}
