package plots

import (
	"errors"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

// Sequential draws, against the iteration, the residuals that AKKT, CAKKT and PAKKT ask
// to tend to zero, and the size of the multipliers. Where the residuals fall while the
// multipliers grow without bound, the limit meets the conditions and may not be KKT.
func Sequential(reports ...*theory.SequentialReport) *Figure {
	if len(reports) == 0 {
		return failed(errors.New("there is no report to draw"))
	}
	var runs []*lagrangian.Result
	for _, r := range reports {
		if err := r.Err(); err != nil {
			return failed(err)
		}
		runs = append(runs, &lagrangian.Result{Method: r.Method, Problem: r.Point.Problem})
	}
	type residuals = theory.SequentialResiduals
	panel := func(title string, y Axis, of func(residuals) float64) *Figure {
		var lines []Layer
		for i, label := range runLabels(runs) {
			line := Line{Label: label}
			for _, it := range reports[i].Iterates {
				if it.K == 0 && it.Multipliers == 0 && len(reports[i].Iterates) > 1 {
					continue // a start with no estimate of the multipliers
				}
				line.X, line.Y = append(line.X, float64(it.K)), append(line.Y, of(it))
			}
			lines = append(lines, line)
		}
		return New(Axes{Title: title, X: Axis{Label: `iteration $k$`}, Y: y}, lines...)
	}
	return Grid(2,
		panel("AKKT", Axis{Label: "largest KKT residual", Scale: Log},
			func(it residuals) float64 { return max(it.Violation, it.Stationarity, it.Complementarity) }),
		panel("CAKKT", Axis{Label: `largest $|\lambda_i h_i|$, $|\mu_j g_j|$`, Scale: Log}, func(it residuals) float64 { return it.Products }),
		panel("PAKKT", Axis{Label: "share with the wrong sign", Min: -0.05, Max: 1.05}, func(it residuals) float64 { return it.WrongSign }),
		panel("multipliers", Axis{Label: `$\|(\lambda, \mu)\|_\infty$`, Scale: Log}, func(it residuals) float64 { return it.Multipliers }))
}
