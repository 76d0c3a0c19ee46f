package plots

import (
	"errors"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"github.com/auglag/auglag/lagrangian/theory"
)

// Gradients draws, for a checked point of a problem in two variables, the
// constraints with the gradients of the active ones, and −∇f. The point is KKT if
// −∇f lies in the cone of the others. Each arrow shows only a direction; a zero
// gradient is a ring. A window left zero is centered on the point.
func Gradients(r *theory.PointReport, w Window) *Figure {
	if err := r.Err(); err != nil {
		return failed(err)
	}
	if len(r.X) != 2 {
		return failed(fmt.Errorf("%s has %d variables; Gradients draws two", r.Problem.Name(), len(r.X)))
	}
	if w.XMin == 0 && w.XMax == 0 {
		w.XMin, w.XMax = r.X[0]-1, r.X[0]+1
	}
	if w.YMin == 0 && w.YMax == 0 {
		w.YMin, w.YMax = r.X[1]-1, r.X[1]+1
	}
	v, err := newView(r.Problem, w, nil, 2)
	if err != nil {
		return failed(err)
	}
	axes := v.axes("")
	axes.Title, axes.Equal = Literal(r.Problem.Name()), true
	f := New(axes)
	for _, curve := range v.boundaries() {
		f.Add(curve)
	}
	if v.hasInequalities() {
		f.Add(inequalities{Region{Label: "inequalities hold", G: v.excess}, v.boundaries()})
	}

	fan := fan{origin: r.X, length: 0.36 * min(w.XMax-w.XMin, w.YMax-w.YMin)}
	if r.ObjectiveGradient != nil {
		descent := []float64{-r.ObjectiveGradient[0], -r.ObjectiveGradient[1]}
		f.Add(fan.arrow(descent, `$-\nabla f$`, "descent", Pen(1).Color))
	}
	for _, c := range r.Active {
		label, shade := "active inequality", Pen(0).Color
		if c.Equality {
			label, shade = "equality", ink
		}
		f.Add(fan.arrow(c.Gradient, Literal(c.Name), label, shade))
	}
	return f.Add(Points{X: r.X[:1], Y: r.X[1:], Style: Style{Color: ink, Marker: Circle}})
}

// boundaries draws where each constraint meets each of its sides.
func (v *view) boundaries() (curves []Contours) {
	m := v.model
	for i := range m.Rows {
		style := Style{Color: guideInk, Width: guideWidth}
		if m.IsEquality(i) {
			style = Style{Color: ink}
		}
		row := func(x, y float64) float64 {
			v.objective(x, y)
			return v.rows[i]
		}
		for k, side := range []float64{m.RowLower[i], m.RowUpper[i]} {
			if finite(side) && (k == 0 || !m.IsEquality(i)) {
				curves = append(curves, Contours{F: row, Levels: []float64{side}, Style: style})
			}
		}
	}
	return curves
}

// A fan is a set of arrows from one point. An arrow along an earlier one is
// set beside it, so that both can be seen.
type fan struct {
	origin []float64
	length float64
	angles []float64
}

func (f *fan) arrow(direction []float64, text, label string, shade color.Color) Layer {
	const beside, together, zero = 0.09, 0.1, 1e-12
	if floats.Norm(direction, 2) <= zero {
		return Text{X: f.origin[0], Y: f.origin[1], Text: text + ": 0", Style: Style{Color: shade, Marker: Ring}}
	}
	angle, earlier := math.Atan2(direction[1], direction[0]), 0
	for _, other := range f.angles {
		if math.Abs(math.Remainder(angle-other, 2*math.Pi)) < together {
			earlier++
		}
	}
	f.angles = append(f.angles, angle)
	sin, cos := math.Sincos(angle)
	shift := beside * f.length * float64((earlier+1)/2*(1-earlier%2*2)) // to either side in turn
	tail := []float64{f.origin[0] - shift*sin, f.origin[1] + shift*cos}
	return Arrow{From: tail, To: []float64{tail[0] + f.length*cos, tail[1] + f.length*sin}, Text: text, Label: label, Style: Style{Color: shade}}
}

// hierarchyPlaces sets the qualifications in rows, the strongest on top.
var hierarchyPlaces = map[string]xy{
	"LICQ": {0, 4}, "MFCQ": {-1, 3}, "CRCQ": {1, 3}, "CPLD": {-1, 2}, "RCRCQ": {1, 2}, "RCPLD": {0, 1}, "CRSC": {0, 0},
}

// Hierarchy draws the implications among the constraint qualifications, each marked
// with its verdict, in a panel for each report.
func Hierarchy(reports ...*theory.PointReport) *Figure {
	if len(reports) == 0 {
		return failed(errors.New("there is no report to draw"))
	}
	var panels []*Figure
	for _, r := range reports {
		if err := r.Err(); err != nil {
			return failed(err)
		}
		panels = append(panels, hierarchyPanel(r))
	}
	const rowHeight = 0.4 * PageWidth
	f := Grid(min(len(panels), widestRow), panels...)
	f.Height = rowHeight * vg.Length((len(panels)+widestRow-1)/widestRow)
	return f
}

func hierarchyPanel(r *theory.PointReport) *Figure {
	const halfWidth, halfHeight, gap = 0.82, 0.27, 0.04
	f := New(Axes{
		Title: Literal(r.Problem.Name()), Hidden: true,
		X: Axis{Min: -2.1, Max: 2.1}, Y: Axis{Min: -0.4, Max: 4.4},
	})
	for _, arrow := range theory.Implications() {
		from, to := hierarchyPlaces[arrow[0]], hierarchyPlaces[arrow[1]]
		lean := 0.3 * (to.x - from.x)
		f.Add(Arrow{
			From:  []float64{from.x + lean, from.y - halfHeight - gap},
			To:    []float64{to.x - lean, to.y + halfHeight + gap},
			Style: Style{Color: guideInk, Width: guideWidth},
		})
	}
	// The markers tell the verdicts apart where the colors cannot.
	styles := map[theory.Answer]Style{
		theory.Holds:        {Color: Pen(2).Color, Marker: Circle},
		theory.Fails:        {Color: Pen(1).Color, Marker: Cross},
		theory.Undetermined: {Color: levelInk, Marker: Diamond},
	}
	for _, v := range r.Qualifications() {
		at, style := hierarchyPlaces[v.Name], styles[v.Answer]
		box := Boxes{
			Lower: [][]float64{{at.x - halfWidth, at.y - halfHeight}}, Upper: [][]float64{{at.x + halfWidth, at.y + halfHeight}},
			Style: Style{Color: style.Color, Width: guideWidth},
		}
		mark := Points{Label: v.Answer.String(), X: []float64{at.x - 0.75*halfWidth}, Y: []float64{at.y}, Style: style}
		f.Add(box, mark, Text{X: at.x + 0.15*halfWidth, Y: at.y, Text: v.Name, Centered: true})
	}
	return f
}
