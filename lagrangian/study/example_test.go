package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/study"
)

func ExampleRun() {
	cubic, err := ampl.Parse("var x := -7; minimize f: x^3; subject to sign: x >= 0;", &ampl.Options{Name: "cubic"})
	if err != nil {
		log.Fatal(err)
	}
	results, err := study.Run(context.Background(), study.Study{
		Problems: study.Given(cubic),
		Methods:  []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range results.Rows {
		fmt.Println(row.Problem, row.Method, row.Status)
	}
	// Output:
	// cubic algencan diverged
	// cubic ralgencan solved
}

func ExampleResults_PerformanceProfiles() {
	results, err := study.Read("testdata/version1.jsonl")
	if err != nil {
		log.Fatal(err)
	}
	profiles, err := results.PerformanceProfiles(study.Evaluations)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range profiles {
		fmt.Printf("%s: best on %.0f%%, within 4 times the best on %.0f%%\n", p.Solver, 100*p.At(1), 100*p.At(4))
	}
	// Output:
	// fast: best on 33%, within 4 times the best on 67%
	// sure: best on 67%, within 4 times the best on 100%
}
