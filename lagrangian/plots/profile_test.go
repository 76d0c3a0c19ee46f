package plots_test

import (
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/plots"
	"github.com/auglag/auglag/lagrangian/study"
)

func TestProfilesSpanTheirSteps(t *testing.T) {
	row := func(method string, status lagrangian.Status, evaluations float64) study.Row {
		return study.Row{Problem: "p", Variables: 1, Method: method, Status: status, Measures: map[study.Measure]float64{study.Evaluations: evaluations}}
	}
	r := &study.Results{Rows: []study.Row{row("a$", lagrangian.Solved, 4), row("b", lagrangian.Solved, 40), row("c", lagrangian.Failed, 4000)}}
	unsolved := &study.Results{Rows: r.Rows[2:]}
	for name, test := range map[string]struct {
		figure      *plots.Figure
		first, last float64
	}{
		"performance":           {plots.PerformanceProfile(r, study.Evaluations), 1, 10},
		"data":                  {plots.DataProfile(r, study.Evaluations), 2, 20},
		"performance, unsolved": {plots.PerformanceProfile(unsolved, study.Evaluations), 1, 1},
		"data, unsolved":        {plots.DataProfile(unsolved, study.Evaluations), 1, 1},
	} {
		if _, err := test.figure.Encode("svg"); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if x := test.figure.Panels[0].X; x.Min > test.first || x.Max <= test.last || x.Max > 3*test.last {
			t.Errorf("%s: the axis runs from %g to %g", name, x.Min, x.Max)
		}
	}
	if plots.PerformanceProfile(nil, study.Inner).Err() == nil || plots.DataProfile(r, "time").Err() == nil {
		t.Error("bad input gives no error")
	}
}
