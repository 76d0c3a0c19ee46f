package problems_test

import (
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/problems"
)

func TestEveryEntryLoadsAndIsDescribed(t *testing.T) {
	seen := map[string]bool{}
	for _, e := range problems.All() {
		p, err := problems.Load(e.Name, nil)
		if err != nil {
			t.Fatal(err)
		}
		if seen[e.Name] || !strings.HasPrefix(p.Name(), e.Name) || e.Title == "" || e.Source == "" || e.OptimumNote == "" {
			t.Errorf("%+v is a duplicate or incomplete", e)
		}
		seen[e.Name] = true
	}
}

func TestGreedyStarts(t *testing.T) {
	for name, want := range map[string][4]float64{ // n, m, f and violation
		"greedy-1": {100, 100, -34300, 7}, "greedy-2": {7, 4, -6, 7.89225399}, "greedy-3": {2, 1, -1, 1.83229367},
		"greedy-4": {2, 1, -4.481689070, 1}, "greedy-5": {50, 1, -5.0000005, 0}, "greedy-6": {100, 1, -0.005000083336, 0},
		"inverse-distance-10": {30, 10, 48.69053602, 0.5838498786}, "inverse-distance-100": {300, 100, 6291.63148, 0.5838498786},
	} {
		p, err := problems.Load(name, nil)
		if err != nil {
			t.Fatal(err)
		}
		n, m := p.Dims()
		at, err := p.Evaluate(p.Start())
		for i, got := range [4]float64{float64(n), float64(m), at.Objective, at.Violation} {
			if err != nil || !(math.Abs(got-want[i]) <= 1e-8*math.Abs(want[i])) {
				t.Errorf("%s: got %v, want %v (%v)", name, got, want[i], err)
			}
		}
	}
}

func ExampleLoad() {
	p, err := problems.Load("greedy-6", &ampl.Options{Params: map[string]float64{"n": 3}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p)
	// Output: greedy-6 (n=3): 3 variables, 1 constraint
}
