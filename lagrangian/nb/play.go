package nb

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/plots"
)

const (
	// mostPlayed iterations of a run get a frame.
	mostPlayed = 100
	// mostPlayedVariables is the longest x whose coordinates are drawn.
	mostPlayedVariables = 500
)

// Play shows a run iteration by iteration, with a slider as in [Sliders]. Beside
// the history of the violation, or of the objective if there is no violation,
// it draws the iterate: for one or two variables on the subproblem that it
// solves, or else on the objective, and for more coordinate by coordinate.
// A Window, at most one, chooses the part of the plane. Of a run longer than
// 100 iterations, 100 evenly spaced ones are shown.
func Play(run *lagrangian.Result, window ...plots.Window) {
	o, err := playOutput(run, window)
	if err != nil {
		Check(fmt.Errorf("nb.Play: %w", err))
	}
	display(o)
}

func playOutput(run *lagrangian.Result, windows []plots.Window) (output, error) {
	switch {
	case run == nil || run.Problem == nil || len(run.Trace) == 0:
		return output{}, errors.New("the run is nil or has no trace")
	case len(windows) > 1:
		return output{}, fmt.Errorf("it takes one Window, not %d", len(windows))
	}
	var window plots.Window
	if len(windows) == 1 {
		window = windows[0]
	}
	last := len(run.Trace) - 1
	slider := Slider{Label: "iteration", Start: float64(last)}
	// A path shows most at its end, and a subproblem before the run has converged.
	if k := 1 + slices.IndexFunc(run.Trace[1:], func(it lagrangian.Iteration) bool { return !it.Greedy }); showsSubproblem(run, k) {
		slider.Start = float64(k)
	}
	for i, stops := 0, min(last, mostPlayed); i <= stops; i++ {
		k := i * last / max(stops, 1)
		slider.Values, slider.Names = append(slider.Values, float64(k)), append(slider.Names, iterationInWords(k, run.Trace[k]))
	}
	iterate, history := iteratePanel(run, window), violationPanel
	alwaysFeasible := !slices.ContainsFunc(run.Trace, func(it lagrangian.Iteration) bool { return it.Violation != 0 })
	if alwaysFeasible && len(run.X) <= mostPlayedVariables {
		history = objectivePanel
	}
	return slidersOutput(func(v []float64) *plots.Figure {
		return plots.Grid(2, iterate(int(v[0])), historyPanel(run, history, int(v[0])))
	}, []Slider{slider})
}

// The first panels of plots.Convergence.
const objectivePanel, violationPanel = 0, 1

func historyPanel(run *lagrangian.Result, panel, k int) *plots.Figure {
	return plots.Convergence(run).Panel(panel).Add(plots.VLine{X: float64(k)})
}

func iterationInWords(k int, it lagrangian.Iteration) string {
	words := fmt.Sprintf("%d: objective %.6g, violation %.2g", k, it.Objective, it.Violation)
	if remarks := it.Remarks(); remarks != "" {
		words += "; " + remarks
	}
	return words
}

func showsSubproblem(run *lagrangian.Result, k int) bool {
	_, err := run.Subproblem(k)
	return err == nil && len(run.X) <= 2 && run.Trace[k].Barrier == 0
}

// iteratePanel returns the function that draws iterate k, on axes that suit the whole run.
func iteratePanel(run *lagrangian.Result, w plots.Window) func(k int) *plots.Figure {
	switch n := len(run.X); {
	case n > mostPlayedVariables:
		return func(k int) *plots.Figure { return historyPanel(run, objectivePanel, k) }
	case n > 2:
		return coordinatesPanel(run.Trace)
	}
	picture := plots.Function
	if len(run.X) == 2 {
		picture = plots.Contour
	}
	whole := picture(run.Problem, w, run)
	if whole.Err() != nil {
		return func(int) *plots.Figure { return whole }
	}
	x, y := whole.Panels[0].X, whole.Panels[0].Y
	fixed := plots.Window{XMin: x.Min, XMax: x.Max, YMin: y.Min, YMax: y.Max}
	return func(k int) *plots.Figure {
		if showsSubproblem(run, k) {
			return plots.Subproblem(k, w, run)
		}
		soFar := *run
		soFar.Trace = run.Trace[:k+1]
		f := picture(run.Problem, fixed, &soFar)
		if f.Err() == nil {
			f.Panels[0].Title.Text = "the objective"
		}
		return f
	}
}

// coordinatesPanel draws xⱼ against j. The axis holds the iterates that were not
// greedy, and a coordinate beyond it is marked on its edge.
func coordinatesPanel(trace lagrangian.Trace) func(k int) *plots.Figure {
	low, high := math.Inf(1), math.Inf(-1)
	for _, it := range trace {
		for _, xj := range it.X {
			if !it.Greedy && it.InnerStatus != lagrangian.Unbounded && !math.IsInf(xj, 0) && !math.IsNaN(xj) {
				low, high = min(low, xj), max(high, xj)
			}
		}
	}
	if low > high {
		low, high = 0, 0
	}
	margin := 0.1 * max(high-low, 1e-3*max(1, math.Abs(high)))
	low, high = low-margin, high+margin
	axes := plots.Axes{
		X: plots.Axis{Label: `index $j$`, Min: 0.5, Max: float64(len(trace[0].X)) + 0.5},
		Y: plots.Axis{Label: `coordinate $x^k_j$`, Min: low - margin/2, Max: high + margin/2},
	}
	return func(k int) *plots.Figure {
		inside := plots.Points{Style: plots.Pen(0)}
		beyond := plots.Points{Label: "beyond the axis", Style: plots.Style{Color: plots.Pen(1).Color, Marker: plots.Cross}}
		for j, xj := range trace[k].X {
			points := &inside
			if xj < low || xj > high {
				points = &beyond
			}
			points.X, points.Y = append(points.X, float64(j+1)), append(points.Y, max(low, min(xj, high)))
		}
		if !slices.ContainsFunc(trace, func(it lagrangian.Iteration) bool { return it.Greedy }) {
			beyond.Label = ""
		}
		return plots.New(axes, inside, beyond)
	}
}
