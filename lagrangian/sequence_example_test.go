package lagrangian_test

import (
	"context"
	"fmt"
	"log"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

// The penalty method nears the solution x = 1 from outside, and the barrier method from inside.
func ExampleBarrier() {
	p, err := ampl.Parse("var x := 3; minimize f: x; subject to least: x >= 1;", nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []lagrangian.Method{lagrangian.Penalty{Rho: 1, Factor: 10}, lagrangian.Barrier{}} {
		r, err := lagrangian.Solve(context.Background(), p, method, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %.3f %.3f %.3f … %s\n", method, r.Trace[2].X, r.Trace[3].X, r.Trace[4].X, r.Status)
	}
	// Output:
	// penalty: [0.900] [0.990] [0.999] … solved
	// barrier: [1.100] [1.010] [1.001] … solved
}
