package augmented

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

// directSolver takes Newton steps from the augmented system
//
//	[ ∇²ℒ + (γ+δ)I   Jᵀ  ] [d]   [−g]
//	[      J       −1/ρ  ] [w] = [ 0]
//
// on the active rows, which stays sparse and well conditioned as ρ grows. Only
// the entries that have been nonzero are analyzed: when inequalities are many,
// the Hessian is dense in structure but sparse at any one point.
type directSolver struct {
	hessian  []float64
	hasEntry []bool // the Hessian entries in the analysis
	hasRow   []bool
	rows     []int // in the order of the system
	size     int   // entries of the system

	factors      *sparse.LDL
	values, side []float64
	delta        float64 // the last δ that was needed
}

const (
	// Above these, Newton systems are left to conjugate gradients.
	maxHessianEntries = 5_000_000
	maxFactorFlops    = 5e10

	// Rough times, in nanoseconds, for weighing a factorization against products.
	timePerFlop         = 0.2
	timePerSystemEntry  = 60
	timePerHessianEntry = 2
	timePerProductEntry = 4

	// δ starts from a share of its last value, and grows until the inertia is right.
	firstDelta, leastDelta  = 1e-4, 1e-12
	deltaShare, deltaGrowth = 0.25, 6
	maxCorrections          = 30

	// A solution with a larger backward error is refused.
	trustedError = 1e-6
)

// FactorCost estimates one NewtonStep in Hessian products, or is math.MaxInt if
// the system is too large to factor.
func (l *Function) FactorCost() int {
	s, n, pattern := &l.direct, len(l.x), l.model.Functions.JacobianPattern()
	hessianSize := l.model.Functions.HessianSize()
	if hessianSize > maxHessianEntries {
		return math.MaxInt
	}
	if !l.model.Functions.ExactHessian() {
		return n // differences take one product for each column
	}
	entries := n
	for _, i := range l.actives {
		entries += len(pattern.Row(i))
	}
	factorTime := float64(timePerHessianEntry*hessianSize + timePerSystemEntry*entries)
	if s.factors != nil {
		if s.factors.Flops() > maxFactorFlops {
			return math.MaxInt
		}
		factorTime += timePerFlop * s.factors.Flops()
		entries = max(entries, s.size/2)
	}
	return int(factorTime / float64(timePerProductEntry*entries))
}

// NewtonStep solves (∇²L + δI)d = −g on the free variables, with δ ≥ 0 just
// large enough for a positive definite matrix, and reports whether it succeeded.
func (l *Function) NewtonStep(d, g []float64, free []bool) bool {
	if !l.factor(l.Multipliers, 1, free) || !l.direct.solve(g, free, func(int) float64 { return 0 }) {
		return false
	}
	copy(d, l.direct.side)
	return true
}

// factor factors the system with ∇²ℒ at the multipliers y, and ρ multiplied by stiffen.
func (l *Function) factor(y []float64, stiffen float64, free []bool) bool {
	s := &l.direct
	if s.hessian == nil {
		s.hessian = make([]float64, len(l.model.Functions.HessianPattern().Column))
		s.hasEntry, s.hasRow = make([]bool, len(s.hessian)), make([]bool, len(l.Rows))
	}
	l.linearize()
	l.eval.Hessian(s.hessian, l.ObjectiveWeight, y)
	l.cover()
	if s.factors.Flops() > maxFactorFlops {
		return false
	}
	s.values = s.values[:0]
	l.walk(stiffen, free, func(_, _ int, value float64) { s.values = append(s.values, value) })
	return s.factorDefinite(len(l.x), l.Gamma, free)
}

// solve leaves in side the solution for the right-hand side −(g, gap).
func (s *directSolver) solve(g []float64, free []bool, gap func(row int) float64) bool {
	for j := range g {
		s.side[j] = 0
		if free[j] {
			s.side[j] = -g[j]
		}
	}
	for place, i := range s.rows {
		s.side[len(g)+place] = -gap(i)
	}
	return s.factors.Solve(s.side, s.side) <= trustedError
}

// cover makes the analysis hold every entry that is needed now. It keeps the
// old entries too, unless they are most of it, since rows come and go and return.
func (l *Function) cover() {
	s := &l.direct
	missing := s.factors == nil
	if stale := len(s.rows) > 2*len(l.actives)+len(l.x)/10; stale {
		clear(s.hasEntry)
		clear(s.hasRow)
		s.rows, missing = s.rows[:0], true
	}
	for k, h := range s.hessian {
		if h != 0 && !s.hasEntry[k] {
			s.hasEntry[k], missing = true, true
		}
	}
	for _, i := range l.actives {
		if !s.hasRow[i] {
			s.hasRow[i], s.rows, missing = true, append(s.rows, i), true
		}
	}
	if !missing {
		return
	}
	rows, columns := make([]int, 0, s.size), make([]int, 0, s.size)
	l.walk(1, make([]bool, len(l.x)), func(i, j int, _ float64) { rows, columns = append(rows, i), append(columns, j) })
	order := len(l.x) + len(s.rows)
	s.factors, s.size, s.side = sparse.Analyze(order, rows, columns), len(rows), make([]float64, order)
}

// walk visits the entries of the system, the n places of γ + δ first. A variable
// that is not free and a row that is not active are cut off from the rest.
func (l *Function) walk(stiffen float64, free []bool, visit func(row, column int, value float64)) {
	s, n := &l.direct, len(l.x)
	only := func(coupled bool, value float64) float64 {
		if coupled {
			return value
		}
		return 0
	}
	for j := range n {
		visit(j, j, 1)
	}
	hessian := l.model.Functions.HessianPattern()
	for i := range n {
		for k := hessian.Start[i]; k < hessian.Start[i+1]; k++ {
			if s.hasEntry[k] {
				j := hessian.Column[k]
				visit(i, j, only(free[i] && free[j], s.hessian[k]))
			}
		}
	}
	jacobian := l.model.Functions.JacobianPattern()
	for place, i := range s.rows {
		columns, values := l.rowGradient(jacobian, i)
		for k, j := range columns {
			visit(n+place, j, only(l.active[i] && free[j], values[k]))
		}
		visit(n+place, n+place, -1/(stiffen*l.Penalty(i)))
	}
}

// factorDefinite finds a δ for which the system has n positive eigenvalues,
// which is when ∇²L + δI is positive definite.
func (s *directSolver) factorDefinite(n int, gamma float64, free []bool) bool {
	if !nlp.Finite(s.values...) {
		return false
	}
	delta := 0.0
	for range maxCorrections {
		for j := range n {
			if free[j] {
				s.values[j] = gamma + delta
			}
		}
		inertia, err := s.factors.Factor(s.values)
		switch {
		case err != nil:
			return false
		case inertia.Positive == n && inertia.Zero == 0:
			if delta > 0 {
				s.delta = delta
			}
			return true
		case delta > 0:
			delta *= deltaGrowth
		case s.delta > 0:
			delta = max(deltaShare*s.delta, leastDelta)
		default:
			delta = firstDelta
		}
	}
	return false
}
