package problems_test

import (
	"math"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
	"github.com/auglag/auglag/problems"
)

func TestComplementarityProblemsEndAtTheirOptimaAndClasses(t *testing.T) {
	classes := map[string]string{"mpcc-axes": "S", "mpcc-wedge": "M", "mpcc-toll": "S", "mpcc-contact": "S"}
	for _, e := range problems.All("complementarity") {
		r, err := lagrangian.Solve(t.Context(), load(t, e.Name), nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		// A violation of 1e-8 in GH lets G and H be 1e-4.
		if check := theory.CheckResult(r, nil); r.Status != lagrangian.Solved || math.Abs(r.Objective-e.Optimum) > 1e-3 || check.MPCC.Class() != classes[e.Name] {
			t.Errorf("want %g and class %s\n%v\n%v", e.Optimum, classes[e.Name], r, check)
		}
	}
}
