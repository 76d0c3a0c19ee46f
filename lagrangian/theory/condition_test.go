package theory_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian/theory"
)

// With D the (n−1)×n matrix of differences, the Hessian is (σ + γ)I + ρDᵀD, and
// DᵀD has the eigenvalues 4sin²(πk/2n) for k from 0 to n − 1.
func TestConditionAgainstClosedForm(t *testing.T) {
	for _, c := range []struct {
		n                 int
		sigma, rho, gamma float64
	}{{5, 2, 1e6, 0}, {5, -3, 1, 1}, {400, 2, 10, 3}, {400, -0.5, 1, 0}, {5000, 1e-3, 1e8, 0}} {
		p := model(fmt.Sprintf("var x{1..%d}; var pinned >= 0; minimize f: 1e12*pinned^2 + %v*sum{i in 1..%[1]d} x[i]^2/2;"+
			"s.t. c{i in 2..%[1]d}: x[i] = x[i-1]; s.t. idle: 1e6*x[1] <= 1;", c.n, c.sigma))
		want := theory.Conditioning{Smallest: math.Inf(1), Free: c.n, Converged: true}
		for k := range c.n {
			v := c.sigma + c.gamma + c.rho*4*math.Pow(math.Sin(math.Pi*float64(k)/float64(2*c.n)), 2)
			if want.Smallest, want.Largest = min(want.Smallest, math.Abs(v)), max(want.Largest, math.Abs(v)); v < 0 {
				want.Negative++
			}
		}
		got := must(theory.Condition(must(p.Subproblem(c.rho, c.gamma)), nil))
		if math.Abs(got.Number*want.Smallest/want.Largest-1) > 2e-3 || got.Negative != want.Negative || got.Free != c.n || !got.Converged {
			t.Errorf("%+v: got %v, want %v", c, got, want)
		}
	}
}

func TestConditionOfADenseHessianTooLargeToFactor(t *testing.T) {
	p := model("var x{1..20000}; minimize f: (sum{i in 1..20000} x[i])^2 + sum{i in 1..20000} x[i]^2;")
	if got := must(theory.Condition(must(p.Subproblem(1, 0)), nil)); math.Abs(got.Number-20001) > 1e-3 || !got.Converged {
		t.Error(got)
	}
}

func TestConditionAtTheEdges(t *testing.T) {
	of := func(text string) (theory.Conditioning, error) {
		return theory.Condition(must(model(text).Subproblem(1, 0)), nil)
	}
	if got := must(of("var x; var y; minimize f: x^2 + y;")); !math.IsInf(got.Number, 1) {
		t.Error(got)
	}
	if got := must(of("var x >= 0; minimize f: x;")); got.Number != 1 || got.Free != 0 {
		t.Error(got)
	}
	if _, err := of("var x := -1; minimize f: sqrt(x);"); err == nil || !strings.Contains(err.Error(), "not finite") {
		t.Error(err)
	}
	if _, err := theory.Condition(nil, nil); err == nil {
		t.Error("a nil subproblem passed")
	}
}
