package nlfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/complement"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Stub is the model of a .nl file, with what is needed to answer the file.
// The model has the file's variables and its ordinary constraints in the file's
// order, and then the rows that restate its complementarity conditions.
type Stub struct {
	Model *nlp.Model

	options options
	places  []place // of the file's constraints
}

// A place says what a constraint of the file became.
type place struct {
	index  int32 // of its row, or of its first pair
	sign   int8  // with which the file's body enters the row, or the pair's H
	paired bool
}

func (r *reader) assemble(names Names) (*Stub, error) {
	m := &nlp.Model{Start: r.start, Lower: r.bounds.lower, Upper: r.bounds.upper, Maximize: r.maximize}
	if m.Start == nil {
		m.Start = make([]float64, r.variables)
	}
	var err error
	if m.Variables, err = r.variableNames(names.Col); err != nil {
		return nil, err
	}
	rowNames, objectiveName, err := r.rowNames(names.Row)
	if err != nil {
		return nil, err
	}

	var objective expr.Node
	if r.objectives > 0 {
		if m.ObjectiveName, objective = objectiveName, r.body(r.constraints, 0); m.Maximize {
			objective = r.builder.Neg(objective)
		}
	}
	if r.objectives > 1 {
		m.Notes = []string{fmt.Sprintf("of %d objectives the first, %s, is taken", r.objectives, objectiveName)}
	}

	stub := &Stub{Model: m, options: r.options, places: make([]place, r.constraints)}
	rows := r.addRows(stub, rowNames)
	r.reserve(r.builder.Size(), len(rows))
	m.Functions = r.builder.Compile(r.variables, objective, rows)
	return stub, nil
}

// body returns a function of the file, less a constant.
func (r *reader) body(i int, less float64) expr.Node {
	f := r.functions[i]
	r.operands = append(r.operands[:0], f.nonlinear)
	if f.first != missing {
		r.operands = append(r.operands, r.terms[f.first:f.end]...)
	}
	return r.builder.Sum(append(r.operands, r.builder.Const(-less))...)
}

// addRows gives the stub's model its rows, and returns their functions.
func (r *reader) addRows(stub *Stub, names []string) []expr.Node {
	m := stub.Model
	// The model's rows overwrite the file's, which are never behind them.
	m.Rows, m.RowLower, m.RowUpper = names[:0], r.sides.lower[:0], r.sides.upper[:0]
	rows := make([]expr.Node, 0, r.constraints)
	var conditions []complement.Condition
	pairs := 0
	for i, name := range names {
		r.poll()
		lower, upper := r.sides.lower[i], r.sides.upper[i]
		if j, ok := r.partners[i]; ok {
			switch l, u := m.Lower[j], m.Upper[j]; {
			case l == u: // the body is free
			case math.IsInf(l, -1) && math.IsInf(u, 1):
				lower, upper = 0, 0
			default:
				conditions = append(conditions, complement.Condition{Name: name, Lower: l, Upper: u, Body: r.builder.Var(j), Partner: r.body(i, 0)})
				stub.places[i] = place{int32(pairs), 1, true}
				if pairs++; math.IsInf(l, -1) {
					stub.places[i].sign = -1
				} else if !math.IsInf(u, 1) {
					pairs++
				}
				continue
			}
		}
		row, sign, lower, upper := r.row(i, lower, upper)
		stub.places[i] = place{index: int32(len(rows)), sign: sign}
		rows, m.Rows = append(rows, row), append(m.Rows, name)
		m.RowLower, m.RowUpper = append(m.RowLower, lower), append(m.RowUpper, upper)
	}
	m.StartMultipliers = stub.multipliers(r.duals)
	return complement.Restate(m, r.builder, rows, conditions)
}

// row states lower ≤ body ≤ upper as a Model does: h = 0, g ≤ 0, or with its own two sides.
func (r *reader) row(i int, lower, upper float64) (row expr.Node, sign int8, rowLower, rowUpper float64) {
	switch hasLower, hasUpper := nlp.Finite(lower), nlp.Finite(upper); {
	case lower == upper:
		return r.body(i, upper), 1, 0, 0
	case hasLower == hasUpper:
		return r.body(i, 0), 1, lower, upper
	case hasUpper:
		return r.body(i, upper), 1, math.Inf(-1), 0
	}
	return r.builder.Neg(r.body(i, lower)), -1, math.Inf(-1), 0
}

// convert turns a dual into the multiplier y of f + y·body, or back.
func convert(m *nlp.Model, v float64) float64 { return m.Sense(0 - v) }

// multipliers returns the start multipliers of the ordinary rows, or nil if all
// are 0. A sign that a row cannot have gives 0.
func (s *Stub) multipliers(duals []float64) []float64 {
	m := s.Model
	y := make([]float64, min(len(duals), len(m.Rows)))
	for i, dual := range duals {
		if p := s.places[i]; !p.paired {
			v := float64(p.sign) * convert(m, dual)
			if v > 0 && nlp.Finite(m.RowUpper[p.index]) || v < 0 && nlp.Finite(m.RowLower[p.index]) {
				y[p.index] = v
			}
		}
	}
	if !slices.ContainsFunc(y, func(v float64) bool { return v != 0 }) {
		return nil
	}
	return y
}

// Answer returns the solution that states the point x and the multipliers y of
// the model's rows. If x is nil it has neither.
func (s *Stub) Answer(message string, code int, x, y []float64) *Solution {
	answer := &Solution{Message: message, Code: code, options: s.options, variables: len(s.Model.Start), constraints: len(s.places)}
	if x == nil {
		return answer
	}
	answer.X, answer.Duals = x, make([]float64, len(s.places))
	for i, p := range s.places {
		answer.Duals[i] = convert(s.Model, float64(p.sign)*s.weight(p, x, y))
	}
	return answer
}

// weight returns the derivative of yᵀc by a place's row, or by its pair's H.
func (s *Stub) weight(p place, x, y []float64) float64 {
	if !p.paired {
		return y[p.index]
	}
	pair := s.Model.Pairs[p.index]
	w := y[pair.Product] * pair.G.At(x, nil) // G is a variable
	if !pair.H.IsVariable {
		w += y[pair.H.Index] * pair.H.Sign
	}
	if pair.Mixed {
		upper := s.Model.Pairs[p.index+1]
		w -= y[upper.Product] * upper.G.At(x, nil)
	}
	return w
}
