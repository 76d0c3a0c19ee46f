package plots

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Window is the part of the plane that a picture of a problem shows. A pair
// left zero is chosen to hold the start and the iterates that were not greedy.
type Window struct {
	XMin, XMax, YMin, YMax float64
}

// Function draws the objective of a problem in one variable over its feasible
// set, with the iterates of any runs on the graph.
func Function(p *lagrangian.Problem, w Window, runs ...*lagrangian.Result) *Figure {
	v, err := newView(p, w, runs, 1)
	if err != nil {
		return failed(err)
	}
	graph := Curve{F: func(x float64) float64 { return v.objective(x, 0) }, Style: Style{Color: ink}}
	return New(v.axes(`$f(x)$`), graph).Add(v.feasibleSet(true)...).Add(v.paths(runs)...)
}

// Contour draws the objective's level curves for a problem in two variables,
// with the feasible set and the path of each run. A run made with
// Settings.KeepInner also shows its inner iterates.
func Contour(p *lagrangian.Problem, w Window, runs ...*lagrangian.Result) *Figure {
	v, err := newView(p, w, runs, 2)
	if err != nil {
		return failed(err)
	}
	levels := Contours{F: v.objective, Shaded: !v.hasInequalities()}
	return New(v.axes(""), levels).Add(v.feasibleSet(true)...).Add(v.paths(runs)...)
}

// A view evaluates a problem of one or two variables over a window.
type view struct {
	model     *nlp.Model
	window    Window
	evaluator nlp.Evaluator
	x, rows   []float64
}

func modelOf(p *lagrangian.Problem) (*nlp.Model, error) {
	if m := (*nlp.Handle)(p).Model(); m != nil {
		return m, nil
	}
	return nil, errors.New("the problem is nil or empty")
}

func newView(p *lagrangian.Problem, w Window, runs []*lagrangian.Result, allowed ...int) (*view, error) {
	m, err := modelOf(p)
	if err != nil {
		return nil, err
	}
	n, rows := m.Dims()
	if !slices.Contains(allowed, n) {
		return nil, fmt.Errorf("%s has %d variables; Function draws one, Contour two and Landscape either", m.Name, n)
	}
	if !nlp.Finite(w.XMin, w.XMax, w.YMin, w.YMax) || !ordered(w.XMin, w.XMax) || !ordered(w.YMin, w.YMax) {
		return nil, fmt.Errorf("the window %+v is empty or infinite", w)
	}
	for i, r := range runs {
		if r == nil || len(r.X) != n {
			return nil, fmt.Errorf("run %d is not of a problem like %s, in %d variables", i+1, m.Name, n)
		}
	}
	v := &view{model: m, window: w, evaluator: m.Functions.NewEvaluator(), x: make([]float64, n), rows: make([]float64, rows)}
	v.fitWindow(runs)
	return v, nil
}

func ordered(low, high float64) bool { return low < high || low == 0 && high == 0 }

func (v *view) fitWindow(runs []*lagrangian.Result) {
	const margin, narrowest = 0.3, 0.7 // of the longer side
	lower, upper := slices.Clone(v.model.Start), slices.Clone(v.model.Start)
	for _, r := range runs {
		for _, it := range r.Trace {
			for j, xj := range it.X {
				if !it.Greedy && it.InnerStatus != lagrangian.Unbounded && finite(xj) {
					lower[j], upper[j] = min(lower[j], xj), max(upper[j], xj)
				}
			}
		}
	}
	longer := floats.Distance(lower, upper, math.Inf(1))
	if size := floats.Norm(upper, math.Inf(1)); longer <= 1e-6*max(size, 1) {
		longer = 2 * max(size, 1)
	}
	for j, ends := range [][2]*float64{{&v.window.XMin, &v.window.XMax}, {&v.window.YMin, &v.window.YMax}}[:len(lower)] {
		if *ends[0] == *ends[1] {
			centre, half := (lower[j]+upper[j])/2, max(upper[j]-lower[j], narrowest*longer)/2+margin*longer
			*ends[0], *ends[1] = centre-half, centre+half
		}
	}
}

// axes labels the vertical axis with value if the problem has one variable.
func (v *view) axes(value string) Axes {
	const flattest, tallest = 0.45, 1.6 // shapes that a panel can take with equal units
	w := v.window
	axes := Axes{
		X: Axis{Label: variableLabel(v.model.Variables[0]), Min: w.XMin, Max: w.XMax},
		Y: Axis{Label: value, Min: w.YMin, Max: w.YMax},
	}
	if len(v.x) == 2 {
		shape := (w.YMax - w.YMin) / (w.XMax - w.XMin)
		axes.Y.Label, axes.Equal = variableLabel(v.model.Variables[1]), flattest <= shape && shape <= tallest
	}
	return axes
}

var subscripted = regexp.MustCompile(`^([A-Za-z])(?:\[([0-9,]+)\]|([0-9]+))?$`)

// variableLabel sets names such as x, x1 and x[1] as mathematics.
func variableLabel(name string) string {
	if parts := subscripted.FindStringSubmatch(name); parts != nil {
		return "$" + parts[1] + "_{" + parts[2] + parts[3] + "}$"
	}
	return Literal(name)
}

// point returns (x, y), or x alone, as the problem's variables.
func (v *view) point(x, y float64) []float64 {
	copy(v.x, []float64{x, y})
	return v.x
}

// objective also leaves the constraints' values in v.rows.
func (v *view) objective(x, y float64) float64 {
	return v.model.Sense(v.evaluator.Values(v.rows, v.point(x, y)))
}

func (v *view) hasInequalities() bool {
	m := v.model
	for i := range m.Rows {
		if !m.IsEquality(i) {
			return true
		}
	}
	return m.Project != nil || slices.ContainsFunc(m.Lower, finite) || slices.ContainsFunc(m.Upper, finite)
}

// excess is positive where a bound, an inequality or the lower-level set is broken.
func (v *view) excess(x, y float64) float64 {
	v.objective(x, y)
	m, worst := v.model, -largest
	for j, xj := range v.x {
		worst = max(worst, m.Lower[j]-xj, xj-m.Upper[j])
	}
	for i, c := range v.rows {
		if !m.IsEquality(i) {
			worst = max(worst, m.RowLower[i]-c, c-m.RowUpper[i])
		}
	}
	if m.Project != nil {
		nearest := slices.Clone(v.x)
		m.Project(nearest)
		// The distance is 0 all over the set, which must count as its interior.
		worst = max(worst, floats.Distance(nearest, v.x, 2)-math.SmallestNonzeroFloat64)
	}
	return worst
}

// feasibleSet draws the equalities as curves, and the rest as a region or its boundary.
func (v *view) feasibleSet(shaded bool) []Layer {
	var curves []Layer
	for i, name := range v.model.Rows {
		if v.model.IsEquality(i) {
			curves = append(curves, Contours{
				Label: Literal(name), Levels: []float64{v.model.RowLower[i]}, Style: Style{Dash: Pen(len(curves)).Dash},
				F: func(x, y float64) float64 {
					v.objective(x, y)
					return v.rows[i]
				},
			})
		}
	}
	label := "feasible set"
	switch {
	case !v.hasInequalities() && len(curves) == 1:
		only := curves[0].(Contours)
		only.Label = label
		return []Layer{only}
	case !v.hasInequalities():
		return curves
	case len(curves) > 0:
		label = "inequalities hold"
	}
	if !shaded {
		return append(curves, Contours{Label: "edge of the feasible set", F: v.excess, Levels: []float64{0}, Style: Style{Color: regionInk}})
	}
	return append(curves, inequalities{Region{Label: label, G: v.excess}, v.boundaries()})
}

var solutionStyle = Style{Color: ink, Marker: Star}

// paths draws each run's iterates, which in one variable lie on the graph, and marks the solutions found.
func (v *view) paths(runs []*lagrangian.Result) []Layer {
	var layers []Layer
	solutions := Points{Label: "solution", Style: solutionStyle}
	for i, label := range runLabels(runs) {
		layers = append(layers, v.path(runs[i], label, byMethod(runs), i == 0))
		if r := runs[i]; r.Status == lagrangian.Solved {
			point := v.place(r.X, r.Objective)
			solutions.X, solutions.Y = append(solutions.X, point[0]), append(solutions.Y, point[1])
		}
	}
	if solutions.X != nil {
		layers = append(layers, solutions)
	}
	return layers
}

func (v *view) place(x []float64, objective float64) []float64 {
	if len(x) == 1 {
		return []float64{x[0], objective}
	}
	return x
}

func (v *view) path(r *lagrangian.Result, label string, method, nameStart bool) Layer {
	gap := []float64{math.NaN(), math.NaN()}
	outer := Path{Label: label}
	inner := Path{Label: "inner steps", Style: Style{Color: levelInk, Marker: Circle, Width: hairlineWidth, Radius: markerRadius / 2}}
	var reference []float64
	for k, it := range r.Trace {
		if it.X == nil {
			continue
		}
		if k > 0 && len(it.Path) > 0 && len(v.x) == 2 {
			inner.Points = append(append(inner.Points, innerSteps(r.Trace, k)...), gap)
		}
		point := v.place(it.X, it.Objective)
		outer.Points, outer.Names = append(outer.Points, point), append(outer.Names, iterateName(k, k > 0 || nameStart))
		if reference == nil || it.Accepted {
			reference = point
		}
		if it.Restarted { // the next subproblem starts afresh from x̄
			outer.Points, outer.Names = append(outer.Points, gap, reference), append(outer.Names, "", "")
		}
	}
	if len(v.x) == 1 {
		outer.Style.Width = guideWidth
	}
	run := runLayer{Layer: outer, method: method}
	if inner.Points != nil {
		run.followers = []follower{{inner, 0.6}}
	}
	return run
}

func iterateName(k int, wanted bool) string {
	if !wanted {
		return ""
	}
	return fmt.Sprintf("$x^{%d}$", k)
}
