//go:build !noasm

package sparse

import (
	"math"
	"testing"
)

// The other tests run on the assembly kernels where the processor has them.
func TestPortableKernels(t *testing.T) {
	defer func(was bool) { useAVX2 = was }(useAVX2)
	useAVX2 = false
	t.Run("dense", TestDenseFronts)
	t.Run("solution", TestSolutionAgainstDense)
	t.Run("structures", TestLargeStructures)
}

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
