package lagrangian

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// outerLoop is the one loop of the augmented Lagrangian family.
type outerLoop struct {
	*run
	Ingredients
	function *augmented.Function
	engine   string

	// maxOuter limits this loop's own iterations.
	maxOuter int

	// converged is the test of success, isKKT by default.
	converged func(Iteration) bool

	// history is this loop's part of the trace, counted from its own start.
	history Trace
}

func newOuterLoop(r *run, in Ingredients) *outerLoop {
	o := &outerLoop{run: r, Ingredients: in, function: augmented.New(r.model), maxOuter: r.settings.MaxOuter}
	o.converged = o.isKKT
	return o
}

// solve is Algorithm 2.1 of the thesis, of which the other algorithms are cases.
func (o *outerLoop) solve(start point) (outcome, error) {
	// Step 1. Initialize.
	current, err := o.initialize(start)
	if err != nil {
		return outcome{}, err
	}
	reference, rho, gamma := current, current.rho, o.regularize().Gamma
	o.commit()

	for {
		// Step 2. Solve the subproblem.
		parameters := augmented.Parameters{Rho: rho, Gamma: gamma, Shifts: current.multipliers, Reference: reference.x}
		it, err := o.minimize(parameters, current.x, o.tolerance())
		if err != nil {
			return outcome{}, err
		}

		// Step 3. Estimate the multipliers, and stop if the run is over.
		o.history = append(o.history, it)
		current = point{x: it.X, multipliers: o.safeguard(it.Multipliers)}
		if end := o.stop(); end != nil {
			o.commit()
			return end(), nil
		}

		// Step 4. Update the penalty parameter.
		rho = o.penalize()

		// Step 5. Update the reference point and the regularization parameter.
		decision := o.regularize()
		if decision.Accept {
			reference = current
		}
		if decision.Restart {
			current = reference
		}
		gamma = decision.Gamma
		o.commit()

		if rho > huge {
			return o.giveUp(Failed, fmt.Sprintf("ρ passed %g", huge)), nil
		}
	}
}

// initialize makes the first entry of the history, and returns the first point with ρ₁.
func (o *outerLoop) initialize(start point) (point, error) {
	x := slices.Clone(start.x)
	o.model.Enter(x)
	if err := cmp.Or(o.check(), o.checkStart(x)); err != nil {
		return point{}, err
	}
	// With no shifts and ρ = 2, L − f = ‖h‖² + ‖g₊‖² and R = R₀.
	l := o.function
	l.Parameters = augmented.Parameters{Rho: 2, Shifts: make([]float64, len(o.model.Rows))}
	l.Value(x)
	first := o.measure(x, o.safeguard(start.multipliers))
	first.Rho = cmp.Or(o.Rho, start.rho, firstPenalty(l))
	o.history = Trace{first}
	return first.point(), nil
}

// firstPenalty is the thesis's ρ₁ (§3.1.2), which balances f against the
// infeasibility. The function must be at the start, with no shifts and ρ = 2.
func firstPenalty(l *augmented.Function) float64 {
	const least, most, balance = 1e-6, 10, 20
	squares := 0.0
	for _, i := range l.Active() {
		v := l.Multipliers[i] / (l.Rho * l.RowScale[i])
		squares += v * v
	}
	return min(max(balance*max(1, l.Objective, -l.Objective)/squares, least), most)
}

// minimize solves one subproblem from x and describes what it found.
func (o *outerLoop) minimize(parameters augmented.Parameters, x []float64, tolerance float64) (Iteration, error) {
	k, l := len(o.history), o.function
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

	it := o.measure(x, multipliers)
	it.K, it.Rho, it.Gamma, it.Tolerance = k, parameters.Rho, parameters.Gamma, tolerance
	it.Shifts, it.Reference = parameters.Shifts, parameters.Reference
	it.Value, it.StartValue, it.Inner, it.InnerStatus, it.Path = value, startValue, found.Iterations, found.Status, s.path
	it.InnerStationarity, it.InnerCertificate = o.innerStationarity(it), found.certificate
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

// measure describes the problem at x, where the function must be. It leaves ∇ℒ in the judge's gradient.
func (o *outerLoop) measure(x, multipliers []float64) Iteration {
	l, gradient := o.function, o.judge.gradient
	l.Evaluator().Gradient(gradient, 1, multipliers)
	return Iteration{
		Engine: o.engine, X: x, Multipliers: multipliers, Objective: o.model.Sense(l.Objective),
		Violation: o.model.Violation(x, l.Rows), R: l.R, Stationarity: o.model.Stationarity(x, gradient),
	}
}

// innerStationarity adds the regularizing term to the gradient that measure left.
func (o *outerLoop) innerStationarity(it Iteration) float64 {
	gradient := o.judge.gradient
	for j := range gradient {
		gradient[j] += it.Gamma * (it.X[j] - it.Reference[j])
	}
	return o.model.Stationarity(it.X, gradient)
}

func (o *outerLoop) safeguard(multipliers []float64) []float64 {
	return o.Safeguard.confine(multipliers, o.model.RowLower, o.model.RowUpper)
}

// commit copies the latest iteration to the run's trace. The history gives up
// its vectors in step with the trace.
func (o *outerLoop) commit() {
	o.record(o.history.Last())
	offset := len(o.trace) - len(o.history)
	for k := range o.history {
		o.history[k] = o.trace[offset+k]
		o.history[k].K = k
	}
}

// consult calls one of the user's rules and checks the number that it returns.
func (o *outerLoop) consult(rule, symbol string, check func(string, float64) error, call func(Trace) float64) float64 {
	k := len(o.history) - 1
	defer nlp.Blame(func() string { return fmt.Sprintf("the %s rule after iteration %d", rule, k) })
	value := call(slices.Clone(o.history))
	if err := check(symbol, value); err != nil {
		nlp.Abort(fmt.Errorf("the %s rule after iteration %d: %w", rule, k, err))
	}
	return value
}

func (o *outerLoop) tolerance() float64 {
	return o.consult("tolerance", "ε", checkNonNegative, o.Tolerance)
}

func (o *outerLoop) penalize() float64 {
	return o.consult("penalty", "ρ", checkPositive, func(t Trace) float64 {
		now := &o.history[len(t)-1]
		now.NextRho, now.PenaltyBranch = o.Penalty(t)
		return now.NextRho
	})
}

func (o *outerLoop) regularize() (d Decision) {
	o.consult("regularization", "γ", checkNonNegative, func(t Trace) float64 {
		d = o.Regularization(t)
		return d.Gamma
	})
	if now := &o.history[len(o.history)-1]; now.K > 0 {
		now.Accepted, now.Restarted, now.RegularizationBranch = d.Accept, d.Restart && !d.Accept, d.Branch
	}
	return d
}
