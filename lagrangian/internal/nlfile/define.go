package nlfile

import (
	"cmp"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// A shared expression of more lines than these becomes a defined variable, so
// the file's length stays proportional to the graph's. Solvers evaluate defined
// variables at every point, also where an if would have avoided one that is
// undefined there, so what only a branch needs is copied for much longer.
const (
	longestCopy        = 8
	longestGuardedCopy = 1000
)

// chooseDefined returns the nodes to write as defined variables, in the order of
// the file, and how many have each rank. The last function is the objective.
func chooseDefined(graph *expr.Builder, functions []parts) (defined []expr.Node, ranks [4]int) {
	type usage struct {
		lines     int
		uses      uint8 // 0, 1, or 2 for more
		role      role
		unguarded bool
	}
	nodes := make([]usage, graph.Len())
	use := func(n expr.Node, r role, unguarded bool) {
		u := &nodes[n]
		u.uses, u.role, u.unguarded = min(u.uses+1, 2), u.role|r, u.unguarded || unguarded
	}
	for i, f := range functions {
		r := inConstraint
		if i == len(functions)-1 {
			r = inObjective
		}
		for _, t := range f.nonlinear {
			use(t.node, r, true)
		}
	}
	for n := expr.Node(len(nodes) - 1); n > 0; n-- {
		if u := nodes[n]; u.uses > 0 {
			op, _, args := graph.Inspect(n)
			for k, a := range args {
				use(a, u.role, u.unguarded && (op != expr.If || k == 0))
			}
		}
	}

	for n := range expr.Node(len(nodes)) {
		u := &nodes[n]
		if u.lines = 1; u.uses == 0 {
			continue
		}
		_, _, args := graph.Inspect(n)
		for _, a := range args {
			u.lines += nodes[a].lines
		}
		if u.uses > 1 && (u.lines > longestGuardedCopy || u.unguarded && u.lines > longestCopy) {
			defined, u.lines = append(defined, n), 1
			ranks[u.role.rank()]++
		}
	}
	// What a node uses has its roles and perhaps more, so it still comes earlier.
	slices.SortStableFunc(defined, func(a, b expr.Node) int { return cmp.Compare(nodes[a].role.rank(), nodes[b].role.rank()) })
	return defined, ranks
}
