package ipm

import "github.com/auglag/auglag/lagrangian/internal/units"

// Params choose the ingredients that the engine adds to Wächter and Biegler's method.
// TestEachIngredientIsNeeded has a model for each.
type Params struct {
	// Presolve turns one-variable linear rows into bounds.
	Presolve bool
	// Probing chooses μ anew at each step by Mehrotra's probe, while the error falls.
	Probing bool
	// Corrector adds Mehrotra's second-order term to those steps.
	Corrector bool
	// Interpolate shortens a refused step by interpolation instead of halving it.
	Interpolate bool
	// StepRadius keeps the first trial near the length of a step that had to be shortened.
	StepRadius bool
	// Nonmonotone lets φ rise for a few steps.
	Nonmonotone bool
	// Extrapolate lengthens the steps while φ falls as if it were linear.
	Extrapolate bool
	// EarlyRestoration enters restoration after many short steps that leave θ as it was.
	EarlyRestoration bool
	// RefuseGreedy refuses a step that buys a fall in φ far beyond the predicted one with infeasibility.
	RefuseGreedy bool
	// Reference returns to the most feasible iterate when the others are lost.
	Reference bool
	// Escape goes on from a solution that is a saddle or flat.
	Escape bool
	// Differences takes the Hessian from the evaluator even if it is not exact.
	Differences bool

	Wanders, BelowNoise, Squeezed, Degenerate, Rescale, SOC bool

	// MaxStep, if not zero, limits the change of each w to this share of 1 + |w|.
	MaxStep float64
	// MaxTheta limits θ to this multiple of max(1, θ₀).
	MaxTheta float64
	// WarmShare, if not zero, multiplies the μ and the margin of a warm start.
	WarmShare float64
}

// The variants.
var (
	// Textbook is the method as Wächter and Biegler state it.
	Textbook = Params{MaxTheta: 1e4, BelowNoise: on("noise"), Squeezed: true, Rescale: true, SOC: true}

	// Adaptive is the fastest on most problems.
	Adaptive = Params{
		Presolve: on("presolve"), Probing: on("probing"), Corrector: on("corrector"), Interpolate: on("interp"), StepRadius: on("radius"), Nonmonotone: on("nonmono"), Extrapolate: on("extrap"),
		EarlyRestoration: on("early"), RefuseGreedy: on("greedy"), Reference: on("ref"), Escape: on("escape"), MaxTheta: units.Knob("theta", 1e4),
		Wanders: on("wanders"), BelowNoise: on("noise"), Squeezed: on("squeezed"), Degenerate: on("degenerate"), Rescale: on("rescale"), SOC: on("soc"),
	}

	// Monotone stays near the start and near the feasible set.
	Monotone = func() Params {
		p := Adaptive
		p.Probing, p.Extrapolate, p.Differences, p.MaxStep, p.MaxTheta = false, false, true, 0.3, 2
		return p
	}()
)

func on(name string) bool { return units.Knob(name, 1) == 1 }
