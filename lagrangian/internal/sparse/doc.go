// Package sparse solves sparse symmetric indefinite linear systems, such as the
// primal-dual systems [H+δI, Jᵀ; J, −D].
//
// [Analyze] orders a pattern by approximate minimum degree and groups its
// columns into supernodes. [LDL.Factor] is the multifrontal method of Duff and
// Reid: each supernode is a small dense matrix, a front, whose pivots are 1×1 or
// 2×2 blocks. A quasi-definite matrix factors in the planned order. A pivot that
// would spoil the accuracy is delayed to the next front instead, and the test
// for that tightens by itself when the inertia or a solution is in doubt.
//
// Everything runs on the calling goroutine. The dense work is done by AVX2
// kernels where the processor has them; the build tag noasm turns them off.
package sparse
