package box

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// quadratic is offset + ½xᵀAx + bᵀx.
type quadratic struct {
	a      *mat.SymDense
	b, x   []float64
	offset float64
}

func (q *quadratic) Value(x []float64) float64 {
	q.x = slices.Clone(x)
	v := mat.NewVecDense(len(x), q.x)
	return q.offset + mat.Inner(v, q.a, v)/2 + floats.Dot(q.b, x)
}

func (q *quadratic) Gradient(dst []float64) { q.HessianProduct(dst, q.x); floats.Add(dst, q.b) }
func (q *quadratic) PrepareModel(float64)   {}
func (q *quadratic) Advance(change, p []float64, slope, limit float64) float64 {
	q.HessianProduct(change, p)
	return advance(change, p, slope, limit)
}

// advance is Advance on a quadratic model, given Hp in change.
func advance(change, p []float64, slope, limit float64) float64 {
	t := limit
	if curvature := floats.Dot(p, change); curvature > 0 {
		t = min(t, -slope/curvature)
	}
	floats.Scale(t, change)
	return t
}

func (q *quadratic) HessianProduct(dst, v []float64) {
	mat.NewVecDense(len(v), dst).MulVec(q.a, mat.NewVecDense(len(v), v))
}

// scalar is a function of one variable with its two derivatives.
type scalar struct {
	f, df, ddf func(float64) float64
	x          float64
}

func (s *scalar) Value(x []float64) float64 { s.x = x[0]; return s.f(s.x) }
func (s *scalar) Gradient(dst []float64)    { dst[0] = s.df(s.x) }
func (s *scalar) PrepareModel(float64)      {}
func (s *scalar) Advance(change, p []float64, slope, limit float64) float64 {
	change[0] = s.ddf(s.x) * p[0]
	return advance(change, p, slope, limit)
}

func cube(n int, side float64) Options {
	return Options{Lower: slices.Repeat([]float64{-side}, n), Upper: slices.Repeat([]float64{side}, n), Tolerance: 1e-9, MaxIterations: 500}
}

// Each quadratic is built around a chosen solution. The offset hides the last decreases in rounding.
func TestFindsPlantedSolutions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		n := 1 + random.IntN(15)
		root := mat.NewDense(n, n+2, nil)
		root.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, root)
		q := &quadratic{a: mat.NewSymDense(n, nil), b: make([]float64, n), offset: float64(trial%2) * 1e9}
		q.a.SymOuterK(1, root)
		solution := make([]float64, n)
		for j := range solution {
			solution[j] = min(max(4*random.Float64()-2, -1), 1)
		}
		q.HessianProduct(q.b, solution)
		for j, xj := range solution {
			q.b[j] = -q.b[j] - math.Trunc(xj)*random.Float64()
		}

		x := make([]float64, n)
		if found := Minimize(t.Context(), q, x, cube(n, 1)); found.Status != Converged || !floats.EqualApprox(x, solution, 1e-6) {
			t.Fatalf("trial %d: %+v at %v, want %v", trial, found, x, solution)
		}
	}
}

func TestFollowsNegativeCurvatureMetLate(t *testing.T) {
	q := &quadratic{a: mat.NewSymDense(2, []float64{100, 0, 0, -1}), b: []float64{0, 0}}
	x := []float64{0.5, 1e-3}
	if found := Minimize(t.Context(), q, x, cube(2, 1)); found.Iterations > 10 || !floats.EqualApprox(x, []float64{0, 1}, 1e-9) {
		t.Errorf("%+v at %v", found, x)
	}
}

// −x² + x⁴/2 − x⁶/100 has a local minimizer near 1, and falls without end beyond a hump near 5.7.
func TestOnlyLongStepsCrossAHump(t *testing.T) {
	f := &scalar{
		f:   func(x float64) float64 { return -x*x + math.Pow(x, 4)/2 - math.Pow(x, 6)/100 },
		df:  func(x float64) float64 { return -2*x + 2*math.Pow(x, 3) - 0.06*math.Pow(x, 5) },
		ddf: func(x float64) float64 { return -2 + 6*x*x - 0.3*math.Pow(x, 4) },
	}
	for long, want := range map[bool]float64{false: math.Sqrt((2 - math.Sqrt(4-0.48)) / 0.12), true: 1e20} {
		o, x := cube(1, 1e20), []float64{0.1}
		o.LongSteps = long
		if found := Minimize(t.Context(), f, x, o); found.Status != Converged || math.Abs(x[0]-want) > 1e-8 {
			t.Errorf("long steps %t: %+v at %v, want %v", long, found, x, want)
		}
	}
}

func TestBacksOffFromNaNAndHonorsCancellation(t *testing.T) {
	f := &scalar{
		f:   func(x float64) float64 { return x - math.Log(x) },
		df:  func(x float64) float64 { return 1 - 1/x },
		ddf: func(x float64) float64 { return 1 / (x * x) },
	}
	o, x := cube(1, 1e20), []float64{40}
	o.LongSteps = true
	if found := Minimize(t.Context(), f, x, o); found.Status != Converged || math.Abs(x[0]-1) > 1e-8 {
		t.Errorf("%+v at %v", found, x)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if found := Minimize(ctx, f, []float64{40}, o); found.Status != Cancelled {
		t.Errorf("%+v", found)
	}
}
