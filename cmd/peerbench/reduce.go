package main

import (
	"math"

	"github.com/auglag/auglag/lagrangian"
)

// reduced is a problem as Ipopt gets it. Affine constraints on one variable have
// become bounds, as a modelling system's presolve would make them.
type reduced struct {
	lower, upper       []float64
	rows               []int // the constraints that remain
	rowLower, rowUpper []float64

	// The entries of the Jacobian that remain: their places in the whole one, and coordinates.
	entries, entryRows, entryColumns []int
}

func reduce(p *lagrangian.Problem) (*reduced, error) {
	slopes, intercepts, err := affineRows(p)
	if err != nil {
		return nil, err
	}
	r := &reduced{}
	r.lower, r.upper = p.Bounds()
	rowLower, rowUpper := p.Sides()
	rows, columns := p.JacobianPattern()
	for i, from := 0, 0; i < len(rowLower); i++ {
		to := from
		for to < len(rows) && rows[to] == i {
			to++
		}
		lower, upper := rowLower[i]-intercepts[i], rowUpper[i]-intercepts[i]
		switch {
		case to == from && lower <= 0 && 0 <= upper: // a constant row that holds
		case to == from+1 && r.tighten(columns[from], lower/slopes[from], upper/slopes[from]):
		default:
			for k := from; k < to; k++ {
				r.entries, r.entryRows, r.entryColumns = append(r.entries, k), append(r.entryRows, len(r.rows)), append(r.entryColumns, columns[k])
			}
			r.rows, r.rowLower, r.rowUpper = append(r.rows, i), append(r.rowLower, rowLower[i]), append(r.rowUpper, rowUpper[i])
		}
		from = to
	}
	return r, nil
}

// tighten confines variable j to the interval between a and b, unless that is
// undefined or would leave it no value.
func (r *reduced) tighten(j int, a, b float64) bool {
	lower, upper := max(r.lower[j], min(a, b)), min(r.upper[j], max(a, b))
	if !(lower <= upper) {
		return false
	}
	r.lower[j], r.upper[j] = lower, upper
	return true
}

// affineRows returns the Jacobian and the constraints at 0. A slope is NaN if it
// is zero or changes among a few far-flung points. That is no proof of being
// affine, but every answer is checked on the problem as written.
func affineRows(p *lagrangian.Problem) (slopes, intercepts []float64, err error) {
	e, err := p.Evaluator()
	if err != nil {
		return nil, nil, err
	}
	rows, _ := p.JacobianPattern()
	x, jacobian := p.Start(), make([]float64, len(rows))
	for _, probe := range []float64{0, 0.731, -1.37, 4.1e6, -5.3e6} {
		for j := range x {
			x[j] = probe
		}
		values, err := e.At(x)
		if err != nil {
			return nil, nil, err
		}
		if err := e.Jacobian(jacobian); err != nil {
			return nil, nil, err
		}
		if probe == 0 {
			slopes, intercepts = append(slopes, jacobian...), append(intercepts, values.Constraints...)
		}
		for k, slope := range jacobian {
			if slope != slopes[k] || slope == 0 {
				slopes[k] = math.NaN()
			}
		}
	}
	return slopes, intercepts, nil
}
