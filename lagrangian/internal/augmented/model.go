package augmented

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// piecewise is a model of L that linearizes the rows and, with Kinks, keeps their kinks:
//
//	m(d) = (∇f + γ(x − x̄))ᵀd + ½dᵀ(∇²ℒ + γI)d + Σ (ρᵢ/2) dist(cᵢ + ȳᵢ/ρᵢ + ∇cᵢᵀd, sides)².
//
// Without Kinks it is Newton's quadratic, which sees only the rows active now.
// Among thousands of inequalities, its steps stop at the first that it did not see.
type piecewise struct {
	reach  []float64 // by row: ‖∇cᵢ‖₂ when it was last computed
	wanted []bool

	// The rows that the step may reach, packed.
	rows    []modelRow
	columns []int
	entries []float64
}

type modelRow struct {
	value, lower, upper, rho float64
	rate                     float64 // ∇cᵢᵀp, along the current direction
	end                      int     // of its entries
}

func (r *modelRow) excess(value float64) float64 {
	if value > r.upper {
		return value - r.upper
	}
	if value < r.lower {
		return value - r.lower
	}
	return 0
}

// A row joins the model if a step of this share of the radius can bring it to its kink.
const reachShare = 0.5

// PrepareModel starts the model at d = 0, for steps with ‖d‖∞ ≤ radius.
func (l *Function) PrepareModel(radius float64) {
	m, pattern := &l.piecewise, l.model.Functions.JacobianPattern()
	m.rows, m.columns, m.entries = m.rows[:0], m.columns[:0], m.entries[:0]
	wanted := l.active
	if l.Kinks {
		wanted = l.within(radius)
	}
	l.linearize(wanted)
	l.eval.PrepareProducts(l.ObjectiveWeight, l.Multipliers)

	pack := func(i int) {
		columns, values := l.rowGradient(pattern, i)
		m.columns, m.entries = append(m.columns, columns...), append(m.entries, values...)
		row := modelRow{rho: l.Curvature(i), end: len(m.entries)} // without its kink, an equality
		if l.Kinks {
			row.value, row.lower, row.upper = l.Rows[i]+l.Shifts[i]/row.rho, l.model.RowLower[i], l.model.RowUpper[i]
			m.reach[i] = math.Sqrt(floats.Dot(values, values))
		}
		m.rows = append(m.rows, row)
	}
	// With the active rows together, the branches on a row's side are predictable.
	for _, i := range l.actives {
		pack(i)
	}
	for i := range wanted {
		if wanted[i] && !l.active[i] {
			pack(i)
		}
	}
}

// within marks the rows that are active, or may become so within the radius.
func (l *Function) within(radius float64) []bool {
	m, lower, upper := &l.piecewise, l.model.RowLower, l.model.RowUpper
	if m.reach == nil {
		m.reach, m.wanted = slices.Repeat([]float64{math.Inf(1)}, len(l.Rows)), make([]bool, len(l.Rows))
	}
	for i, c := range l.Rows {
		margin := reachShare * radius * m.reach[i]
		m.wanted[i] = (l.Shifts[i] != 0 || c+margin >= upper[i] || c-margin <= lower[i]) && l.RowScale[i] != 0
	}
	return m.wanted
}

// Advance moves the model's d along p to its first minimizer, or by limit·p if
// that is nearer, given the slope at d. It returns the multiple of p and writes
// the change in the model's gradient.
func (l *Function) Advance(change, p []float64, slope, limit float64) float64 {
	m := &l.piecewise
	l.eval.HessianProduct(change, p)
	floats.AddScaled(change, l.Gamma, p)
	start := 0
	for i := range m.rows {
		row, rate := &m.rows[i], 0.0
		entries := m.entries[start:row.end]
		for k, j := range m.columns[start:row.end] {
			rate += entries[k] * p[j]
		}
		row.rate, start = rate, row.end
	}

	t := m.minimize(slope, floats.Dot(p, change), limit)

	floats.Scale(t, change)
	start = 0
	for i := range m.rows {
		row := &m.rows[i]
		before := row.excess(row.value)
		row.value += t * row.rate
		if weight := row.rho * (row.excess(row.value) - before); weight != 0 {
			entries := m.entries[start:row.end]
			for k, j := range m.columns[start:row.end] {
				change[j] += weight * entries[k]
			}
		}
		start = row.end
	}
	return t
}

// minimize finds a zero of the model's slope along the rows' rates in (0, limit],
// by Newton's method inside a bracket. The slope is piecewise linear in t.
func (m *piecewise) minimize(slope, curvature, limit float64) float64 {
	const maxPasses, flatEnough = 20, 1e-2
	t, low, high := 0.0, 0.0, math.Inf(1)
	for range maxPasses {
		first, second := slope+t*curvature, curvature
		for i := range m.rows {
			row := &m.rows[i]
			excess := row.excess(row.value + t*row.rate)
			first += row.rho * row.rate * (excess - row.excess(row.value))
			if excess != 0 || row.lower == row.upper {
				second += row.rho * row.rate * row.rate
			}
		}
		if math.Abs(first) <= -flatEnough*slope || (first < 0 && t == limit) {
			break
		}
		if first < 0 {
			low = t
		} else {
			high = t
		}
		if t -= first / second; !(low < t && t < high) {
			t = (low + high) / 2
		}
		t = min(t, limit)
	}
	return t
}
