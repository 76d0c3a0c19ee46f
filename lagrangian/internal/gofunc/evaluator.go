package gofunc

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

type evaluator struct {
	*Functions
	*caller
	x, term []float64

	// The weighted Hessian is exact + the derivative of the gradients of rest.
	exact, single  *mat.SymDense
	hasExact       bool
	rest           []weighted
	shifted, other []float64
}

type weighted struct {
	*Function
	weight float64
}

// NewEvaluator returns an evaluator with its own workspace.
func (fs *Functions) NewEvaluator() nlp.Evaluator {
	vector := func() []float64 { return make([]float64, fs.n) }
	return &evaluator{Functions: fs, caller: newCaller(fs.n), x: vector(), term: vector(), shifted: vector(), other: vector()}
}

func (e *evaluator) Values(c, x []float64) float64 {
	copy(e.x, x)
	for i := range e.rows {
		c[i] = e.value(&e.rows[i], e.x)
	}
	return e.value(&e.objective, e.x)
}

// each visits the functions of nonzero weight.
func (e *evaluator) each(sigma float64, y []float64, visit func(weighted)) {
	if sigma != 0 {
		visit(weighted{&e.objective, sigma})
	}
	for i, yi := range y {
		if yi != 0 {
			visit(weighted{&e.rows[i], yi})
		}
	}
}

func (e *evaluator) addGradient(dst []float64, f weighted, x []float64) {
	e.gradient(e.term, f.Function, x)
	floats.AddScaled(dst, f.weight, e.term)
}

func (e *evaluator) Gradient(dst []float64, sigma float64, y []float64) {
	clear(dst)
	e.each(sigma, y, func(f weighted) { e.addGradient(dst, f, e.x) })
}

func (e *evaluator) Jacobian(dst []float64, wanted []bool) {
	for i := range e.rows {
		if wanted == nil || wanted[i] {
			e.gradient(dst[i*e.n:(i+1)*e.n], &e.rows[i], e.x)
		}
	}
}

func (e *evaluator) PrepareProducts(sigma float64, y []float64) {
	e.rest, e.hasExact = e.rest[:0], false
	e.each(sigma, y, func(f weighted) {
		if f.Hess == nil {
			e.rest = append(e.rest, f)
			return
		}
		if e.exact == nil {
			e.exact, e.single = mat.NewSymDense(e.n, nil), mat.NewSymDense(e.n, nil)
		}
		if !e.hasExact {
			e.exact.Zero()
			e.hasExact = true
		}
		e.caller.hessian(e.single, f.Function, e.x)
		floats.AddScaled(e.exact.RawSymmetric().Data, f.weight, e.single.RawSymmetric().Data)
	})
}

func (e *evaluator) HessianProduct(dst, v []float64) {
	e.differenceProduct(dst, v)
	if e.hasExact {
		mat.NewVecDense(e.n, e.term).MulVec(e.exact, mat.NewVecDense(e.n, v))
		floats.Add(dst, e.term)
	}
}

// productStep is large enough for gradients that are themselves differences.
const productStep = 1e-4

// differenceProduct differentiates the gradients of the functions without Hess
// along v: centrally, or on one side if the other leaves their domain.
func (e *evaluator) differenceProduct(dst, v []float64) {
	clear(dst)
	// h is the longest step that moves no variable by more than productStep of its size.
	reach := 0.0
	for j, vj := range v {
		reach = max(reach, max(vj, -vj)/max(1, e.x[j], -e.x[j]))
	}
	if len(e.rest) == 0 || reach == 0 {
		return
	}
	gradientAt := func(dst []float64, t float64) float64 {
		for _, t := range []float64{t, 0} {
			floats.AddScaledTo(e.shifted, e.x, t, v)
			clear(dst)
			for _, f := range e.rest {
				e.addGradient(dst, f, e.shifted)
			}
			if nlp.Finite(dst...) {
				return t
			}
		}
		return 0
	}
	h := productStep / reach
	span := gradientAt(dst, h) - gradientAt(e.other, -h)
	floats.Sub(dst, e.other)
	floats.Scale(1/span, dst)
}

func (e *evaluator) Hessian(dst []float64, sigma float64, y []float64) {
	e.PrepareProducts(sigma, y)
	unit, column := make([]float64, e.n), make([]float64, e.n)
	for i := range e.n {
		unit[i] = 1
		e.differenceProduct(column, unit)
		unit[i] = 0
		row := dst[i*(i+1)/2:][:i+1]
		copy(row, column)
		if e.hasExact {
			for j := range row {
				row[j] += e.exact.At(i, j)
			}
		}
	}
}
