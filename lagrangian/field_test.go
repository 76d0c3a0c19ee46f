package lagrangian_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/corpus"
)

// The models of testdata/field.tsv and testdata/habits.tsv are written as users write
// them: in physical units, with kinks, and from starts that say nothing. They are
// model-written, and their answers are closed forms unless the table names another source.
func eachFieldCase(t *testing.T, check func(*testing.T, *lagrangian.Problem, corpus.Row)) {
	t.Helper()
	for _, row := range corpus.Read(t, "testdata/field.tsv") {
		t.Run(row["file"], func(t *testing.T) { check(t, must(ampl.Load("testdata/field/"+row["file"], nil)), row) })
	}
	for _, row := range corpus.Read(t, "testdata/habits.tsv") {
		t.Run(row["name"], func(t *testing.T) { check(t, model(row["model"]), row) })
	}
}

func hasAcceptedValue(t *testing.T, objective float64, row corpus.Row) bool {
	t.Helper()
	for field := range strings.SplitSeq(row["f_accepted"], ";") {
		if math.Abs(objective-must(strconv.ParseFloat(field, 64))) <= row.Float(t, "tolerance") {
			return true
		}
	}
	return false
}

func TestProblemsAsUsersWriteThem(t *testing.T) {
	eachFieldCase(t, func(t *testing.T, p *lagrangian.Problem, row corpus.Row) {
		switch r := solve(t, p, nil, nil); {
		case row["status"] == "names-nan":
			if r.Status != lagrangian.Solved && !(strings.Contains(r.Message, "undefined") && strings.Contains(r.Message, " at (")) {
				t.Error(r)
			}
		case r.Status.String() != row["status"] || r.Status == lagrangian.Solved && !hasAcceptedValue(t, r.Objective, row):
			t.Errorf("want %s with %s, got %v", row["status"], row["f_accepted"], r)
		}
	})
}

// The thesis's programs may stop early on such models, but then they say so.
func TestAbsoluteTestsComeWithAWarning(t *testing.T) {
	for file, want := range map[string]string{"likelihood-product": "variable p", "tiny-quadratic": "variable x", "beam-inertia": "constraint I"} {
		r := solve(t, must(ampl.Load("testdata/field/"+file+".mod", nil)), lagrangian.Algencan{}, nil)
		if wantStatus(t, r, lagrangian.Solved); !strings.Contains(r.Message, "Warning") || !strings.Contains(r.Message, want) {
			t.Errorf("want a warning about %s: %v", want, r)
		}
	}
}

func TestANaNIsNamedWithItsPoint(t *testing.T) {
	p := model(`var x := 1; minimize cost: x^1.5 + x;`)
	for _, method := range []lagrangian.Method{nil, lagrangian.Interior{}, lagrangian.Algencan{}, lagrangian.Penalty{}} {
		if r := solve(t, p, method, nil); r.Status == lagrangian.Solved || !strings.Contains(r.Message, "objective cost is NaN at (-") {
			t.Error(r)
		}
	}
}
