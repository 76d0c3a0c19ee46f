package sparse

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestLargestMagnitudeAtEveryPlace(t *testing.T) {
	for n := 1; n < 3*shortVector; n++ {
		for i := range n {
			x := randomVector(seeded(n), n)
			if x[i] = -9; largestMagnitude(x) != 9 {
				t.Errorf("missed entry %d of %d", i, n)
			}
			if x[i] = math.NaN(); !math.IsNaN(largestMagnitude(x)) {
				t.Errorf("missed NaN at %d of %d", i, n)
			}
		}
	}
}

func TestStripAgainstThePortableKernel(t *testing.T) {
	const stride = 9 * tileRows
	r := seeded(1)
	for count := 1; count <= 8; count++ {
		for _, depth := range []int{1, 3, panelWidth} {
			for _, at := range []tiling{{count, tileRows, stride}, {count, depth * tileRows, tileRows}} {
				a, b, got := randomVector(r, depth*stride), randomVector(r, depth*tileColumns), randomVector(r, tileColumns*stride)
				want := append([]float64(nil), got...)
				strip(got, stride, a, at, b)
				if stripGo(want, stride, a, at, b); !floats.EqualApprox(got, want, 1e-13) {
					t.Errorf("tiling %v, depth %d: the kernels differ", at, depth)
				}
			}
		}
	}
}

func TestMultipliersAgainstThePortableKernels(t *testing.T) {
	d := &pairPivot{1, 2, -3, 3.0 / 7, 2.0 / 7, -1.0 / 7}
	for n := range 3 * shortVector {
		got, want := randomVector(seeded(n), 5*n), randomVector(seeded(n), 5*n)
		multipliers(got[:n], got[n:], got[4*n:], -0.3)
		multipliersGo(want[:n], want[n:], want[4*n:], -0.3)
		pairMultipliers(got[:n], got[n:], got[2*n:], got[3*n:], got[4*n:], d)
		pairMultipliersGo(want[:n], want[n:], want[2*n:], want[3*n:], want[4*n:], d)
		if !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("length %d: the kernels differ", n)
		}
	}
}

func TestSubstitutionsAgainstThePortableKernels(t *testing.T) {
	for order := 3; order < 30; order++ {
		for pivots := 1; pivots <= order; pivots++ {
			lower := randomVector(seeded(pivots), frontEntries(pivots, order-pivots))
			floats.Scale(0.2, lower)
			got, want := randomVector(seeded(order), order), randomVector(seeded(order), order)
			forwardDense(got, lower, pivots)
			forwardDenseGo(want, lower, pivots)
			backwardDense(got, lower, pivots)
			if backwardDenseGo(want, lower, pivots); !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%d pivots of %d: the kernels differ", pivots, order)
			}
		}
	}
}
