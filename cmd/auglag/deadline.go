package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"io"
	"time"

	"github.com/auglag/auglag/lagrangian"
)

// loadingGrace is the least time that loading gets under any limit, so that a
// small model always reports its start point.
const loadingGrace = 500 * time.Millisecond

func defineTimeout(flags *flag.FlagSet, limit *time.Duration, usage string) {
	flags.Func("timeout", usage, func(text string) (err error) {
		if *limit, err = time.ParseDuration(text); err != nil || *limit < 0 {
			return errors.New("want a duration with its unit, such as 30s or 5m")
		}
		return nil
	})
}

// withLimit ends ctx after the longer of a time limit and a grace. A limit of zero is none.
func withLimit(ctx context.Context, limit, grace time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, max(limit, grace))
}

// stoppedBy returns the status of work that a context ended with err, and 0 for any other error.
func stoppedBy(err error) (_ lagrangian.Status, message string) {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return lagrangian.Limit, "the time limit passed"
	case errors.Is(err, context.Canceled):
		return lagrangian.Interrupted, "interrupted"
	}
	return 0, ""
}

// abandonable gives a command with no partial answer the flag -timeout. At that
// limit or a signal, it leaves the work to end with the process.
func abandonable(define func(*flag.FlagSet) action) func(*flag.FlagSet) action {
	return func(flags *flag.FlagSet) action {
		act := define(flags)
		var limit time.Duration
		defineTimeout(flags, &limit, "give up after this `duration`, such as 30s, loading included")
		return func(ctx context.Context, arguments []string, out, progress io.Writer) error {
			ctx, cancel := withLimit(ctx, limit, loadingGrace)
			defer cancel()
			var answer, notes bytes.Buffer
			done := make(chan error, 1)
			go func() { done <- guarded(func() error { return act(ctx, arguments, &answer, &notes) }) }()
			var err error
			select {
			case <-ctx.Done():
				err = ctx.Err()
			case err = <-done:
				_, _ = notes.WriteTo(progress)
				if _, failure := answer.WriteTo(out); failure != nil {
					return failure
				}
			}
			if status, message := stoppedBy(err); status != 0 && flags.Lookup("json").Value.String() == "true" {
				return errors.Join(err, writeJSON(out, stoppedJSON{status, message}))
			}
			return err
		}
	}
}

type stoppedJSON struct {
	Status  lagrangian.Status `json:"status"`
	Message string            `json:"message"`
}
