package plots

import (
	"cmp"
	"errors"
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

// widestRow is the most panels that stay legible across a page.
const widestRow = 3

func rhoLabel(s *lagrangian.Subproblem) string   { return `$\rho$ = ` + number(s.Rho) }
func gammaLabel(s *lagrangian.Subproblem) string { return `$\gamma$ = ` + number(s.Gamma) }

func (v *view) contourLandscape(subproblems []*lagrangian.Subproblem, gammas int) *Figure {
	var panels []*Figure
	for _, s := range subproblems {
		axes := v.axes("")
		axes.Title = rhoLabel(s) + ",  " + gammaLabel(s)
		levels := Contours{F: func(x, y float64) float64 { return s.Func(v.point(x, y)) }, Shaded: true}
		reference := Text{X: s.Reference[0], Y: s.Reference[1], Text: `$\bar x$`, Style: Style{Marker: Circle}}
		panels = append(panels, New(axes, levels).Add(v.feasibleSet(false)...).Add(reference))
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
		found := Points{Label: "local minimizer", Style: Style{Color: ink}}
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
