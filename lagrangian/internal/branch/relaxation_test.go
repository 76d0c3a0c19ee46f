package branch

import (
	"math"
	"slices"
	"testing"

	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// The objective xy − z/2 and the row xy ≥ z share a product. With a column for it,
// the relaxation sees that the objective is at least z/2.
func TestSharedTermsGetAColumn(t *testing.T) {
	b := expr.NewBuilder()
	product, z := b.Mul(b.Var(0), b.Var(1)), b.Var(2)
	p := &Problem{
		Program: b.Compile(3, b.Sub(product, b.Div(z, b.Const(2))), []expr.Node{b.Sub(product, z)}),
		Box:     Box{{Lo: -3, Hi: 3}, {Lo: -3, Hi: 3}, {Lo: 1, Hi: 4}}, RowLower: []float64{0}, RowUpper: []float64{math.Inf(1)},
	}
	s := New(p, Options{})
	if s.Run(t.Context(), 1e-9, boxes(1)); math.Abs(s.Bound()-0.5) > 1e-9 {
		t.Errorf("the first box gives %v, and the minimum is 0.5", s.Bound())
	}
}

// The sum of the distances from x to 0, 1, …, 8 is least at the median, in each of
// ten variables. With no local solver, the planes alone must find that.
func TestKinksAreRelaxedExactly(t *testing.T) {
	const n = 10
	b := expr.NewBuilder()
	var terms []expr.Node
	for k := range 9 * n {
		terms = append(terms, b.Unary(expr.Abs, b.Sub(b.Var(k/9), b.Const(float64(k%9)))))
	}
	s := New(&Problem{Program: b.Compile(n, b.Sum(terms...), nil), Box: slices.Repeat(Box{{Lo: -50, Hi: 70}}, n)}, Options{})
	if s.Run(t.Context(), 1e-9, boxes(1)); s.Gap() > 1e-9 || math.Abs(s.Bound()-20*n) > 1e-7 {
		t.Errorf("the first box gives %v with gap %v, and the minimum is %v", s.Bound(), s.Gap(), 20*n)
	}
}
