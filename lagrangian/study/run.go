package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"sync"
	"time"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/threads"
)

// Run carries out a study. The error is for a study that is ill-formed or a
// File that cannot be used; what goes wrong in a run is in its Row.
//
// If ctx ends, Run drops the runs under way and returns the rows so far, with
// the context's error.
func Run(ctx context.Context, s Study) (_ *Results, err error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	solvers, err := s.solvers()
	if err != nil {
		return nil, err
	}
	log, err := openLog(s.File)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, log.close()) }()

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	jobs := s.jobs(solvers)
	results, progress := &Results{}, Progress{Total: len(jobs)}
	s.report(progress)
	for done := range s.work(ctx, jobs, log) {
		if err := log.append(done.row); err != nil {
			stop(err)
		}
		results.Rows = append(results.Rows, done.row)
		if done.reused {
			results.Reused++
		}
		progress.Done, progress.Reused, progress.Last = len(results.Rows), results.Reused, done.row
		s.report(progress)
	}
	results.sort()
	if progress.Done < progress.Total {
		return results, context.Cause(ctx)
	}
	return results, nil
}

func (s *Study) report(p Progress) {
	if s.Progress != nil {
		s.Progress(p)
	}
}

// job is one run. The jobs on a problem share its loading.
type job struct {
	problem Problem
	load    func() loaded
	solver  solver
	at      place
}

func (s *Study) jobs(solvers []solver) []job {
	var jobs []job
	for i, p := range s.Problems {
		once := sync.OnceValue(func() loaded { return load(p) })
		for j, solver := range solvers {
			if at := (place{i, len(s.Problems), j, len(solvers), s.Shards}); s.Shards == 0 || at.shard() == s.Shard {
				jobs = append(jobs, job{p, once, solver, at})
			}
		}
	}
	return jobs
}

type finished struct {
	row    Row
	reused bool
}

// work runs the jobs on the study's workers, and closes the channel at the end.
func (s *Study) work(ctx context.Context, jobs []job, log *rowLog) <-chan finished {
	queue, done := make(chan job, len(jobs)), make(chan finished, len(jobs))
	for _, j := range jobs {
		queue <- j
	}
	close(queue)
	clear(jobs) // so that a problem is freed after its last run

	var workers sync.WaitGroup
	atOnce := min(cmp.Or(s.Workers, runtime.GOMAXPROCS(0)), len(jobs))
	ctx = threads.Share(ctx, atOnce)
	for range atOnce {
		workers.Go(func() {
			for j := range queue {
				if ctx.Err() != nil {
					return
				}
				// A run that the context cut short says nothing of its method.
				if f := s.do(ctx, j, log); ctx.Err() == nil {
					done <- f
				}
			}
		})
	}
	go func() {
		workers.Wait()
		close(done)
	}()
	return done
}

func (s *Study) do(ctx context.Context, j job, log *rowLog) finished {
	row := Row{Problem: j.problem.Name, Method: j.solver.method.String(), Settings: j.solver.choices.List, at: j.at}
	model, late := await(ctx, loadingTime(j.solver.settings.TimeLimit), j.load)
	row.id = s.identify(model, j.solver)
	if late || errors.Is(model.err, context.DeadlineExceeded) {
		row.Status, row.Message = lagrangian.Limit, "the time limit passed while the model was loading"
		return finished{row: row}
	}
	if model.problem == nil || model.err != nil {
		row.Message = fmt.Sprint(cmp.Or(model.err, errGaveUp))
		return finished{row: row}
	}
	if stored, ok := log.find(row); ok {
		stored.at = j.at
		return finished{stored, true}
	}
	row.Variables, row.Constraints = model.problem.Dims()
	row.Maximize = model.problem.Maximizes()
	if s.Remote != nil {
		return finished{row: s.solveRemotely(ctx, row, j)}
	}
	return finished{row: s.solve(ctx, row, model.problem, j.solver)}
}

var errGaveUp = errors.New("a function ended its goroutine")

// solve fills in a row by running its method here.
func (s *Study) solve(ctx context.Context, row Row, p *lagrangian.Problem, by solver) Row {
	type answer struct {
		result *lagrangian.Result
		err    error
	}
	limit := by.settings.TimeLimit
	a, late := await(ctx, patience(limit), func() (a answer) {
		defer catch(&a.err)
		a.result, a.err = lagrangian.Solve(ctx, p, by.method, &by.settings)
		return a
	})
	switch {
	case late:
		row.Status, row.Message = lagrangian.Limit, fmt.Sprintf("abandoned: the run did not stop at its time limit of %v", limit)
		return row
	case a.result == nil:
		row.Message = fmt.Sprint(cmp.Or(a.err, errGaveUp))
		return row
	}
	row.take(a.result)
	if s.Measure == nil {
		return row
	}
	var err error
	measures, _ := await(ctx, 0, func() map[Measure]float64 {
		defer catch(&err)
		return s.Measure(a.result)
	})
	if ctx.Err() == nil && err != nil {
		row.Status, row.Message = 0, "Study.Measure: "+err.Error()
	}
	maps.Copy(row.Measures, measures)
	return row
}

// patience is how long to wait for a run with a time limit. A method looks at
// the clock between steps, and one step or one call of a user's function can be slow.
func patience(limit time.Duration) time.Duration {
	if limit <= 0 {
		return 0
	}
	return max(limit, limit+limit/2+time.Second)
}

// loadingTime is how long a run waits for its model. Loading has the time limit
// to itself, or the first method on a problem would pay for the others.
func loadingTime(limit time.Duration) time.Duration {
	if limit <= 0 {
		return 0
	}
	return max(limit, time.Second/2)
}

// await returns what f does, unless ctx ends or a positive patience runs out
// first. A goroutine cannot be killed, so f is then left to itself.
func await[T any](ctx context.Context, patience time.Duration, f func() T) (value T, late bool) {
	returned := make(chan T, 1)
	go func() {
		defer close(returned)
		returned <- f()
	}()
	var expired <-chan time.Time
	if patience > 0 {
		expired = time.After(patience)
	}
	select {
	case value = <-returned:
	case <-expired:
		late = true
	case <-ctx.Done():
		// The program may be about to exit, and an outside solver's files must go first.
		select {
		case <-returned:
		case <-time.After(time.Second / 4):
		}
	}
	return value, late
}

// solveRemotely fills in a row from the study's Remote.
func (s *Study) solveRemotely(ctx context.Context, row Row, j job) Row {
	remote, err := func() (_ Row, err error) {
		defer catch(&err)
		return s.Remote(ctx, j.problem, j.solver.method, j.solver.settings)
	}()
	switch {
	case err != nil:
		row.Message = err.Error()
	case remote.Status == lagrangian.Limit && remote.id.Model == "": // the limit passed while it loaded there
		row.Status, row.Message = remote.Status, remote.Message
	case remote.Status != 0 && (remote.id.Model != row.id.Model || remote.id.Code != row.id.Code):
		row.Message = "the model or the program changed while the study was running"
	default:
		row.Status, row.Message, row.Measures = remote.Status, remote.Message, remote.Measures
	}
	return row
}
