package ampl_test

import (
	"context"
	"fmt"
	"log"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
)

func ExampleParse() {
	p, err := ampl.Parse(`
		var x{1..2} := 1;
		maximize area: x[1]*x[2];
		subject to fence: x[1] + 2*x[2] <= 8;`, nil)
	if err != nil {
		log.Fatal(err)
	}
	r, err := lagrangian.Solve(context.Background(), p, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %v = %.2f\n", r.Status, p.Variables(), r.X)
	// Output: solved: [x[1] x[2]] = [4.00 2.00]
}

func ExampleOptions() {
	p, err := ampl.Parse(`
		set CITY;
		param days default 7;
		var stock{CITY, 1..days} >= 0;`,
		&ampl.Options{Params: map[string]float64{"days": 1}, Data: "set CITY := Campinas Santos;"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Variables())
	// Output: [stock['Campinas',1] stock['Santos',1]]
}

func ExampleError() {
	_, err := ampl.Parse("var radius;\nminimize f: 2*raduis;", &ampl.Options{Name: "disk"})
	fmt.Println(err)
	// Output:
	// disk:2:15: raduis is not declared; did you mean radius?
	//     minimize f: 2*raduis;
	//                   ^
}

// The set OBS follows from the slices, and the fitted line is read back from the model.
func ExampleOptions_values() {
	p, err := ampl.Parse(`
		set OBS; param t{OBS}; param y{OBS};
		var a; var b;
		var line{i in OBS} = a + b*t[i];
		minimize misfit: sum{i in OBS} (line[i] - y[i])^2;`,
		&ampl.Options{Values: map[string]any{"t": []int{0, 1, 2}, "y": []float64{1, 3, 2}}})
	if err != nil {
		log.Fatal(err)
	}
	r, err := lagrangian.Solve(context.Background(), p, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	line, err := r.Values("line")
	fmt.Printf("%.2f %v\n", line, err)
	// Output: [1.50 2.00 2.50] <nil>
}
