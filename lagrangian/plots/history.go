package plots

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
)

// Convergence draws the objective, the infeasibility and the parameters ρ and γ
// of each run against the outer iteration, with a ring round the greedy
// iterations. A barrier weight gets a panel too, and a parameter that is zero
// in every run gets none.
func Convergence(runs ...*lagrangian.Result) *Figure {
	if err := checkRuns(runs); err != nil {
		return failed(err)
	}
	objective := func(it lagrangian.Iteration) float64 { return it.Objective }
	panels := []*Figure{
		History(Axis{Label: `objective $f(x^k)$`, Scale: objectiveScale(magnitudes(runs, objective))}, objective, runs...),
		History(Axis{Label: `infeasibility $I_k$`, Scale: Log}, func(it lagrangian.Iteration) float64 { return it.Violation }, runs...),
	}
	for _, parameter := range []struct {
		label string
		of    func(lagrangian.Iteration) float64
	}{
		{`penalty $\rho_k$`, func(it lagrangian.Iteration) float64 { return it.Rho }},
		{`regularization $\gamma_k$`, func(it lagrangian.Iteration) float64 { return it.Gamma }},
		{`barrier weight $t_k$`, func(it lagrangian.Iteration) float64 { return it.Barrier }},
	} {
		ofSubproblem := func(it lagrangian.Iteration) float64 {
			if it.K == 0 {
				return math.NaN() // the start has no subproblem
			}
			return parameter.of(it)
		}
		sizes := magnitudes(runs, ofSubproblem)
		positive := slices.DeleteFunc(slices.Clone(sizes), func(v float64) bool { return v == 0 })
		if len(positive) == 0 {
			continue
		}
		scale := Log
		if len(positive) < len(sizes) && slices.Max(positive) < 10*slices.Min(positive) {
			scale = Linear // zeros, and values of one size
		}
		panels = append(panels, History(Axis{Label: parameter.label, Scale: scale}, ofSubproblem, runs...))
	}
	if len(panels)%2 == 1 {
		return Grid(3, panels...)
	}
	return Grid(2, panels...)
}

// objectiveScale is SignedLog if a linear axis would flatten the runs' last values.
func objectiveScale(sizes []float64) Scale {
	const flattening = 300
	if len(sizes) > 0 && slices.Max(sizes) > flattening*max(slices.Min(sizes), 1) {
		return SignedLog
	}
	return Linear
}

// magnitudes returns the finite absolute values that a quantity takes in the runs.
func magnitudes(runs []*lagrangian.Result, quantity func(lagrangian.Iteration) float64) []float64 {
	var sizes []float64
	for _, r := range runs {
		for _, it := range r.Trace {
			if size := math.Abs(quantity(it)); finite(size) {
				sizes = append(sizes, size)
			}
		}
	}
	return sizes
}

// History draws any quantity of each run against the outer iteration, with a
// ring round the greedy iterations.
func History(y Axis, quantity func(lagrangian.Iteration) float64, runs ...*lagrangian.Result) *Figure {
	if err := checkRuns(runs); err != nil {
		return failed(err)
	}
	if quantity == nil {
		return failed(errors.New("the quantity is nil"))
	}
	var layers []Layer
	ring := func(colour color.Color) Style { return Style{Color: colour, Marker: Ring} }
	anyGreedy, longest := false, 1
	err := catch("the quantity", func() error {
		for i, label := range runLabels(runs) {
			line, greedy := Line{Label: label}, Points{Style: ring(Pen(i).Color)}
			for k, it := range runs[i].Trace {
				line.Y, longest = append(line.Y, quantity(it)), max(longest, k)
				if it.Greedy {
					greedy.X, greedy.Y = append(greedy.X, float64(k)), append(greedy.Y, line.Y[k])
				}
			}
			layers, anyGreedy = append(layers, line, greedy), anyGreedy || greedy.X != nil
		}
		return nil
	})
	if err != nil {
		return failed(err)
	}
	if anyGreedy {
		layers = append(layers, Points{Label: "greedy iteration", Style: ring(ink)})
	}
	return New(Axes{X: Axis{Label: `outer iteration $k$`}, Y: y}, append(layers, extent{0, float64(longest)})...)
}

// An extent is a layer that only widens the x axis, so that panels agree.
type extent struct{ from, to float64 }

func (e extent) addTo(p *panel) error {
	p.x.include(e.from, e.to)
	return nil
}

func checkRuns(runs []*lagrangian.Result) error {
	if len(runs) == 0 {
		return errors.New("there is no run to draw")
	}
	if i := slices.Index(runs, nil); i >= 0 {
		return fmt.Errorf("run %d is nil", i+1)
	}
	return nil
}

// runLabels names each run by its method, its problem or both, whichever differ,
// and numbers the runs that are still alike.
func runLabels(runs []*lagrangian.Result) []string {
	methods, problems := map[string]bool{}, map[string]bool{}
	for _, r := range runs {
		methods[r.Method], problems[problemName(r)] = true, true
	}
	labels, seen := make([]string, len(runs)), map[string]int{}
	for i, r := range runs {
		label := r.Method
		switch {
		case len(problems) > 1 && len(methods) > 1:
			label += " on " + problemName(r)
		case len(problems) > 1:
			label = problemName(r)
		}
		if seen[label]++; seen[label] > 1 {
			label = fmt.Sprintf("%s (%d)", label, seen[label])
		}
		labels[i] = Literal(label)
	}
	return labels
}

func problemName(r *lagrangian.Result) string {
	if m, err := modelOf(r.Problem); err == nil {
		return m.Name
	}
	return ""
}
