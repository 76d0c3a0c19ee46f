package nlp

// Point is a place to start from or to end at.
type Point struct {
	X, Y []float64 // the variables, and the multipliers of the rows
	Rho  float64   // the penalty parameter there; zero if there is none yet
}

// Epsilon is the distance from 1 to the next float64.
const Epsilon = 0x1p-52

// Huge is the thesis's stand-in for infinity.
const Huge = 1e20

// Small reports whether a model is so small that further attempts on it cost
// little: its variables and the entries of its Jacobian and Hessian number at most 2000.
func (m *Model) Small() bool {
	n := len(m.Start)
	return n+len(m.Functions.JacobianPattern().Column)+min(m.Functions.HessianSize(), n*n/2) <= 2000
}

// StoresHessian reports whether a model's second derivatives are known, and few
// enough to store: 2.5 million, or more if the Hessian is sparse or banded.
func (m *Model) StoresHessian() bool {
	const always, sparse, banded, most = 2_500_000, 50, 500, 20_000_000
	n := len(m.Start)
	return m.Functions.ExactHessian() && m.Functions.HessianSize() <= max(always, sparse*n, min(banded*n, most))
}
