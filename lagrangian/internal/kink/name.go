package kink

import (
	"slices"
	"strconv"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/expr"
)

// name describes a term and the first function that has it, as in
// "abs(x - 3) in objective f".
func (t *Terms) name(i int) string {
	node := t.terms[i].node
	has := make([]bool, t.Len())
	has[node] = true
	for n := node + 1; int(n) < len(has); n++ {
		_, args := t.parts(n)
		has[n] = slices.ContainsFunc(args, func(a expr.Node) bool { return has[a] })
	}
	place := "objective " + t.model.ObjectiveName
	if row := slices.IndexFunc(t.outputs, func(n expr.Node) bool { return has[n] }); row >= 0 && row < len(t.model.Rows) {
		place = "constraint " + t.model.Rows[row]
	}
	const shownNodes = 24
	budget := shownNodes
	return t.format(node, &budget) + " in " + place
}

// format writes n as a model would, with "…" for what exceeds the budget of nodes.
func (t *Terms) format(n expr.Node, budget *int) string {
	op, args := t.parts(n)
	*budget--
	switch {
	case op == expr.Const:
		v, _ := t.Value(n)
		return strconv.FormatFloat(v, 'g', 6, 64)
	case op == expr.Var:
		return t.model.Variables[t.variable(n)]
	case *budget < 0:
		return "…"
	}
	symbols := map[expr.Op]string{expr.Sum: " + ", expr.Mul: "*", expr.Div: "/", expr.Pow: "^"}
	symbol, infix := symbols[op]
	more := false
	for !infix && len(args) == 2 { // the maximum of many is a chain
		inner, of := t.parts(args[0])
		if inner != op || op == expr.Atan2 {
			break
		}
		args = of
		more = true
	}
	var parts []string
	for _, a := range args {
		if *budget < 0 && len(parts) > 0 {
			parts = append(parts, "…")
			break
		}
		part := t.format(a, budget)
		if inner, _ := t.parts(a); infix && op != expr.Sum && symbols[inner] != "" && inner != expr.Pow && (inner != expr.Mul || op != expr.Mul) {
			part = "(" + part + ")"
		}
		parts = append(parts, part)
	}
	if more && parts[len(parts)-1] != "…" {
		parts = append(parts, "…")
	}
	switch {
	case !infix:
		return op.String() + "(" + strings.Join(parts, ", ") + ")"
	case op == expr.Mul && parts[0] == "-1":
		return "-" + parts[1]
	}
	return strings.ReplaceAll(strings.Join(parts, symbol), " + -", " - ")
}
