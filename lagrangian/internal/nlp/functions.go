package nlp

// Functions are the objective f and the rows c of a model, with their
// structure. They are safe for use by several goroutines.
type Functions interface {
	NewEvaluator() Evaluator

	// JacobianPattern has one row for each row of c.
	JacobianPattern() *Pattern

	// HessianPattern is the lower triangle of the Lagrangian's Hessian. It is
	// built on first use and may be dense, so ask HessianSize first.
	HessianPattern() *Pattern

	// HessianSize bounds the entries of HessianPattern without building it.
	HessianSize() int

	// ExactHessian reports whether second derivatives are known. If they are
	// not, an Evaluator takes differences of gradients in their place.
	ExactHessian() bool

	// Linear reports whether a row, or the Objective, is known to be affine.
	Linear(row int) bool

	// Quadratic reports whether it is known to have a constant Hessian.
	Quadratic(row int) bool

	// Affine reads a linear row as constant + Σ aⱼxⱼ, and appends its terms, of which a
	// variable may have several. It evaluates nothing, and reports false if it cannot tell.
	Affine(row int, terms []Term) (constant float64, _ []Term, ok bool)
}

// A Term is a multiple of a variable.
type Term struct {
	Variable int
	Slope    float64
}

// Objective stands for f where a row is expected.
const Objective = -1

// An Evaluator computes the functions and their derivatives for one goroutine.
// Values fixes the point; the other methods work at the last point fixed.
// Outside a function's domain the results are NaN or ±Inf.
//
// The weighted methods refer to σf + yᵀc. A nil y means zeros, and a function
// of weight zero is skipped: it costs nothing and its NaN does not spread.
type Evaluator interface {
	// Values writes c(x) into c and returns f(x). It does not keep x.
	Values(c, x []float64) float64

	// Gradient writes σ∇f + Jᵀy into dst.
	Gradient(dst []float64, sigma float64, y []float64)

	// Jacobian writes the rows with wanted[i], or all of them if wanted is nil,
	// into their places in JacobianPattern. Other entries are left alone.
	Jacobian(dst []float64, wanted []bool)

	// Hessian writes σ∇²f + Σyᵢ∇²cᵢ in the order of HessianPattern.
	Hessian(dst []float64, sigma float64, y []float64)

	// PrepareProducts fixes the weights for calls to HessianProduct, until the
	// next call to Values or Hessian. It never forms the whole matrix.
	PrepareProducts(sigma float64, y []float64)

	// HessianProduct writes (σ∇²f + Σyᵢ∇²cᵢ)v into dst.
	HessianProduct(dst, v []float64)
}

// Pattern lists the entries of a sparse matrix row by row: row i has the
// columns Column[Start[i]:Start[i+1]], in increasing order.
type Pattern struct {
	Start, Column []int
}

// Row returns the columns of row i.
func (p *Pattern) Row(i int) []int { return p.Column[p.Start[i]:p.Start[i+1]] }

// Rows returns the row of each entry.
func (p *Pattern) Rows() []int {
	rows := make([]int, 0, len(p.Column))
	for i := range len(p.Start) - 1 {
		for range p.Row(i) {
			rows = append(rows, i)
		}
	}
	return rows
}
