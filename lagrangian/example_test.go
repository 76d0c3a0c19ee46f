package lagrangian_test

import (
	"context"
	"fmt"
	"log"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

// Minimize x + y on the disc x² + y² ≤ 2, with the default method.
func Example() {
	p, err := lagrangian.NewProblem(lagrangian.Definition{
		Start:     []float64{0, 0},
		Objective: lagrangian.Function{Func: func(x []float64) float64 { return x[0] + x[1] }},
		Inequalities: []lagrangian.Function{
			{Name: "disc", Func: func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] - 2 }},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	r, err := lagrangian.Solve(context.Background(), p, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: x = %.4f, μ = %.4f\n", r.Status, r.X, r.Multipliers)
	// Output: solved: x = [-1.0000 -1.0000], μ = [0.5000]
}

// The plain method is lost to greediness. A rule of one's own brings it back.
func ExampleRegularizationRule() {
	p, err := ampl.Parse(`var x := -3; minimize f: x^5; subject to floor: x >= 1;`, nil)
	if err != nil {
		log.Fatal(err)
	}
	tenfold := func(t lagrangian.Trace) lagrangian.Decision {
		if now := t.Last(); now.Greedy {
			return lagrangian.Decision{Gamma: max(1, 10*now.Gamma), Restart: true}
		}
		return lagrangian.Decision{Accept: true}
	}
	for _, method := range []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{Name: "tenfold", Regularization: tenfold}} {
		r, err := lagrangian.Solve(context.Background(), p, method, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %v at x = %.3g\n", r.Method, r.Status, r.X[0])
	}
	// Output:
	// algencan: diverged at x = -1e+20
	// tenfold: solved at x = 1
}
