package kkt

import (
	"context"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

// dense returns the system of a full H and J.
func dense(t *testing.T, H *mat.SymDense, J *mat.Dense) *System {
	t.Helper()
	m, n := J.Dims()
	p := Pattern{Variables: n, Jacobian: &nlp.Pattern{Start: []int{0}}}
	var hessian []float64
	for i := range n {
		for j := range i + 1 {
			p.HessianRows, p.HessianColumns, hessian = append(p.HessianRows, i), append(p.HessianColumns, j), append(hessian, H.At(i, j))
		}
	}
	for range m {
		for j := range n {
			p.Jacobian.Column = append(p.Jacobian.Column, j)
		}
		p.Jacobian.Start = append(p.Jacobian.Start, len(p.Jacobian.Column))
	}
	s, err := New(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	copy(s.Hessian, hessian)
	copy(s.Jacobian, J.RawMatrix().Data)
	return s
}

func TestCorrectedSystemMatchesDenseAlgebra(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	normal := func(size int) []float64 {
		v := make([]float64, size)
		for k := range v {
			v[k] = random.NormFloat64()
		}
		return v
	}
	for range 50 {
		n, m := 4+random.IntN(12), 1+random.IntN(3)
		H, J := mat.NewSymDense(n, normal(n*n)), mat.NewDense(m, n, normal(m*n))
		s, c := dense(t, H, J), Ipopt()
		s.Sigma[0], s.D[0] = random.Float64(), random.Float64()
		if !c.Factor(t.Context(), s, 0, 0, DeltaC) {
			t.Fatal("no δ was found")
		}
		full := mat.NewSymDense(n+m, nil)
		for j := range n {
			for k := range j {
				full.SetSym(j, k, H.At(j, k))
			}
			full.SetSym(j, j, H.At(j, j)+s.Sigma[j]+s.Delta)
			for i := range m {
				full.SetSym(n+i, j, J.At(i, j))
			}
		}
		full.SetSym(n, n, -s.D[0])
		var eigen mat.EigenSym
		eigen.Factorize(full, false)
		if negative := floats.Count(func(v float64) bool { return v < 0 }, eigen.Values(nil)); negative != m {
			t.Errorf("δ = %g leaves %d negative eigenvalues for %d rows", s.Delta, negative, m)
		}
		got := normal(n + m)
		var want mat.VecDense
		if err := want.SolveVec(full, mat.NewVecDense(n+m, got)); err != nil {
			t.Fatal(err)
		}
		if s.Solve(got, got); !floats.EqualApprox(got, want.RawVector().Data, 1e-8) {
			t.Errorf("solution %v, want %v", got, want.RawVector().Data)
		}
	}
}

func TestDependentRowsGetDeltaCAndNoDelta(t *testing.T) {
	s, c := dense(t, mat.NewSymDense(2, []float64{1, 0, 0, 1}), mat.NewDense(2, 2, []float64{1, 1, 2, 2})), Ipopt()
	if !c.Factor(t.Context(), s, 0, 0, DeltaC) || s.Delta != 0 || s.DeltaC != DeltaC {
		t.Errorf("δ = %g and δc = %g", s.Delta, s.DeltaC)
	}
}

// counting is a Factorizer that counts its factorizations.
type counting struct {
	Factorizer
	calls int
}

func (f *counting) Factor(ctx context.Context, values []float64) (sparse.Inertia, error) {
	f.calls++
	return f.Factorizer.Factor(ctx, values)
}

func TestCorrectionRemembersAndCanBeCancelled(t *testing.T) {
	s, c := dense(t, mat.NewSymDense(2, []float64{-50, 0, 0, 1}), mat.NewDense(1, 2, []float64{0, 1})), Ipopt()
	f := &counting{Factorizer: s.Factorizer}
	s.Factorizer = f
	for _, want := range []struct {
		delta float64
		calls int
	}{{100, 5}, {800.0 / 3, 3}, {800.0 / 9, 2}} { // 0, 1e-4, 1e-2, 1, 100; then 0, and a third of the last
		f.calls = 0
		if !c.Factor(t.Context(), s, 0, 0, 0) || !floats.EqualApprox([]float64{s.Delta}, []float64{want.delta}, 1e-12) || f.calls != want.calls {
			t.Errorf("δ = %g after %d factorizations, want %+v", s.Delta, f.calls, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if f.calls = 0; c.Factor(ctx, s, 0, 0, 0) || f.calls != 1 {
		t.Errorf("%d factorizations after the context ended", f.calls)
	}
}
