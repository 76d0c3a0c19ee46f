package external_test

import (
	"os/exec"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
)

func throughPounce(t *testing.T, p *lagrangian.Problem, err error) *lagrangian.Result {
	t.Helper()
	if _, missing := exec.LookPath("pounce"); missing != nil {
		t.Skip("skipped: pounce is not on PATH, where make test puts it")
	}
	var r *lagrangian.Result
	if err == nil {
		r, err = lagrangian.Solve(t.Context(), p, lagrangian.External{Program: "pounce"}, &lagrangian.Settings{Feasibility: 1e-5, Optimality: 1e-5})
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestPounceGivesMultipliersInOurSigns(t *testing.T) {
	p, err := ampl.Parse(`var z; var x := 1, >= 0.1; var y := 1; maximize f: log(x) - y^4 - z;
		s.t. linear: z = 1; s.t. upper: 2*x <= 8; s.t. lower: y^3 >= 8;`, nil)
	r := throughPounce(t, p, err)
	if r.Status != lagrangian.Solved || r.Evaluations == 0 || !floats.EqualApprox(r.Multipliers, []float64{-1, 1.0 / 8, 8.0 / 3}, 1e-5) {
		t.Errorf("%v\nwith the multipliers %v", r, r.Multipliers)
	}
}

func TestPounceSolvesTheHockSchittkowskiModels(t *testing.T) {
	solved, all := 0, 0
	for _, row := range corpus.Table(t, "small.tsv") {
		if !strings.HasPrefix(row["name"], "hs") {
			continue
		}
		p, err := ampl.Load(corpus.Path(t, "cute", row["name"]+".mod"), nil)
		r := throughPounce(t, p, err)
		if all++; r.Status == lagrangian.Solved {
			solved++
		} else {
			t.Log(r)
		}
	}
	if t.Logf("%d of %d solved", solved, all); 10*solved < 9*all {
		t.Error("want 90%")
	}
}
