package theory

import (
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/mathtext"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// theorems are what an audit goes through, in order. One that has nothing to say
// of a kind of run returns the zero Finding.
var theorems = []func(*audit) Finding{
	(*audit).caratheodory,
	(*audit).feasibleOrStationary,
	(*audit).inactiveMultipliers,
	(*audit).limitsAreKKT,
	(*audit).multiplierRate,
	(*audit).boundedPenalty,
	(*audit).wholeSequence,
	(*audit).vanishingRegularization,
	(*audit).globalLimitsAreFeasible,
	(*audit).globalLimitsAreOptimal,
}

// Audit holds a run of the problem p against the convergence theorems of the
// thesis. A nil p is the result's own problem.
//
// The limit point x* is the run's final point, examined as by CheckResult, and
// "in the limit" means over the last third of the iterations. A finite run is
// evidence, never a proof. The theorems are about the augmented Lagrangian methods;
// of any other run the report says so, and gives what holds at the final point.
func Audit(p *lagrangian.Problem, r *lagrangian.Result) (report *RunReport) {
	report = &RunReport{}
	defer nlp.Catch(&report.err)
	if r != nil && p != nil && !sameProblem(modelOf(p), modelOf(r.Problem)) {
		nlp.Abort(fmt.Errorf("the result is of another problem (%v) than the one given (%v)", r.Problem, p))
	}
	iterated := asIterated(r)
	a := &audit{checker: checkerOf(iterated, nil), result: iterated, reported: r, trace: r.Trace}
	a.checkTrace()
	a.point, a.location = a.examine()

	findings := &RunReport{Method: r.Method, Point: a.point}
	for _, theorem := range theorems {
		if f := theorem(a); f.Name != "" {
			f.run = mathtext.PrintedName(r.Method) + " on " + r.Problem.Name()
			findings.Findings = append(findings.Findings, f)
		}
	}
	return findings
}

// sameProblem allows for a problem that was read twice, renamed or restarted.
func sameProblem(a, b *nlp.Model) bool {
	return a.Source == b.Source && slices.Equal(a.Variables, b.Variables) && slices.Equal(a.Rows, b.Rows) &&
		slices.Equal(a.Lower, b.Lower) && slices.Equal(a.Upper, b.Upper)
}

// An audit is a run with what is known of its final point.
type audit struct {
	*checker
	*location
	point  *PointReport
	result *lagrangian.Result
	trace  lagrangian.Trace

	reported *lagrangian.Result // differs from result for a global method; see asIterated

	inverses map[float64]float64 // of inverseNorm, by ρ
}

func (a *audit) checkTrace() {
	n, rows := a.model.Dims()
	for k, it := range a.trace {
		fits := func(v []float64, want int) bool { return v == nil || len(v) == want }
		if it.K != k || !fits(it.X, n) || !fits(it.Reference, n) || !fits(it.Multipliers, rows) || !fits(it.Shifts, rows) {
			nlp.Abort(errors.New("the trace does not fit the problem, or is not numbered from 0"))
		}
	}
}

// late returns the iterations that stand for the limit: the last third, and at
// least the last two.
func (a *audit) late() lagrangian.Trace { return a.trace[firstLate(a.trace):] }

func firstLate(t lagrangian.Trace) int { return max(1, len(t)-max(2, (len(t)+1)/3)) }

// traceBeforeRoundoff returns the trace up to where R has sunk into rounding error for good.
// What ρ does after that says nothing of the theory.
func (a *audit) traceBeforeRoundoff() lagrangian.Trace {
	t := a.trace
	for len(t) > 2 && max(t.Last().R, t.Before().Last().R) <= negligible {
		t = t.Before()
	}
	return t
}

// before returns the entry that precedes an iteration.
func (a *audit) before(it lagrangian.Iteration) lagrangian.Iteration { return a.trace[it.K-1] }

// regularized reports whether the run is of chapter 2 rather than chapter 1.
func (a *audit) regularized() bool {
	return slices.ContainsFunc(a.trace, func(it lagrangian.Iteration) bool {
		return it.Gamma > 0 || it.Restarted || it.RegularizationBranch != ""
	})
}

// chapter chooses between the names that a result has in chapters 1 and 2.
func (a *audit) chapter(plain, regularized string) string {
	if a.scope().Answer == Holds && a.regularized() {
		return regularized
	}
	return plain
}

// A theoremCase holds a theorem's hypotheses and conclusions, with what it means
// if they agree.
type theoremCase struct {
	hypotheses, conclusions []Measurement
	meaning                 string
}

// judge makes the finding on a theorem about the augmented Lagrangian methods.
func (a *audit) judge(name, claim string, measure func() theoremCase) Finding {
	if scope := a.scope(); scope.Answer != Holds {
		return newFinding(name, claim, theoremCase{hypotheses: []Measurement{scope}})
	}
	return newFinding(name, claim, measure())
}

// newFinding decides the outcome. Only hypotheses that all hold can be contradicted.
func newFinding(name, claim string, c theoremCase) Finding {
	f := Finding{Name: name, Claim: claim, Hypotheses: c.hypotheses, Conclusions: c.conclusions}
	first := func(measurements []Measurement, a Answer) *Measurement {
		if i := slices.IndexFunc(measurements, func(m Measurement) bool { return m.Answer == a }); i >= 0 {
			return &measurements[i]
		}
		return nil
	}
	unmet, unsure := first(c.hypotheses, Fails), first(c.hypotheses, Undetermined)
	broken, open := first(c.conclusions, Fails), first(c.conclusions, Undetermined)
	switch {
	case unmet != nil:
		f.Outcome, f.Meaning = NotApplicable, fmt.Sprintf("It does not apply, because %s: %s.", unmet.denial, unmet.Detail)
		if len(c.conclusions) > 0 && broken == nil && open == nil {
			f.Meaning += " The conclusion holds all the same."
		}
	case broken == nil && open == nil:
		f.Outcome, f.Meaning = Consistent, c.meaning
	case unsure != nil:
		f.Meaning = fmt.Sprintf("The run does not show whether %s (%s).", unsure.Statement, unsure.Detail)
	case broken != nil:
		f.Outcome = Contradicted
		f.Meaning = fmt.Sprintf("Every hypothesis holds, but the conclusion “%s” is false: %s. Suspect the solver, the derivatives or the trace.",
			broken.Statement, broken.Detail)
	default:
		f.Meaning = fmt.Sprintf("The run does not show whether %s (%s).", open.Statement, open.Detail)
	}
	return f
}

func measured(statement string, a Answer, value float64, format string, args ...any) Measurement {
	return Measurement{Statement: statement, Answer: a, Value: value, Detail: fmt.Sprintf(format, args...)}
}

// A hypothesis is a statement with its negation, so that a report can say what is so either way.
type hypothesis struct{ statement, denial string }

func (h hypothesis) measured(a Answer, value float64, format string, args ...any) Measurement {
	m := measured(h.statement, a, value, format, args...)
	m.denial = h.denial
	return m
}

func (h hypothesis) restated(v Verdict, value float64) Measurement {
	return h.measured(v.Answer, value, "%s", v.Witness)
}

// restated makes a verdict at the final point into a measurement.
func restated(statement string, v Verdict, value float64) Measurement {
	return Measurement{Statement: statement, Answer: v.Answer, Value: value, Detail: v.Witness}
}

// threeWay is Holds or Fails if one of them is clear, and otherwise Undetermined.
func threeWay(holds, fails bool) Answer {
	if holds || fails {
		return answer(!fails)
	}
	return Undetermined
}
