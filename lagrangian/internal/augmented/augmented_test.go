package augmented_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/ampl"
	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

func function(t *testing.T, text string, lowerLevel []bool, p augmented.Parameters) *augmented.Function {
	t.Helper()
	problem, err := ampl.Parse(text, nil)
	if err != nil {
		t.Fatal(err)
	}
	m := *(*nlp.Handle)(problem).Model()
	m.LowerLevel = lowerLevel
	l := augmented.New(&m)
	l.Parameters = p
	return l
}

const curved = `var x; var y; var z; minimize f: exp(x) + y^2 + z^4;
	s.t. a: x*y + z = 1; s.t. b: x^2 + z^2 <= 0.1; s.t. c: -5 <= y*z <= 5;`

var (
	point      = []float64{0.3, -0.4, 0.8}
	parameters = augmented.Parameters{Rho: 3, Gamma: 2, Shifts: []float64{0.5, 1, 0}, Reference: []float64{1, 0, 0}}
	central    = &fd.Settings{Formula: fd.Central}
)

func TestPreconditionerInvertsTheHessianOnTheFace(t *testing.T) {
	l := function(t, curved, nil, parameters)
	hessian := mat.NewSymDense(3, nil)
	fd.Hessian(hessian, l.Value, point, central)
	l.Value(point)
	if !l.Factor(t.Context(), []bool{true, false, true}, 0) {
		t.Fatal("no factors")
	}
	z, back := make([]float64, 3), mat.NewVecDense(3, nil)
	l.Precondition(z, []float64{1, 0, -2})
	back.MulVec(hessian, mat.NewVecDense(3, z))
	if z[1] != 0 || !floats.EqualApprox([]float64{back.AtVec(0), back.AtVec(2)}, []float64{1, -2}, 1e-4) {
		t.Errorf("z = %v gives Hz = %v", z, back.RawVector().Data)
	}
}

// Along x, L = −x + x²/200 + 5(x − 1)₊² is least at 11/10.01, and at 100 without the inequality.
func TestOnlyTheModelWithKinksSeesARowEnter(t *testing.T) {
	for kinks, want := range map[bool]float64{true: 11 / 10.01, false: 100} {
		l := function(t, `var x; minimize f: -x + x^2/200; s.t. c: x <= 1;`, nil, augmented.Parameters{Rho: 10, Shifts: []float64{0}})
		l.Kinks = kinks
		l.Value([]float64{0})
		l.PrepareModel(1000)
		change := []float64{0}
		if got := l.Advance(change, []float64{1}, -1, 1000); math.Abs(got-want) > 1e-9 || math.Abs(change[0]-1) > 1e-9 {
			t.Errorf("kinks %t: step %v and change %v, want %v and 1", kinks, got, change, want)
		}
	}
}

// The solution of x + y on x² + y² = 2 is (−1, −1) with λ = ½; the inequality is inactive there.
func TestEndGameConvergesInAFewSteps(t *testing.T) {
	l := function(t, `var x; var y; minimize f: x + y; s.t. a: x^2 + y^2 = 2; s.t. b: x <= 0;`, nil, augmented.Parameters{Rho: 10})
	x, y := []float64{-1.02, -0.99}, []float64{0.45, 0.01}
	converged, steps := l.EndGame(t.Context(), x, y, func(residual float64) bool { return residual <= 1e-12 })
	if !converged || steps > 4 || !floats.EqualApprox(slices.Concat(x, y), []float64{-1, -1, 0.5, 0}, 1e-11) {
		t.Errorf("converged %t in %d steps to %v, %v", converged, steps, x, y)
	}
}

func TestConstrainedSubproblemAgreesWithDifferences(t *testing.T) {
	m, rows := function(t, curved, []bool{false, true, false}, parameters).Constrained(point)
	if !slices.Equal(rows, []int{1}) {
		t.Fatalf("lower-level rows %v", rows)
	}
	e, c, sigma, y := m.Functions.NewEvaluator(), []float64{0}, 0.7, []float64{-1.3}
	weighted := func(x []float64) float64 { return sigma*e.Values(c, x) + y[0]*c[0] }
	wantGradient, wantHessian := fd.Gradient(nil, weighted, point, central), mat.NewSymDense(3, nil)
	fd.Hessian(wantHessian, weighted, point, central)

	pattern := m.Functions.HessianPattern()
	gradient, jacobian, entries, product := make([]float64, 3), make([]float64, 2), make([]float64, len(pattern.Column)), make([]float64, 3)
	e.Values(c, point)
	e.Gradient(gradient, sigma, y)
	e.Jacobian(jacobian, nil)
	e.Hessian(entries, sigma, y)
	e.PrepareProducts(sigma, y)
	e.HessianProduct(product, []float64{0, 0, 1})
	hessian := mat.NewSymDense(3, nil)
	for i := range 3 {
		for k, j := range pattern.Row(i) {
			hessian.SetSym(i, j, entries[pattern.Start[i]+k])
		}
	}
	if !floats.EqualApprox(gradient, wantGradient, 1e-7) || !floats.EqualApprox(jacobian, []float64{0.6, 1.6}, 1e-15) ||
		!mat.EqualApprox(hessian, wantHessian, 1e-4) || !floats.EqualApprox(product, mat.Col(nil, 2, wantHessian), 1e-4) {
		t.Errorf("gradient %v, Jacobian %v, product %v, Hessian\n%v", gradient, jacobian, product, mat.Formatted(hessian))
	}
}
