package plots

import (
	"errors"
	"fmt"
	"math"

	"github.com/auglag/auglag/lagrangian"
)

// Subdivision draws the boxes that a global method examined, for a problem in
// two variables solved with Settings.KeepInner. With k = 0 they are those of the
// problem's own search, over the contours of the objective. Otherwise they are
// those of subproblem k, over the contours of its augmented Lagrangian.
func Subdivision(run *lagrangian.Result, k int) *Figure {
	c, err := certificateOf(run, k)
	if err != nil {
		return failed(err)
	}
	if len(c.BoxLower) == 0 {
		return failed(errors.New("the run kept no boxes: solve with Settings.KeepInner"))
	}
	free, err := run.Problem.WithBounds(nil, nil) // the first box shows the bounds
	if err != nil {
		return failed(err)
	}
	v, err := newView(free, Window{}, nil, 2)
	if err != nil {
		return failed(err)
	}
	lower, upper := finiteCorners(c.BoxLower, run.X), finiteCorners(c.BoxUpper, run.X)
	v.window = Window{lower[0][0], upper[0][0], lower[0][1], upper[0][1]}.padded()
	title, best, levels := Literal(v.model.Name), run.X, Contours{F: v.objective, Shaded: !v.hasInequalities()}
	if k > 0 {
		s, err := run.Subproblem(k)
		if err != nil {
			return failed(err)
		}
		title, best = fmt.Sprintf(`subproblem %d, $\rho = %.3g$`, k, s.Rho), s.Start
		levels.F = func(x, y float64) float64 { return s.Func([]float64{x, y}) }
	}
	shown := fmt.Sprintf("%d boxes", c.Boxes)
	if len(c.BoxLower) != c.Boxes {
		shown = fmt.Sprintf("%d of %s", len(c.BoxLower), shown)
	}
	axes := v.axes("")
	axes.Title = title + ": " + shown
	return New(axes, levels).Add(v.feasibleSet(true)...).Add(
		outlines{Label: "boxes examined", Lower: lower, Upper: upper},
		Points{Label: "best point", X: best[:1], Y: best[1:], Style: solutionStyle})
}

// finiteCorners moves the corners of boxes to within some distance of x, along each
// variable in which the first box is unbounded that way.
func finiteCorners(corners [][]float64, x []float64) [][]float64 {
	const reach = 4
	moved := make([][]float64, len(corners))
	for i, corner := range corners {
		for j, v := range corner {
			if radius := reach * max(1, math.Abs(x[j])); !finite(corners[0][j]) {
				v = min(max(v, x[j]-radius), x[j]+radius)
			}
			moved[i] = append(moved[i], v)
		}
	}
	return moved
}

// padded widens a window a little, so that its own edge shows.
func (w Window) padded() Window {
	const share = 0.03
	pad := func(low, high float64) (float64, float64) {
		margin := share * (high - low)
		if margin == 0 {
			margin = share * max(1, math.Abs(low))
		}
		return low - margin, high + margin
	}
	w.XMin, w.XMax = pad(w.XMin, w.XMax)
	w.YMin, w.YMax = pad(w.YMin, w.YMax)
	return w
}

// outlines are Boxes that hide nothing, since they lie one inside another.
type outlines Boxes

func (l outlines) addTo(p *panel) error {
	boxes := &series{parts: lines, defaults: Style{Color: Pen(1).Color, Width: 1.5 * hairlineWidth}}
	p.at(guideDepth, func(s *scene) {
		for i, lower := range l.Lower {
			corners := s.locateAll(rectangle(xy{lower[0], lower[1]}, xy{l.Upper[i][0], l.Upper[i][1]}))
			s.line(s.pens[boxes], append(corners, corners[0]))
		}
	})
	return p.enter(l.Label, l.Style, boxes)
}

// certificateOf returns what a run proved of its problem, for k = 0, or of subproblem k.
func certificateOf(run *lagrangian.Result, k int) (*lagrangian.Certificate, error) {
	switch {
	case run == nil || run.Certificate == nil || run.Certificate.Progress == nil:
		return nil, errors.New("the run is not of a branch and bound: use Global or GlobalRegularized")
	case k == 0:
		return run.Certificate, nil
	case k < 0 || k >= len(run.Trace) || run.Trace[k].InnerCertificate == nil:
		return nil, fmt.Errorf("the run has no subproblem %d: it made %d", k, run.Outer)
	}
	return run.Trace[k].InnerCertificate, nil
}

// Gap draws how the searches of global runs closed, against the boxes examined.
// For a single run a first panel shows the best value and the bound themselves.
func Gap(runs ...*lagrangian.Result) *Figure {
	if err := checkRuns(runs); err != nil {
		return failed(err)
	}
	x := Axis{Label: "boxes examined"}
	var gaps []Layer
	var best, bound Line
	var sizes []float64
	for i, label := range runLabels(runs) {
		c, err := certificateOf(runs[i], 0)
		if err != nil {
			return failed(fmt.Errorf("run %d: %w", i+1, err))
		}
		best, bound = Line{Label: "best feasible value", Steps: true}, Line{Label: "proved bound", Steps: true}
		gap := Line{Label: label, Steps: true}
		for _, m := range c.Progress {
			gap.X, best.Y, bound.Y = append(gap.X, float64(m.Boxes)), append(best.Y, m.Best), append(bound.Y, m.Bound)
			gap.Y = append(gap.Y, math.Abs(m.Best-m.Bound)/max(1, math.Abs(m.Best)))
			if finite(m.Bound) {
				sizes = append(sizes, math.Abs(m.Bound))
			}
		}
		if best.X, bound.X = gap.X, gap.X; c.Boxes > manyBoxes {
			x.Scale = Log
		}
		if len(runs) == 1 {
			gap.Label, gap.Style = "", Style{Color: ink}
		}
		gaps = append(gaps, runLayer{Layer: gap, method: byMethod(runs)})
	}
	closing := New(Axes{X: x, Y: Axis{Label: "relative gap", Scale: Log}}, gaps...).Add(HLine{Y: runs[0].Certificate.Tolerance, Text: "tolerance"})
	if len(runs) > 1 {
		return closing
	}
	return Grid(2, New(Axes{X: x, Y: Axis{Label: "objective", Scale: objectiveScale(sizes)}}, best, bound), closing)
}

// Above manyBoxes, they are counted on a logarithmic axis.
const manyBoxes = 300
