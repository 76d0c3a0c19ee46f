package lagrangian

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Multistart runs a local method from many starts, on all cores, and returns the
// best solution. It takes any problem, and proves nothing: its Certificate has
// no bound and is never Certified. Solved means that the point passed the KKT
// test. Entry k of the trace is the end of the kth local solve.
//
// The first start is the problem's own. The others are uniform within the
// bounds, and depend on Seed but not on the number of cores.
type Multistart struct {
	// Local is the method run from each start. Nil is Default.
	Local Method
	// Starts is their number. The default is 100.
	Starts int
	Seed   uint64
	// Spread stands in for missing bounds: such a variable is drawn within
	// Spread·max(1, |x⁰ⱼ|) of its start. The default is 10.
	Spread float64
	// Workers limits how many solves run at once. Set it to 1 for Go functions
	// that are not safe for concurrent use.
	Workers int
}

const (
	defaultStarts = 100
	defaultSpread = 10

	// A start is drawn again, up to maxDraws times, while a function is undefined there.
	maxDraws = 100

	// sameMinimum is the relative difference within which two objectives agree.
	sameMinimum = 1e-6
)

// String returns "multistart".
func (Multistart) String() string { return "multistart" }

func (Multistart) family() string { return Multistart{}.String() }

func (m Multistart) defaults() Settings { return orDefault(m.Local).defaults() }

func (m Multistart) solve(r *run) (outcome, error) {
	if err := cmp.Or(checkNonNegative("Starts", float64(m.Starts)), checkNonNegative("Spread", m.Spread),
		checkNonNegative("Workers", float64(m.Workers))); err != nil {
		return outcome{}, err
	}
	r.model.Enter(r.start.x)
	r.recordStart()

	var best *Result
	err := m.each(r, func(found *Result) {
		r.evaluations.Add(int64(found.Evaluations))
		r.record(Iteration{
			X: found.X, Multipliers: found.Multipliers, Rho: found.Rho, Objective: found.Objective,
			Violation: found.Violation, R: max(found.Violation, found.Complementarity), Stationarity: found.Stationarity,
			Inner: max(found.Outer, found.Inner), InnerStatus: found.Status,
		})
		if best == nil || r.outranks(found, best) {
			best = found
		}
	})
	switch {
	case err != nil:
		return outcome{}, err
	case best == nil && r.ctx.Err() == nil:
		return outcome{}, fmt.Errorf("%w; no random start did better", r.checkStart(r.start.x))
	}
	return m.conclude(r, best), nil
}

// each calls use on the results of the local solves, in the order of their starts.
func (m Multistart) each(r *run, use func(*Result)) error {
	type attempt struct {
		result *Result
		err    error
	}
	const lookAhead = 16 // solves that each worker may finish while an earlier one runs
	workers := min(cmp.Or(m.Workers, math.MaxInt), runtime.GOMAXPROCS(0))
	ctx, cancel := context.WithCancel(r.ctx)
	var group sync.WaitGroup
	defer group.Wait()
	defer cancel()

	running := make(chan struct{}, workers)
	var queue []chan attempt
	for next, starts := 0, cmp.Or(m.Starts, defaultStarts); ; queue = queue[1:] {
		for ; next < starts && len(queue) < lookAhead*workers && ctx.Err() == nil; next++ {
			k, done := next, make(chan attempt, 1)
			queue = append(queue, done)
			running <- struct{}{}
			group.Go(func() {
				defer func() { <-running }()
				result, err := m.solveFrom(ctx, r, k)
				done <- attempt{result, err}
			})
		}
		if len(queue) == 0 {
			return nil
		}
		if a := <-queue[0]; a.err != nil {
			return a.err
		} else if a.result != nil {
			use(a.result)
		}
	}
}

// solveFrom runs the local method from start k. It returns nil if it could draw
// no start at which the functions are defined.
func (m Multistart) solveFrom(ctx context.Context, r *run, k int) (_ *Result, err error) {
	defer nlp.Catch(&err)
	settings := r.given
	settings.Progress, settings.TimeLimit, settings.KeepInner, settings.WarmStart = nil, 0, false, nil
	model := *r.problem.model()
	model.Start, model.StartMultipliers = slices.Clone(r.start.x), r.start.multipliers
	probe, random := newRun(ctx, r.problem, settings, settings), rand.New(rand.NewPCG(m.Seed, uint64(k)))
	for draw := 0; draw < maxDraws && ctx.Err() == nil; draw++ {
		if k > 0 || draw > 0 {
			model.StartMultipliers = nil
			m.draw(model.Start, r, random)
		}
		if probe.checkStart(model.Start) == nil {
			return Solve(ctx, newProblem(&model), m.Local, &settings)
		}
	}
	return nil, nil
}

func (m Multistart) draw(x []float64, r *run, random *rand.Rand) {
	for j, center := range r.start.x {
		lower, upper := r.model.Lower[j], r.model.Upper[j]
		radius := cmp.Or(m.Spread, defaultSpread) * max(1, math.Abs(center))
		if lower <= -huge {
			lower = center - radius
		}
		if upper >= huge {
			upper = center + radius
		}
		x[j] = lower + random.Float64()*(upper-lower)
	}
	r.model.Enter(x)
}

// outranks prefers feasible points to others, and lower ones among them. A
// solution gives way to an unfinished point only if that is clearly lower.
func (r *run) outranks(a, b *Result) bool {
	feasible := func(x *Result) bool {
		return x.Status == Solved || x.Violation <= r.settings.Feasibility && !math.IsNaN(x.Objective)
	}
	if !feasible(a) || !feasible(b) {
		return feasible(a) || !feasible(b) && (a.Violation < b.Violation || math.IsNaN(b.Violation))
	}
	if (a.Status == Solved) != (b.Status == Solved) && agree(a.Objective, b.Objective, defaultGap) {
		return a.Status == Solved
	}
	return r.model.Sense(a.Objective) < r.model.Sense(b.Objective)
}

func agree(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) }

// conclude describes the best result, which is nil if time ran out before any.
func (m Multistart) conclude(r *run, best *Result) outcome {
	end := outcome{point: r.start}
	if best != nil {
		solved, agreeing := 0, 0
		for _, it := range r.trace {
			if it.InnerStatus == Solved {
				solved++
				if agree(it.Objective, best.Objective, sameMinimum) {
					agreeing++
				}
			}
		}
		end = outcome{status: best.Status, point: point{best.X, best.Multipliers, best.Rho}, message: fmt.Sprintf(
			"the best of %s (%d solved, %d at this value): %s", count(len(r.trace)-1, "start"), solved, agreeing, best.Message)}
	}
	if r.ctx.Err() != nil {
		status, reason := r.whyCancelled()
		end.status, end.message = status, reason+"; "+cmp.Or(end.message, "no start was tried")
	}
	end.message = "uncertified: " + end.message
	end.certificate = &Certificate{Bound: r.model.Sense(math.Inf(-1)), Gap: math.Inf(1)}
	return end
}
