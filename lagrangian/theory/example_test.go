package theory_test

import (
	"context"
	"fmt"
	"log"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/theory"
)

// An equality written as two inequalities breaks MFCQ, but not CPLD.
func ExampleCheck() {
	p, err := ampl.Parse(`
		var x := -1; var y := -1;
		minimize f: x + y;
		subject to inside: x^2 + y^2 <= 2;
		subject to outside: x^2 + y^2 >= 2;`, nil)
	if err != nil {
		log.Fatal(err)
	}
	r := theory.Check(p, nil, nil)
	fmt.Println(r.MFCQ)
	fmt.Println(r.CPLD)
	fmt.Println(r.Summary())
	// Output:
	// MFCQ fails (within accuracy): the gradients of inside, outside are positively dependent
	// CPLD holds (evidence): follows from CRCQ
	// A KKT point that meets the second-order sufficient condition: a strict local minimizer. CRCQ holds.
}

// The run at a cusp passes its stopping test, but its limit has no multipliers.
func ExampleAudit() {
	p, err := ampl.Parse(`
		var x := 1; var y := 1;
		minimize f: x;
		subject to floor: y >= 0;
		subject to roof: y <= x^3;`, nil)
	if err != nil {
		log.Fatal(err)
	}
	result, err := lagrangian.Solve(context.Background(), p, lagrangian.Algencan{}, &lagrangian.Settings{Feasibility: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	audit := theory.Audit(p, result)
	fmt.Println(result.Status)
	fmt.Println(audit.Point.Summary())
	fmt.Println(audit.Finding("1.3.2").Outcome)
	// Output:
	// solved
	// A feasible point that is not KKT. Every constraint qualification fails.
	// not applicable
}

func ExampleCaratheodory() {
	r := theory.Caratheodory(
		theory.Term{Name: "east", Coefficient: 3, Vector: []float64{1, 0}},
		theory.Term{Name: "north", Coefficient: 1, Vector: []float64{0, 1}},
		theory.Term{Name: "both", Coefficient: 2, Vector: []float64{1, 1}})
	for _, t := range r.Kept {
		fmt.Printf("%.3g %s\n", t.Coefficient, t.Name)
	}
	// Output:
	// 2 east
	// 3 both
}

// The penalty term has curvature only across the constraint; γ adds some along it.
func ExampleCondition() {
	p, err := ampl.Parse(`var x; var y; minimize f: (x^2 + y^2)/2; subject to line: x + y = 1;`, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, gamma := range []float64{0, 99} {
		s, err := p.Subproblem(1000, gamma)
		if err != nil {
			log.Fatal(err)
		}
		c, err := theory.Condition(s, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("γ = %g: %.0f\n", gamma, c.Number)
	}
	// Output:
	// γ = 0: 2001
	// γ = 99: 21
}
