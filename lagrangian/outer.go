package lagrangian

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/judge"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// outerLoop is the one loop of the augmented Lagrangian family.
type outerLoop struct {
	Ingredients
	ctx      context.Context
	problem  *Problem
	model    *nlp.Model // the problem's, as watched by the judge
	settings Settings
	function *augmented.Function

	history // counted from this loop's own start

	converged func(Iteration) bool // the test of success
	unbounded func(x []float64) bool
	record    func(Iteration)
}

// outerLoop returns the loop on the run's own problem, with the thesis's test of success.
func (r *run) outerLoop(in Ingredients) *outerLoop {
	o := &outerLoop{Ingredients: in, ctx: r.ctx, problem: r.problem, model: r.model, settings: r.settings, unbounded: r.judge.Unbounded, record: r.record}
	o.converged = o.isKKT
	return o
}

// iterate runs a loop from the run's start.
func (r *run) iterate(o *outerLoop) (judge.Claim, error) {
	claim, err := o.solve(r.start)
	if err == nil && claim.X == nil {
		return r.cancelled(), nil
	}
	return claim, err
}

// solve is Algorithm 2.1 of the thesis, of which the other algorithms are cases.
// If the context ends, the claim has no point.
func (o *outerLoop) solve(start nlp.Point) (judge.Claim, error) {
	// Step 1. Initialize.
	current, err := o.initialize(start)
	if err != nil {
		return judge.Claim{}, err
	}
	reference, rho, rhos, gamma := current, current.Rho, o.trace[0].Rhos, o.regularize().Gamma
	o.record(o.trace.Last())

	for {
		// Step 2. Solve the subproblem.
		parameters := augmented.Parameters{Rho: rho, Gamma: gamma, Shifts: current.Y, Reference: reference.X, Rhos: rhos, Term: o.Term}
		it, err := o.minimize(parameters, current.X, o.tolerance(), o.radius())
		if err != nil {
			return judge.Claim{}, err
		}

		// Step 3. Estimate the multipliers, and stop if the run is over.
		o.add(it)
		current = nlp.Point{X: it.X, Y: o.safeguard(it.Multipliers)}
		if claim, over := o.stop(); over {
			o.record(it)
			return claim, nil
		}

		// Step 4. Update the penalty parameter.
		now := &o.trace[it.K]
		now.NextRho, rhos, now.PenaltyBranch = o.penalize()

		// Step 5. Update the reference point and the regularization parameter.
		decision := o.regularize()
		if decision.Accept {
			reference = current
		}
		if decision.Restart {
			current = reference
		}
		now.Accepted, now.Restarted, now.RegularizationBranch = decision.Accept, decision.Restart && !decision.Accept, decision.Branch
		o.record(*now)

		if rho, gamma = now.NextRho, decision.Gamma; rho > huge {
			return o.giveUp(judge.Failed, fmt.Sprintf("ρ passed %g", huge)), nil
		}
	}
}

// initialize makes the first entry of the trace, and returns the first point with ρ₁.
func (o *outerLoop) initialize(from nlp.Point) (nlp.Point, error) {
	x := slices.Clone(from.X)
	o.model.Enter(x)
	if err := cmp.Or(o.check(), start.Check(o.model, o.problem.model().Functions.NewEvaluator(), x)); err != nil {
		return nlp.Point{}, err
	}
	if o.Radius != nil && o.model.Project != nil {
		return nlp.Point{}, errors.New("a trust region cannot cut a set that is known only by its projection: state the set as constraints")
	}
	// With no shifts and ρ = 2, L − f = ‖h‖² + ‖g₊‖² and R = R₀.
	l := augmented.New(o.model)
	l.Parameters = augmented.Parameters{Rho: 2, Shifts: make([]float64, len(o.model.Rows))}
	l.Value(x)
	o.function = l
	first, _ := o.measure(x, o.safeguard(from.Y))
	first.Rho = cmp.Or(o.Rho, from.Rho, firstPenalty(l))
	if o.Penalties != nil {
		first.Rhos, first.V = slices.Repeat([]float64{first.Rho}, len(l.Rows)), l.Residuals()
		first.Rho, first.Rhos, _ = o.penalizeEach(Trace{first})
	}
	o.add(first)
	return first.point(), nil
}

// firstPenalty is the thesis's ρ₁ (§3.1.2), which balances f against the
// infeasibility. The function must be at the start, with no shifts and ρ = 2.
func firstPenalty(l *augmented.Function) float64 {
	const least, most, balance = 1e-6, 10, 20
	squares := 0.0
	for _, i := range l.Active() {
		v := l.Multipliers[i] / l.Rho
		squares += v * v
	}
	return min(max(balance*max(1, l.Objective, -l.Objective)/squares, least), most)
}

// minimize solves one subproblem from x and describes what it found.
func (o *outerLoop) minimize(parameters augmented.Parameters, x []float64, tolerance, radius float64) (Iteration, error) {
	k, l := len(o.trace), o.function
	l.Parameters = parameters
	s := newSubproblem(o.problem, l, x)
	s.restrict(radius)
	lower, upper, startValue := slices.Clone(s.Lower), slices.Clone(s.Upper), l.Value(s.Start)
	s.K, s.Tolerance, s.MaxIterations, s.LongSteps = k, tolerance, o.settings.MaxInner, o.settings.LongSteps
	s.Trace, s.keepPath, s.feasibility = slices.Clone(o.trace), o.settings.KeepInner, min(s.feasibility, o.settings.Feasibility)

	found, err := o.callInner(s)
	if err != nil {
		return Iteration{}, fmt.Errorf("subproblem %d: %w", k, err)
	}
	x = slices.Clone(found.X)
	o.model.Enter(x)
	region := *o.model
	if radius > 0 {
		region.Lower, region.Upper = lower, upper
		region.Enter(x)
	}
	l.Parameters = parameters
	value := l.Value(x)
	multipliers := found.multipliers
	if multipliers == nil {
		multipliers = slices.Clone(l.Multipliers)
	}

	it, gradient := o.measure(x, multipliers)
	it.K, it.Rho, it.Gamma, it.Tolerance = k, parameters.Rho, parameters.Gamma, tolerance
	it.Shifts, it.Reference, it.Rhos, it.Radius, it.OwnTerm = parameters.Shifts, parameters.Reference, parameters.Rhos, radius, o.Term != nil
	it.Value, it.StartValue, it.Inner, it.InnerStatus, it.Path = value, startValue, found.Iterations, found.Status, s.path
	for j := range gradient {
		gradient[j] += it.Gamma * (x[j] - it.Reference[j])
	}
	it.InnerStationarity, it.InnerCertificate = region.Stationarity(x, gradient), found.certificate
	if o.Penalties != nil {
		it.V = l.Residuals()
	}
	if found.Multipliers != nil {
		o.adopt(&it, slices.Clone(found.Multipliers))
	}
	it.Greedy, it.Confined = o.isGreedy(it, o.model, o.settings.Feasibility), isConfined(it)
	return it, nil
}

// adopt puts the inner solver's multipliers in place of the estimates. The shifts say
// nothing of their complementarity, so V becomes min(−g, μ).
func (o *outerLoop) adopt(it *Iteration, multipliers []float64) {
	own, _ := o.measure(it.X, multipliers)
	it.Multipliers, it.OwnMultipliers, it.Stationarity, it.R = multipliers, true, own.Stationarity, 0
	for i, y := range multipliers {
		v := o.function.Residual(i, y)
		if it.R = max(it.R, v); it.V != nil {
			it.V[i] = v
		}
	}
}

func (o *outerLoop) callInner(s *Subproblem) (InnerResult, error) {
	defer nlp.Blame(func() string { return fmt.Sprintf("the inner solver at iteration %d", s.K) })
	found, err := o.Inner(o.ctx, s)
	if err == nil && found.Multipliers != nil {
		err = checkVector("the inner solver's Multipliers", found.Multipliers, o.model.Rows)
	}
	return found, cmp.Or(err, checkVector("the inner solver's X", found.X, o.model.Variables))
}

// measure describes the problem at x, where the function must be, and returns ∇ℒ.
func (o *outerLoop) measure(x, multipliers []float64) (Iteration, []float64) {
	l, gradient := o.function, make([]float64, len(x))
	l.Evaluator().Gradient(gradient, 1, multipliers)
	return Iteration{
		X: x, Multipliers: multipliers, Objective: o.model.Sense(l.Objective),
		Violation: o.model.Violation(x, l.Rows), R: l.R, Stationarity: o.model.Stationarity(x, gradient),
	}, gradient
}

func (o *outerLoop) safeguard(multipliers []float64) []float64 {
	return o.Safeguard.confine(multipliers, o.model.RowLower, o.model.RowUpper)
}
