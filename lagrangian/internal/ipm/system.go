package ipm

import (
	"context"

	"github.com/auglag/auglag/lagrangian/internal/kkt"
)

// maxBackwardError is the error at which a solve has failed (Ipopt's residual_ratio_singular is 1e-5).
const maxBackwardError = 1e-6

// system is the primal-dual Newton system
//
//	[ H + Σ + δI   Aᵀ   ] [dw]   [bw]
//	[ A           −δc I ] [dy] = [by],     Σ = z/gap summed over a variable's bounds,
//
// which is also Newton's system for the regularized augmented Lagrangian with
// ρ = 1/δc. The slacks are eliminated before it is factored.
type system struct {
	*kkt.System
	*form
	hessian    hessian
	correction kkt.Correction

	sigmas []float64 // Σ, of which System has the parts for x and for the slacks
	work   []float64

	unchecked bool // solutions are neither refined nor checked
}

func newSystem(ctx context.Context, p *form, h hessian) (*system, error) {
	rows, columns := h.entries()
	pattern := kkt.Pattern{Variables: p.n, Jacobian: &p.jacobian, HessianRows: rows, HessianColumns: columns, Border: h.border()}
	if !p.model.Small() {
		pattern.SmallCost = 1
	}
	matrix, err := kkt.New(ctx, pattern)
	if err != nil {
		return nil, err
	}
	sigmas := make([]float64, p.n+p.slacks)
	matrix.Sigma, matrix.SlackSigma = sigmas[:p.n], sigmas[p.n:]
	return &system{System: matrix, form: p, hessian: h, correction: kkt.Ipopt(), sigmas: sigmas, work: make([]float64, p.n+p.m+2*h.border())}, nil
}

// load sets A, Σ, and the H of weight·σf + yᵀr at the point last evaluated.
func (k *system) load(at *point, d *derivatives, weight float64, y, z []float64) {
	copy(k.Jacobian, d.jacobian)
	k.hessian.fill(k.Hessian, weight, y)
	clear(k.sigmas)
	for i, b := range k.bounds {
		k.sigmas[b.index] += z[i] / at.gap[i]
	}
}

// factor factors the matrix with the least δ ≥ floor that corrects its inertia.
func (k *system) factor(ctx context.Context, floor, deltaC, fallbackC float64) bool {
	return k.correction.Factor(ctx, k.System, floor, deltaC, fallbackC)
}

// solve solves the system in place, and reports whether to trust the result.
func (k *system) solve(bw, by []float64) bool {
	n := k.n
	clear(k.work[n+k.m:])
	copy(k.work, bw[:n])
	copy(k.work[n:], by)
	for i := range k.slacks {
		k.work[n+i] += bw[n+i] / k.SlackPivot(i)
	}
	trusted := true
	if k.unchecked {
		k.SolveOnce(k.work, k.work)
	} else {
		trusted = k.Solve(k.work, k.work) <= maxBackwardError
	}
	copy(bw[:n], k.work)
	for i := range k.slacks {
		// Either equation gives ds. Division by a small Σ would magnify errors.
		dy := k.work[n+i]
		if pivot := k.SlackPivot(i); pivot >= 1 {
			bw[n+i] = (bw[n+i] + dy) / pivot
			continue
		}
		ds := -by[i] - k.DeltaC*dy
		values := k.Jacobian[k.jacobian.Start[i]:]
		for e, j := range k.jacobian.Row(i) {
			ds += values[e] * bw[j]
		}
		bw[n+i] = ds
	}
	copy(by, k.work[n:])
	return trusted
}
