package plots

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/mathtext"
)

// Convergence draws the objective, the violation and the parameters ρ and γ
// of each run against the outer iteration, with a ring round the greedy
// iterations. A barrier weight gets a panel too, and a parameter that is zero
// in every run gets none. Greedy iterates so far out that they would flatten
// the rest are drawn beyond a break in the axis.
func Convergence(runs ...*lagrangian.Result) *Figure {
	if err := checkRuns(runs); err != nil {
		return failed(err)
	}
	objective := func(it lagrangian.Iteration) float64 { return it.Objective }
	violation := func(it lagrangian.Iteration) float64 { return it.Violation }
	f := clipGreedy(Axis{Label: `objective $f(x^k)$`, Scale: SignedLog}, objective, runs)
	f.Scale = objectiveScale(magnitudes(runs, func(it lagrangian.Iteration) float64 {
		if f.Overflow && it.Greedy {
			return math.NaN()
		}
		return it.Objective
	}))
	panels := []*Figure{
		History(f, objective, runs...),
		History(clipGreedy(Axis{Label: "constraint violation", Scale: Log}, violation, runs), violation, runs...),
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

// clipGreedy ends a logarithmic axis just past the values that are not greedy,
// if the greedy ones would leave those less than half of it.
func clipGreedy(y Axis, quantity func(lagrangian.Iteration) float64, runs []*lagrangian.Result) Axis {
	const fewestValues, fewestDecades = 3, 6 // worth seeing, and worth a break
	all := axis{Axis: y, low: math.Inf(1), high: math.Inf(-1)}
	rest, values := all, 0
	for _, r := range runs {
		for _, it := range r.Trace {
			if all.include(quantity(it)); !it.Greedy {
				rest.include(quantity(it))
				values += min(it.K, 1)
			}
		}
	}
	if values < fewestValues || rest.low > rest.high {
		return y
	}
	low, high := y.Scale.forward(rest.low), y.Scale.forward(rest.high)
	margin, tolerated := 0.1*max(high-low, 0.1), max(high-low, fewestDecades)
	end := func(from, to float64) float64 {
		if y.Scale == Log {
			return math.Pow10(int(math.Ceil(from)))
		}
		return roundest(y.Scale.backward(from), y.Scale.backward(to))
	}
	y.Min, y.Max = math.Inf(-1), math.Inf(1)
	if y.Scale.forward(all.high) > high+tolerated {
		y.Max, y.Overflow = end(high+margin/2, high+2*margin), true
	}
	if y.Scale != Log && y.Scale.forward(all.low) < low-tolerated {
		y.Min, y.Overflow = end(low-2*margin, low-margin/2), true
	}
	return y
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
	longest := 1
	err := catch("the quantity", func() error {
		for i, label := range runLabels(runs) {
			line, greedy := Line{Label: label}, greedyRings()
			for k, it := range runs[i].Trace {
				line.Y, longest = append(line.Y, quantity(it)), max(longest, k)
				if it.Greedy {
					greedy.X, greedy.Y = append(greedy.X, float64(k)), append(greedy.Y, line.Y[k])
				}
			}
			run := runLayer{Layer: line, method: byMethod(runs)}
			if greedy.X != nil {
				run.followers = []follower{{greedy, 1}}
			}
			layers = append(layers, run)
		}
		return nil
	})
	if err != nil {
		return failed(err)
	}
	return New(Axes{X: Axis{Label: `outer iteration $k$`}, Y: y}, append(layers, extent{0, float64(longest)})...)
}

func greedyRings() Points { return Points{Label: "greedy iteration", Style: Style{Marker: Ring}} }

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
		label := mathtext.MethodLabel(r.Method)
		switch {
		case len(problems) > 1 && len(methods) > 1:
			label += " on " + Literal(problemName(r))
		case len(problems) > 1:
			label = Literal(problemName(r))
		}
		if seen[label]++; seen[label] > 1 {
			label = fmt.Sprintf("%s (%d)", label, seen[label])
		}
		labels[i] = label
	}
	return labels
}

// byMethod reports whether runLabels names the runs by their methods alone.
func byMethod(runs []*lagrangian.Result) bool {
	return !slices.ContainsFunc(runs, func(r *lagrangian.Result) bool { return problemName(r) != problemName(runs[0]) })
}

func problemName(r *lagrangian.Result) string {
	if m, err := modelOf(r.Problem); err == nil {
		return m.Name
	}
	return ""
}
