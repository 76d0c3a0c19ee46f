package ampl_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/auglag/auglag/lagrangian/ampl"
)

func TestNotes(t *testing.T) {
	const table = "set N; param a{N} default 0; param b{N} default 0; param m{1..9, 1..2} default 0; set P dimen 2; var x; data;\n"
	for text, want := range map[string]string{
		"var x; minimize f: x; minimize g: -x;":                        "model:1: of several objectives the first, f, is taken",
		"var x; minimize f: x; minimize g: -x; objective g;":           "",
		"var x; minimize f: x; objective f; drop f;":                   "every objective is dropped",
		"suffix s IN; var x suffix s 2; s.t. c suffix s 1: x >= 0;":    "the suffix s is a hint",
		"var x{1..2}; let {i in 1..2} x[i].sstatus := 'bas';":          "the suffix sstatus is a hint",
		"var x; reset options;":                                        "",
		"var x; solve; option solver minos; solve;":                    "",
		"param best; var x; solve; let best := x.val; var y = 2*x;":    "reports after solve are skipped",
		"var x; solve; set R; data; set R := a b; check: x.rc >= 0;":   "reports after solve are skipped",
		table + "param: N: a b :=\n1 2 3\n2 4\n3 5 6 7\n;":             "model:4: the rows of a seem to have shifted",
		table + "param: N: a b :=\n1 2\n3 4\n5 6;":                     "model:3: the rows of a seem to have shifted",
		table + "param: N: a b :=\n1 2 3\n2 4\n5\n;":                   "shifted",
		table + "param m: 1 2 :=\n1 5 6 7\n2 3 4 5\n6 8 2 3;":          "the rows of m seem to have shifted",
		table + "param: N: a b :=\n1 2\n  3\n2 4\n  5;":                "",
		table + "param: N: a b := 1 2 3  2 . 5 # two\n3,6,7\n4, 1, 2;": "",
		table + "set P := 1,2 2,3 3,1;":                                "",
		table + "param a := 1 5 2 6 3\n7 4 8 5 9;":                     "",
		table + "set P := a,b c,d;":                                    "",
		table + "set P :=\n1,2\n2,3;":                                  "",
		table + "set P := 1,2 2,3 3,4 4,1;":                            "if they are decimal commas",
		"set P within {1..3, 1..3}; var x; data; set P := 1,2 2,3;":    "",
	} {
		if notes := parse(t, text, nil).Notes(); len(notes) != min(len(want), 1) || want != "" && !strings.Contains(notes[0], want) {
			t.Errorf("%s\nhas the notes %q, want %q", text, notes, want)
		}
	}
}

func TestRandomFunctionsHaveTheirMoments(t *testing.T) {
	for call, want := range map[string][2]float64{
		"Uniform01()": {0.5, 1.0 / 12}, "Uniform(2, 8)": {5, 3}, "Irand224()/2^24": {0.5, 1.0 / 12}, "Normal01()": {0, 1}, "Normal(3, 4)": {3, 4},
		"Exponential()": {1, 1}, "Gamma(3)": {3, 3}, "Beta(1, 3)": {0.25, 3.0 / 80}, "Poisson(20)": {20, 20},
		"atan(Cauchy())": {0, math.Pi * math.Pi / 12}, "Normal01() - Normal01()": {0, 2},
	} {
		const n = 10_000
		mean, variance := stat.MeanVariance(parse(t, "var x{1..10000} := "+call+";", nil).Start(), nil)
		if math.Abs(mean-want[0]) > 4*math.Sqrt(want[1]/n) || math.Abs(variance/want[1]-1) > 0.1 {
			t.Errorf("%s has the mean %g and the variance %g, want %v", call, mean, variance, want)
		}
	}
}

func TestRandomValuesAreRepeatable(t *testing.T) {
	const model = "param n default 3; param a{1..n} := Normal01(); param b{1..n} := Normal01(); var x{i in 1..n} := a[i] - b[i];"
	p := parse(t, model, nil)
	longer := parse(t, model, &ampl.Options{Params: map[string]float64{"n": 5}}).Start()
	if x := p.Start(); !slices.Equal(x, longer[:3]) || x[0] == 0 || slices.Equal(x, parse(t, "option randseed 2;"+model, nil).Start()) {
		t.Errorf("%v and %v", x, longer)
	}
	if notes := p.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "not AMPL's") {
		t.Errorf("notes %q", notes)
	}
}
