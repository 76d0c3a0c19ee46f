package augmented

import (
	"context"
	"errors"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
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

	system     *kkt.System
	tooLarge   bool
	correction kkt.Correction
	side       []float64
}

const (
	// Above these, conjugate gradients are the cheaper way to a Newton step.
	maxHessianEntries = 5_000_000
	maxFactorFlops    = 5e10
	maxDifferenced    = 300 // variables, if each column of the Hessian costs two gradients
)

// gencanCorrection holds the constants with which the thesis's runs are reproduced.
var gencanCorrection = kkt.Correction{First: 1e-4, Least: 1e-12, Decay: 4, Growth: 6, FirstGrowth: 6}

// gencanSmallCost gives the systems of those runs one arithmetic, whatever their size.
const gencanSmallCost = 1e8

// CanFactor reports whether the system is small or sparse enough to factor, as far as is known.
func (l *Function) CanFactor() bool {
	fs := l.model.Functions
	return !l.direct.tooLarge && fs.HessianSize() <= maxHessianEntries && (fs.ExactHessian() || len(l.x) <= maxDifferenced)
}

// Factor factors ∇²L + δI on the free variables, with a δ ≥ shift that makes it
// positive definite, and reports whether it succeeded.
func (l *Function) Factor(ctx context.Context, free []bool, shift float64) bool {
	return l.factor(ctx, l.Multipliers, 1, l.Gamma+shift, free)
}

// Precondition solves (∇²L + δI)z = r with the last factors.
func (l *Function) Precondition(z, r []float64) {
	side := l.direct.side
	clear(side[copy(side, r):])
	l.direct.system.SolveOnce(side, side)
	copy(z, side)
}

// factor factors the system with ∇²ℒ at the multipliers y, Σ = sigma·I, and ρ multiplied by stiffen.
func (l *Function) factor(ctx context.Context, y []float64, stiffen, sigma float64, free []bool) bool {
	s := &l.direct
	if s.hessian == nil {
		s.hessian, s.correction = make([]float64, len(l.model.Functions.HessianPattern().Column)), gencanCorrection
		s.hasEntry, s.hasRow = make([]bool, len(s.hessian)), make([]bool, len(l.Rows))
	}
	l.linearize(l.active)
	l.eval.Hessian(s.hessian, l.ObjectiveWeight, y)
	if l.cover() {
		l.analyze(ctx)
	}
	if s.system == nil {
		return false
	}
	l.fill(stiffen, sigma, free)
	return s.correction.Factor(ctx, s.system, 0, 0, 0)
}

// cover marks every entry that is needed now, and reports whether the analysis lacks one. It
// keeps the old entries too, unless they are most of it, since rows come and go and return.
func (l *Function) cover() (missing bool) {
	s := &l.direct
	missing = s.system == nil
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
	return missing
}

// analyze makes the system of the marked entries, or leaves it nil.
func (l *Function) analyze(ctx context.Context) {
	s, jacobian := &l.direct, l.model.Functions.JacobianPattern()
	p := kkt.Pattern{Variables: len(l.x), Jacobian: &nlp.Pattern{Start: []int{0}}, SmallCost: gencanSmallCost}
	l.eachEntry(func(i, j int, _ float64) {
		p.HessianRows, p.HessianColumns = append(p.HessianRows, i), append(p.HessianColumns, j)
	})
	for _, i := range s.rows {
		p.Jacobian.Column = append(p.Jacobian.Column, jacobian.Row(i)...)
		p.Jacobian.Start = append(p.Jacobian.Start, len(p.Jacobian.Column))
	}
	var err error
	s.system, err = kkt.New(ctx, p)
	if s.tooLarge = errors.Is(err, kkt.ErrTooLarge) || err == nil && s.system.Flops() > maxFactorFlops; s.tooLarge {
		s.system = nil
	}
	s.side = make([]float64, len(l.x)+len(s.rows))
}

// eachEntry visits the marked entries of the Hessian.
func (l *Function) eachEntry(visit func(i, j int, value float64)) {
	s, pattern := &l.direct, l.model.Functions.HessianPattern()
	for i := range l.x {
		for k := pattern.Start[i]; k < pattern.Start[i+1]; k++ {
			if s.hasEntry[k] {
				visit(i, pattern.Column[k], s.hessian[k])
			}
		}
	}
}

// fill sets the system's values. A variable that is not free and a row that is
// not active are cut off from the rest.
func (l *Function) fill(stiffen, sigma float64, free []bool) {
	k := l.direct.system
	only := func(coupled bool, value float64) float64 {
		if coupled {
			return value
		}
		return 0
	}
	for j := range free {
		if k.Sigma[j] = 1; free[j] {
			k.Sigma[j] = sigma
		}
	}
	k.Hessian, k.Jacobian = k.Hessian[:0], k.Jacobian[:0]
	l.eachEntry(func(i, j int, value float64) { k.Hessian = append(k.Hessian, only(free[i] && free[j], value)) })
	for place, i := range l.direct.rows {
		columns, values := l.rowGradient(l.model.Functions.JacobianPattern(), i)
		for e, j := range columns {
			k.Jacobian = append(k.Jacobian, only(l.active[i] && free[j], values[e]))
		}
		k.D[place] = 1 / (stiffen * l.Curvature(i))
	}
}
