// Package box minimizes a smooth function on a box by Gencan's scheme (Birgin
// and Martínez, 2002): Newton steps inside the current face, and a spectral
// projected gradient step to leave it. On a set known only by its projection,
// every step is of the second kind.
package box

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Function is what Minimize minimizes. Value fixes the point at which the
// other methods work.
type Function interface {
	Value(x []float64) float64
	Gradient(dst []float64)

	// PrepareModel starts a second-order model m(d) of f(x + d) at d = 0, for
	// steps with ‖d‖∞ ≤ radius.
	PrepareModel(radius float64)
	// Advance adds tp to d, where t ≤ limit is the first minimizer of m along p,
	// given m's slope along p. It returns t and writes the change in ∇m.
	Advance(change, p []float64, slope, limit float64) float64
}

// Factorable is a Function whose Newton systems may be solved directly.
type Factorable interface {
	// CanFactor reports whether they are small or sparse enough.
	CanFactor() bool
	// Factor factors H + δI on the free variables, with a δ ≥ shift that makes it
	// positive definite, and reports whether it succeeded.
	Factor(ctx context.Context, free []bool, shift float64) bool
	// Precondition solves (H + δI)z = r with the last factors.
	Precondition(z, r []float64)
}

// Options describe the set and say when to stop.
type Options struct {
	Lower, Upper []float64
	Project      func(x []float64) // if set, it replaces the box

	Tolerance     float64 // on ‖P(x − ∇f) − x‖∞
	MaxIterations int

	// LongSteps first tries each Newton step within a large radius, so that
	// negative curvature may carry it across a hump of f.
	LongSteps bool

	// Nonmonotone trades staying in the start's basin for speed: Newton steps are
	// rougher, and f may rise for a few of them, as in a curved valley.
	Nonmonotone bool

	// Visit, if set, sees each new iterate. It ends the run by returning false.
	Visit func(x []float64) bool
}

// Status says why Minimize stopped.
type Status int

// The reasons to stop.
const (
	Converged Status = iota
	IterationLimit
	Stalled // no step lowers f, or its value or gradient is not finite
	Cancelled
	Stopped // by Visit
)

// Result describes the point that Minimize left in x.
type Result struct {
	Status       Status
	Iterations   int
	Value        float64
	Stationarity float64
}

const (
	// The face is left when it holds less than this share of the projected gradient.
	faceShare = 0.1

	// The first step stays within this share of max(1, ‖x‖∞). A long step may
	// always go as far as longRadius.
	firstRadius = 0.01
	longRadius  = 1e4

	// A run stalls after this many steps that improve neither f nor its gradient.
	patience = 20

	// Spectral steps do best when f may rise. On a projection set, where there are
	// no others, a step need only improve on the worst of this many values.
	spectralMemory = 10
	newtonMemory   = 5
)

type solver struct {
	Options
	ctx context.Context
	f   Function

	x, g          []float64
	value         float64
	recent        []float64 // the last values of f
	trial, trialG []float64
	free          []bool

	d        []float64
	slopeCap float64 // an upper bound on gᵀd that rounding cannot spoil, or +Inf
	radius   float64 // bound on ‖d‖∞
	spectral float64 // sᵀs/sᵀy of the last step

	r, z, p, change []float64 // of conjugate gradients
	struggling      bool      // they need a preconditioner
	factored        bool      // and the last one is still good
}

// Minimize improves x in place.
func Minimize(ctx context.Context, f Function, x []float64, o Options) Result {
	s := newSolver(ctx, f, x, o)
	bestValue, bestNorm, idle := math.Inf(1), math.Inf(1), 0
	for k := 0; ; k++ {
		norm := s.stationarity()
		if s.value < bestValue-roundoff*math.Abs(s.value) || norm < bestNorm {
			bestValue, bestNorm, idle = s.value, min(norm, bestNorm), 0
		} else {
			idle++
		}

		result := Result{Iterations: k, Value: s.value, Stationarity: norm}
		switch {
		case !nlp.Finite(s.value, norm):
			result.Status = Stalled
		case norm <= o.Tolerance:
			result.Status = Converged
		case k > 0 && o.Visit != nil && !o.Visit(x):
			result.Status = Stopped
			return result
		case ctx.Err() != nil:
			result.Status = Cancelled
		case k >= o.MaxIterations:
			result.Status = IterationLimit
		case idle > patience*len(s.recent) || !s.step(k):
			result.Status = Stalled
		default:
			continue
		}
		return result
	}
}

func newSolver(ctx context.Context, f Function, x []float64, o Options) *solver {
	s := &solver{Options: o, ctx: ctx, f: f, x: x, free: make([]bool, len(x))}
	for _, v := range []*[]float64{&s.g, &s.trial, &s.trialG, &s.d, &s.r, &s.z, &s.p, &s.change} {
		*v = make([]float64, len(x))
	}
	s.project(x)
	s.value = f.Value(x)
	f.Gradient(s.g)
	s.radius = firstRadius * max(1, nlp.SupNorm(x))
	s.recent = []float64{s.value}
	if o.Project != nil {
		s.recent = slices.Repeat(s.recent, spectralMemory)
	} else if o.Nonmonotone {
		s.recent = slices.Repeat(s.recent, newtonMemory)
	}
	s.spectral = math.Inf(1)
	return s
}

// step moves to a lower point, and reports whether it found one.
func (s *solver) step(k int) bool {
	s.struggling = s.struggling || k >= slowRun
	if s.Project == nil && s.findFace() {
		if s.LongSteps && s.leap() {
			return true
		}
		if s.newtonDirection(s.radius); s.search() {
			return true
		}
	}
	s.spectralDirection()
	return s.search()
}

// leap takes the whole Newton step of the long radius, if it passes Armijo's test.
func (s *solver) leap() bool {
	s.newtonDirection(max(s.radius, longRadius))
	if decrease := s.place(1); decrease < 0 {
		if value := s.f.Value(s.trial); s.acceptable(value, decrease) {
			s.move(value)
			return true
		}
	}
	s.f.Value(s.x)
	return false
}

// findFace marks the free variables and reports whether their face is worth staying in.
func (s *solver) findFace() bool {
	inside, whole := 0.0, 0.0
	for j, xj := range s.x {
		part := math.Abs(min(max(-s.g[j], s.Lower[j]-xj), s.Upper[j]-xj))
		whole = max(whole, part)
		free := s.Lower[j] < xj && xj < s.Upper[j]
		if free {
			inside = max(inside, part)
		}
		s.free[j], s.factored = free, s.factored && free == s.free[j]
	}
	return inside >= faceShare*whole
}

// spectralDirection sets d = P(x − σg) − x, with σ cut so that d fits the radius.
func (s *solver) spectralDirection() {
	steepest := 0.0
	for j, gj := range s.g {
		if s.Project != nil || (gj > 0 && s.x[j] > s.Lower[j]) || (gj < 0 && s.x[j] < s.Upper[j]) {
			steepest = max(steepest, math.Abs(gj))
		}
	}
	sigma := s.spectral
	if s.Project == nil || math.IsInf(sigma, 1) {
		sigma = min(sigma, s.radius/steepest)
	}
	for j, xj := range s.x {
		s.d[j] = xj - sigma*s.g[j]
	}
	s.project(s.d)
	for j, xj := range s.x {
		s.d[j] -= xj
	}
	s.slopeCap = -floats.Dot(s.d, s.d) / sigma
}

func (s *solver) project(x []float64) {
	if s.Project != nil {
		s.Project(x)
		return
	}
	nlp.Clip(x, s.Lower, s.Upper)
}

func (s *solver) stationarity() float64 {
	if !nlp.Finite(s.g...) {
		return math.NaN()
	}
	if s.Project == nil {
		return nlp.ProjectedGradient(s.x, s.g, s.Lower, s.Upper)
	}
	nlp.ProjectionStep(s.d, s.x, s.g, s.Project)
	return nlp.SupNorm(s.d)
}
