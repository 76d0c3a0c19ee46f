package theory

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// holdToTheLimit turns the verdicts on the estimate of a limit into verdicts on the limit. None is
// proved, and one that changes within the uncertainty is undetermined.
func (c *checker) holdToTheLimit(r *PointReport, l *location) {
	for _, v := range r.all() {
		*v = v.atMost(WithinAccuracy)
	}
	wide := c.widen(r, l)
	if wide == nil {
		return
	}
	other := r
	if r.Accuracy = wide.accuracy; wide.accuracy > margin*c.accuracy {
		other, _ = wide.decide()
	}
	changes := func(v, there Verdict) bool { return v.Answer != Undetermined && v.Answer != there.Answer }
	// If the active gradients are another family at the limit, nothing that rests on them can stand.
	unstable := changes(r.Feasible, other.Feasible) || changes(r.LICQ, other.LICQ) || changes(r.MFCQ, other.MFCQ) || changes(r.CRSC, other.CRSC)
	unstable = unstable || c.farFromLimit || c.onlyCoarselyDependent(r)
	// Where Newton's method has converged, a wide error bar is no evidence against the curvature that it found.
	if !c.unlocated && r.SecondOrderNecessary.Answer == Holds && other.SecondOrderNecessary.Answer == Undetermined && other.KKT.Answer == Holds {
		other.SecondOrderNecessary.Answer = Holds
	}
	// Linear constraints keep their rank wherever the limit is, and then a solved run's limit is KKT.
	var everywhere []*Verdict
	if c.onlyLinear() && r.Feasible.Answer == Holds && other.Feasible.Answer == Holds {
		everywhere = []*Verdict{&r.CRCQ, &r.RCRCQ, &r.CPLD, &r.RCPLD, &r.CRSC}
		for _, v := range everywhere {
			*v = verdict(Holds, Evidence, "all the constraints are linear, and keep their rank")
		}
		if c.solved && r.KKT.Answer == Holds {
			everywhere = append(everywhere, &r.KKT)
		}
	}
	for i, v := range r.all() {
		if *v = v.atMost(Evidence); slices.Contains(everywhere, v) {
			continue
		}
		restsOnGradients := v != &r.Feasible && (v != &r.StationaryInfeasibility || r.Feasible.Answer != Holds)
		withdrawn := unstable && restsOnGradients
		if slices.Contains(r.MPCC.all(), v) { // these rest on the pairs, and not on their products
			withdrawn = changes(r.MPCC.LICQ, other.MPCC.LICQ)
		}
		if changes(*v, *other.all()[i]) || withdrawn && v.Answer != Undetermined {
			*v = undetermined("it %s at this point, but the limit is known only to within %.0e, and may differ", v.Answer, r.Accuracy)
		}
	}
	c.requireQualification(r, l)
	r.named()
}

// requireQualification withdraws a verdict on KKT that only a constraint qualification could carry to the limit.
func (c *checker) requireQualification(r *PointReport, l *location) {
	// A solved run is KKT to its tolerances. That makes the limit KKT under a qualification, and says nothing without one.
	if c.unlocated && c.solved && r.KKT.Answer != Undetermined && (r.KKT.Answer == Holds) == (r.CRSC.Answer == Fails) {
		r.KKT = undetermined("the point meets the solver's tolerances, but the limit could not be located")
	}
	if r.KKT.Answer == Holds && r.CRSC.Answer == Fails && !c.isPlainlyKKT(l) {
		r.KKT = undetermined("multipliers of %.1e cancel ∇f within its error, but without a qualification they may have no limit", nlp.SupNorm(l.weights))
	}
	if r.KKT.Answer == Undetermined {
		v := undetermined("the point is not known to be KKT")
		r.StrictComplementarity, r.SecondOrderNecessary, r.SecondOrderSufficient = v, v, v
	}
}

func (c *checker) onlyLinear() bool {
	for i := range c.model.Rows {
		if !c.model.Functions.Linear(i) {
			return false
		}
	}
	return c.model.Project == nil
}

// widen returns the checker of the whole uncertainty, or nil if the limit is known to the point's own accuracy.
func (c *checker) widen(r *PointReport, l *location) *checker {
	wide := c.at(c.accuracy)
	wide.budget = &budget{allowance: c.allowance}
	if r.KKT.Answer == Holds && c.uncertainty != nil || r.LICQ.Answer == Holds && c.uncertainty == nil {
		// Constraints that are active only within the accuracy may meet much farther away.
		wide.stage(func() { wide.accuracy = wide.distanceToConstraints(c.asWorkingRows(l.active)).radius })
	}
	if c.uncertainty == nil {
		if c.unlocated = r.KKT.Answer == Fails; wide.accuracy == c.accuracy && !c.unlocated {
			return nil
		}
		c.uncertainty = make([]float64, len(c.x))
		c.remark("The point judged is not confirmed: it is not KKT, or its active constraints meet farther away.")
	}
	wide.radii = slices.Clone(c.uncertainty)
	least := wide.accuracy
	for j, xj := range c.x {
		wide.radii[j] = max(wide.radii[j], least*magnitude(xj))
		wide.accuracy = max(wide.accuracy, wide.radii[j]/magnitude(xj))
	}
	return wide
}

// isPlainlyKKT reports whether, at a sharp point, multipliers of moderate size cancel each entry of ∇f within its own error.
func (c *checker) isPlainlyKKT(l *location) bool {
	if l.weights == nil || c.accuracy > safety*solverAccuracy || largestTerm(l.active, l.weights) > safety*l.objective.norm() {
		return false
	}
	residual, errors := l.objective.dense(len(c.x)), l.gradientErrors(len(c.x))
	for i, m := range l.active {
		m.addTo(residual, l.weights[i])
	}
	for j, rj := range residual {
		if math.Abs(rj) > safety*errors[j]+solverAccuracy*l.objective.norm()+c.tolerated.Stationarity {
			return false
		}
	}
	return true
}

// onlyCoarselyDependent reports whether LICQ fails only because the point is known coarsely, although
// more digits could be had: at the solver's best accuracy it would not fail.
func (c *checker) onlyCoarselyDependent(r *PointReport) bool {
	if r.LICQ.Answer != Fails || c.atRoundoff || c.accuracy <= solverAccuracy {
		return false
	}
	fine := c.at(solverAccuracy)
	fine.tolerated.Violation, fine.budget = math.Inf(1), &budget{allowance: c.allowance}
	return fine.qualify(fine.locate().active)[licq].Answer != Fails
}
