package augmented

import (
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

// directSolver factors the augmented system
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
	maxDifferenced    = 300 // variables, if each column of the Hessian costs two gradients

	// δ starts from a share of its last value, and grows until the inertia is right.
	firstDelta, leastDelta  = 1e-4, 1e-12
	deltaShare, deltaGrowth = 0.25, 6
	maxCorrections          = 30
)

// CanFactor reports whether the system is small or sparse enough to factor, as far as is known.
func (l *Function) CanFactor() bool {
	fs, factors := l.model.Functions, l.direct.factors
	if !fs.ExactHessian() && len(l.x) > maxDifferenced {
		return false
	}
	return fs.HessianSize() <= maxHessianEntries && (factors == nil || factors.Flops() <= maxFactorFlops)
}

// Factor factors ∇²L + δI on the free variables, with a δ ≥ shift that makes it
// positive definite, and reports whether it succeeded.
func (l *Function) Factor(free []bool, shift float64) bool {
	return l.assemble(l.Multipliers, 1, free) && l.direct.factorDefinite(l.Gamma+shift, free)
}

// Precondition solves (∇²L + δI)z = r with the last factors.
func (l *Function) Precondition(z, r []float64) {
	side := l.direct.side
	clear(side[copy(side, r):])
	l.direct.factors.SolveOnce(side, side)
	copy(z, side)
}

// assemble sets the values of the system with ∇²ℒ at the multipliers y, and ρ multiplied by stiffen.
func (l *Function) assemble(y []float64, stiffen float64, free []bool) bool {
	s := &l.direct
	if s.hessian == nil {
		s.hessian = make([]float64, len(l.model.Functions.HessianPattern().Column))
		s.hasEntry, s.hasRow = make([]bool, len(s.hessian)), make([]bool, len(l.Rows))
	}
	l.linearize(l.active)
	l.eval.Hessian(s.hessian, l.ObjectiveWeight, y)
	l.cover()
	if s.factors.Flops() > maxFactorFlops {
		return false
	}
	s.values = s.values[:0]
	l.walk(stiffen, free, func(_, _ int, value float64) { s.values = append(s.values, value) })
	return nlp.Finite(s.values...)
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
	s.factors.MaxNegative = len(s.rows)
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
func (s *directSolver) factorDefinite(gamma float64, free []bool) bool {
	n, delta := len(free), 0.0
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
