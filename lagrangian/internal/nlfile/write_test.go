package nlfile_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
	"github.com/auglag/auglag/lagrangian/internal/nlfile"
)

func TestRoundTrip(t *testing.T) {
	for name, text := range samples {
		m := parse(t, text)
		if err := sameModel(load(t, save(t, m)), m); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestRoundTripOfTheCorpus(t *testing.T) {
	for _, row := range corpus.Table(t, "small.tsv") {
		m := modelOf(must(ampl.Load(corpus.Path(t, "cute", row["name"]+".mod"), nil))(t))
		w := must(nlfile.Write(t.Context(), m))(t)
		if err := sameModel(must(nlfile.Read(t.Context(), string(w.Text), w.Names, roomy))(t).Model, m); err != nil {
			t.Errorf("%s: %v", row["name"], err)
		}
	}
}

func TestNonlinearThingsComeFirst(t *testing.T) {
	m := parse(t, samples["orders"])
	w := must(nlfile.Write(t.Context(), m))(t)
	want := nlfile.Names{Col: "both\nconstraint\nobjective\nlinear\nunused\nfixed\n", Row: "range\nlower\nfirst\nfree\nconstant\nf\n"}
	if w.Names != want {
		t.Errorf("the order is %q", w.Names)
	}
	if header := "g3 1 1 0\n 6 5 1 1 1\n 2 1\n 0 0\n 2 3 1\n"; !strings.HasPrefix(string(w.Text), header) {
		t.Errorf("the file begins\n%.60s", w.Text)
	}

	back := load(t, save(t, m))
	for i, name := range m.Rows {
		if got := back.StartMultipliers[slices.Index(back.Rows, name)]; got != m.StartMultipliers[i] || i < 3 && got == 0 {
			t.Errorf("%s starts with the multiplier %g, want %g", name, got, m.StartMultipliers[i])
		}
	}
	x, y := w.Point(&nlfile.Solution{X: []float64{1, 2, 3, 4, 5, 6}, Duals: []float64{1, 2, 3, 4, 5}})
	if !slices.Equal(x, []float64{4, 3, 1, 2, 5, 6}) || !slices.Equal(y, []float64{3, 1, 2, 4, 5}) {
		t.Errorf("a solution comes back as %v and %v", x, y)
	}
}

// As trees, these expressions have 2²⁰⁰ leaves.
func TestSharingKeepsAFileShort(t *testing.T) {
	for _, recurrence := range []string{"sin(v[k-1]) + cos(v[k-1])", "v[k-1]/3 + 0.6*v[k-1] + x", "sin(v[k-1])/9 + v[k-1]/3 + v[k-1]/2"} {
		for _, objective := range []string{"v[200]", "if x > 0 then v[200]"} {
			m := parse(t, "var x := 1; var v{k in 0..200} = if k = 0 then x else "+recurrence+"; minimize f: "+objective+";")
			stub := save(t, m)
			if size := len(contents(t, stub+".nl")); size > 1<<20 {
				t.Errorf("%s takes %d bytes", recurrence, size)
			}
			if err := sameModel(load(t, stub), m); err != nil {
				t.Errorf("%s: %v", recurrence, err)
			}
		}
	}
}

func TestWhatCannotBeWritten(t *testing.T) {
	functions := must(lagrangian.NewProblem(lagrangian.Definition{
		Start: []float64{1}, Objective: lagrangian.Function{Func: func(x []float64) float64 { return math.Cos(x[0]) }},
	}))(t)
	projected := parse(t, "var x; minimize f: x;")
	projected.Project = func([]float64) {}
	overflowing := parse(t, "var x; s.t. big: 1e200*(1 + 1e200*x) <= 1;")
	for want, err := range map[string]error{
		"Go functions":   second(nlfile.Write(t.Context(), modelOf(functions))),
		"projection":     second(nlfile.Write(t.Context(), projected)),
		"constraint big": second(nlfile.Write(t.Context(), overflowing)),
		"no problem":     ampl.WriteNL(t.TempDir()+"/none", nil),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a word of %q", err, want)
		}
	}
}

func second[T any](_ T, err error) error { return err }
