package gofunc

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A disagreement with differences is reported if it exceeds checkTolerance, in
// relative terms, and checkMargin times their error.
const checkTolerance, checkMargin = 1e-4, 10

// Check compares every given Grad and Hess with differences at x, and reports
// the first wrong entry of each function.
func (fs *Functions) Check(x []float64, variables []string) error {
	failures := []error{fs.check(fs.objective, x, variables)}
	for _, f := range fs.rows {
		failures = append(failures, fs.check(f, x, variables))
	}
	return errors.Join(failures...)
}

func (fs *Functions) check(f Function, x []float64, variables []string) error {
	n := len(x)
	// only returns an evaluator at x that knows no more than the given parts of f.
	only := func(parts Function) *evaluator {
		single := *fs
		single.objective, single.rows, single.shared = parts, nil, nil
		e := single.newEvaluator()
		e.Values(nil, x)
		return e
	}
	given, differenced, errs := make([]float64, n), make([]float64, n), make([]float64, n)
	differ := func(a, b, allowed float64) bool {
		return !(math.Abs(a-b) <= checkTolerance*max(math.Abs(a), math.Abs(b))+allowed)
	}
	if f.Grad == nil && f.Hess == nil {
		return nil
	}
	e := only(Function{Name: f.Name, Func: f.Func})
	e.Gradient(differenced, 1, nil)
	e.GradientError(errs, 1, nil)
	copy(given, differenced)
	if f.Grad != nil {
		e.givenGradient(given, &f, x)
	}
	for j := range n {
		if fs.lower[j] < fs.upper[j] && differ(given[j], differenced[j], checkMargin*(errs[j]+e.known[0].steps[j].truncation)) {
			return fmt.Errorf("wrong Grad of %s: at x = %s it gives %.8g for %s, and differences give %.8g",
				f.Name, nlp.Abridge(x), given[j], variables[j], differenced[j])
		}
	}
	if f.Hess == nil {
		return nil
	}

	hess, lower := mat.NewSymDense(n, nil), make([]float64, n*(n+1)/2)
	e.givenHessian(hess, &f, x)
	only(Function{Name: f.Name, Func: f.Func, Grad: f.Grad}).Hessian(lower, 1, nil)
	// An entry is judged beside the change of the gradient over the variables' sizes.
	change := make([]float64, n)
	for i := range n {
		change[i] = math.Abs(given[i])
		for j := range n {
			change[i] += math.Abs(hess.At(i, j)) * fs.size(j, x[j])
		}
	}
	for i := range n {
		for j, entry := range lower[i*(i+1)/2:][:i+1] {
			allowed := checkTolerance*max(change[i]/fs.size(j, x[j]), change[j]/fs.size(i, x[i])) + checkMargin*(errs[j]+e.known[0].steps[j].truncation)/e.known[0].steps[i].h
			if fs.lower[i] < fs.upper[i] && fs.lower[j] < fs.upper[j] && differ(hess.At(i, j), entry, allowed) {
				return fmt.Errorf("wrong Hess of %s: at x = %s it gives %.8g for (%s, %s), and differences give %.8g",
					f.Name, nlp.Abridge(x), hess.At(i, j), variables[i], variables[j], entry)
			}
		}
	}
	return nil
}
