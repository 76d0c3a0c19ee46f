package nb_test

import (
	"fmt"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/nb"
	"github.com/auglag/auglag/lagrangian/table"
)

// Outside Jupyter, a cell prints text.
func Example() {
	t := table.New("floor", "status", table.Column{Header: "objective", Format: "%.3f"})
	for _, floor := range []float64{1, 2} {
		p := nb.Model(`
			param floor;
			var x := -7;
			minimize f: x^3;
			subject to above: x >= floor;`, nb.Params{"floor": floor})
		r := nb.Solve(p, lagrangian.RAlgencan{})
		t.Add(floor, r.Status, r.Objective)
	}
	nb.Show("The cubic above a floor", t)
	// Output:
	// The cubic above a floor
	// floor  status  objective
	// -----  ------  ---------
	//     1  solved      1.000
	//     2  solved      8.000
}

func ExampleMust() {
	p := nb.Model("var x := 1; minimize f: (x^2 - 1)^2;")
	r := nb.Solve(nb.Must(p.WithStart(-2)), nil)
	fmt.Printf("%.3f\n", nb.Must(r.Value("x")))
	// Output: -1.000
}
