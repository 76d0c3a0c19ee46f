package lagrangian

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// ErrInternal is wrapped by the error for a fault in this library, as opposed to
// bad input. That error's text has the stack, for a bug report.
var ErrInternal = nlp.ErrInternal

// Solve runs a method on a problem. A nil method is Default, and nil settings
// are the method's own.
//
// The error is for bad input, a panic in a user's function included. A run that
// does not converge is a Result whose Status and Message say why. If ctx ends
// or the time limit passes, the Result holds the best point so far.
func Solve(ctx context.Context, problem *Problem, method Method, settings *Settings) (_ *Result, err error) {
	began := time.Now()
	m, err := problem.usable()
	if err != nil {
		return nil, err
	}
	method = orDefault(method)
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s on %s: %w", method, m.Name, err)
		}
	}()
	defer nlp.Catch(&err)

	if settings == nil {
		settings = &Settings{}
	}
	if err := cmp.Or(settings.check(m), checkEmbedding(method)); err != nil {
		return nil, err
	}
	if ctx == nil {
		ctx = context.Background()
	}
	if settings.Threads > 0 {
		ctx = threads.With(ctx, min(settings.Threads, threads.Count(ctx)))
	}
	if settings.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settings.TimeLimit)
		defer cancel()
	}

	r := newRun(ctx, problem, *settings, method.defaults())
	claim, err := method.solve(r)
	if err != nil && ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, start.ErrUndefined)) {
		claim, err = r.cancelled(), nil // it ended before the method could start
	}
	if err != nil {
		return nil, err
	}
	if len(r.trace) == 0 {
		r.recordStart()
	}
	result := r.conclude(claim)
	result.Method, result.Family, result.Elapsed = method.String(), method.family(), time.Since(began)
	return result, nil
}

func orDefault(method Method) Method {
	if v := reflect.ValueOf(method); method == nil || (v.Kind() == reflect.Pointer && v.IsNil()) {
		return defaultMethod
	}
	return method
}
