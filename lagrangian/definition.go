package lagrangian

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/gofunc"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Function is an objective or a constraint in plain Go. Its functions must not
// modify x, and must be safe for concurrent use if the problem is shared.
type Function struct {
	// Name defaults to "f", "h[1]", "h[2]", … or "g[1]", "g[2]", ….
	Name string

	Func func(x []float64) float64

	// Grad and Hess write the derivatives into their first argument, which
	// arrives zeroed. Differences inside the bounds stand in for one that is
	// nil, with steps that suit the noise of Func.
	Grad func(grad, x []float64)
	Hess func(hess *mat.SymDense, x []float64)
}

// Definition states a problem in plain Go.
type Definition struct {
	Name string

	// Start is the start point; its length is the number of variables.
	Start []float64
	// Variables names them. It defaults to "x[1]", "x[2]", ….
	Variables []string
	// Lower and Upper bound them. A nil slice means no bounds on that side, and
	// a single value serves every variable.
	Lower, Upper []float64

	Objective    Function   // f, to be minimized
	Equalities   []Function // h(x) = 0; they come first among the constraints
	Inequalities []Function // g(x) ≤ 0
}

// NewProblem checks a definition and returns its problem.
func NewProblem(d Definition) (*Problem, error) {
	n := len(d.Start)
	if n == 0 {
		return nil, errors.New("the definition's Start is empty: it needs one value for each variable")
	}
	m := &nlp.Model{Name: cmp.Or(d.Name, "problem"), Start: slices.Clone(d.Start), Variables: slices.Clone(d.Variables)}
	if d.Variables == nil {
		for j := range n {
			m.Variables = append(m.Variables, fmt.Sprintf("x[%d]", j+1))
		}
	}

	objective := gofunc.Function(d.Objective)
	objective.Name = cmp.Or(objective.Name, "f")
	m.ObjectiveName = objective.Name
	var rows []gofunc.Function
	add := func(functions []Function, letter string, lower float64) {
		for i, f := range functions {
			f.Name = cmp.Or(f.Name, fmt.Sprintf("%s[%d]", letter, i+1))
			rows = append(rows, gofunc.Function(f))
			m.Rows, m.RowLower, m.RowUpper = append(m.Rows, f.Name), append(m.RowLower, lower), append(m.RowUpper, 0)
		}
	}
	add(d.Equalities, "h", 0)
	add(d.Inequalities, "g", math.Inf(-1))
	m.Functions = gofunc.New(n, objective, rows)

	for _, f := range append([]gofunc.Function{objective}, rows...) {
		if f.Func == nil {
			return nil, fmt.Errorf("function %s has no Func", f.Name)
		}
	}
	if err := cmp.Or(checkVector("Start", m.Start, m.Variables), checkDistinct(slices.Concat(m.Variables, m.Rows))); err != nil {
		return nil, err
	}
	if err := setBounds(m, d.Lower, d.Upper); err != nil {
		return nil, err
	}
	return newProblem(m), nil
}

func checkDistinct(names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			return fmt.Errorf("the name %q is used twice", name)
		}
		seen[name] = true
	}
	return nil
}

func setBounds(m *nlp.Model, lower, upper []float64) error {
	n := len(m.Start)
	expand := func(bounds []float64, missing float64) []float64 {
		switch len(bounds) {
		case 0:
			return slices.Repeat([]float64{missing}, n)
		case 1:
			return slices.Repeat(bounds, n)
		}
		return slices.Clone(bounds)
	}
	m.Lower, m.Upper = expand(lower, math.Inf(-1)), expand(upper, math.Inf(1))
	if err := cmp.Or(checkLength("Lower", m.Lower, n), checkLength("Upper", m.Upper, n)); err != nil {
		return err
	}
	for j, name := range m.Variables {
		if l, u := m.Lower[j], m.Upper[j]; !(l <= u) || math.IsInf(l, 1) || math.IsInf(u, -1) {
			return fmt.Errorf("no value of %s lies between its lower bound %g and its upper bound %g", name, l, u)
		}
	}
	return nil
}

// CheckDerivatives compares the Grad and Hess functions of a problem made by
// NewProblem with differences at x, and names the first wrong entry of each
// function. The derivatives of model text are derived, so they always pass.
func (p *Problem) CheckDerivatives(x []float64) (err error) {
	defer nlp.Catch(&err)
	m, err := p.usable()
	if err != nil {
		return err
	}
	if err := checkVector("x", x, m.Variables); err != nil {
		return err
	}
	if functions, ok := m.Functions.(*gofunc.Functions); ok {
		return functions.Check(x, m.Variables)
	}
	return nil
}
