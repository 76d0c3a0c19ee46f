package study_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/study"
)

// sample is a file of version 1, which every later program must still read. It
// has a superseded row, a model that did not load, and a torn last line.
func sample(t *testing.T) *study.Results {
	t.Helper()
	r, err := study.Read("testdata/version1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestReadVersion1(t *testing.T) {
	r := sample(t)
	var runs []string
	for _, row := range r.Rows {
		runs = append(runs, row.Problem+" "+row.Method+" "+row.Status.String())
	}
	want := []string{
		"a fast solved", "a sure solved", "b fast solved", "b sure solved", "c fast diverged", "c sure solved", "d fast ", "d sure ", "e fast solved",
	}
	if !slices.Equal(runs, want) {
		t.Fatalf("runs %q, want %q", runs, want)
	}
	if row := r.Rows[4]; !math.IsInf(row.Value(study.Objective), -1) || !math.IsNaN(row.Value(study.Violation)) ||
		row.Variables != 4 || row.Constraints != 2 || row.Message != "ran away" || row.Settings[0] != "tolerance=0.0001" {
		t.Errorf("misread %+v", row)
	}
	if got, want := r.Warnings(), []string{"Runs missing: 1 of 10.", "Not loaded: d."}; !slices.Equal(got, want) {
		t.Errorf("warnings %q, want %q", got, want)
	}
	if got := r.ByProblem(); len(got) != 3 || got[2][1].Problem != "c" || got[2][1].Method != "sure" {
		t.Errorf("ByProblem gives %v", got)
	}
}

func TestProfiles(t *testing.T) {
	type profiles = []study.Profile
	const third = 1.0 / 3
	r, strict := sample(t), sample(t)
	strict.Within = 0.1 // on b, which is maximized, fast's 5 is then worse than sure's 6
	for name, test := range map[string]struct {
		of   func(study.Measure) (profiles, error)
		cost study.Measure
		want profiles
	}{
		"performance": {r.PerformanceProfiles, study.Evaluations, profiles{
			{"fast", []float64{1, 4}, []float64{third, 2 * third}}, {"sure", []float64{1, 4}, []float64{2 * third, 1}},
		}},
		"a count of zero": {r.PerformanceProfiles, study.Inner, profiles{
			{"fast", []float64{1}, []float64{2 * third}}, {"sure", []float64{1, 2, 3}, []float64{third, 2 * third, 1}},
		}},
		"within": {strict.PerformanceProfiles, study.Evaluations, profiles{
			{"fast", []float64{1}, []float64{third}}, {"sure", []float64{1, 4}, []float64{2 * third, 1}},
		}},
		"data": {r.DataProfiles, study.Evaluations, profiles{
			{"fast", []float64{1, 2}, []float64{third, 2 * third}}, {"sure", []float64{0.5, 4, 10}, []float64{third, 2 * third, 1}},
		}},
		"data in seconds": {r.DataProfiles, study.Seconds, profiles{
			{"fast", []float64{0.25, 0.5}, []float64{third, 2 * third}}, {"sure", []float64{1, 2, 3}, []float64{third, 2 * third, 1}},
		}},
	} {
		if got, err := test.of(test.cost); err != nil || !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, test.want)
		}
	}

	p := study.Profile{X: []float64{1, 4}, Share: []float64{0.25, 1}}
	if got := []float64{p.At(0.5), p.At(1), p.At(3), p.At(4), p.At(math.Inf(1))}; !slices.Equal(got, []float64{0, 0.25, 0.25, 1, 1}) {
		t.Errorf("At gives %v", got)
	}
}

func TestTables(t *testing.T) {
	r := sample(t)
	r.Within = 0.1
	summary := r.Summary(study.Evaluations)
	if want := [][]any{{"fast", 2, 1, 1, 1}, {"sure", 3, 0, 0, 1}}; !slices.Equal(summary.Rows[0][:5], want[0]) || !slices.Equal(summary.Rows[1][:5], want[1]) {
		t.Errorf("summary:\n%v", summary)
	}
	r.Within = 0
	for _, row := range r.Summary(study.Evaluations).Rows { // √(2·8) for both
		if mean := row[len(row)-1].(float64); math.Abs(mean-4) > 1e-12 {
			t.Errorf("the mean of %s is %v, want 4", row[0], mean)
		}
	}
	compared := strings.Join(strings.Fields(r.Compare(study.Evaluations).String()), " ")
	for _, want := range []string{"a 1 0 solved *2* solved 8", "c 4 2 diverged 1 solved *50*", "d error error", "missing", "Runs missing"} {
		if !strings.Contains(compared, want) {
			t.Errorf("the comparison lacks %q:\n%s", want, compared)
		}
	}
	if list := r.List(); len(list.Rows) != 9 || !strings.Contains(list.CSV(), "integer variables") {
		t.Errorf("list:\n%v", list)
	}
}

func TestFilter(t *testing.T) {
	r := sample(t).Filter(func(row study.Row) bool { return row.Method == "fast" && row.Status == lagrangian.Solved })
	if len(r.ByProblem()) != 3 || r.Warnings() != nil {
		t.Errorf("got %v", r)
	}
}

func TestBadMeasures(t *testing.T) {
	r := sample(t)
	_, misspelt := r.DataProfiles("evaluatoins")
	_, empty := new(study.Results).PerformanceProfiles(study.Inner)
	r.Rows[0].Measures[study.Objective] = -1
	_, negative := r.PerformanceProfiles(study.Objective)
	for want, err := range map[string]error{
		"did you mean evaluations?": misspelt, "nothing to profile": empty, "not a cost": negative,
		`no measure "time"`: r.Compare("time").Err(), "are nil": (*study.Results)(nil).Table().Err(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want …%s…", err, want)
		}
	}
}
