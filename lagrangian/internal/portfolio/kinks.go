package portfolio

import (
	"context"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/ipm"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// withKinks adds the attempts on the restated model. Smoothing costs several solves, and
// is needless unless the solution lies on a kink, so a model with nothing to restate exactly
// is first tried as it is: briefly, unless its kinks are all concave, where solutions seldom lie.
func (s *search) withKinks(plan []attempt) []attempt {
	if s.Restated == nil || s.Judge.Kinks() == nil {
		return plan
	}
	restated := func(params *ipm.Params, from func(*search) (Task, bool)) attempt {
		if s.Model.Project != nil || s.Model.LowerLevel != nil {
			params = nil
		}
		return attempt{params, func(s *search) (Task, bool) {
			task, ok := from(s)
			task.restated = true
			return task, ok
		}}
	}
	first := []attempt{restated(&ipm.Adaptive, (*search).fromStart), plan[0]}
	switch kinks := s.Judge.Kinks(); {
	case kinks.AllConcave():
		slices.Reverse(first)
	case !kinks.Lifts() && plan[0].params != nil:
		first = slices.Insert(first, 0, attempt{plan[0].params, func(s *search) (Task, bool) {
			task, ok := s.fromStart()
			task.iterations = briefAttempt
			return task, ok
		}})
	}
	if !s.Judge.Kinks().Lifts() {
		again := []attempt{restated(&ipm.Monotone, (*search).fromStart), restated(&ipm.Adaptive, (*search).fromBest)}
		return slices.Concat(first, again, plan[1:])
	}
	for _, a := range plan[1:] {
		if a.params != nil {
			a = restated(a.params, a.from)
		}
		first = append(first, a)
	}
	return first
}

func (s *search) carryOut(ctx context.Context, task Task) (End, error) {
	if !task.restated {
		return s.Engine(task)
	}
	if task.Warm && task.Start.Y != nil {
		if v := s.Judge.Assess(task.Start); v.Passed() {
			return s.Engine(task) // which accepts it
		}
	}
	c := continuation{search: s, task: task, share: 1}
	if end, err := c.solve(ctx); err == nil {
		return end, nil
	}
	return s.Engine(task) // whose error, if it has one, is in the user's terms
}

// widths are those over which kinks are rounded off, stage by stage, as shares of each term's
// size. Newton's method converges only within a width, so they fall as fast as the
// extrapolation of the path gains in accuracy (TestKinksInManyConstraints).
var widths = []float64{0.1, 0.03, 5e-3, 5e-4, 5e-5, 3e-6, 1e-7, 3e-9, 1e-10, 1e-12, 1e-14, 1e-16, 1e-18, 1e-20}

const (
	// Smooth models seldom take more iterations than this.
	briefAttempt = 60
	// A subgradient costs about as much as a stage, and is not looked for at wider ones.
	widestJudged = 1e-4
	// The first stage gets this many iterations, and the others fewer.
	firstStage, laterStage = 1000, 150
	// The continuation ends when this many stages in a row are left unsolved.
	mostFailures = 3
	// A solution of the restated model can miss the test on the given one, since its
	// errors add up over the terms. It is then solved again to these shares of the tolerances.
	tighter, tightest = 1e-2, 1e-4
)

// A continuation solves ever closer restatements of a model with kinks, until the judge
// accepts a point of the model itself. One stage is enough if the restatement is exact.
type continuation struct {
	*search
	task    Task
	path    []nlp.Point // the ends of the stages
	share   float64     // of the tolerances
	concave bool        // the last one is stuck on a concave kink

	best     End
	standing judge.Standing
}

// solve returns the best end. Its error means that the first stage could not start.
func (c *continuation) solve(ctx context.Context) (End, error) {
	smooths, failures := c.Judge.Kinks().Smooths(), 0
	for stage, width := range widths {
		if smooths && width < c.Judge.Optimality || !smooths && stage > 0 {
			c.share = max(c.share*tighter, tightest)
		}
		m := c.Judge.Kinks().Restate(c.task.Start.X, c.Judge.Units().X, width)
		end, err := c.stage(m, width)
		if err != nil && stage == 0 {
			return end, err
		} else if err != nil {
			end = End{Claim: judge.Claim{Point: c.path[stage-1], Status: judge.Failed, Reason: "the smoothed model is undefined near its last solution"}}
		}
		c.path = append(c.path, end.Point)
		if failures++; end.Status == judge.Solved {
			failures = 0
		}
		// Wide smoothing can make an equality infeasible, so that is no reason to stop early.
		last := end.Status == judge.Unbounded || ctx.Err() != nil || c.Spent() ||
			!smooths && (failures > 0 || c.share == tightest) || failures >= mostFailures && width < widestJudged
		if smooths && width < widestJudged && failures == 0 && c.offer(end, c.extrapolate(m, 0)) {
			break
		}
		if (last || !smooths || width < c.Judge.Optimality) && c.offer(end, end.Point) || last {
			break
		}
	}
	return c.best, nil
}

// offer has a point of a restated model judged on the given one, keeps it if it is the
// best, and reports whether it passes. Of infeasible points the latest is the best.
func (c *continuation) offer(end End, p nlp.Point) bool {
	end.Point, end.Doubtful = c.own(p), end.Doubtful && len(c.path) == 1
	v := c.Judge.Assess(end.Point)
	if c.concave = v.Concave; v.Passed() {
		end.Status = judge.Solved
	}
	if v.Passed() || !c.standing.Feasible || c.Judge.Better(v.Standing, c.standing) {
		c.best, c.standing = end, v.Standing
	}
	return v.Passed()
}

// stage solves one restatement.
func (c *continuation) stage(m *nlp.Model, width float64) (End, error) {
	tolerances := judge.Tolerances{Feasibility: c.share * c.Judge.Feasibility, Optimality: c.share * c.Judge.Optimality}
	if len(c.path) == 0 {
		run := c.Restated(m, tolerances, firstStage)
		return run.Engine(Task{Start: run.Start, Units: run.Judge.Units(), Params: c.task.Params})
	}
	run := c.Restated(m, tolerances, laterStage)
	task := Task{Start: c.extrapolate(m, width), Units: run.Judge.Units(), Warm: true}
	if c.task.Params != nil {
		// Plain Newton steps follow the path best, with a barrier that stays well inside the width.
		params := ipm.Textbook
		params.Escape, task.warmShare = c.concave, min(1, width/tighter)
		task.Params = &params
	}
	return run.Engine(task)
}

// extrapolate continues the path linearly to a width. At a kink the solution moves in proportion to it.
func (c *continuation) extrapolate(m *nlp.Model, width float64) nlp.Point {
	k := len(c.path) - 1
	last := c.path[k]
	if k == 0 || !c.Judge.Kinks().Smooths() {
		return last
	}
	before, step := c.path[k-1], (width-widths[k])/(widths[k]-widths[k-1])
	p := nlp.Point{X: slices.Clone(last.X), Y: slices.Clone(last.Y), Rho: last.Rho}
	for j, x := range last.X {
		switch v := x + step*(x-before.X[j]); {
		case v <= m.Lower[j]:
			p.X[j] = m.Lower[j] + (x-m.Lower[j])*width/widths[k]
		case v >= m.Upper[j]:
			p.X[j] = m.Upper[j] - (m.Upper[j]-x)*width/widths[k]
		default:
			p.X[j] = v
		}
	}
	m.Enter(p.X)
	for i := range min(len(last.Y), len(before.Y)) {
		if v := last.Y[i] + step*(last.Y[i]-before.Y[i]); v*last.Y[i] > 0 {
			p.Y[i] = v
		}
	}
	return p
}

// own returns the part of a restated model's point that belongs to the given model.
func (c *continuation) own(p nlp.Point) nlp.Point {
	n, rows := c.Model.Dims()
	y := make([]float64, rows)
	copy(y, p.Y)
	return nlp.Point{X: slices.Clone(p.X[:n]), Y: y, Rho: p.Rho}
}
