package lagrangian_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian"
)

// circle minimizes x + y on x² + y² = 2, with derivatives up to the given order.
func circle(order int) lagrangian.Definition {
	f := lagrangian.Function{Func: func(x []float64) float64 { return x[0] + x[1] }}
	h := lagrangian.Function{Func: func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] - 2 }}
	if order >= 1 {
		f.Grad = func(grad, _ []float64) { grad[0], grad[1] = 1, 1 }
		h.Grad = func(grad, x []float64) { grad[0], grad[1] = 2*x[0], 2*x[1] }
	}
	if order >= 2 {
		f.Hess = func(*mat.SymDense, []float64) {}
		h.Hess = func(hess *mat.SymDense, _ []float64) { hess.SetSym(0, 0, 2); hess.SetSym(1, 1, 2) }
	}
	return lagrangian.Definition{Start: []float64{2, 0}, Objective: f, Equalities: []lagrangian.Function{h}}
}

func TestGoFunctionsWithAnyDerivatives(t *testing.T) {
	for order := range 3 {
		p := must(lagrangian.NewProblem(circle(order)))
		if err := p.CheckDerivatives(p.Start()); err != nil {
			t.Error(err)
		}
		for _, method := range []lagrangian.Method{nil, lagrangian.RAlgencan{}} {
			r := solve(t, p, method, nil)
			wantStatus(t, r, lagrangian.Solved)
			wantNear(t, "x and λ", 1e-4, slices.Concat(r.X, r.Multipliers), -1, -1, 0.5)
		}

		e, hessian := must(p.Evaluator()), make([]float64, 3)
		must(e.At([]float64{0.3, 4}))
		if err := e.Hessian(hessian, 1, []float64{3}); err != nil {
			t.Fatal(err)
		}
		wantNear(t, "Hessian", 1e-4, hessian, 6, 0, 6)
	}
}

func TestDifferencesAtTheEdgeOfTheDomain(t *testing.T) {
	root := func(x []float64) float64 { return 3*x[0] + math.Pow(math.Sqrt(x[0]), 4) }
	p := must(lagrangian.NewProblem(lagrangian.Definition{Start: []float64{1}, Lower: []float64{0}, Objective: lagrangian.Function{Func: root}}))
	r := solve(t, p, lagrangian.Algencan{}, nil)
	wantNear(t, "x and z", 1e-8, slices.Concat(r.X, r.BoundMultipliers), 0, -3)
}

func TestCheckDerivativesNamesTheEntry(t *testing.T) {
	d := circle(2)
	d.Objective.Grad = func(grad, _ []float64) { grad[0] = 1 }
	d.Equalities[0].Hess = func(hess *mat.SymDense, _ []float64) { hess.SetSym(0, 0, 2) }
	wantError(t, must(lagrangian.NewProblem(d)).CheckDerivatives(d.Start), "Grad of f", "for x[2]", "Hess of h[1]", "(x[2], x[2])")
}

func TestBadDefinitions(t *testing.T) {
	for want, spoil := range map[string]func(*lagrangian.Definition){
		"Start is empty":       func(d *lagrangian.Definition) { d.Start = nil },
		"Start is NaN at x[2]": func(d *lagrangian.Definition) { d.Start[1] = math.NaN() },
		"Lower has 3 values":   func(d *lagrangian.Definition) { d.Lower = []float64{1, 2, 3} },
		"x[2] lies between its lower bound 2 and its upper bound 1": func(d *lagrangian.Definition) {
			d.Lower, d.Upper = []float64{0, 2}, []float64{1}
		},
		"h[1] has no Func":  func(d *lagrangian.Definition) { d.Equalities[0].Func = nil },
		`"a" is used twice`: func(d *lagrangian.Definition) { d.Variables = []string{"a", "a"} },
	} {
		d := circle(0)
		spoil(&d)
		_, err := lagrangian.NewProblem(d)
		wantError(t, err, want)
	}

	d := circle(0)
	d.Objective.Func = func(x []float64) float64 { x[0]++; return 0 }
	_, err := must(lagrangian.NewProblem(d)).Evaluate(d.Start)
	wantError(t, err, "Func of f modified its argument")
}

func TestEvaluatorChecksItsArguments(t *testing.T) {
	e := must(catalogue("greedy-3").Evaluator())
	wantError(t, e.Gradient(make([]float64, 2), 1, nil), "call At first")
	_, err := e.At([]float64{1})
	wantError(t, err, "x has 1 value, want 2")
	must(e.At([]float64{1, 1}))
	wantError(t, e.Jacobian(nil), "dst has 0 values, want 2")
	wantError(t, e.Gradient(make([]float64, 2), 1, []float64{1, 2}), "y has 2 values")
}

func TestSubproblemIsTheStatedFunction(t *testing.T) {
	p := model(`var x; var y; minimize f: x*y; s.t. h: x^2 + y = 1; s.t. on: sin(x) <= y - 3; s.t. off: x*y >= -9;`)
	s := must(p.Subproblem(4, 3))
	s.Shifts, s.Reference = []float64{-1, 2, 0.5}, []float64{1, -1}
	stated := func(v []float64) float64 {
		x, y := v[0], v[1]
		h, on, off := x*x+y-1-1.0/4, max(0, math.Sin(x)-y+3+2.0/4), max(0, -9-x*y+0.5/4)
		return x*y + 4.0/2*(h*h+on*on+off*off) + 3.0/2*((x-1)*(x-1)+(y+1)*(y+1)) - (1+4+0.25)/(2*4)
	}
	x, grad, hess, want := []float64{0.7, 0.2}, make([]float64, 2), mat.NewSymDense(2, nil), mat.NewSymDense(2, nil)
	s.Grad(grad, x)
	s.Hess(hess, x)
	fd.Hessian(want, stated, x, &fd.Settings{Formula: fd.Central})
	wantNear(t, "L", 1e-13, []float64{s.Func(x)}, stated(x))
	wantNear(t, "∇L", 1e-7, grad, fd.Gradient(nil, stated, x, &fd.Settings{Formula: fd.Central})...)
	wantNear(t, "∇²L", 1e-4, hess.RawSymmetric().Data, want.RawSymmetric().Data...)
}
