// Package sparse solves sparse symmetric indefinite linear systems, such as the
// primal-dual systems [H+δI, Jᵀ; J, −D].
//
// [Analyze] orders a pattern by approximate minimum degree and groups its
// columns into supernodes. Nested dissection is tried too, at once or after
// some factorizations, when the work it might save would pay for it, and the
// order of less predicted cost is kept.
//
// [LDL.Factor] is the multifrontal method of Duff and Reid: each supernode is a
// small dense matrix, a front, whose pivots are 1×1 or 2×2 blocks. A
// quasi-definite matrix factors in the planned order. A pivot that would spoil
// the accuracy is delayed to the next front instead, and the test for that
// tightens by itself when the inertia or a solution is in doubt. If delays
// become costly, the order is made anew around the 2×2 pivots. Where the columns
// of L are short, as for a band, a factorization goes entry by entry without
// fronts, for as long as one sequence of pivots can be trusted.
//
// On a large matrix, the threads that the context allows (see package threads)
// share the subtrees and the columns of large fronts. Factors and solutions have
// the same bits for any number of threads.
//
// The dense work is done by AVX-512, AVX2 or NEON kernels where the processor
// has them; the build tag noasm turns them off. The first two round alike.
package sparse
