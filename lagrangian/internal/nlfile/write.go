package nlfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Written is a model in the text form of .nl. The format puts the nonlinear
// variables and constraints first, so its order is not the model's.
type Written struct {
	Text  []byte
	Names Names

	model           *nlp.Model
	variables, rows []int // the model's, in the order of the file
}

// Write states a model of expressions as a .nl file. Complementarity conditions
// go as the rows that restate them, and lower-level rows as any others.
func Write(ctx context.Context, m *nlp.Model) (*Written, error) {
	program, ok := m.Functions.(*expr.Program)
	switch {
	case !ok:
		return nil, errors.New("a .nl file holds expressions, and this problem has Go functions: state it as a model")
	case m.Project != nil:
		return nil, errors.New("a .nl file cannot hold a set that is given by its projection: state it as constraints")
	}
	graph, objective, rows := program.Rebuild()
	s := newSplitter(graph, len(m.Start), append(slices.Clip(rows), objective))
	w := &writer{Written: Written{model: m}, printer: printer{graph: graph, defined: map[expr.Node]int{}}}
	for _, row := range rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w.functions = append(w.functions, s.split(row, 1, inConstraint))
	}
	w.functions = append(w.functions, s.split(objective, m.Sense(1), inObjective))
	if err := w.checkFinite(); err != nil {
		return nil, err
	}

	w.order(s.roles)
	defined, ranks := chooseDefined(graph, w.functions)
	w.writeHeader(s.roles, ranks)
	w.writeNonlinear(defined)
	w.writeStart()
	w.writeLimits()
	w.writeLinear()
	w.Text = w.text
	return new(w.Written), nil
}

// Point returns a solution's point and multipliers in the model's order and
// signs. Either is nil if the solution lacks it.
func (w *Written) Point(s *Solution) (x, y []float64) {
	if len(s.X) > 0 {
		x = make([]float64, len(w.variables))
		for k, j := range w.variables {
			x[j] = s.X[k]
		}
	}
	if len(s.Duals) == len(w.rows) {
		y = make([]float64, len(w.rows))
		for k, i := range w.rows {
			y[i] = convert(w.model, s.Duals[k])
		}
	}
	return x, y
}

type writer struct {
	Written
	printer
	functions []parts // the model's rows, then its objective
}

func (w *writer) objective() *parts { return &w.functions[len(w.functions)-1] }

// checkFinite refuses the coefficients and sides that no reader would take.
func (w *writer) checkFinite() error {
	for i, f := range w.functions {
		if !nlp.Finite(f.constant) || slices.ContainsFunc(f.linear, func(e entry) bool { return !nlp.Finite(e.weight) }) {
			name := "the objective"
			if i < len(w.model.Rows) {
				name = "constraint " + w.model.Rows[i]
			}
			return fmt.Errorf("%s has a coefficient that is infinite or undefined", name)
		}
	}
	return nil
}

// order numbers the variables and the rows as the format demands.
func (w *writer) order(roles []role) {
	w.variables = sortedBy(len(roles), func(j int) int { return roles[j].rank() })
	w.rows = sortedBy(len(w.model.Rows), func(i int) int { return flag(len(w.functions[i].nonlinear) == 0) })
	w.place = make([]int, len(roles))
	for k, j := range w.variables {
		w.place[j] = k
	}
	for i := range w.functions {
		w.functions[i].renumber(w.place)
	}
}

func sortedBy(count int, key func(int) int) []int {
	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	return order
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

// sides returns those of a row in the file, and the constant in its body. The
// format wants none in a linear row. A nonlinear row keeps its own, as Ipopt
// relaxes a side in proportion to its size, which would count as a violation.
func (w *writer) sides(i int) (lower, upper, constant float64) {
	lower, upper, constant = w.model.RowLower[i], w.model.RowUpper[i], w.functions[i].constant
	if len(w.functions[i].nonlinear) == 0 {
		return lower - constant, upper - constant, 0
	}
	return lower, upper, constant
}

func (w *writer) writeHeader(roles []role, defined [4]int) {
	m := w.model
	var nonlinear, ranges, equalities, entries int
	for i, f := range w.functions[:len(w.rows)] {
		lower, upper, _ := w.sides(i)
		kind, _ := kindOf(lower, upper)
		nonlinear, entries = nonlinear+flag(len(f.nonlinear) > 0), entries+len(f.linear)
		ranges, equalities = ranges+flag(kind == bothSides), equalities+flag(kind == equalSides)
	}
	var variables [inBoth + 1]int
	for _, r := range roles {
		variables[r]++
	}
	// Each count is that of the first variables, among which are all those of its kind.
	inConstraints, inObjectives := variables[inBoth]+variables[inConstraint], variables[inBoth]
	if variables[inObjective] > 0 {
		inObjectives = inConstraints + variables[inObjective]
	}
	var longestRow, longestColumn int
	rowNames := append(slices.Clip(m.Rows), cmp.Or(m.ObjectiveName, "_sobj[1]"))
	w.Names.Row, longestRow = joinNames(rowNames, append(slices.Clip(w.rows), len(w.rows)))
	w.Names.Col, longestColumn = joinNames(m.Variables, w.variables)

	w.line("g", append([]int{len(usualOptions.values)}, usualOptions.values...)...)
	w.line(" ", len(w.variables), len(w.rows), 1, ranges, equalities)
	w.line(" ", nonlinear, flag(len(w.objective().nonlinear) > 0))
	w.line(" ", 0, 0) // network constraints
	w.line(" ", inConstraints, inObjectives, variables[inBoth])
	// No network variables and no imported functions.
	const wantsResultCode = 1
	w.line(" ", 0, 0, unknownOrder, wantsResultCode)
	w.line(" ", 0, 0, 0, 0, 0) // discrete variables
	w.line(" ", entries, len(w.objective().linear))
	w.line(" ", longestRow, longestColumn)
	w.line(" ", defined[0], defined[1], defined[2], 0, 0)
}

func (w *writer) writeNonlinear(defined []expr.Node) {
	for k, n := range defined {
		w.line("V", len(w.variables)+k, 0, 0)
		w.expression(n)
		w.defined[n] = len(w.variables) + k
	}
	for k, i := range w.rows {
		w.line("C", k)
		_, _, constant := w.sides(i)
		w.sum(w.functions[i].nonlinear, constant)
	}
	w.line("O", 0, flag(w.model.Maximize))
	w.sum(w.objective().nonlinear, w.objective().constant)
}

func (w *writer) writeStart() {
	m := w.model
	if slices.ContainsFunc(m.StartMultipliers, func(y float64) bool { return y != 0 }) {
		w.line("d", len(w.rows))
		for k, i := range w.rows {
			w.numbers(k, convert(m, m.StartMultipliers[i]))
		}
	}
	w.line("x", len(w.variables))
	for k, j := range w.variables {
		w.numbers(k, m.Start[j])
	}
}

func (w *writer) writeLimits() {
	limits := func(lower, upper float64) {
		kind, values := kindOf(lower, upper)
		w.numbers(kind-'0', values...)
	}
	if len(w.rows) > 0 {
		w.line("r")
	}
	for _, i := range w.rows {
		lower, upper, _ := w.sides(i)
		limits(lower, upper)
	}
	w.line("b")
	for _, j := range w.variables {
		limits(w.model.Lower[j], w.model.Upper[j])
	}
}

// kindOf returns the kind of line that states an interval, and its numbers.
func kindOf(lower, upper float64) (kind int, values []float64) {
	switch {
	case lower == upper:
		return equalSides, []float64{lower}
	case nlp.Finite(lower, upper):
		return bothSides, []float64{lower, upper}
	case nlp.Finite(lower):
		return lowerSide, []float64{lower}
	case nlp.Finite(upper):
		return upperSide, []float64{upper}
	}
	return noSide, nil
}

func (w *writer) writeLinear() {
	counts := make([]int, len(w.variables))
	for _, i := range w.rows {
		for _, e := range w.functions[i].linear {
			counts[e.variable]++
		}
	}
	w.line("k", len(counts)-1)
	total := 0
	for _, count := range counts[:len(counts)-1] {
		total += count
		w.line("", total)
	}

	segment := func(key string, index int, entries []entry) {
		if len(entries) > 0 {
			w.line(key, index, len(entries))
		}
		for _, e := range entries {
			w.numbers(e.variable, e.weight)
		}
	}
	for k, i := range w.rows {
		segment("J", k, w.functions[i].linear)
	}
	segment("G", 0, w.objective().linear)
}
