package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/mathtext"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/table"
)

// SequentialReport says which sequential optimality conditions a run shows for its limit. Every
// local minimizer meets them all, with no constraint qualification.
//
// A condition asks that some sequence exist, and a run is one sequence. So Holds is evidence about
// the limit, while Fails speaks of this run alone: another sequence may reach the same point.
type SequentialReport struct {
	Method string
	// AKKT, the approximate KKT condition, asks that Violation, Stationarity and Complementarity tend to 0.
	// CAKKT, the complementary one, adds Products, and PAKKT, the positive one, adds WrongSign.
	AKKT, CAKKT, PAKKT Verdict
	// Iterates are those of the trace that have multipliers and were not discarded.
	Iterates []SequentialResiduals
	// Point is what holds at the limit.
	Point *PointReport

	err error
}

// SequentialResiduals are computed anew from the point and the multipliers of one iteration.
type SequentialResiduals struct {
	K int
	// Violation is the largest over the constraints and bounds, and Stationarity is ‖∇ℒ‖∞.
	Violation, Stationarity float64
	// Complementarity is the largest min(μⱼ, −gⱼ, −μⱼgⱼ), or the size of a negative μⱼ.
	Complementarity float64
	// Products is the largest of |λᵢhᵢ| and |μⱼgⱼ|.
	Products float64
	// Multipliers is ‖(λ, μ)‖∞.
	Multipliers float64
	// WrongSign is the largest multiplier whose product λᵢhᵢ or μⱼgⱼ is not positive, divided by
	// max(1, Multipliers). Bounds and other constraints of Ω, which no iterate violates, are left out.
	WrongSign float64
}

// Sequential reads the conditions AKKT, CAKKT and PAKKT from the trace of any method. Of a
// result made by hand it needs only the Problem, and X and Multipliers in the Trace.
func Sequential(r *lagrangian.Result) (report *SequentialReport) {
	report = &SequentialReport{}
	defer nlp.Catch(&report.err)
	if r == nil {
		nlp.Abort(errors.New("no result given"))
	}
	r = asIterated(r)
	s := &SequentialReport{Method: r.Method}
	sequence := sequenceOf(r)
	for _, it := range sequence {
		s.Iterates = append(s.Iterates, sequentialResiduals(r.Problem, it))
	}
	ended := *r
	if len(sequence) > 0 && r.X == nil {
		ended.X, ended.Multipliers, ended.Trace = sequence.Last().X, sequence.Last().Multipliers, sequence
	}
	if ended.X == nil {
		nlp.Abort(errors.New("the result has no point, and no entry of its trace has both X and Multipliers"))
	}
	ended.Status = cmp.Or(r.Status, lagrangian.Limit)
	s.Point, _ = checkerOf(&ended, nil).examine()

	tolerance := max(r.Settings.Feasibility, r.Settings.Optimality, solverAccuracy)
	s.AKKT = s.approximateKKT(tolerance, r.Status)
	s.CAKKT = s.strengthened(s.trendOf(func(it SequentialResiduals) float64 { return it.Products }, tolerance), "the largest product |λh| or |μg|")
	s.PAKKT = s.strengthened(s.trendOf(func(it SequentialResiduals) float64 { return it.WrongSign }, 0), "the share of the multipliers with λh ≤ 0 or μg ≤ 0")
	s.AKKT.Name, s.CAKKT.Name, s.PAKKT.Name = "AKKT", "CAKKT", "PAKKT"
	return s
}

// sequenceOf returns the usable iterates, ending at the result's own point.
func sequenceOf(r *lagrangian.Result) (sequence lagrangian.Trace) {
	m, end := modelOf(r.Problem), 0
	for k, it := range r.Trace {
		if it.X == nil || it.Multipliers == nil && len(m.Rows) > 0 || it.Restarted {
			continue
		}
		if it.K = k; len(it.X) != len(m.Variables) || len(it.Multipliers) != len(m.Rows) {
			nlp.Abort(fmt.Errorf("entry %d of the trace has %d variables and %d multipliers, want %d and %d",
				k, len(it.X), len(it.Multipliers), len(m.Variables), len(m.Rows)))
		}
		if nlp.Finite(it.X...) && nlp.Finite(it.Multipliers...) {
			if sequence = append(sequence, it); r.X == nil || slices.Equal(it.X, r.X) {
				end = len(sequence)
			}
		}
	}
	if r.X == nil {
		return sequence
	}
	checkVector("the result's X", r.X, m.Variables)
	checkVector("the result's Multipliers", r.Multipliers, m.Rows)
	if end == 0 {
		return append(sequence, lagrangian.Iteration{K: len(r.Trace), X: r.X, Multipliers: r.Multipliers})
	}
	sequence[end-1].Multipliers = r.Multipliers
	return sequence[:end]
}

func sequentialResiduals(p *lagrangian.Problem, it lagrangian.Iteration) SequentialResiduals {
	m := modelOf(p)
	first, err := p.Residuals(it.X, it.Multipliers)
	if err != nil {
		nlp.Abort(err)
	}
	found := SequentialResiduals{K: it.K, Violation: first.Violation, Stationarity: first.Stationarity, Multipliers: nlp.SupNorm(it.Multipliers)}
	eval, values, gradient := m.Functions.NewEvaluator(), make([]float64, len(m.Rows)), make([]float64, len(it.X))
	eval.Values(values, it.X)
	for i, y := range it.Multipliers {
		excess := values[i] - m.RowUpper[i] // beyond the side that the sign of y points to
		if y < 0 {
			excess = m.RowLower[i] - values[i]
		}
		if y = math.Abs(y); y == 0 {
			continue
		}
		if !m.IsEquality(i) {
			found.Complementarity = max(found.Complementarity, min(y, -excess, -y*excess))
		}
		if !math.IsInf(excess, 0) {
			found.Products = max(found.Products, y*math.Abs(excess))
		}
		if excess <= 0 && (m.LowerLevel == nil || !m.LowerLevel[i]) {
			found.WrongSign = max(found.WrongSign, y/max(1, found.Multipliers))
		}
	}
	if m.Project != nil {
		return found
	}
	// A trace has no multipliers of bounds. One takes up ∂ℒ/∂xⱼ wherever that leaves a smaller residual.
	eval.Gradient(gradient, 1, it.Multipliers)
	found.Stationarity = 0
	for j, g := range gradient {
		slack := it.X[j] - m.Lower[j]
		if g < 0 {
			slack = m.Upper[j] - it.X[j]
		}
		if z := math.Abs(g); slack < max(z, 1) {
			found.Complementarity, found.Products = max(found.Complementarity, min(slack, z*slack)), max(found.Products, z*math.Abs(slack))
		} else {
			found.Stationarity = max(found.Stationarity, z)
		}
	}
	return found
}

// A trend says whether a sequence of sizes tends to 0, and by which values that is judged.
type trend struct {
	Answer
	peak, late, last float64
	within           bool // the last is within the tolerance
}

func (t trend) String() string {
	switch {
	case t.last == 0:
		return "ends at 0"
	case t.within || t.Answer == Undetermined:
		return fmt.Sprintf("ends at %.2g", t.last)
	case t.Answer == Holds:
		return fmt.Sprintf("falls steadily, from %.2g to %.2g in the last third of the run", t.late, t.last)
	}
	return fmt.Sprintf("does not fall: it goes from %.2g to %.2g in the last third of the run", t.late, t.last)
}

// trendOf compares the fall in the last third of the run with that in the third before. A sequence
// tends to 0 if it ends within the tolerance, or keeps at least half its rate of fall, as 1/k does.
// It does not if it has stopped falling at a size that still counts against its peak.
func (r *SequentialReport) trendOf(size func(SequentialResiduals) float64, tolerance float64) trend {
	const shortest, falling, level = 6, 0.8, 0.95
	var sizes []float64
	for _, it := range r.Iterates {
		sizes = append(sizes, size(it))
	}
	n := len(sizes)
	t := trend{peak: slices.Max(sizes), last: sizes[n-1], within: sizes[n-1] <= tolerance}
	if t.within || n < shortest {
		t.Answer = threeWay(t.within, false)
		return t
	}
	early := sizes[n-1-2*(n/3)]
	t.late = sizes[n-1-n/3]
	ratio := t.last / t.late
	t.Answer = threeWay(ratio <= falling && t.late < early && ratio*ratio <= t.late/early, max(level*slices.Max(sizes[n-1-n/3:n-1]), vanishingFraction*t.peak) <= t.last)
	return t
}

func (r *SequentialReport) approximateKKT(tolerance float64, status lagrangian.Status) Verdict {
	// Short of the tolerance, a steady fall convinces only after three digits.
	const digits = 1e-3
	last := r.Iterates[len(r.Iterates)-1]
	t := r.trendOf(func(it SequentialResiduals) float64 { return max(it.Violation, it.Stationarity, it.Complementarity) }, tolerance)
	residuals := fmt.Sprintf("violation %.2g, ‖∇ℒ‖ %.2g and complementarity %.2g, with multipliers of %.3g",
		last.Violation, last.Stationarity, last.Complementarity, last.Multipliers)
	switch {
	case t.within || t.Answer == Holds && t.last <= digits*min(t.peak, 1) || status == lagrangian.Solved && r.Point.KKT.Answer == Holds:
		return verdict(Holds, Evidence, "the run reaches %s", residuals)
	case status == lagrangian.Infeasible && r.Point.Feasible.Answer == Fails, t.Answer == Fails && digits*t.last > tolerance:
		return verdict(Fails, Evidence, "the run's residuals do not tend to 0: it ends with %s", residuals)
	case max(last.Violation, last.Complementarity, last.Stationarity/max(1, last.Multipliers)) <= tolerance:
		return undetermined("the run ends with %s, so ∇ℒ is small only against the multipliers (scaled AKKT)", residuals)
	}
	return undetermined("the run shows no clear trend, and ends with %s", residuals)
}

// strengthened decides a condition that adds to AKKT one quantity that must tend to 0.
func (r *SequentialReport) strengthened(t trend, quantity string) Verdict {
	switch {
	case r.AKKT.Answer == Fails:
		return verdict(Fails, Evidence, "it would imply AKKT")
	case r.AKKT.Answer == Undetermined:
		return undetermined("AKKT, which it includes, is undetermined")
	case t.Answer == Holds:
		return verdict(Holds, Evidence, "%s %v", quantity, t)
	case r.Point.KKT.Answer == Holds:
		return verdict(Holds, Evidence, "the limit is a KKT point, and every KKT point meets it")
	case t.Answer == Fails:
		return verdict(Fails, Evidence, "along this run %s %v", quantity, t)
	}
	return undetermined("%s %v, and the run shows no clear trend", quantity, t)
}

// Err reports bad input, or a panic in one of the problem's functions.
func (r *SequentialReport) Err() error {
	if r == nil || r.err == nil && r.Point == nil {
		return errNoReport
	}
	return r.err
}

// Table returns the three verdicts and that on KKT at the limit, or a table that carries the error.
func (r *SequentialReport) Table() *table.Table {
	if err := r.Err(); err != nil {
		return table.Failed(err)
	}
	t := table.New("condition", "verdict", "witness")
	for _, v := range []Verdict{r.AKKT, r.CAKKT, r.PAKKT, r.Point.KKT} {
		t.Add(v.Name, v.Answer.String(), v.Witness)
		if v.Answer == Fails && v.Name != r.Point.KKT.Name {
			t.Note = "A sequential condition fails along this run. Another sequence to the same point may still meet it."
		}
	}
	t.Caption = fmt.Sprintf("Sequential optimality conditions for %s on %s", cmp.Or(mathtext.PrintedName(r.Method), "a run"), r.Point.Problem.Name())
	return t
}

// String returns the Table as text.
func (r *SequentialReport) String() string { return r.Table().String() }
