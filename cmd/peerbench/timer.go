package main

import (
	"context"
	"math"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
)

const (
	tolerance = 1e-8 // asked of both solvers

	// A claim of success stands if the point is this feasible and, where a table
	// gives accepted objective values, this close to the worst of them.
	maxViolation, maxObjectiveGap = 1e-6, 1e-4

	solved, capped = "solved", "capped"
)

// A solver prepares one run on a problem. Only the function it returns is timed.
type solver func(p *lagrangian.Problem) (solve func(context.Context) (outcome, error), release func(), err error)

// An outcome is what a solver reports, and then what was measured of it.
type outcome struct {
	status     string
	x          []float64
	iterations int

	objective float64
	time      time.Duration
}

func prepareDefault(p *lagrangian.Problem) (solve func(context.Context) (outcome, error), release func(), err error) {
	return func(ctx context.Context) (outcome, error) {
		r, err := lagrangian.Solve(ctx, p, nil, &lagrangian.Settings{Feasibility: tolerance, Optimality: tolerance})
		if err != nil {
			return outcome{}, err
		}
		return outcome{status: r.Status.String(), x: r.X, iterations: r.Inner}, nil
	}, func() {}, nil
}

type timer struct {
	limit   time.Duration
	repeats int
	threads int
	cpu     bool
}

// compare runs two solvers in turn and returns their outcomes, with median times.
func (t timer) compare(p *lagrangian.Problem, accepted []float64, first, second solver) (a, b outcome, err error) {
	p.HessianPattern() // built once, on first use, for both
	var outcomes [2]outcome
	var times [2][]time.Duration
	var spent time.Duration
	for round := 0; round < t.repeats && spent < t.limit; round++ {
		for k, s := range []solver{first, second} {
			if outcomes[k], err = t.measure(p, s); err != nil {
				return a, b, err
			}
			times[k] = append(times[k], outcomes[k].time)
			spent += outcomes[k].time
		}
	}
	for k := range outcomes {
		outcomes[k].time = median(times[k])
		if err := judge(p, accepted, &outcomes[k]); err != nil {
			return a, b, err
		}
	}
	return outcomes[0], outcomes[1], nil
}

func (t timer) measure(p *lagrangian.Problem, s solver) (outcome, error) {
	solve, release, err := s(p)
	if err != nil {
		return outcome{}, err
	}
	defer release()
	runtime.GC() // neither solver pays for the other's garbage
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	began := t.now()
	defer t.cancelAt(ctx, began+t.limit, cancel).Stop()
	o, err := solve(ctx)
	if o.time = t.now() - began; o.time >= t.limit {
		o.status, o.time = capped, t.limit
	}
	return o, err
}

// cancelAt calls cancel when the timer's clock, which may lag the wall's, reaches the deadline.
func (t timer) cancelAt(ctx context.Context, deadline time.Duration, cancel func()) *time.Timer {
	return time.AfterFunc(deadline-t.now(), func() {
		if ctx.Err() == nil && t.now() < deadline {
			t.cancelAt(ctx, deadline, cancel)
			return
		}
		cancel()
	})
}

var epoch = time.Now()

func (t timer) now() time.Duration {
	if t.cpu {
		return cpuTime()
	}
	return time.Since(epoch)
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return (times[(len(times)-1)/2] + times[len(times)/2]) / 2
}

// judge evaluates an outcome's point on the problem as written, and withdraws a
// claim of success that the point does not bear out.
func judge(p *lagrangian.Problem, accepted []float64, o *outcome) error {
	values, err := p.Evaluate(o.x)
	if err != nil {
		return err
	}
	o.objective = values.Objective
	if o.status != solved {
		return nil
	}
	// Ipopt relaxes each bound by the tolerance times its size.
	if !(values.Violation <= maxViolation+tolerance*floats.Norm(o.x, math.Inf(1))) {
		o.status = "violated"
	} else if len(accepted) > 0 {
		worst, sign := slices.Max(accepted), 1.0
		if p.Maximizes() {
			worst, sign = slices.Min(accepted), -1
		}
		if !(sign*(o.objective-worst) <= maxObjectiveGap*max(1, math.Abs(worst))) {
			o.status = "worse"
		}
	}
	return nil
}
