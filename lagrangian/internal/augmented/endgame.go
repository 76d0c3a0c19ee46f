package augmented

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// The end game's systems have −1/(stiffness·ρ) where Newton's has 0, so that
	// dependent rows do no harm.
	stiffness = 1e6

	maxEndGameSteps = 12
	// It is given up after this many steps that fail to halve the best residual.
	endGamePatience = 2

	// A step with a larger backward error is refused.
	trustedError = 1e-6
)

// EndGame takes Newton steps on the KKT equations of the active rows from x and
// its estimates y, improving both in place. Near a regular solution they
// converge superlinearly. It reports whether done accepted a point,
// given its largest residual, and the steps taken. It leaves l's Shifts as they were.
func (l *Function) EndGame(ctx context.Context, x, y []float64, done func(residual float64) bool) (converged bool, steps int) {
	defer func(p Parameters) { l.Parameters = p }(l.Parameters)
	l.Shifts, l.Gamma = y, 0
	n, m := len(x), l.model
	g, free := make([]float64, n), make([]bool, n)
	best, idle := math.Inf(1), 0
	for ; ; steps++ {
		l.Value(x)
		for i := range y {
			if !l.active[i] {
				y[i] = 0
			}
		}
		l.eval.Gradient(g, 1, y)
		residual := max(m.Stationarity(x, g), l.activeGap())
		if done(residual) {
			return true, steps
		}
		if idle++; residual < best/2 {
			best, idle = residual, 0
		}
		if idle >= endGamePatience || steps == maxEndGameSteps {
			return false, steps
		}

		for j, xj := range x {
			free[j] = (xj > m.Lower[j] || g[j] < 0) && (xj < m.Upper[j] || g[j] > 0)
		}
		if !l.factor(ctx, y, stiffness, 0, free) || !l.solveKKT(g, free) {
			return false, steps
		}
		floats.Add(x, l.direct.side[:n])
		nlp.Clip(x, m.Lower, m.Upper)
		for place, i := range l.direct.rows {
			y[i] += l.direct.side[n+place]
		}
	}
}

// solveKKT leaves in the system's side its solution for the right-hand side −(g, gap).
func (l *Function) solveKKT(g []float64, free []bool) bool {
	s := &l.direct
	for j := range g {
		s.side[j] = 0
		if free[j] {
			s.side[j] = -g[j]
		}
	}
	for place, i := range s.rows {
		s.side[len(g)+place] = -l.gap(i)
	}
	return s.system.Solve(s.side, s.side) <= trustedError
}

// gap returns how far an active row is from the side that it presses on, and 0 for any other.
func (l *Function) gap(i int) float64 {
	if !l.active[i] {
		return 0
	}
	shifted := l.Rows[i] + l.Shifts[i]/l.Penalty(i)
	return l.Rows[i] - min(max(shifted, l.model.RowLower[i]), l.model.RowUpper[i])
}

func (l *Function) activeGap() (largest float64) {
	for _, i := range l.actives {
		largest = max(largest, math.Abs(l.gap(i)))
	}
	return largest
}
