package sparse

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// A system is a symmetric matrix in coordinates.
type system struct {
	n          int
	rows, cols []int
	values     []float64
}

func (s *system) add(i, j int, v float64) {
	s.rows, s.cols, s.values = append(s.rows, i), append(s.cols, j), append(s.values, v)
}

func (s *system) analyze() *LDL {
	f, _ := Analyze(context.Background(), s.n, s.rows, s.cols)
	return f
}

func (s *system) dense() *mat.SymDense {
	a := mat.NewSymDense(s.n, nil)
	for k, v := range s.values {
		a.SetSym(s.rows[k], s.cols[k], a.At(s.rows[k], s.cols[k])+v)
	}
	return a
}

func (s *system) times(x []float64) []float64 {
	y := make([]float64, s.n)
	for k, v := range s.values {
		i, j := s.rows[k], s.cols[k]
		y[i] += v * x[j]
		if i != j {
			y[j] += v * x[i]
		}
	}
	return y
}

// spectrum returns the inertia by dense eigenvalues, and whether each of them is
// clearly zero or clearly not.
func (s *system) spectrum() (in Inertia, plain bool) {
	var eigen mat.EigenSym
	eigen.Factorize(s.dense(), false)
	values := eigen.Values(nil)
	norm := largestMagnitude(values)
	plain = true
	for _, v := range values {
		switch {
		case math.Abs(v) <= 1e-14*norm:
			in.Zero++
		case math.Abs(v) < 1e-11*norm:
			plain = false
		case v > 0:
			in.Positive++
		default:
			in.Negative++
		}
	}
	return in, plain
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func randomVector(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

// randomSystem has entries in both triangles, repeats, and gaps in the diagonal.
func randomSystem(r *rand.Rand, n, perRow int) *system {
	s := &system{n: n}
	for i := range n {
		if r.IntN(2) == 0 {
			s.add(i, i, r.NormFloat64())
		}
		for range perRow {
			s.add(i, r.IntN(n), r.NormFloat64())
		}
	}
	return s
}

// randomKKT is [H Jᵀ; J −δI] with H indefinite and half its diagonal missing.
func randomKKT(r *rand.Rand, n, m int, delta float64) *system {
	s := randomSystem(r, n, 1)
	s.n += m
	for i := range m {
		s.add(n+i, n+i, -delta)
		s.add(n+i, i, 1+r.Float64())
		for range 2 {
			s.add(n+i, r.IntN(n), r.NormFloat64())
		}
	}
	return s
}

// controlKKT belongs to min h Σ uₜ² subject to (yₜ − yₜ₋₁)/h = uₜ: banded, badly
// scaled, and without curvature in y. Its inertia is (2·steps, steps, 0).
func controlKKT(steps int, delta float64) *system {
	s, h := &system{n: 3 * steps}, 1/float64(steps)
	for t := range steps {
		y, u, row := t, steps+t, 2*steps+t
		s.add(u, u, h)
		s.add(row, row, -delta)
		s.add(row, u, -1)
		s.add(row, y, 1/h)
		if t > 0 {
			s.add(row, y-1, -1/h)
		}
	}
	return s
}

// laplacian is the positive definite difference operator on a grid.
func laplacian(side, dimensions int) *system {
	s := &system{n: int(math.Pow(float64(side), float64(dimensions)))}
	for i := range s.n {
		s.add(i, i, float64(2*dimensions))
		for step := 1; step < s.n; step *= side {
			if i/step%side > 0 {
				s.add(i, i-step, -1)
			}
		}
	}
	return s
}

// saddle returns [diagonal·I A; A 0].
func saddle(a *system, diagonal float64) *system {
	s := &system{n: 2 * a.n}
	for k, v := range a.values {
		i, j := a.rows[k], a.cols[k]
		s.add(a.n+i, j, v)
		if i != j {
			s.add(a.n+j, i, v)
		} else {
			s.add(i, i, diagonal)
		}
	}
	return s
}

// arrow is a diagonal matrix bordered by a dense first row.
func arrow(n int, diagonal float64) *system {
	s := &system{n: n}
	for i := 1; i < n; i++ {
		s.add(i, i, diagonal)
		s.add(i, 0, 1)
	}
	return s
}

// storedEntries counts the entries of L after the last factorization.
func (f *LDL) storedEntries() (count int) {
	for k := range f.factors.parts {
		count += len(f.factors.parts[k].lower)
	}
	return count
}

// randomGrid has random values in the pattern of a square grid, and zeros in a third of its diagonal.
func randomGrid(r *rand.Rand, side int) *system {
	s := laplacian(side, 2)
	for k := range s.values {
		if s.values[k] = r.NormFloat64(); s.rows[k] == s.cols[k] && r.IntN(3) == 0 {
			s.values[k] = 0
		}
	}
	return s
}
