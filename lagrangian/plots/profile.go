package plots

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/mathtext"
	"github.com/auglag/auglag/lagrangian/study"
)

// PerformanceProfile draws, for each solver of a study, the share of the problems
// that it solves within τ times the least cost of any solver. The height at the
// left is how often it is the best, and at the right how often it succeeds.
func PerformanceProfile(r *study.Results, cost study.Measure) *Figure {
	profiles, err := r.PerformanceProfiles(cost)
	if err != nil {
		return failed(err)
	}
	return profileFigure(Literal(costName(cost))+`, as a multiple $\tau$ of the best`, 1, profiles)
}

// DataProfile draws, for each solver of a study, the share of the problems that
// it solves within a budget. Evaluations are counted in units of n + 1.
func DataProfile(r *study.Results, cost study.Measure) *Figure {
	profiles, err := r.DataProfiles(cost)
	if err != nil {
		return failed(err)
	}
	label := "budget of " + Literal(costName(cost))
	if cost == study.Evaluations {
		label += `, in units of $n+1$`
	}
	least := math.Inf(1)
	for _, p := range profiles {
		if k := slices.IndexFunc(p.X, func(x float64) bool { return x > 0 }); k >= 0 {
			least = min(least, p.X[k]/profileMargin)
		}
	}
	if !finite(least) {
		least = 1
	}
	return profileFigure(label, least, profiles)
}

func costName(cost study.Measure) string {
	if cost == study.Inner || cost == study.Outer {
		return string(cost) + " iterations"
	}
	return string(cost)
}

// profileMargin is the factor by which the axis goes beyond the outermost step.
const profileMargin = 1.5

// profileFigure draws the profiles from one abscissa to beyond the last step of any.
func profileFigure(label string, from float64, profiles []study.Profile) *Figure {
	to := 2 * from
	for _, p := range profiles {
		if len(p.X) > 0 {
			to = max(to, profileMargin*p.X[len(p.X)-1])
		}
	}
	layers := make([]Layer, len(profiles))
	for i, p := range profiles {
		line := Line{Label: mathtext.MethodLabel(p.Solver), Steps: true}
		for _, x := range slices.Concat([]float64{from}, p.X, []float64{to}) {
			if x >= from {
				line.X, line.Y = append(line.X, x), append(line.Y, p.At(x))
			}
		}
		layers[i] = runLayer{Layer: line, method: true}
	}
	const headroom = 0.02 // keeps a profile at 0 or 1 off the frame
	return New(Axes{
		X: Axis{Label: label, Scale: Log, Min: from, Max: to},
		Y: Axis{Label: "share of problems solved", Min: -headroom, Max: 1 + headroom},
	}, layers...)
}
