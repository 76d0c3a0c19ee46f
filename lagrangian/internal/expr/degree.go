package expr

import (
	"math"
	"slices"
)

// Degree returns the highest order that the products and powers of function k give to
// a term. Every other operation counts as keeping the order of its arguments.
func (e *Encloser) Degree(k int) float64 {
	degrees := map[Node]float64{}
	for _, n := range slices.Backward(e.nodesOf(k)) {
		args, degree := e.arguments(n), 0.0
		for _, arg := range args {
			degree = max(degree, degrees[arg])
		}
		switch op := e.op(n); {
		case op == Var:
			degree = 1
		case op == Mul:
			degree = degrees[args[0]] + degrees[args[1]]
		case op == Pow && e.op(args[1]) == Const:
			degree *= max(1, math.Abs(e.nodes[args[1]].number))
		}
		degrees[n] = degree
	}
	return degrees[e.functions[k]]
}
