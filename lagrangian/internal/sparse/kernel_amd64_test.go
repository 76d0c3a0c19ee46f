//go:build !noasm

package sparse

import (
	"reflect"
	"testing"
)

// The other tests run on the assembly kernels where the processor has them.
func TestPortableKernels(t *testing.T) {
	defer func(avx2, avx512 bool) { useAVX2, useAVX512 = avx2, avx512 }(useAVX2, useAVX512)
	useAVX2, useAVX512 = false, false
	t.Run("dense", TestDenseFronts)
	t.Run("solution", TestSolutionAgainstDense)
	t.Run("structures", TestLargeStructures)
}

func TestAVX512GivesTheBitsOfAVX2(t *testing.T) {
	if !useAVX512 {
		t.Skip("the processor has no AVX-512")
	}
	defer func() { useAVX512 = true }()
	for _, s := range []*system{saddle(laplacian(11, 3), 0), randomGrid(seeded(1), 100)} {
		useAVX512 = true
		wide := outcomeOf(t, s, 1, s.n)
		if useAVX512 = false; !reflect.DeepEqual(wide, outcomeOf(t, s, 1, s.n)) {
			t.Errorf("order %d: the factors differ", s.n)
		}
	}
}
