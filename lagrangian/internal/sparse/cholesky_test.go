package sparse

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// randomSymmetric has its eigenvalues within about ±2√n, and NaN in the unread triangle.
func randomSymmetric(n int) *mat.SymDense {
	data := randomVector(seeded(n), n*n)
	for i := range n {
		for j := range i {
			data[i*n+j] = math.NaN()
		}
	}
	return mat.NewSymDense(n, data)
}

func TestCholeskyAgainstEigenvalues(t *testing.T) {
	var c Cholesky
	for _, n := range []int{130, 1, 2, 7, 32, 33, 40, 41, 64, 67, 201} {
		a := randomSymmetric(n)
		var eigen mat.EigenSym
		eigen.Factorize(a, false)
		critical := -eigen.Values(nil)[0]

		if !c.Factor(a.RawSymmetric().Data, n, critical+0.01) {
			t.Fatalf("order %d: refused a positive definite matrix", n)
		}
		b := randomVector(seeded(0), n)
		x := mat.NewVecDense(n, slices.Clone(b))
		c.Solve(x.RawVector().Data, x.RawVector().Data)
		var product mat.VecDense
		product.MulVec(a, x)
		product.AddScaledVec(&product, critical+0.01, x)
		if !floats.EqualApprox(product.RawVector().Data, b, 1e-9) {
			t.Errorf("order %d: wrong solution", n)
		}

		for _, shift := range []float64{critical - 0.01, critical/2 - 3} {
			if c.Factor(a.RawSymmetric().Data, n, shift) {
				t.Fatalf("order %d: accepted an indefinite matrix", n)
			}
			got := c.NegativeCurvature(x.RawVector().Data)
			if want := mat.Inner(x, a, x) + shift*mat.Dot(x, x); got > 0 || math.Abs(got-want) > 1e-9*mat.Dot(x, x) {
				t.Errorf("order %d: curvature %g, want %g ≤ 0", n, got, want)
			}
		}
	}
}

func TestCholeskyRefusesNaN(t *testing.T) {
	var c Cholesky
	if c.Factor([]float64{1, math.NaN(), 0, 1}, 2, 0) {
		t.Error("accepted NaN")
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{50, 200, 600, 1500} {
		a := randomSymmetric(n).RawSymmetric().Data
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var c Cholesky
			for b.Loop() {
				c.Factor(a, n, float64(n))
			}
			b.ReportMetric(frontFlops(n, 0)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gflop/s")
		})
	}
}
