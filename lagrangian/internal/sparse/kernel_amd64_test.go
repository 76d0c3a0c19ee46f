//go:build !noasm

package sparse

import "testing"

// The other tests run on the assembly kernels where the processor has them.
func TestPortableKernels(t *testing.T) {
	defer func(was bool) { useAVX2 = was }(useAVX2)
	useAVX2 = false
	t.Run("cholesky", TestCholeskyAgainstEigenvalues)
	t.Run("solution", TestSolutionAgainstDense)
	t.Run("structures", TestLargeStructures)
}
