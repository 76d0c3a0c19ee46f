package ipm

// Params choose among the engine's ingredients. For each of them, the test
// TestEachIngredientIsNeeded of package portfolio has a model that does worse without it.
type Params struct {
	// Presolve turns one-variable linear rows into bounds.
	Presolve bool
	// MehrotraStart replaces the start of a quadratic program, if bounds block its first step.
	MehrotraStart bool
	// Rescale lowers the objective's scale when its gradient has grown a millionfold.
	Rescale bool

	// Probing chooses μ anew at each step by Mehrotra's probe, while the error falls.
	Probing bool
	// Corrector adds Mehrotra's second-order term to those steps.
	Corrector bool
	// DegeneratePairs weighs that term more where a bound is active with a zero multiplier.
	DegeneratePairs bool
	// ShiftRows gives an interior to a feasible set that has none, by a shift that falls with μ.
	ShiftRows bool
	// Relaxation is the first t of GH ≤ t, for complementarity conditions. It falls with μ.
	Relaxation float64

	// FastDecay lowers δ tenfold, not threefold, while it keeps falling and the steps are whole.
	FastDecay bool
	// FineShift seeks the first δ in steps of ten, not a hundred, on a small model without curved rows.
	FineShift bool
	// AcceptFlat gives a large model no δ for a Hessian that is only singular, as long as the systems have solutions.
	AcceptFlat bool
	// SecondOrderCorrection makes up for the rows' curvature when a full step is refused.
	SecondOrderCorrection bool
	// Interpolate shortens a refused step by interpolation instead of halving it.
	Interpolate bool
	// StepRadius keeps the first trial near the length of a step that had to be shortened.
	StepRadius bool
	// Nonmonotone lets φ rise for a few steps.
	Nonmonotone bool
	// Extrapolate lengthens the steps while φ falls as if it were linear.
	Extrapolate bool
	// MultipleRoots lengthens the steps while they shrink linearly along one line.
	MultipleRoots bool
	// RefuseGreedy refuses a step that buys a fall in φ, far beyond the predicted one, with infeasibility.
	RefuseGreedy bool
	// RestoreEarly turns to restoration when the multipliers diverge, without waiting for a step to fail.
	RestoreEarly bool
	// MaxStep, if not zero, limits the change of each w to this share of 1 + |w|.
	MaxStep float64

	// Escape goes on from a solution that is a saddle or flat, if a probe finds a lower point.
	Escape bool
	// Differences takes a small model's Hessian from the evaluator even if it is not exact.
	Differences bool
}

// The variants.
var (
	// Textbook is the method of Wächter and Biegler, with the safeguards that it needs to end well.
	Textbook = Params{Rescale: true, ShiftRows: true, SecondOrderCorrection: true, Escape: true}

	// Adaptive is the fastest on most problems.
	Adaptive = Params{
		Presolve: true, MehrotraStart: true, Rescale: true, Probing: true, Corrector: true, DegeneratePairs: true,
		ShiftRows: true, Relaxation: 0.1, FastDecay: true, FineShift: true, AcceptFlat: true,
		Interpolate: true, StepRadius: true, Nonmonotone: true, Extrapolate: true, MultipleRoots: true, RefuseGreedy: true,
		RestoreEarly: true, Escape: true,
	}

	// Relaxed follows another path through complementarity conditions.
	Relaxed = func(p Params) Params { p.Relaxation = 1; return p }(Adaptive)

	// Monotone stays near the start and near the feasible set.
	Monotone = Params{
		Presolve: true, Rescale: true, ShiftRows: true, SecondOrderCorrection: true, Interpolate: true, StepRadius: true,
		RefuseGreedy: true, MaxStep: 0.3, Escape: true, Differences: true,
	}
)
