package lagrangian

import (
	"cmp"
	"errors"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Values are a problem's functions at a point.
type Values struct {
	Objective float64 // in the model's own sense
	// Constraints holds h(x) or g(x) for each constraint: a − b for a = b and
	// a ≤ b, b − a for a ≥ b, and the middle part of a double-sided one.
	Constraints []float64
	Violation   float64 // the largest over constraints and bounds
}

// Evaluate computes the functions at x, which need not be feasible.
func (p *Problem) Evaluate(x []float64) (Values, error) {
	e, err := p.Evaluator()
	if err != nil {
		return Values{}, err
	}
	return e.At(x)
}

// Evaluator gives a problem's values and sparse derivatives, for writing a
// solver or feeding another one. It serves one goroutine. At fixes the point at
// which the other methods work.
//
// Its weighted methods refer to σ·objective + yᵀc, with the objective in the
// model's own sense. A nil y means zeros.
type Evaluator struct {
	model  *nlp.Model
	eval   nlp.Evaluator
	rows   []float64
	placed bool
}

// Evaluator returns a new evaluator of the problem.
func (p *Problem) Evaluator() (*Evaluator, error) {
	m, err := p.usable()
	if err != nil {
		return nil, err
	}
	return newEvaluator(m), nil
}

func newEvaluator(m *nlp.Model) *Evaluator {
	return &Evaluator{model: m, eval: m.Functions.NewEvaluator(), rows: make([]float64, len(m.Rows))}
}

// At moves to x and returns the values there. The next call overwrites their Constraints.
func (e *Evaluator) At(x []float64) (_ Values, err error) {
	defer nlp.Catch(&err)
	if e.model == nil {
		return Values{}, errNoProblem
	}
	if err := checkLength("x", x, len(e.model.Start)); err != nil {
		return Values{}, err
	}
	f := e.eval.Values(e.rows, x)
	e.placed = true
	return Values{Objective: e.model.Sense(f), Constraints: e.rows, Violation: e.model.Violation(x, e.rows)}, nil
}

// Gradient writes the weighted gradient into dst.
func (e *Evaluator) Gradient(dst []float64, sigma float64, y []float64) error {
	return e.derive(y, func() error { return checkLength("dst", dst, len(e.model.Start)) },
		func() { e.eval.Gradient(dst, e.model.Sense(sigma), y) })
}

// Jacobian writes the constraints' derivatives into dst, in the order of JacobianPattern.
func (e *Evaluator) Jacobian(dst []float64) error {
	return e.derive(nil, func() error { return checkLength("dst", dst, len(e.model.Functions.JacobianPattern().Column)) },
		func() { e.eval.Jacobian(dst, nil) })
}

// Hessian writes the weighted Hessian into dst, in the order of HessianPattern.
func (e *Evaluator) Hessian(dst []float64, sigma float64, y []float64) error {
	return e.derive(y, func() error { return checkLength("dst", dst, len(e.model.Functions.HessianPattern().Column)) },
		func() { e.eval.Hessian(dst, e.model.Sense(sigma), y) })
}

func (e *Evaluator) derive(y []float64, checkDst func() error, compute func()) (err error) {
	defer nlp.Catch(&err)
	if !e.placed {
		return errors.New("the evaluator has no point: call At first")
	}
	if y != nil {
		err = checkLength("y", y, len(e.rows))
	}
	if err = cmp.Or(err, checkDst()); err == nil {
		compute()
	}
	return err
}

// JacobianPattern lists the entries of the Jacobian that can be nonzero, by
// constraint and variable, counted from 0.
func (p *Problem) JacobianPattern() (rows, columns []int) {
	return p.coordinates(nlp.Functions.JacobianPattern)
}

// HessianPattern lists the entries of the Lagrangian's Hessian that can be
// nonzero, on and below the diagonal, counted from 0.
func (p *Problem) HessianPattern() (rows, columns []int) {
	return p.coordinates(nlp.Functions.HessianPattern)
}

func (p *Problem) coordinates(of func(nlp.Functions) *nlp.Pattern) (rows, columns []int) {
	m, err := p.usable()
	if err != nil {
		return nil, nil
	}
	pattern := of(m.Functions)
	return pattern.Rows(), slices.Clone(pattern.Column)
}
