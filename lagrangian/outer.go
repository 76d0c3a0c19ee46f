package lagrangian

import (
	"cmp"
	"context"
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
	reference, rho, gamma := current, current.Rho, o.regularize().Gamma
	o.record(o.trace.Last())

	for {
		// Step 2. Solve the subproblem.
		parameters := augmented.Parameters{Rho: rho, Gamma: gamma, Shifts: current.Y, Reference: reference.X}
		it, err := o.minimize(parameters, current.X, o.tolerance())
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
		now.NextRho, now.PenaltyBranch = o.penalize()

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
	// With no shifts and ρ = 2, L − f = ‖h‖² + ‖g₊‖² and R = R₀.
	l := augmented.New(o.model)
	l.Parameters = augmented.Parameters{Rho: 2, Shifts: make([]float64, len(o.model.Rows))}
	l.Value(x)
	o.function = l
	first, _ := o.measure(x, o.safeguard(from.Y))
	first.Rho = cmp.Or(o.Rho, from.Rho, firstPenalty(l))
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
func (o *outerLoop) minimize(parameters augmented.Parameters, x []float64, tolerance float64) (Iteration, error) {
	k, l := len(o.trace), o.function
	l.Parameters = parameters
	startValue := l.Value(x)
	s := newSubproblem(o.problem, l, x)
	s.K, s.Tolerance, s.MaxIterations, s.LongSteps = k, tolerance, o.settings.MaxInner, o.settings.LongSteps
	s.keepPath, s.feasibility = o.settings.KeepInner, min(s.feasibility, o.settings.Feasibility)

	found, err := o.callInner(s)
	if err != nil {
		return Iteration{}, fmt.Errorf("subproblem %d: %w", k, err)
	}
	x = slices.Clone(found.X)
	o.model.Enter(x)
	l.Parameters = parameters
	value := l.Value(x)
	multipliers := found.multipliers
	if multipliers == nil {
		multipliers = slices.Clone(l.Multipliers)
	}

	it, gradient := o.measure(x, multipliers)
	it.K, it.Rho, it.Gamma, it.Tolerance = k, parameters.Rho, parameters.Gamma, tolerance
	it.Shifts, it.Reference = parameters.Shifts, parameters.Reference
	it.Value, it.StartValue, it.Inner, it.InnerStatus, it.Path = value, startValue, found.Iterations, found.Status, s.path
	for j := range gradient {
		gradient[j] += it.Gamma * (x[j] - it.Reference[j])
	}
	it.InnerStationarity, it.InnerCertificate = o.model.Stationarity(x, gradient), found.certificate
	it.Greedy = o.isGreedy(it)
	return it, nil
}

func (o *outerLoop) callInner(s *Subproblem) (InnerResult, error) {
	defer nlp.Blame(func() string { return fmt.Sprintf("the inner solver at iteration %d", s.K) })
	found, err := o.Inner(o.ctx, s)
	if err != nil {
		return found, err
	}
	return found, checkVector("the inner solver's X", found.X, o.model.Variables)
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

// consult calls one of the user's rules and checks the number that it returns.
func (o *outerLoop) consult(rule, symbol string, check func(string, float64) error, call func(Trace) float64) float64 {
	k := len(o.trace) - 1
	defer nlp.Blame(func() string { return fmt.Sprintf("the %s rule after iteration %d", rule, k) })
	value := call(slices.Clone(o.trace))
	if err := check(symbol, value); err != nil {
		nlp.Abort(fmt.Errorf("the %s rule after iteration %d: %w", rule, k, err))
	}
	return value
}

func (o *outerLoop) tolerance() float64 {
	return o.consult("tolerance", "ε", checkNonNegative, o.Tolerance)
}

func (o *outerLoop) penalize() (rho float64, branch string) {
	o.consult("penalty", "ρ", checkPositive, func(t Trace) float64 {
		rho, branch = o.Penalty(t)
		return rho
	})
	return rho, branch
}

func (o *outerLoop) regularize() (d Decision) {
	o.consult("regularization", "γ", checkNonNegative, func(t Trace) float64 {
		d = o.Regularization(t)
		return d.Gamma
	})
	return d
}
