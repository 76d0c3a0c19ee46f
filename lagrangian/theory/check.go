package theory

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Options adjust a check. Nil and zero values work.
type Options struct {
	// Accuracy is δ: each xⱼ is taken as known to within δ·max(1, |xⱼ|). By default
	// a given point is exact but for rounding, and a result's accuracy is measured.
	Accuracy float64
	// Seed chooses the sample points. The default is 1.
	Seed uint64
	// Effort multiplies the work budget, which by default is a few seconds.
	Effort float64
}

const (
	// typedAccuracy allows for the rounding in a point that was typed in or
	// computed by a formula.
	typedAccuracy = 2e-15
	// solverAccuracy is the best that is believed of a solver: at a double root,
	// rounding hides an error of √ε.
	solverAccuracy = 1e-8
	// worstAccuracy is the worst at which a point is judged.
	worstAccuracy = 0.1

	maxEffort = 1e6
)

// Check examines the point x of a problem. A nil x is the problem's start.
func Check(p *lagrangian.Problem, x []float64, options *Options) (report *PointReport) {
	report = &PointReport{}
	defer nlp.Catch(&report.err)
	c := newChecker(p, options)
	if x == nil {
		x = c.model.Start
	}
	c.setPoint("x", x)
	if c.accuracy == 0 {
		c.accuracy = c.accuracyAsTyped()
	}
	report, _ = c.examine()
	return report
}

// CheckResult examines the limit of a run, as far as the run shows it.
//
// Newton's method on the KKT conditions, started at the solver's point, estimates the
// limit. Where it converges fast, the point that it reaches is judged. Where it does not,
// as at a cusp, the limit is known no better than its steps and the run's last moves
// suggest. That can be far worse than the solver's tolerance, and a verdict that changes
// within that distance is undetermined. No verdict on a limit is Proved.
//
// If Options.Accuracy is set, the solver's point itself is judged, at that accuracy.
func CheckResult(r *lagrangian.Result, options *Options) (report *PointReport) {
	report = &PointReport{}
	defer nlp.Catch(&report.err)
	report, _ = checkerOf(r, options).examine()
	return report
}

// A checker examines one point at one accuracy.
type checker struct {
	problem *lagrangian.Problem
	model   *nlp.Model
	algebra
	seed uint64
	// analytic is true for a model read from text, whose errors can be bounded.
	analytic bool

	x        []float64
	accuracy float64
	// radii, if not nil, bound the error of each variable more tightly than the accuracy.
	radii []float64
	limit
	// What a solver's tolerances excuse, and its multipliers; zero for a given point.
	tolerated   lagrangian.Residuals
	multipliers []float64
	// maxStationarity is the most that ‖∇ℒ‖ may be at a KKT point of a run that did not
	// converge, whose accuracy could otherwise excuse anything.
	maxStationarity float64

	notes    []string
	encloser encloser
	sampler  *sampler
}

func modelOf(p *lagrangian.Problem) *nlp.Model {
	m := (*nlp.Handle)(p).Model()
	if m == nil || m.Functions == nil {
		nlp.Abort(errors.New("no problem given"))
	}
	return m
}

func newChecker(p *lagrangian.Problem, options *Options) *checker {
	o := *cmp.Or(options, &Options{})
	if !(0 <= o.Accuracy && o.Accuracy <= worstAccuracy) {
		nlp.Abort(fmt.Errorf("the accuracy is %g: it must lie between 0 and %g", o.Accuracy, worstAccuracy))
	}
	if !(0 <= o.Effort && o.Effort <= maxEffort) {
		nlp.Abort(fmt.Errorf("the effort is %g: it must lie between 0 and %g", o.Effort, maxEffort))
	}
	c := &checker{problem: p, model: modelOf(p), seed: cmp.Or(o.Seed, 1)}
	if o.Accuracy > 0 {
		c.accuracy = max(o.Accuracy, typedAccuracy)
	}
	c.budget = &budget{allowance: defaultWork * cmp.Or(o.Effort, 1)}
	_, c.analytic = c.model.Functions.(*expr.Program)
	return c
}

// checkerOf returns the checker of the point that a result stands for.
func checkerOf(r *lagrangian.Result, options *Options) *checker {
	if r == nil || r.Status == 0 {
		nlp.Abort(errors.New("no result given"))
	}
	c := newChecker(r.Problem, options)
	c.setPoint("the result's X", r.X)
	checkVector("the result's Multipliers", r.Multipliers, c.model.Rows)
	c.multipliers = r.Multipliers
	c.tolerated.Violation = min(r.Violation, r.Settings.Feasibility)
	if r.Status == lagrangian.Solved {
		c.tolerated.Stationarity = min(r.Stationarity, r.Settings.Optimality)
	} else {
		c.maxStationarity = r.Settings.Optimality
	}
	if c.accuracy == 0 {
		c.locateLimit(r)
	}
	return c
}

func checkVector(what string, v []float64, names []string) {
	if len(v) != len(names) {
		nlp.Abort(fmt.Errorf("%s has length %d, want %d", what, len(v), len(names)))
	}
	for j, vj := range v {
		if !nlp.Finite(vj) {
			nlp.Abort(fmt.Errorf("%s is %v at %s", what, vj, names[j]))
		}
	}
}

func (c *checker) setPoint(what string, x []float64) {
	checkVector(what, x, c.model.Variables)
	c.x = slices.Clone(x)
}

func (c *checker) remark(format string, args ...any) {
	c.notes = append(c.notes, fmt.Sprintf(format, args...))
}

// capped lowers a certainty to Evidence where errors are only estimated.
func (c *checker) capped(certainty Certainty) Certainty {
	if c.analytic {
		return certainty
	}
	return Evidence
}

// at returns a checker of the same point at another accuracy.
func (c *checker) at(accuracy float64) *checker {
	other := *c
	other.accuracy, other.notes = accuracy, nil
	return &other
}

// accuracyAsTyped allows for a point that was typed with a few digits too few
// to be feasible.
func (c *checker) accuracyAsTyped() float64 {
	for _, accuracy := range []float64{typedAccuracy, 1e-13, 1e-11, 1e-9} {
		if len(c.at(accuracy).locate().violated) > 0 {
			continue
		}
		if accuracy == typedAccuracy {
			break
		}
		c.remark("The point is feasible only to within %.0e, so it is judged at accuracy %.0e.", accuracy, 10*accuracy)
		return 10 * accuracy
	}
	return typedAccuracy
}

func (c *checker) examine() (*PointReport, *location) {
	r, place := c.decide()
	if c.isLimit {
		c.holdToTheLimit(r, place)
	}
	c.warn(r)
	r.Notes = c.notes
	return r, place
}

// decide gives every verdict at the checker's own accuracy.
func (c *checker) decide() (*PointReport, *location) {
	r, place := c.firstOrder()
	c.complementarity(r, place)
	c.secondOrder(r, place)
	return r.named(), place
}

// firstOrder decides feasibility, the qualifications and the KKT conditions.
func (c *checker) firstOrder() (*PointReport, *location) {
	r := &PointReport{Problem: c.problem, X: c.x, Accuracy: c.accuracy, Seed: c.seed}
	place := c.locate()
	r.Feasible = c.feasibility(place)
	c.optimality(r, place)
	r.StationaryInfeasibility, r.InfeasibilityGradient = c.infeasibility(place)

	var h hierarchy
	if reason := place.whyUndecidable(); reason != "" {
		h.explain(reason)
	} else {
		h = c.qualify(place.active)
	}
	for q, v := range r.qualifications() {
		*v = h[q]
	}
	return r.named(), place
}

// warn notes huge multipliers, and verdicts that change with the accuracy.
func (c *checker) warn(r *PointReport) {
	const huge, step, probeWork = 1e3, 100, 0.05
	if r.Feasible.Answer != Holds {
		return
	}
	coarse, fine := min(max(step*c.accuracy, 1e-6), worstAccuracy), c.accuracy/step
	largest := nlp.SupNorm(c.multipliers)
	if r.KKT.Answer == Holds {
		largest = max(largest, nlp.SupNorm(r.Multipliers))
	}
	if largest > huge*max(1, nlp.SupNorm(r.ObjectiveGradient)) {
		c.remark("Multipliers reach %.1e: the problem is badly scaled, or a qualification fails nearby.", largest)
		coarse = max(coarse, worstAccuracy/10)
	}
	for _, accuracy := range []float64{fine, coarse} {
		if accuracy < solverAccuracy || accuracy == c.accuracy || c.uncertainty != nil {
			continue
		}
		probe := c.at(accuracy)
		probe.budget = &budget{allowance: probeWork * c.allowance}
		if other, _ := probe.firstOrder(); other.Feasible.Answer == Holds {
			if changes := changed(r, other); changes != "" {
				c.remark("At accuracy %.0e instead, %s.", accuracy, changes)
			}
		}
	}
}

// changed names the first-order verdicts that are reversed in another report.
func changed(r, other *PointReport) (text string) {
	before := append(r.Qualifications(), r.KKT)
	for _, outcome := range []Answer{Holds, Fails} {
		var names []string
		for i, v := range append(other.Qualifications(), other.KKT) {
			if v.Answer == outcome && before[i].Answer == answer(outcome == Fails) {
				names = append(names, v.Name)
			}
		}
		if len(names) == 0 {
			continue
		}
		if text != "" {
			text += " and "
		}
		text += strings.Join(names, ", ") + " would " + strings.TrimSuffix(outcome.String(), "s")
	}
	return text
}
