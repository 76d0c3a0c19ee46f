package table

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Formats that the tables of results share.
const (
	valueDigits    = 8
	residualFormat = "%.1e"
)

// Summary compares runs, one to a row. It leaves times out, so that the same
// runs always give the same table.
func Summary(runs ...*lagrangian.Result) *Table {
	t := New("problem", Column{Header: "method", Methods: true}, "status", Column{Header: "objective", Digits: valueDigits},
		Column{Header: "violation", Format: residualFormat}, Column{Header: "stationarity", Format: residualFormat},
		"outer", "inner", "evaluations", Column{Header: "bound", Digits: valueDigits}, "certified")
	for i, r := range runs {
		m, err := modelOfRun(r)
		if err != nil {
			return Failed(fmt.Errorf("run %d: %w", i+1, err))
		}
		var bound, certified any
		if c := r.Certificate; c != nil {
			bound, certified = c.Bound, c.Certified
		}
		t.Add(m.Name, r.Method, r.Status, r.Objective, r.Violation, r.Stationarity, r.Outer, r.Inner, r.Evaluations, bound, certified)
	}
	return t.withoutBlankColumns()
}

// Log lists a run's outer iterations. It leaves out a parameter that is zero throughout.
func Log(r *lagrangian.Result) *Table {
	m, err := modelOfRun(r)
	if err != nil {
		return Failed(err)
	}
	t := New(Math("k"), Column{Header: Math(`\rho_k`), Format: "%.3g"}, Math(`\gamma_k`), Column{Header: "objective", Digits: valueDigits},
		Column{Header: "violation", Format: residualFormat}, Column{Header: Math("R_k"), Format: residualFormat},
		Column{Header: "stationarity", Format: residualFormat}, "inner", "remarks")
	t.Caption = fmt.Sprintf("%s on %s: %s", Method(r.Method), m.Name, r.Status)
	penalized := slices.ContainsFunc(r.Trace, func(it lagrangian.Iteration) bool { return it.Rho != 0 })
	regularized := slices.ContainsFunc(r.Trace, func(it lagrangian.Iteration) bool { return it.Gamma != 0 })
	for k, it := range r.Trace {
		t.Add(k, when(penalized && k > 0, it.Rho), when(regularized && k > 0, it.Gamma),
			it.Objective, it.Violation, it.R, it.Stationarity, when(k > 0, it.Inner), when(it.Remarks() != "", it.Remarks()))
	}
	return t.withoutBlankColumns()
}

// Solution lists a run's variables and then its constraints by name, each with
// its value, its limits and its multiplier. The values of constraints and the
// signs are those of [lagrangian.Result].
func Solution(r *lagrangian.Result) *Table {
	m, err := modelOfRun(r)
	if err != nil {
		return Failed(err)
	}
	values, err := r.Problem.Evaluate(r.X)
	if err != nil {
		return Failed(err)
	}
	t := New("", "name", Column{Header: "value", Digits: valueDigits}, "lower", "upper", "multiplier")
	t.Caption = fmt.Sprintf("%s on %s: %s", Method(r.Method), m.Name, r.Status)
	t.Add("objective", m.ObjectiveName, r.Objective, nil, nil, nil)
	section := func(kind string, names []string, values, lower, upper, multipliers []float64) {
		for i, name := range names {
			var multiplier any
			hasLower, hasUpper := !math.IsInf(lower[i], 0), !math.IsInf(upper[i], 0)
			if i < len(multipliers) && (hasLower || hasUpper || multipliers[i] != 0) {
				multiplier = multipliers[i]
			}
			t.Add(when(i == 0, kind), name, values[i], when(hasLower, lower[i]), when(hasUpper, upper[i]), multiplier)
		}
	}
	section("variables", m.Variables, r.X, m.Lower, m.Upper, r.BoundMultipliers)
	section("constraints", m.Rows, values.Constraints, m.RowLower, m.RowUpper, r.Multipliers)
	return t.withoutBlankColumns()
}

// Problems gives the sizes and the sparsity of problems, one to a row.
func Problems(problems ...*lagrangian.Problem) *Table {
	const mostEntries = 2e7 // of a Hessian whose pattern is worth building to count it
	t := New("problem", Group("variables", "all", "bounded"), Group("constraints", "equalities", "inequalities", "nonlinear"),
		Group("nonzeros", "Jacobian", "Hessian"))
	for i, p := range problems {
		m := (*nlp.Handle)(p).Model()
		if m == nil {
			return Failed(fmt.Errorf("problem %d is nil or empty", i+1))
		}
		n, rows := m.Dims()
		var hessian any = fmt.Sprintf("≤ %d", m.Functions.HessianSize())
		if m.Functions.HessianSize() <= mostEntries {
			hessian = len(m.Functions.HessianPattern().Column)
		}
		bounded := count(n, func(j int) bool { return !math.IsInf(m.Lower[j], 0) || !math.IsInf(m.Upper[j], 0) })
		equalities := count(rows, m.IsEquality)
		t.Add(m.Name, n, bounded, equalities, rows-equalities, rows-count(rows, m.Functions.Linear),
			len(m.Functions.JacobianPattern().Column), hessian)
	}
	return t
}

func modelOfRun(r *lagrangian.Result) (*nlp.Model, error) {
	if r == nil || (*nlp.Handle)(r.Problem).Model() == nil {
		return nil, errors.New("the result is nil or empty")
	}
	return (*nlp.Handle)(r.Problem).Model(), nil
}

func count(n int, holds func(int) bool) int {
	total := 0
	for i := range n {
		if holds(i) {
			total++
		}
	}
	return total
}

// when returns the value, or a blank cell.
func when(shown bool, value any) any {
	if !shown {
		return nil
	}
	return value
}

func (t *Table) withoutBlankColumns() *Table {
	for j := len(t.Columns) - 1; j >= 0 && len(t.Rows) > 0; j-- {
		if slices.ContainsFunc(t.Rows, func(row []any) bool { return row[j] != nil }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, j, j+1)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, j, j+1)
		}
	}
	return t
}
