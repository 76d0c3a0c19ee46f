package units_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/units"
)

func fit(t *testing.T, text string) (*nlp.Model, *units.Units) {
	t.Helper()
	p, err := ampl.Parse(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	m := (*nlp.Handle)(p).Model()
	eval := m.Functions.NewEvaluator()
	return m, units.Fit(m, eval, units.At(m, eval, m.Start))
}

func TestUnitsMoveWithTheUsers(t *testing.T) {
	for _, text := range []string{
		`var u := 2*A; var v >= 0, <= 5*B := B; X minimize f: K + F*(x^2*y + exp(x - y)); s.t. c: R*(x*y) >= R*3;`,
		`var u; var v; X minimize f: K + F*(100*(y - x^2)^2 + (1 - x)^2); s.t. c: R*(x + 2*y) <= R*4;`,
		`var u; var v; X minimize f: K + F*x^2*y; s.t. c: R*(x^2 + 3*y^2) <= R*300;`,
		`var u; var v; X minimize f: K + F*((x - 3)^2 + 7*(x + y)^2); s.t. c: R*(x - y) = 0;`,
	} {
		in := func(a, b, f, r, k float64) *units.Units {
			text := strings.Replace(text, "X", "var x = u/A; var y = v/B;", 1)
			_, u := fit(t, fmt.Sprintf("param A := %g; param B := %g; param F := %g; param R := %g; param K := %g; %s", a, b, f, r, k, text))
			return u
		}
		plain, other := in(1, 1, 1, 1, 0), in(1e-7, 3e5, 1e-11, 7e8, 42)
		ratios := []float64{other.X[0] / plain.X[0] / 1e-7, other.X[1] / plain.X[1] / 3e5, other.F / plain.F / 1e-11, other.Rows[0] / plain.Rows[0] / 7e8}
		if !floats.EqualApprox(ratios, []float64{1, 1, 1, 1}, 1e-9) {
			t.Errorf("%s\nthe units moved by %v times the change", text, ratios)
		}
	}
}

// Each wanted unit is the size of the solution, or of the function's changes on the way there.
func TestUnitsSuitTheModel(t *testing.T) {
	for text, want := range map[string][]float64{
		`var k := 1e-4; minimize f: (exp(-3000*k) - 0.5)^2;`:                                            {1e-4, 0.1},
		`var x; minimize f: 1e-10*(x - 3e4)^2;`:                                                         {3e4, 0.1},
		`var x := 1 + 1e-13; minimize f: (x - 1)^2;`:                                                    {1, 0.1},
		`var x := 1; var y := 1; minimize f: x^2 + y^2; s.t. c: x + y = 1e10;`:                          {1e10, 1e10},
		`var x := 1e-9; var y := 1; minimize f: y; s.t. c: 1e-6*(x^2 + (y - 1)^2) = 1e-6;`:              {math.NaN(), 1, 1, 1e-6},
		`var a; var t := 1; var u := 0.1*3/0.3; minimize f: (a*t - a*u + t - 2)^2 + (a*t - a*u + 3)^2;`: {1, 1, 1, 1}, // ∂f/∂a is rounding error
	} {
		_, u := fit(t, text)
		for k, got := range slices.Concat(u.X, []float64{u.F}, u.Rows)[:len(want)] {
			if math.Abs(math.Log10(got/want[k])) > 1.5 {
				t.Errorf("%s\nhas the units %+v, want about %v", text, u, want)
			}
		}
	}
}

func TestScaledDerivativesMatchDifferences(t *testing.T) {
	m, _ := fit(t, `var x := 2; var y >= 0.3 := 1; minimize f: x^2*y + exp(x - y); s.t. c: x*y^3 >= 3;`)
	s := (&units.Units{X: []float64{3, 0.7}, Rows: []float64{11}, F: 5}).Scale(m)
	eval, c, at, y := s.Model.Functions.NewEvaluator(), make([]float64, 1), []float64{0.4, 2}, []float64{-0.6}
	lagrangian := func(point []float64) float64 { return 2*eval.Values(c, point) + y[0]*c[0] }
	gradient := func(j int) func([]float64) float64 {
		return func(point []float64) float64 {
			g := make([]float64, 2)
			eval.Values(c, point)
			eval.Gradient(g, 2, y)
			return g[j]
		}
	}
	central := &fd.Settings{Formula: fd.Central}
	second := slices.Concat(fd.Gradient(nil, gradient(0), at, central), fd.Gradient(nil, gradient(1), at, central))
	want := slices.Concat(fd.Gradient(nil, lagrangian, at, central), fd.Gradient(nil, func(point []float64) float64 { eval.Values(c, point); return c[0] }, at, central),
		[]float64{second[0], second[2], second[3]}, second[2:])

	got := make([]float64, 9)
	eval.Values(c, at)
	eval.Gradient(got[:2], 2, y)
	eval.Jacobian(got[2:4], nil)
	eval.Hessian(got[4:7], 2, y)
	eval.PrepareProducts(2, y)
	eval.HessianProduct(got[7:], []float64{0, 1})
	if !floats.EqualApprox(got, want, 1e-7) {
		t.Errorf("derivatives %v, want %v", got, want)
	}
	if x := s.OriginalX([]float64{s.Model.Start[0], s.Model.Lower[1]}); !slices.Equal(x, []float64{2, 0.3}) {
		t.Errorf("the start and the bound came back as %v", x)
	}
}
