package classical

import (
	"context"
	"math"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// system is Newton's equation for φ in augmented form,
//
//	[ ∇²ℒ + Σ + δI   Jᵀ ] [ d ]     [ ∇f + Jᵀy + z ]
//	[ J             −D  ] [ w ] = − [ h            ],
//
// where Σ holds ψ″ of the bounds and D holds 1/ψ″ of the rows: 1/ρ for the
// penalty. A kept equality has D = 0, and only such a row has an h. Eliminating
// w gives ∇²φ d = −∇φ, and y + w predicts the multipliers at x + d.
type system struct {
	*kkt.System
	correction        kkt.Correction
	jacobian, hessian *nlp.Pattern

	gradients []float64 // all of J, of which the matrix has the rows present and the variables not held
	present   []bool    // rows that are kept, or on which φ is curved
}

func newSystem(ctx context.Context, m *nlp.Model) (k *system, err error) {
	if 3*m.Functions.HessianSize() > kkt.MaxEntries { // its pattern and values are held beside the factor
		return nil, kkt.ErrTooLarge
	}
	n, rows := m.Dims()
	k = &system{correction: kkt.Ipopt(), jacobian: m.Functions.JacobianPattern(), hessian: m.Functions.HessianPattern()}
	k.gradients, k.present = make([]float64, len(k.jacobian.Column)), make([]bool, rows)
	// δ may fall until the steps on a linear φ reach the size at which it counts as unbounded.
	k.correction.Last, k.correction.Least = k.correction.First, 1e-30
	k.System, err = kkt.New(ctx, kkt.Pattern{Variables: n, Jacobian: k.jacobian, HessianRows: k.hessian.Rows(), HessianColumns: k.hessian.Column})
	return k, err
}

// load fills in the derivatives at the current point, leaving out the held
// variables, and entries that are not finite, as that of x^1.5 at 0.
func (s *Solver) load() {
	k := s.system
	for i, curvature := range s.now.rowCurvature {
		k.present[i] = s.kept(i) || nlp.Finite(1/curvature)
	}
	s.eval.Jacobian(k.gradients, nil)
	copy(k.Jacobian, k.gradients)
	s.eval.Hessian(k.Hessian, 1, s.now.y)
	mask := func(p *nlp.Pattern, values []float64, i int, keep bool) {
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			if !keep || s.held[p.Column[e]] || !nlp.Finite(values[e]) {
				values[e] = 0
			}
		}
	}
	for i, present := range k.present {
		mask(k.jacobian, k.Jacobian, i, present)
	}
	for j, held := range s.held {
		mask(k.hessian, k.Hessian, j, !held)
	}
}

// factor sets Σ and D, and factors the matrix with the least δ that makes the
// step the minimizer of a convex model.
func (s *Solver) factor(ctx context.Context) bool {
	k, deltaC := s.system, 0.0
	for j, held := range s.held {
		if k.Sigma[j] = s.now.boundCurvature[j]; held {
			k.Sigma[j] = 1
		}
	}
	for i, present := range k.present {
		switch {
		case !present:
			k.D[i] = 1
		case s.kept(i):
			k.D[i], deltaC = 0, kkt.DeltaC
		default:
			k.D[i] = 1 / s.now.rowCurvature[i]
		}
	}
	return k.correction.Factor(ctx, k.System, 0, 0, deltaC)
}

// solve solves the system in place and reports whether the result is finite.
func (k *system) solve(b []float64) bool { return !math.IsInf(k.Solve(b, b), 1) }

// rowSlope returns ∇cᵢᵀd.
func (k *system) rowSlope(i int, d []float64) (slope float64) {
	values := k.gradients[k.jacobian.Start[i]:]
	for e, j := range k.jacobian.Row(i) {
		if d[j] != 0 { // a held variable may have no finite derivative
			slope += values[e] * d[j]
		}
	}
	return slope
}
