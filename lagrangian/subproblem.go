package lagrangian

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Subproblem is the minimization over the lower-level set Ω of
//
//	L(x) = f + (ρ/2)(‖h + λ̄/ρ‖² + ‖(g + μ̄/ρ)₊‖²) + (γ/2)‖x − x̄‖²,
//
// less the constant (‖λ̄‖² + ‖μ̄‖²)/(2ρ), so that L = f at a KKT point. Rhos and
// Term, if set, replace ρ and the inequalities' share.
//
// An InnerSolver receives one, and Problem.Subproblem and Result.Subproblem make
// one to look at. It serves one goroutine. Its Func, Grad and Hess have the
// signatures of gonum/optimize, and like gonum they panic on wrong sizes.
type Subproblem struct {
	Problem *Problem
	K       int // the outer iteration

	Rho, Gamma float64
	Shifts     []float64 // λ̄ and μ̄, by constraint
	Reference  []float64 // x̄
	Rhos       []float64 // ρ by constraint
	Term       Term

	Start []float64
	// Lower and Upper are the problem's bounds within the artificial box ±1e20, and
	// within Radius of x̄ if that is not zero.
	Lower, Upper []float64
	Radius       float64

	// Trace is the run so far, if an InnerSolver receives the subproblem.
	Trace Trace

	// Tolerance is ε_k, the bound on ‖P(x − ∇L) − x‖∞.
	Tolerance     float64
	MaxIterations int
	LongSteps     bool

	function    *augmented.Function
	feasibility float64 // the tolerance on lower-level constraints
	keepPath    bool
	path        [][]float64
}

// InnerResult is what an InnerSolver found.
type InnerResult struct {
	X []float64
	// Status is Solved if X meets the tolerance, and Unbounded if L seems to have no minimum.
	Status     Status
	Iterations int
	// Multipliers, if set, replace the estimates λ̄ + ρh and (μ̄ + ρg)₊. They have the
	// order and the signs of Result.Multipliers.
	Multipliers []float64

	certificate *Certificate
	multipliers []float64 // those of the library's own solvers, which add the lower-level constraints'
}

func newSubproblem(p *Problem, l *augmented.Function, start []float64) *Subproblem {
	s := &Subproblem{
		Problem: p, function: l, feasibility: tightTolerance, Start: slices.Clone(start),
		Rho: l.Rho, Gamma: l.Gamma, Shifts: slices.Clone(l.Shifts), Reference: slices.Clone(l.Reference),
		Rhos: slices.Clone(l.Rhos), Term: l.Term,
	}
	s.Lower, s.Upper = p.Bounds()
	for j := range start {
		s.Lower[j], s.Upper[j] = min(max(s.Lower[j], -huge), s.Upper[j]), max(min(s.Upper[j], huge), s.Lower[j])
	}
	return s
}

// Subproblem returns the subproblem with the given ρ and γ, no shifts, and the
// problem's start as x̄. Its fields can be changed before it is used.
func (p *Problem) Subproblem(rho, gamma float64) (*Subproblem, error) {
	m, err := p.usable()
	if err = cmp.Or(err, checkPositive("ρ", rho), checkNonNegative("γ", gamma)); err != nil {
		return nil, err
	}
	l := augmented.New(m)
	l.Parameters = augmented.Parameters{Rho: rho, Gamma: gamma, Shifts: make([]float64, len(m.Rows)), Reference: m.Start}
	s := newSubproblem(p, l, m.Start)
	s.Tolerance, s.MaxIterations = tightTolerance, thesisMaxInner
	return s, nil
}

// Subproblem returns the subproblem of outer iteration k of an augmented
// Lagrangian run, starting at that iteration's solution.
func (r *Result) Subproblem(k int) (*Subproblem, error) {
	if k < 1 || k >= len(r.Trace) {
		return nil, fmt.Errorf("the run has no iteration %d: it made %d", k, r.Outer)
	}
	it := r.Trace[k]
	if it.Engine == activeSetEngine {
		return nil, fmt.Errorf("iteration %d minimized a function of the model in its own units, which the trace does not hold: use one of the thesis's methods", k)
	}
	if it.OwnTerm {
		return nil, fmt.Errorf("iteration %d had a penalty term other than PHR, which the trace does not hold: set Term on a Problem.Subproblem", k)
	}
	if it.Reference == nil || it.Shifts == nil {
		return nil, fmt.Errorf("the trace holds no augmented Lagrangian subproblem at iteration %d", k)
	}
	s, err := r.Problem.Subproblem(it.Rho, it.Gamma)
	if err != nil {
		return nil, err
	}
	s.K, s.Tolerance = k, it.Tolerance
	s.Shifts, s.Reference, s.Start = slices.Clone(it.Shifts), slices.Clone(it.Reference), slices.Clone(it.X)
	s.Rhos = slices.Clone(it.Rhos)
	s.restrict(it.Radius)
	return s, nil
}

// current returns the function with the parameters as they stand, checking them and x.
func (s *Subproblem) current(x []float64) *augmented.Function {
	if s.function == nil {
		nlp.Abort(errors.New("a Subproblem must come from Problem.Subproblem, Result.Subproblem or a run"))
	}
	n, rows := s.Problem.Dims()
	if err := cmp.Or(checkLength("x", x, n), checkLength("Shifts", s.Shifts, rows), checkLength("Reference", s.Reference, n),
		checkPositive("ρ", s.Rho), checkNonNegative("γ", s.Gamma)); err != nil {
		nlp.Abort(err)
	}
	if s.Rhos != nil {
		if err := checkRhos(s.Rhos, s.Problem.model().Rows); err != nil {
			nlp.Abort(err)
		}
	}
	s.function.Parameters = augmented.Parameters{Rho: s.Rho, Gamma: s.Gamma, Shifts: s.Shifts, Reference: s.Reference, Rhos: s.Rhos, Term: s.Term}
	return s.function
}

// checkRhos requires a finite and positive ρ for each constraint.
func checkRhos(rhos []float64, names []string) error {
	if err := checkLength("ρ", rhos, len(names)); err != nil {
		return err
	}
	if i := slices.IndexFunc(rhos, func(rho float64) bool { return rho <= 0 || !nlp.Finite(rho) }); i >= 0 {
		return checkPositive("ρ of "+names[i], rhos[i])
	}
	return nil
}

// Func returns L(x).
func (s *Subproblem) Func(x []float64) float64 { return s.current(x).Value(x) }

// Grad writes ∇L(x) into grad.
func (s *Subproblem) Grad(grad, x []float64) {
	s.Func(x)
	s.function.Gradient(grad)
}

// Hess writes ∇²L(x) into hess. Where an inequality enters L it takes the curved side.
func (s *Subproblem) Hess(hess *mat.SymDense, x []float64) {
	s.Func(x)
	s.function.PrepareProducts()
	unit, column := make([]float64, len(x)), make([]float64, len(x))
	for i := range x {
		unit[i] = 1
		s.function.HessianProduct(column, unit)
		unit[i] = 0
		for j := range i + 1 {
			hess.SetSym(i, j, column[j])
		}
	}
}

// visit keeps an inner iterate, if they were asked for and there is room.
func (s *Subproblem) visit(x []float64) {
	if s.keepPath {
		s.path = extendPath(s.path, x)
	}
}

// ranAway reports whether a solver that ended at x with this value found no
// minimum: it reached the artificial box, or gave up below −1e20.
func (s *Subproblem) ranAway(x []float64, value float64, converged bool) bool {
	m := s.Problem.model()
	for j, xj := range x {
		if (xj <= -huge && m.Lower[j] < -huge) || (xj >= huge && m.Upper[j] > huge) {
			return true
		}
	}
	return value <= -huge && !converged
}
