package plots_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/plots"
)

func ExampleConvergence() {
	problem, err := ampl.Parse(`var x := -7; minimize f: x^3; subject to sign: x >= 0;`, nil)
	if err != nil {
		log.Fatal(err)
	}
	run, err := lagrangian.Solve(context.Background(), problem, lagrangian.Algencan{}, nil)
	if err != nil {
		log.Fatal(err)
	}
	figure := plots.Convergence(run) // figure.Save("run.pdf") would write it
	for _, panel := range figure.Panels {
		fmt.Println(panel.Y.Label.Text)
	}
	// Output:
	// objective $f(x^k)$
	// constraint violation
	// penalty $\rho_k$
}

func ExampleNew() {
	figure := plots.New(
		plots.Axes{X: plots.Axis{Label: `$\rho$`, Scale: plots.Log}, Y: plots.Axis{Label: `$\|h(x)\|_\infty$`, Scale: plots.Log}},
		plots.Points{Label: "measured", X: []float64{1, 10, 100}, Y: []float64{0.5, 0.09, 0.0099}},
		plots.Curve{Label: `$1/\rho$`, F: func(rho float64) float64 { return 1 / rho }},
		plots.HLine{Y: 1e-2, Text: "tolerance"},
	)
	figure.Panels[0].Title.Text = "Penalty" // a panel is an ordinary gonum plot
	fmt.Println(figure)
	// Output: Figure. Penalty: ‖h(x)‖∞ against ρ (measured, 1/ρ)
}

func ExampleGrid() {
	window := plots.Axis{Min: -2, Max: 2}
	panel := func(title string, norm func(x, y float64) float64) *plots.Figure {
		return plots.New(plots.Axes{Title: title, X: window, Y: window, Equal: true},
			plots.Contours{F: norm},
			plots.Region{Label: "unit ball", G: func(x, y float64) float64 { return norm(x, y) - 1 }})
	}
	fmt.Println(plots.Grid(2,
		panel(`$\|x\|_1$`, func(x, y float64) float64 { return math.Abs(x) + math.Abs(y) }),
		panel(`$\|x\|_2$`, math.Hypot)))
	// Output: Figure. ‖x‖₁; ‖x‖₂ (unit ball)
}
