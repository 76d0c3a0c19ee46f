package lagrangian

import (
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// consult calls a rule, which may be the user's, on a copy of the trace. The call returns
// what is wrong with the rule's answer.
func consult(rule string, t Trace, call func(Trace) error) {
	place := func() string { return fmt.Sprintf("the %s rule after iteration %d", rule, len(t)-1) }
	defer nlp.Blame(place)
	if err := call(slices.Clone(t)); err != nil {
		nlp.Abort(fmt.Errorf("%s: %w", place(), err))
	}
}

func (o *outerLoop) tolerance() (epsilon float64) {
	consult("tolerance", o.trace, func(t Trace) error {
		epsilon = o.Tolerance(t)
		return checkNonNegative("ε", epsilon)
	})
	return epsilon
}

// radius returns Δ, or 0 for no trust region.
func (o *outerLoop) radius() (delta float64) {
	if o.Radius == nil {
		return 0
	}
	consult("radius", o.trace, func(t Trace) error {
		if delta = o.Radius(t); math.IsInf(delta, 1) {
			delta = 0
		}
		return checkNonNegative("Δ", delta)
	})
	return delta
}

// penalize returns ρ. If each constraint has its own, rho is the largest of them.
func (o *outerLoop) penalize() (rho float64, rhos []float64, branch string) {
	if o.Penalties != nil {
		return o.penalizeEach(o.trace)
	}
	consult("penalty", o.trace, func(t Trace) error {
		rho, branch = o.Penalty(t)
		return checkPositive("ρ", rho)
	})
	return rho, nil, branch
}

func (o *outerLoop) penalizeEach(t Trace) (rho float64, rhos []float64, branch string) {
	consult("penalty", t, func(t Trace) error {
		t[len(t)-1].Rhos = slices.Clone(t.Last().Rhos) // the natural rule edits and returns them
		rhos, branch = o.Penalties(t)
		return checkRhos(rhos, o.model.Rows)
	})
	if len(rhos) == 0 {
		return t.Last().Rho, nil, branch
	}
	return slices.Max(rhos), slices.Clone(rhos), branch
}

func (o *outerLoop) regularize() (d Decision) {
	consult("regularization", o.trace, func(t Trace) error {
		d = o.Regularization(t)
		return checkNonNegative("γ", d.Gamma)
	})
	return d
}
