package kink

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

// A program is the convex problem
//
//	minimize cᵀw + Σ rⱼ²/(2δⱼ),  r = r₀ + Aw,  some wᵢ ≥ 0,  others in cones ‖v‖ ≤ p,
//
// where δⱼ = 0 demands rⱼ = 0. It is the dual of a proximal step on the linearized
// pieces, as in a bundle method. Its w starts strictly inside.
type program struct {
	w, cost            []float64
	signed             []bool
	cones              []cone
	residual, softness []float64 // r₀ and δ

	rows, columns []int // of A
	entries       []float64

	// The solution is wanted with the barrier weight mu. It is good if its first
	// residuals are within tolerance, and no group of unknowns costs more than gap.
	mu, gap   float64
	tolerance []float64
	ends      []int // of the groups
}

// A cone is σ = p − ‖v‖²/p ≥ 0, with v = w[first:radius] and p = w[radius].
type cone struct{ first, radius int }

func (c cone) slack(w []float64) float64 {
	p, length := w[c.radius], floats.Norm(w[c.first:c.radius], 2)
	if p <= 0 {
		return -1
	}
	return (p - length) * (p + length) / p
}

// slope returns the derivative of σ in w[i].
func (c cone) slope(w []float64, i int) float64 {
	if i == c.radius {
		return 2 - c.slack(w)/w[i]
	}
	return -2 * w[i] / w[c.radius]
}

func (q *program) addUnknown(start, cost float64, signed bool) {
	q.w, q.cost, q.signed = append(q.w, start), append(q.cost, cost), append(q.signed, signed)
}

// addEntry adds to the column of the last unknown.
func (q *program) addEntry(row int, value float64) {
	q.rows, q.columns, q.entries = append(q.rows, row), append(q.columns, len(q.w)-1), append(q.entries, value)
}

func (q *program) residuals() []float64 {
	r := slices.Clone(q.residual)
	for k, v := range q.entries {
		r[q.rows[k]] += v * q.w[q.columns[k]]
	}
	return r
}

// excess returns the largest residual or cost, as a multiple of its tolerance.
func (q *program) excess(r []float64) (worst float64) {
	for j, limit := range q.tolerance {
		worst = max(worst, math.Abs(r[j])/limit)
	}
	first := 0
	for _, end := range q.ends {
		worst, first = max(worst, floats.Dot(q.cost[first:end], q.w[first:end])/q.gap), end
	}
	return worst
}

// solve takes primal-dual interior-point steps, and reports whether the solution is good.
func (q *program) solve(ctx context.Context) bool {
	const mostSteps, ample, reduction = 80, 0.05, 0.2
	// The multipliers of the unknowns' signs, and then of the cones.
	dual, mu := make([]float64, len(q.w)+len(q.cones)), q.gap
	q.eachSlack(q.w, func(i int, slack float64) { dual[i] = mu / slack })
	var factors *sparse.LDL
	for step, full := 0, 0; step < mostSteps && full < 3 && len(q.w) > 0; step++ {
		r := q.residuals()
		if q.excess(r) <= ample {
			break
		}
		rows, columns, values, d := q.newtonSystem(r, dual, mu)
		var err error
		if factors == nil {
			if factors, err = sparse.Analyze(ctx, len(d), rows, columns); err != nil {
				break
			}
		}
		if _, err = factors.Factor(ctx, values); err != nil || !nlp.Finite(factors.Solve(d, d)) {
			break
		}
		length := q.advance(d[:len(q.w)], dual, mu)
		if length == 1 && mu == q.mu {
			full++
		}
		sum, count := 0.0, 0.0
		q.eachSlack(q.w, func(i int, slack float64) { sum, count = sum+dual[i]*slack, count+1 })
		mu = max(q.mu, (1-(1-reduction)*length)*sum/max(1, count))
	}
	return q.excess(q.residuals()) <= 1
}

// eachSlack visits the quantities that must stay positive, by their index among the multipliers.
func (q *program) eachSlack(w []float64, visit func(i int, slack float64)) {
	for i, signed := range q.signed {
		if signed {
			visit(i, w[i])
		}
	}
	for k, c := range q.cones {
		visit(len(w)+k, c.slack(w))
	}
}

// newtonSystem returns the matrix and the right side of
//
//	[H  Aᵀ  ∇σ ] [Δw]   [μ/w + μ∇σ/σ − c]
//	[A  −δ     ] [ d] = [      −r       ]
//	[∇σᵀ   −σ/ν] [ e]   [       0       ]
//
// where H = s/w − ν∇²σ, and s and ν are the multipliers.
func (q *program) newtonSystem(r, dual []float64, mu float64) (rows, columns []int, values, right []float64) {
	add := func(i, j int, v float64) {
		rows, columns, values = append(rows, i), append(columns, j), append(values, v)
	}
	n := len(q.w)
	right = make([]float64, n+len(r)+len(q.cones))
	for i, w := range q.w {
		right[i] = -q.cost[i]
		if q.signed[i] {
			add(i, i, dual[i]/w)
			right[i] += mu / w
		} else {
			add(i, i, 0)
		}
	}
	for j := range r {
		add(n+j, n+j, -q.softness[j])
		right[n+j] = -r[j]
	}
	for k, v := range q.entries {
		add(n+q.rows[k], q.columns[k], v)
	}
	for k, c := range q.cones {
		own, nu, slack, p := n+len(r)+k, dual[n+k], c.slack(q.w), q.w[c.radius]
		add(own, own, -slack/nu)
		for i := c.first; i <= c.radius; i++ {
			add(own, i, c.slope(q.w, i))
			right[i] += mu / slack * c.slope(q.w, i)
			if share := q.w[i] / p; i < c.radius {
				add(i, i, 2*nu/p)
				add(c.radius, i, -2*nu/p*share)
				add(c.radius, c.radius, 2*nu/p*share*share)
			}
		}
	}
	return rows, columns, values, right
}

// advance moves w and the multipliers along the Newton step, short of the
// boundary, and returns the shorter of their two lengths.
func (q *program) advance(step, dual []float64, mu float64) float64 {
	const toBoundary, coneMargin, backtrack = 0.99, 0.1, 0.7
	change, primalLength, dualLength := make([]float64, len(dual)), 1.0, 1.0
	q.eachSlack(q.w, func(i int, slack float64) {
		rate := 0.0
		if i < len(step) {
			if rate = step[i]; rate < 0 {
				primalLength = min(primalLength, -toBoundary*slack/rate)
			}
		} else {
			c := q.cones[i-len(step)]
			for j := c.first; j <= c.radius; j++ {
				rate += c.slope(q.w, j) * step[j]
			}
		}
		if change[i] = (mu-dual[i]*rate)/slack - dual[i]; change[i] < 0 {
			dualLength = min(dualLength, -toBoundary*dual[i]/change[i])
		}
	})
	trial := floats.AddScaledTo(make([]float64, len(step)), q.w, primalLength, step)
	for slices.ContainsFunc(q.cones, func(c cone) bool { return c.slack(trial) < coneMargin*c.slack(q.w) }) && primalLength > rounding {
		primalLength *= backtrack
		floats.AddScaledTo(trial, q.w, primalLength, step)
	}
	q.w = trial
	floats.AddScaled(dual, dualLength, change)
	return min(primalLength, dualLength)
}
