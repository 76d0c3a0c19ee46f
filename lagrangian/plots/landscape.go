package plots

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian"
)

// Landscape draws the subproblem f + (ρ/2)(‖h‖² + ‖g₊‖²) + (γ/2)‖x − x̄‖² for
// every pair of the given ρ and γ, with x̄ at the problem's start. No gammas
// means γ = 0. In one variable it draws graphs and marks their local minimizers;
// in two, a panel of contours for each pair.
func Landscape(p *lagrangian.Problem, w Window, rhos, gammas []float64) *Figure {
	v, err := newView(p, w, nil, 1, 2)
	if len(rhos) == 0 {
		err = cmp.Or(err, errors.New("a landscape needs at least one ρ"))
	}
	if err != nil {
		return failed(err)
	}
	if len(gammas) == 0 {
		gammas = []float64{0}
	}
	var subproblems []*lagrangian.Subproblem
	for _, rho := range rhos {
		for _, gamma := range gammas {
			s, err := p.Subproblem(rho, gamma)
			if err != nil {
				return failed(err)
			}
			subproblems = append(subproblems, s)
		}
	}
	if len(v.x) == 2 {
		return v.contourLandscape(subproblems, len(gammas))
	}
	return v.graphLandscape(subproblems, len(gammas))
}

// Subproblem draws, in a panel for each run, the function that it minimized at
// outer iteration k, on a problem of one or two variables. It shows the inner
// solver's steps if the run was made with Settings.KeepInner, and else only
// where they led.
func Subproblem(k int, w Window, runs ...*lagrangian.Result) *Figure {
	if err := checkRuns(runs); err != nil {
		return failed(err)
	}
	var panels []*Figure
	for i, label := range runLabels(runs) {
		v, err := newView(runs[i].Problem, w, runs, 1, 2)
		if err != nil {
			return failed(err)
		}
		s, err := runs[i].Subproblem(k)
		if err != nil {
			return failed(fmt.Errorf("run %d: %w", i+1, err))
		}
		steps := Path{Label: label, Names: []string{iterateName(k-1, !runs[i].Trace[k-1].Restarted)}}
		for _, x := range innerSteps(runs[i].Trace, k) {
			if len(x) == 1 {
				x = []float64{x[0], s.Func(x)}
			}
			steps.Points = append(steps.Points, x)
		}
		panels = append(panels, v.subproblem(s).Add(runLayer{Layer: steps, method: byMethod(runs)}))
	}
	return Grid(widestRow, panels...)
}

// innerSteps returns the points that subproblem k visited, from its start to its solution.
func innerSteps(t lagrangian.Trace, k int) [][]float64 {
	start := t[k-1].X
	if t[k-1].Restarted {
		start = t[k].Reference
	}
	points := slices.Concat([][]float64{start}, t[k].Path, [][]float64{t[k].X})
	return slices.CompactFunc(slices.DeleteFunc(points, func(x []float64) bool { return x == nil }), slices.Equal)
}

// subproblem draws one subproblem's function, with the feasible set.
func (v *view) subproblem(s *lagrangian.Subproblem) *Figure {
	axes := v.axes(`$L(x)$`)
	axes.Title = rhoLabel(s) + ",  " + gammaLabel(s)
	if len(v.x) == 1 {
		graph := Curve{F: func(x float64) float64 { return s.Func(v.point(x, 0)) }, Style: Style{Color: ink}}
		return New(axes, graph).Add(v.feasibleSet(true)...)
	}
	levels := Contours{F: func(x, y float64) float64 { return s.Func(v.point(x, y)) }, Shaded: true}
	return New(axes, levels).Add(v.feasibleSet(false)...)
}

// widestRow is the most panels that stay legible across a page.
const widestRow = 3

func rhoLabel(s *lagrangian.Subproblem) string   { return `$\rho$ = ` + number(s.Rho) }
func gammaLabel(s *lagrangian.Subproblem) string { return `$\gamma$ = ` + number(s.Gamma) }

func (v *view) contourLandscape(subproblems []*lagrangian.Subproblem, gammas int) *Figure {
	var panels []*Figure
	for _, s := range subproblems {
		reference := Text{X: s.Reference[0], Y: s.Reference[1], Text: `$\bar x$`, Style: Style{Marker: Circle}}
		panels = append(panels, v.subproblem(s).Add(reference))
	}
	if gammas == 1 {
		return Grid(widestRow, panels...)
	}
	return Grid(min(gammas, widestRow), panels...)
}

// graphLandscape draws a panel for each ρ with a graph for each γ, or one panel if only ρ varies.
func (v *view) graphLandscape(subproblems []*lagrangian.Subproblem, gammas int) *Figure {
	together, title, label := gammas, rhoLabel, gammaLabel
	if gammas == 1 {
		together, title, label = len(subproblems), gammaLabel, rhoLabel
	}
	var panels []*Figure
	for group := range slices.Chunk(subproblems, together) {
		axes := v.axes(`$L(x)$`)
		axes.Title = title(group[0])
		var layers []Layer
		var marks minimizers
		for _, s := range group {
			graph := func(x float64) float64 { return s.Func(v.point(x, 0)) }
			layers, marks = append(layers, Curve{Label: label(s), F: graph}), append(marks, graph)
		}
		panels = append(panels, New(axes, append(layers, marks)...).Add(v.feasibleSet(true)...))
	}
	return Grid(widestRow, panels...)
}

// minimizers is a layer that marks the local minimizers of some functions.
type minimizers []func(float64) float64

func (functions minimizers) addTo(p *panel) error {
	p.pending = append(p.pending, func() error {
		found := Points{Label: "local minimizer", Style: Style{Color: ink, Marker: Circle}}
		x := p.x.samples(p.plot.X.Min, p.plot.X.Max, curveSamples)
		for _, f := range functions {
			for i := 1; i+1 < len(x); i++ {
				if y := f(x[i]); y < f(x[i-1]) && y <= f(x[i+1]) {
					found.X, found.Y = append(found.X, x[i]), append(found.Y, y)
				}
			}
		}
		if found.X == nil {
			return nil
		}
		return found.addTo(p)
	})
	return nil
}
