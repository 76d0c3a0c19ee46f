package lagrangian_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
)

const resultSample = "testdata/result-v1.json"

func saved(t *testing.T, r *lagrangian.Result) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "runs", "r.json")
	if err := r.Save(path); err != nil {
		t.Fatal(err)
	}
	return path
}

// fill gives every field a value that is not zero, for a problem with one variable and one constraint.
func fill(t *testing.T, v reflect.Value, random *rand.Rand) {
	switch v.Kind() {
	case reflect.Float64:
		v.SetFloat(random.NormFloat64() * math.Pow(10, 100*random.NormFloat64()/4))
	case reflect.Int, reflect.Int64:
		v.SetInt(1 + random.Int64N(7))
	case reflect.Bool:
		v.SetBool(true)
	case reflect.String:
		v.SetString("\"γ\" <\n")
	case reflect.Map:
		v.Set(reflect.ValueOf(map[string]float64{"a": math.Inf(-1), "": 0}))
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(t, v.Index(0), random)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem(), random)
	case reflect.Struct:
		for field, value := range v.Fields() {
			switch name := v.Type().Name() + "." + field.Name; {
			case slices.Contains([]string{"Result.Problem", "Settings.WarmStart", "Settings.Progress"}, name):
			case !field.IsExported():
				t.Fatalf("%s cannot be stored", name)
			default:
				fill(t, value, random)
			}
		}
	default:
		t.Fatalf("a %v cannot be stored", v.Type())
	}
}

func TestEveryFieldOfAResultIsStored(t *testing.T) {
	r := &lagrangian.Result{Problem: model(`var x; minimize f: x^2; subject to c: x >= 1;`)}
	fill(t, reflect.ValueOf(r).Elem(), rand.New(rand.NewPCG(1, 2)))
	r.Trace[0].K = 0
	r.Trace = append(r.Trace, r.Trace[0])
	r.Trace[1].K = 1
	if read := must(lagrangian.ReadResult(saved(t, r), r.Problem)); !reflect.DeepEqual(read, r) {
		t.Errorf("wrote %#v\nand read %#v", *r, *read)
	}
	r.X[0], r.Objective = math.NaN(), math.Inf(1)
	if read := must(lagrangian.ReadResult(saved(t, r), r.Problem)); !math.IsNaN(read.X[0]) || !math.IsInf(read.Objective, 1) {
		t.Error(read.X, read.Objective)
	}
}

func TestRunsOfEveryMethodAreStored(t *testing.T) {
	p := model(`var x >= -9, <= 9 := 3; maximize f: -x^3; subject to c: x >= 1;`)
	for _, m := range lagrangian.Methods() {
		r := solve(t, p, m, &lagrangian.Settings{KeepInner: true})
		path := saved(t, r)
		read := must(lagrangian.ReadResult(path, p))
		if again := saved(t, read); read.Trace.String() != r.Trace.String() || read.String() != r.String() || !slices.Equal(must(os.ReadFile(again)), must(os.ReadFile(path))) {
			t.Errorf("wrote %v\nand read %v", r, read)
		}
	}
}

func TestVersion1OfAResultOpens(t *testing.T) {
	r := must(lagrangian.ReadResult(resultSample, must(model(everyKind).WithName("renamed").WithStart(1, 1, 1))))
	wantStatus(t, r, lagrangian.Solved)
	wantNear(t, "x and the multipliers", 1e-4, slices.Concat(r.X, r.Multipliers), 1, 2, 3, 2, 0, -4, -6)
	last := r.Trace.Last()
	wantNear(t, "the last subproblem", 1e-12, []float64{must(r.Subproblem(last.K)).Func(last.X)}, last.Value)
	if r.Method != "sample" || r.Outer != last.K || r.Elapsed <= 0 || last.InnerStatus != lagrangian.Solved || last.Path == nil || r.Settings.MaxOuter != 50 {
		t.Errorf("%#v", *r)
	}
}

func TestAnotherModelsResultIsRefused(t *testing.T) {
	edited := func(from, to string) *lagrangian.Problem { return model(strings.Replace(everyKind, from, to, 1)) }
	for want, p := range map[string]*lagrangian.Problem{
		"number of variables was 3 and is 2": model(plane),
		"constraint 2 was b and is e":        edited("b:", "e:"),
		"one maximizes":                      edited("minimize", "maximize"),
		"upper bound of x was +Inf and is 9": edited("var x", "var x <= 9"),
		"upper side of d was 4 and is 5":     edited("<= 4", "<= 5"),
		"the objective was":                  edited("x-3", "x-3.000001"),
		"the constraint b was":               edited("x*y", "x*z"),
		"lower-level sets":                   must(model(everyKind).WithLowerLevel("a")),
	} {
		_, err := lagrangian.ReadResult(resultSample, p)
		wantError(t, err, resultSample, "another model", want)
	}
	inGo := func(f func([]float64) float64) *lagrangian.Problem {
		return must(lagrangian.NewProblem(lagrangian.Definition{Start: []float64{0}, Objective: lagrangian.Function{Func: f}}))
	}
	square, noise := inGo(func(x []float64) float64 { return x[0] * x[0] }), rand.New(rand.NewPCG(1, 2))
	path := saved(t, solve(t, square, nil, nil))
	must(lagrangian.ReadResult(path, square))
	_, err := lagrangian.ReadResult(path, inGo(func(x []float64) float64 { return 2 * x[0] * x[0] }))
	wantError(t, err, "another model")
	random := inGo(func([]float64) float64 { return noise.Float64() })
	must(lagrangian.ReadResult(saved(t, &lagrangian.Result{Problem: random, X: []float64{0}}), random))
}

func TestBadResultFilesAreRefusedAndKept(t *testing.T) {
	p, sample, path := model(everyKind), string(must(os.ReadFile(resultSample))), filepath.Join(t.TempDir(), "r.json")
	read := func(text string) error {
		must(0, os.WriteFile(path, []byte(text), 0o600))
		_, err := lagrangian.ReadResult(path, p)
		return err
	}
	for end := 0; end < len(sample)-2; end += 1 + end/8 {
		wantError(t, read(sample[:end]), path, "cut short")
	}
	r := must(lagrangian.ReadResult(resultSample, p))
	must(0, r.Save(path)) // over a torn one
	must(0, read("\ufeff"+strings.ReplaceAll(sample, "\n", "\r\n  ")))

	for want, edit := range map[string][2]string{
		".Result.Status: \"won\" is not":  {`"Status": "solved"`, `"Status": "won"`},
		".Result.Trace[1].Fresh: there":   {`"K": 1,`, `"K": 1, "Fresh": 1,`},
		".Result.Trace[1].K: null is not": {`"K": 1,`, `"K": null,`},
		"entry 1 of the trace has K = 7":  {`"K": 1,`, `"K": 7,`},
		"not in UTF-8":                    {"≤", "\xa1\xdc"},
		"has 5 values, want 4":            {`"Shifts": [`, `"Shifts": [1,`},
		"Shifts[0]: \"x\" is not a numb":  {`"Shifts": [`, `"Shifts": ["x",`},
	} {
		wantError(t, read(strings.Replace(sample, edit[0], edit[1], 1)), "damaged", want)
	}
	for text, want := range map[string]string{
		everyKind: "not a stored result", `{"format":"auglag-study","version":1}`: "not a stored result", "[1]": "not a stored result",
		strings.Replace(sample, `"Version": 1`, `"Version": 2`, 1): "version 2",
	} {
		wantError(t, read(text), want)
		wantError(t, r.Save(path), want)
		if string(must(os.ReadFile(path))) != text {
			t.Errorf("the file was changed: %.40s", text)
		}
	}
	wantError(t, r.Save(t.TempDir()), "not a regular file")
	wantError(t, (&lagrangian.Result{}).Save(path), "no problem")
}
