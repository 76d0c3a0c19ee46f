package nlfile_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/nlfile"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

var roomy = nlfile.Limits{Variables: 1e6, Constraints: 1e6, Terms: 1e7}

func modelOf(p *lagrangian.Problem) *nlp.Model { return (*nlp.Handle)(p).Model() }

func must[T any](v T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return v
	}
}

func parse(tb testing.TB, text string) *nlp.Model {
	tb.Helper()
	return modelOf(must(ampl.Parse(text, nil))(tb))
}

func read(tb testing.TB, data string) *nlfile.Stub {
	tb.Helper()
	return must(nlfile.Read(tb.Context(), data, nlfile.Names{}, roomy))(tb)
}

func contents(tb testing.TB, path string) string {
	tb.Helper()
	return string(must(os.ReadFile(path))(tb))
}

// save writes a model with its names, and returns the stub.
func save(tb testing.TB, m *nlp.Model) string {
	tb.Helper()
	stub := filepath.Join(tb.TempDir(), "model")
	if err := ampl.WriteNL(stub, (*lagrangian.Problem)(nlp.NewHandle(m))); err != nil {
		tb.Fatal(err)
	}
	return stub
}

func load(tb testing.TB, stub string) *nlp.Model {
	tb.Helper()
	return modelOf(must(ampl.Load(stub+".nl", nil))(tb))
}

// A snapshot holds numbers of a model at a point, under keys that do not depend on its order.
type snapshot map[key]float64

type key struct{ kind, first, second string }

func curve(a, b string) key { return key{"curve", min(a, b), max(a, b)} }

// takeSnapshot lists the objective as written, each row's distances to its sides,
// their gradients, and the Hessian of the objective plus the weighted rows.
func takeSnapshot(m *nlp.Model, x []float64, weight func(row string) float64) snapshot {
	n, rows := m.Dims()
	e, c, y, g := m.Functions.NewEvaluator(), make([]float64, rows), make([]float64, rows), make([]float64, n)
	s := snapshot{{kind: "value"}: m.Sense(e.Values(c, x))}
	e.Gradient(g, m.Sense(1), nil)
	for j, name := range m.Variables {
		s[key{"slope", "", name}] = g[j]
	}
	pattern := m.Functions.JacobianPattern()
	values := make([]float64, len(pattern.Column))
	e.Jacobian(values, nil)
	for i, name := range m.Rows {
		y[i] = weight(name)
		s[key{"above", name, ""}], s[key{"below", name, ""}] = c[i]-m.RowLower[i], m.RowUpper[i]-c[i]
		for k, j := range pattern.Row(i) {
			s[key{"slope", name, m.Variables[j]}] = values[pattern.Start[i]+k]
		}
	}
	pattern = m.Functions.HessianPattern()
	values = make([]float64, len(pattern.Column))
	e.Hessian(values, m.Sense(1), y)
	for i, name := range m.Variables {
		for k, j := range pattern.Row(i) {
			s[curve(name, m.Variables[j])] = values[pattern.Start[i]+k]
		}
	}
	return s
}

// differ describes a difference between two snapshots that rounding does not
// explain. A key that one lacks counts as 0.
func differ(got, want snapshot) error {
	largest := map[key]float64{} // of each gradient, and of the Hessian
	group := func(k key) key {
		if k.kind == "curve" {
			k.first = ""
		}
		return key{k.kind, k.first, ""}
	}
	for k, v := range want {
		if nlp.Finite(v) {
			largest[group(k)] = max(largest[group(k)], math.Abs(v))
		}
	}
	for _, k := range slices.AppendSeq(slices.Collect(maps.Keys(got)), maps.Keys(want)) {
		a, b := got[k], want[k]
		if a != b && !(math.IsNaN(a) && math.IsNaN(b)) && !(math.Abs(a-b) <= 1e-9*max(1, largest[group(k)])) {
			return fmt.Errorf("%v is %.17g, want %.17g", k, a, b)
		}
	}
	return nil
}

func positions(names []string) map[string]int {
	at := map[string]int{}
	for i, name := range names {
		at[name] = i
	}
	return at
}

// sameModel compares two models by name, at the start and at a point near it.
func sameModel(got, want *nlp.Model) error {
	if len(got.Rows) != len(want.Rows) || len(got.Start) != len(want.Start) || got.Maximize != want.Maximize {
		return fmt.Errorf("the sizes or the senses differ")
	}
	columns, rows := positions(want.Variables), positions(want.Rows)
	for k, name := range got.Variables {
		if j, ok := columns[name]; !ok || got.Start[k] != want.Start[j] || got.Lower[k] != want.Lower[j] || got.Upper[k] != want.Upper[j] {
			return fmt.Errorf("the start or the bounds of %s differ", name)
		}
	}
	for _, step := range []float64{0, 0.01} {
		at := func(m *nlp.Model) snapshot {
			x := slices.Clone(m.Start)
			for j, name := range m.Variables {
				x[j] += step * (2 + math.Sin(float64(columns[name])))
			}
			return takeSnapshot(m, x, func(row string) float64 { return math.Cos(float64(rows[row])) })
		}
		if err := differ(at(got), at(want)); err != nil {
			return fmt.Errorf("%g from the start: %w", step, err)
		}
	}
	return nil
}

// samples are models that between them have every operation and every kind of row.
var samples = map[string]string{
	"smooth": `var x := 0.3; var y := 1.7;
		minimize f: sqrt(y) + exp(x)*log(y) + log10(y) + sin(x)/cos(y) + tan(x) + asin(x) + 2*acos(x) + atan(y) + atan2(x, y);
		s.t. c: sinh(x) + cosh(y) + tanh(x*y) + asinh(y) + acosh(y) + atanh(x) + x^y + 2^x + y^-1.5 - x^3/7 <= 4;`,
	"kinks": `var x := 0.3; var y := 1.7; var z := -2.6;
		minimize f: abs(z)*min(x, y, 3) + max(x^2, z) + (y less x) + <<-1, 1; -2, 0.5, 3>> y;
		s.t. steps: x*floor(y) + y*ceil(z) = 1;
		s.t. logic: (if x < y and (z >= 0 or not y = 2) then x*y else z^2) + (if x <> z then y^2) + (if z > 0 then log(z) else x) >= -1;`,
	"rounding": `var x := 0.3; var y := 1.7; var z := -2.63;
		minimize f: z*round(y) + x*trunc(z) + z mod y + 7*(z div y) + round(z, 1) + trunc(z, 1);`,
	"orders": `var linear >= -1; var objective := 2, <= 7; var both := 3, >= 1, <= 4; var constraint := 0.5; var unused := 9; var fixed >= 2, <= 2;
		maximize f: 5 + 3*linear - objective^2*both + constraint;
		s.t. first := 2: linear + 2*(both - 3*constraint)/7 = 1;
		s.t. range := -1: -1 <= both*constraint + linear + 3 <= 8;
		s.t. lower := -0.5: objective + exp(constraint) >= fixed;
		s.t. free: linear <= Infinity;
		s.t. constant: 0*linear <= 1;`,
	"shared": `var x{i in 1..6} := i/7;
		var everywhere = sum{i in 1..4} sin(x[i]); var inRows = everywhere*sum{i in 2..5} cos(x[i]); var inGoal = sum{i in 1..6} x[i]/i;
		minimize f: everywhere^2 + exp(inGoal) + x[1]*inGoal + inGoal;
		s.t. a: inRows + everywhere <= 9; s.t. b: inRows^2 + inGoal = 2; s.t. c: 2*inRows >= x[6];`,
	"guarded": `var x := -1; var y := 2; var l = log(x) + sqrt(x*y) + x^1.5;
		minimize f: if x > 0 then l*sin(l) else y^2*x;`,
	"no objective": `var x := 2; s.t. c: x^2 = 1;`,
}
