package lagrangian

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/external"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlfile"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// External runs an outside solver that reads AMPL's .nl files, such as Ipopt or
// POUNCE, on a problem of expressions. What the program reports is only a claim:
// its point is tested as any method's is, by default to the tolerance 1e-6.
//
// Of the Settings, the time limit and a warm start reach the program. Its own
// tolerances and limits belong in Options. A program that is missing, crashes or
// writes no answer makes Solve return an error with its last lines of output.
//
// The whole run is one outer iteration. Result.Inner and Result.Evaluations are
// the program's counts if it prints them as Ipopt does, and otherwise 0.
type External struct {
	// Program is a path, or a name to look for on PATH. No shell is involved.
	Program string
	// Options are the program's own, each as "key=value".
	Options []string
	// Name labels the method. The default is "external:", the program and its options.
	Name string
}

const (
	externalPrefix = "external:"

	// externalTolerance allows for programs that stop on scaled residuals of 1e-8, and
	// that relax bounds by as much.
	externalTolerance = 1e-6
)

// String returns the Name, or else a name that MethodNamed takes.
func (e External) String() string {
	return cmp.Or(e.Name, externalPrefix+strings.Join(append([]string{e.Program}, e.Options...), " "))
}

// firstOption finds where the options begin, after a path that may have blanks of its own.
var firstOption = regexp.MustCompile(`\s[\w.:-]+=|$`)

// externalNamed reads "PROGRAM key=value ...".
func externalNamed(command string) (Method, error) {
	end := firstOption.FindStringIndex(command)[0]
	e := External{Program: strings.TrimSpace(command[:end])}
	if end < len(command) {
		e.Options = strings.Fields(command[end:])
	}
	if e.Program == "" {
		return nil, fmt.Errorf("name a program after %q, as in %sipopt", externalPrefix, externalPrefix)
	}
	return e, nil
}

func (External) family() string { return "external" }

func (External) defaults() Settings {
	return Settings{Feasibility: externalTolerance, Optimality: externalTolerance}
}

func (e External) solve(r *run) (judge.Claim, error) {
	r.recordStart()
	m := *r.problem.model()
	m.Start, m.StartMultipliers = r.start.X, r.start.Y
	answer, err := external.Solve(r.ctx, &m, e.Program, e.Options)
	if err != nil && r.ctx.Err() != nil {
		claim := judge.Cancelled(r.ctx)
		claim.Point, claim.Reason = r.start, fmt.Sprintf("%s before %s answered; the point is the start", claim.Reason, e.Program)
		return claim, nil
	} else if err != nil {
		return judge.Claim{}, err
	}

	claim := e.claim(answer)
	if answer.X == nil || !nlp.Finite(answer.X...) {
		// The program gets no credit for the start, even if that is a solution.
		claim.Point, claim.Absolute = r.start, true
		if claim.Reason += " and gives no finite point, so this is the start"; claim.Status == judge.Solved {
			claim.Status = judge.Failed
		}
	} else {
		claim.Y = r.multipliersFor(claim.Point)
	}
	v := r.judge.Assess(claim.Point)
	if claim.Status == judge.Solved {
		claim.Advice = "Its tolerances are its own: tighten them in its options, or loosen ours"
		if v.AsWritten {
			claim.Advice = "These are small as the problem is written, but not in its own units. " + claim.Advice
		}
	}
	it := r.describe(claim.Point, &v)
	it.Inner, r.outside = answer.Iterations, answer.Evaluations
	r.record(it)
	return claim, nil
}

func (e External) claim(a *external.Answer) judge.Claim {
	c := judge.Claim{Point: nlp.Point{X: a.X, Y: a.Multipliers}, Status: judge.Failed}
	says := "a failure"
	switch code := a.Code; {
	case code == nlfile.NoCode:
		says = "no result code"
	case code < 0:
	case code < nlfile.CodeInfeasible:
		c.Status, says = judge.Solved, "a solution"
	case code < nlfile.CodeUnbounded:
		c.Status, says = judge.Infeasible, "infeasibility"
	case code < nlfile.CodeLimit:
		c.Status, says = judge.Unbounded, "unboundedness"
	case code < nlfile.CodeFailure:
		c.Status, says = judge.Limit, "a limit"
	}
	c.Reason = fmt.Sprintf("%s reports %s (%q)", e.Program, says, a.Message)
	return c
}

// multipliersFor returns those with which a program's point is tested. If it gave none,
// they come from a few of our own steps. They are only a witness: the point does not move.
func (r *run) multipliersFor(p nlp.Point) []float64 {
	if p.Y == nil || !nlp.Finite(p.Y...) {
		const steps = 100
		p.Y = make([]float64, len(r.model.Rows))
		near, err := Solve(r.ctx, r.original, Default{}, &Settings{WarmStart: &Result{X: p.X}, MaxOuter: steps})
		if err == nil && nlp.Finite(near.Multipliers...) {
			p.Y = near.Multipliers
		}
	}
	if v := r.judge.Assess(p); !v.Passed() { // a barrier leaves small multipliers where they should be 0
		for _, y := range r.judge.Simpler(p, &v, true) {
			if simpler := r.judge.Assess(nlp.Point{X: p.X, Y: y}); simpler.Passed() {
				return y
			}
		}
	}
	return p.Y
}

// reportedWork ends the report of a run with the counts that its program gave.
func reportedWork(r *Result) string {
	switch {
	case r.Evaluations > 0:
		return fmt.Sprintf(", after %s and %s", count(r.Inner, "iteration"), count(r.Evaluations, "evaluation"))
	case r.Inner > 0:
		return ", after " + count(r.Inner, "iteration")
	}
	return ""
}
