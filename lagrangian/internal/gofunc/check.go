package gofunc

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// checkTolerance is the relative disagreement with differences that is reported.
const checkTolerance = 1e-4

// Check compares every given Grad and Hess with differences at x, and reports
// the first wrong entry of each function.
func (fs *Functions) Check(x []float64, variables []string) error {
	failures := []error{check(fs.objective, x, variables)}
	for _, f := range fs.rows {
		failures = append(failures, check(f, x, variables))
	}
	return errors.Join(failures...)
}

func check(f Function, x []float64, variables []string) error {
	n := len(x)
	c := newCaller(n)
	given, differenced := make([]float64, n), make([]float64, n)
	// A difference cannot see less than the rounding error of what it subtracts.
	differ := func(a, b, subtracted float64) bool {
		const roundingShare = 1e-9
		return !(math.Abs(a-b) <= checkTolerance*max(1, math.Abs(a), math.Abs(b))+roundingShare*math.Abs(subtracted))
	}
	c.gradient(given, &f, x)
	c.differenceGradient(differenced, &f, x)
	value := c.value(&f, x)
	for j := range n {
		if differ(given[j], differenced[j], value) {
			return fmt.Errorf("wrong Grad of %s: at x = %s it gives %.8g for %s, and differences give %.8g",
				f.Name, nlp.Abridge(x), given[j], variables[j], differenced[j])
		}
	}
	if f.Hess == nil {
		return nil
	}

	hess, lower := mat.NewSymDense(n, nil), make([]float64, n*(n+1)/2)
	c.hessian(hess, &f, x)
	f.Hess = nil
	e := New(n, f, nil).NewEvaluator()
	e.Values(nil, x)
	e.Hessian(lower, 1, nil)
	for i := range n {
		for j, entry := range lower[i*(i+1)/2:][:i+1] {
			if differ(hess.At(i, j), entry, given[j]) {
				return fmt.Errorf("wrong Hess of %s: at x = %s it gives %.8g for (%s, %s), and differences give %.8g",
					f.Name, nlp.Abridge(x), hess.At(i, j), variables[i], variables[j], entry)
			}
		}
	}
	return nil
}
