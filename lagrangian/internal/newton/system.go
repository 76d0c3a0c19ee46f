package newton

import (
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

const (
	// The search for a γ that gives the right inertia starts at firstGamma, or
	// below the last γ that was needed, and climbs faster the first time.
	firstGamma       = 1e-4
	smallestGamma    = 1e-20
	largestGamma     = 1e40
	gammaDecay       = 3
	gammaGrowth      = 8
	firstGammaGrowth = 100

	// Where a factorization costs over costlyFlops and a γ has been needed several
	// times in a row, γ = 0 is tried only every zeroGammaPeriod-th time.
	costlyFlops     = 1e6
	zeroGammaPeriod = 3

	// A factorization beyond these sizes is not attempted.
	mostFlops   = 3e11
	mostEntries = 100_000_000

	// untrustedResidual is the backward error at which a solve has failed.
	untrustedResidual = 1e-6
)

// system is the primal-dual Newton system
//
//	[ H + Σ + γI   Aᵀ  ] [dw]   [bw]
//	[ A           −δI  ] [dy] = [by],     Σ = z/gap summed over a variable's bounds,
//
// which is also Newton's system for the regularized augmented Lagrangian with
// ρ = 1/δ. The slacks are eliminated before it is factored.
type system struct {
	*form
	hessian hessian
	ldl     *sparse.LDL

	// values lists the diagonal, then J, then the entries of the Hessian model.
	values, diagonal, jacobianPart, hessianPart []float64

	weight       []float64 // Σ
	gamma, delta float64
	lastGamma    float64 // the latest γ that the inertia called for
	corrected    bool    // whether it called for the present one
	streak       int     // how many in a row it called for
	work         []float64
}

func newSystem(p *form, h hessian) *system {
	order := p.n + p.m
	hessianRows, hessianColumns := h.entries()
	size := order + len(p.source) + len(hessianRows)
	rows, columns := make([]int, 0, size), make([]int, 0, size)
	for j := range order {
		rows, columns = append(rows, j), append(columns, j)
	}
	for i := range p.m {
		for _, j := range p.jacobian.Row(i) {
			rows, columns = append(rows, p.n+i), append(columns, j)
		}
	}
	rows, columns = append(rows, hessianRows...), append(columns, hessianColumns...)
	values := make([]float64, size)
	ldl := sparse.Analyze(order+2*h.border(), rows, columns)
	ldl.MaxNegative = p.m + h.border()
	return &system{
		form: p, hessian: h, ldl: ldl,
		values: values, diagonal: values[:order],
		jacobianPart: values[order : order+len(p.source)], hessianPart: values[order+len(p.source):],
		weight: make([]float64, p.n+p.slacks), work: make([]float64, order+2*h.border()),
	}
}

func (k *system) tooLarge() bool { return k.ldl.Flops() > mostFlops || k.ldl.Entries() > mostEntries }

// load sets A, Σ, and the H of weight·σf + yᵀr at the point last evaluated.
func (k *system) load(at *point, d *derivatives, weight float64, y, z []float64) {
	copy(k.jacobianPart, d.jacobian)
	k.hessian.fill(k.hessianPart, weight, y)
	clear(k.weight)
	for i, b := range k.bounds {
		k.weight[b.index] += z[i] / at.gap[i]
	}
}

// inertiaFault tells what is wrong with a factorization.
type inertiaFault int

const (
	sound      inertiaFault = iota
	indefinite              // H + Σ + γI has negative curvature along the constraints
	singular                // a zero eigenvalue, or too few negative ones
)

// factorWith factors the matrix for the given γ and δ.
func (k *system) factorWith(gamma, delta float64) inertiaFault {
	k.gamma, k.delta = gamma, delta
	for j := range k.n {
		k.diagonal[j] = k.weight[j] + gamma
	}
	for i := range k.m {
		k.diagonal[k.n+i] = -delta
		if i < k.slacks {
			k.diagonal[k.n+i] -= 1 / k.slackWeight(i)
		}
	}
	inertia, err := k.ldl.Factor(k.values)
	switch negative := k.m + k.hessian.border(); {
	case err != nil || inertia.Negative > negative:
		return indefinite
	case inertia.Zero > 0 || inertia.Negative < negative:
		return singular
	}
	return sound
}

func (k *system) slackWeight(i int) float64 {
	return max(k.weight[k.n+i]+k.gamma, smallestGap)
}

// factor factors the matrix with the least γ ≥ floor on its ladder that makes
// the step a minimizer of the quadratic model. If the matrix is singular, δ is
// raised to fallback first. It reports whether there is such a γ.
func (k *system) factor(floor, delta, fallback float64) bool {
	gamma, growth := floor, float64(gammaGrowth)
	if k.lastGamma == 0 {
		growth = firstGammaGrowth
	}
	k.corrected = k.streak%zeroGammaPeriod != 0 && k.streak > zeroGammaPeriod && k.lastGamma > 0 && k.ldl.Flops() > costlyFlops
	if k.corrected {
		gamma = max(smallestGamma, k.lastGamma/gammaDecay, floor)
	}
	for gamma <= largestGamma {
		fault := k.factorWith(gamma, delta)
		switch {
		case fault == sound:
			if k.streak++; k.corrected {
				k.lastGamma = gamma
			} else {
				k.streak = 0
			}
			return true
		case fault == singular && delta < fallback && k.m > 0:
			delta = fallback
		case k.corrected:
			gamma *= growth
			if fault == singular && gamma > 1 && k.m > 0 {
				delta *= gammaGrowth // the rows are so large that δ is lost in their rounding
			}
		case k.lastGamma == 0:
			gamma, k.corrected = max(firstGamma, 2*floor), true
		default:
			gamma, k.corrected = max(smallestGamma, k.lastGamma/gammaDecay, 2*floor), true
		}
	}
	return false
}

// solve solves the system in place, and reports whether to trust the result.
func (k *system) solve(bw, by []float64) bool {
	n := k.n
	clear(k.work[n+k.m:])
	copy(k.work, bw[:n])
	copy(k.work[n:], by)
	for i := range k.slacks {
		k.work[n+i] += bw[n+i] / k.slackWeight(i)
	}
	residual := k.ldl.Solve(k.work, k.work)
	copy(bw[:n], k.work)
	for i := range k.slacks {
		// Either equation gives ds. Division by a small Σ would magnify errors.
		dy := k.work[n+i]
		if weight := k.slackWeight(i); weight >= 1 {
			bw[n+i] = (bw[n+i] + dy) / weight
			continue
		}
		ds := -by[i] - k.delta*dy
		values := k.jacobianPart[k.jacobian.Start[i]:]
		for e, j := range k.jacobian.Row(i) {
			ds += values[e] * bw[j]
		}
		bw[n+i] = ds
	}
	copy(by, k.work[n:])
	return residual <= untrustedResidual
}
