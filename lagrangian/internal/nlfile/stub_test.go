package nlfile_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlfile"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func solve(t *testing.T, m *nlp.Model) *lagrangian.Result {
	t.Helper()
	r := must(lagrangian.Solve(t.Context(), (*lagrangian.Problem)(nlp.NewHandle(m)), nil, nil))(t)
	if r.Status != lagrangian.Solved {
		t.Fatal(r)
	}
	return r
}

// The least Σxᵢ² with xᵢ at its side sᵢ has the derivative 2sᵢ by that side.
func TestDualsAreDerivativesByTheSides(t *testing.T) {
	const sides = "r\n2 1\n1 -2\n4 3\n0 4 9\n0 -9 -5\n1 6\nb\n"
	for sense, sign := range map[string]float64{"minimize f: ": 1, "maximize f: -": -1} {
		w := must(nlfile.Write(t.Context(), parse(t, "var x{1..6}; "+sense+"sum{i in 1..6} x[i]^2; s.t. c{i in 1..6}: x[i] = 0;")))(t)
		stub := read(t, strings.Replace(string(w.Text), "r\n"+strings.Repeat("4 0\n", 6)+"b\n", sides, 1))
		r := solve(t, stub.Model)
		want := floats.ScaleTo(make([]float64, 6), 2*sign, []float64{1, -2, 3, 4, -5, 0})
		if got := stub.Answer("", 0, r.X, r.Multipliers).Duals; !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("%sthe duals are %v, want %v", sense, got, want)
		}
	}
}

// complementarityFile minimizes Σ(yₖ − tₖ)², t = (−1, 2, 3, 4, −5, −6), where yₖ − 1 complements xₖ:
// x₁ ≥ 0, x₂ ≤ 0, 0 ≤ x₃ ≤ 1, x₄ free, x₅ = 2 and 0 ≤ x₆ ≤ 1. The objective also draws x₁, x₂, x₃ and x₆ to 1, −1, 1/2 and 2.
var complementarityFile = strings.ReplaceAll(`g3 1 1 0, 12 6 1 0 0, 0 1 6 0 2 0, 0 0, 0 12 0, 0 0 0 1, 0 0 0 0 0, 6 0, 0 0, 0 0 0 0 0
C0,n-1,C1,n-1,C2,n-1,C3,n-1,C4,n-1,C5,n-1
O0 0,o54,10,o77,o1,v6,n-1,o77,o1,v7,n2,o77,o1,v8,n3,o77,o1,v9,n4,o77,o1,v10,n-5,o77,o1,v11,n-6
o77,o1,v0,n1,o77,o1,v1,n-1,o2,n100,o77,o1,v2,n0.5,o77,o1,v5,n2
x10,0 1,1 -1,2 0.5,5 1,6 1,7 1,8 1,9 1,10 1,11 -6
r,5 1 1,5 2 2,5 3 3,5 0 4,5 3 5,5 3 6
b,2 0,1 0,0 0 1,3,4 2,0 0 1,3,3,3,3,3,3
J0 1,6 1,J1 1,7 1,J2 1,8 1,J3 1,9 1,J4 1,10 1,J5 1,11 1
`, ",", "\n")

func TestComplementarity(t *testing.T) {
	stub := read(t, complementarityFile)
	r := solve(t, stub.Model)
	if want := []float64{1, -1, 0.5, 0, 2, 1, 1, 1, 1, 1, -5, -6}; !floats.EqualApprox(r.X, want, 1e-5) || len(stub.Model.Pairs) != 6 {
		t.Errorf("x is %.6f, want %v; there are %d pairs", r.X, want, len(stub.Model.Pairs))
	}
	// Each y is free and in one constraint, so the dual is the objective's slope 2(y − t).
	if got, want := stub.Answer("", 0, r.X, r.Multipliers).Duals, []float64{4, -2, -4, -6, 0, 0}; !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("the duals are %.6f, want %v", got, want)
	}
}

func TestNames(t *testing.T) {
	sample := contents(t, "testdata/sample.nl")
	m := must(nlfile.Read(t.Context(), sample, nlfile.Names{Col: "x\r\ny['a b']\r\nz\r\ne\r\n\r\n", Row: "a\nb\nc\nd\ne\nprofit"}, roomy))(t).Model
	if !slices.Equal(m.Variables, []string{"x", "y['a b']", "z"}) || m.Rows[4] != "e" || m.ObjectiveName != "profit" {
		t.Errorf("the names are %q, %q and %q", m.Variables, m.Rows, m.ObjectiveName)
	}
	for names, want := range map[nlfile.Names]string{
		{Col: "x\ny\n"}:              ".col: the number of names is 2 and that of variables is 3",
		{Row: "a\nb\nc\nd\ne\nf\ng"}: ".row: the number of names is 7",
		{Col: "x\n\nz\n"}:            "this name is empty",
		{Col: "x\ny\nx\n"}:           `the name "x" comes twice`,
	} {
		if _, err := nlfile.Read(t.Context(), sample, names, roomy); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", names, err, want)
		}
	}
}

func TestDamagedSolutionsAreRefused(t *testing.T) {
	const sound = "\b\bdone\n\nOptions\n3\n1\n1\n0\n1\n1\n2\n2\n-0.5e0\n1\n2.25\nobjno 0 100\nsuffix 4 0 2 0 0\nz\n"
	if s := must(nlfile.ReadSolution(sound, 2, 1))(t); s.Message != "done" || s.Code != 100 || s.X[1] != 2.25 || s.Duals[0] != -0.5 {
		t.Errorf("read %+v", s)
	}
	for length := range strings.Index(sound, "objno") {
		if s, err := nlfile.ReadSolution(sound[:length], 2, 1); err == nil {
			t.Errorf("the first %d bytes give %+v", length, s)
		}
	}
	if _, err := nlfile.ReadSolution(sound, 3, 1); err == nil || !strings.Contains(err.Error(), "line 10: the answer is for 2 variables") {
		t.Errorf("an answer to another problem gives %v", err)
	}
}
