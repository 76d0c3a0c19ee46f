package lagrangian

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/ordered"
	"github.com/auglag/auglag/lagrangian/internal/start"
	"github.com/auglag/auglag/lagrangian/internal/threads"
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
)

// String returns "multistart".
func (Multistart) String() string { return "multistart" }

func (Multistart) family() string { return Multistart{}.String() }

func (m Multistart) defaults() Settings { return orDefault(m.Local).defaults() }

func (m Multistart) solve(r *run) (judge.Claim, error) {
	if err := cmp.Or(checkNonNegative("Starts", float64(m.Starts)), checkNonNegative("Spread", m.Spread),
		checkNonNegative("Workers", float64(m.Workers))); err != nil {
		return judge.Claim{}, err
	}
	r.model.Enter(r.start.X)
	r.recordStart()

	var best *Result
	var bestStanding judge.Standing
	var solutions []judge.Standing
	workers := min(cmp.Or(m.Workers, math.MaxInt), threads.Count(r.ctx), cmp.Or(m.Starts, defaultStarts))
	solve := func(ctx context.Context, k int) (*Result, error) { return m.solveFrom(ctx, r, k) }
	err := ordered.Each(threads.Share(r.ctx, workers), cmp.Or(m.Starts, defaultStarts), workers, solve, func(found *Result) {
		if found == nil {
			return
		}
		r.judge.Count(found.Evaluations)
		r.record(Iteration{
			X: found.X, Multipliers: found.Multipliers, Rho: found.Rho, Objective: found.Objective,
			Violation: found.Violation, R: max(found.Violation, found.Complementarity), Stationarity: found.Stationarity,
			Inner: max(found.Outer, found.Inner), InnerStatus: found.Status,
		})
		standing := r.judge.Assess(r.trace.Last().point()).Standing
		if standing.Status = judge.Status(found.Status); found.Status == Solved {
			standing.Feasible = true
			solutions = append(solutions, standing)
		}
		if best == nil || r.judge.Better(standing, bestStanding) {
			best, bestStanding = found, standing
		}
	})
	switch {
	case err != nil:
		return judge.Claim{}, err
	case best == nil && r.ctx.Err() == nil:
		return judge.Claim{}, fmt.Errorf("%w; no random start did better", r.checkStart(r.start.X))
	}

	r.certificate = &Certificate{Bound: r.model.Sense(math.Inf(-1)), Gap: math.Inf(1)}
	if best == nil || r.ctx.Err() != nil {
		claim := r.cancelled()
		claim.Reason = "uncertified: " + claim.Reason
		return claim, nil
	}
	agree := 0
	for _, s := range solutions {
		if !r.judge.Below(bestStanding, s) {
			agree++
		}
	}
	// The local run has had its point judged in its units, which came from its own start.
	return judge.Claim{
		Point: nlp.Point{X: best.X, Y: best.Multipliers, Rho: best.Rho}, Status: judge.Status(best.Status), Absolute: true,
		Reason: fmt.Sprintf("uncertified: the best of %s (%d solved, %d at this value)", count(len(r.trace)-1, "start"), len(solutions), agree),
	}, nil
}

// solveFrom runs the local method from start k. It returns nil if it could draw
// no start at which the functions are defined.
func (m Multistart) solveFrom(ctx context.Context, r *run, k int) (_ *Result, err error) {
	defer nlp.Catch(&err)
	settings := r.given
	settings.Progress, settings.TimeLimit, settings.KeepInner, settings.WarmStart = nil, 0, false, nil
	model := *r.original.model()
	model.Start, model.StartMultipliers = slices.Clone(r.start.X), r.start.Y
	random := rand.New(rand.NewPCG(m.Seed, uint64(k)))
	for draw := 0; draw < maxDraws && ctx.Err() == nil; draw++ {
		if k > 0 || draw > 0 {
			model.StartMultipliers = nil
			m.draw(model.Start, r, random)
		}
		if start.Check(&model, model.Functions.NewEvaluator(), model.Start) == nil {
			found, err := Solve(ctx, newProblem(&model), m.Local, &settings)
			if err == nil {
				found.Trace = nil // only its end is kept
			}
			return found, err
		}
	}
	return nil, nil
}

func (m Multistart) draw(x []float64, r *run, random *rand.Rand) {
	for j, center := range r.start.X {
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
