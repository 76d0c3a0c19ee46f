package lagrangian

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Problem is a nonlinear program,
//
//	minimize f(x)  subject to  h(x) = 0,  g(x) ≤ 0,  x ∈ Ω.
//
// It comes from model text (package ampl) or from Go functions (NewProblem).
// It never changes, so several goroutines can use it at once; the With methods
// return variants.
type Problem nlp.Handle

func newProblem(m *nlp.Model) *Problem {
	if d, ok := m.Functions.(nlp.Differenced); ok {
		m.Functions = d.Within(m)
	}
	return (*Problem)(nlp.NewHandle(m))
}

var errNoProblem = errors.New("no problem given: make one with NewProblem or package ampl")

// model returns the description of p, which is empty for a nil or zero Problem.
func (p *Problem) model() *nlp.Model {
	if m := (*nlp.Handle)(p).Model(); m != nil {
		return m
	}
	return &nlp.Model{}
}

// usable returns the description of a problem that can be evaluated.
func (p *Problem) usable() (*nlp.Model, error) {
	if m := p.model(); m.Functions != nil {
		return m, nil
	}
	return nil, errNoProblem
}

// Name returns the problem's name.
func (p *Problem) Name() string { return p.model().Name }

// Source returns the model text, which is empty for Go functions.
func (p *Problem) Source() string { return p.model().Source }

// Notes returns the reader's remarks on the model, each with its place: what it
// skipped, what it chose, and data that look wrong.
func (p *Problem) Notes() []string { return slices.Clone(p.model().Notes) }

// Dims returns the numbers of variables and constraints. Bounds do not count,
// and a double-sided constraint counts once.
func (p *Problem) Dims() (variables, constraints int) { return p.model().Dims() }

// Maximizes reports whether the objective as written is to be maximized.
func (p *Problem) Maximizes() bool { return p.model().Maximize }

// Variables returns the names of the variables, such as "x[1,2]".
func (p *Problem) Variables() []string { return slices.Clone(p.model().Variables) }

// Constraints returns the names of the constraints.
func (p *Problem) Constraints() []string { return slices.Clone(p.model().Rows) }

// Start returns the start point as given, which may break the bounds.
func (p *Problem) Start() []float64 { return slices.Clone(p.model().Start) }

// Bounds returns the bounds on the variables. A missing one is ±Inf.
func (p *Problem) Bounds() (lower, upper []float64) {
	return slices.Clone(p.model().Lower), slices.Clone(p.model().Upper)
}

// Sides returns the limits on the constraints' values: 0 and 0 for an equality
// h, −Inf and 0 for an inequality g, and its own for a double-sided constraint.
func (p *Problem) Sides() (lower, upper []float64) {
	return slices.Clone(p.model().RowLower), slices.Clone(p.model().RowUpper)
}

// String gives the name and the sizes.
func (p *Problem) String() string {
	n, m := p.Dims()
	return fmt.Sprintf("%s: %s, %s", p.Name(), count(n, "variable"), count(m, "constraint"))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// vary returns a copy of p, changed by edit.
func (p *Problem) vary(edit func(m *nlp.Model) error) (_ *Problem, err error) {
	defer nlp.Catch(&err)
	original, err := p.usable()
	if err != nil {
		return nil, err
	}
	m := *original
	if err := edit(&m); err != nil {
		return nil, err
	}
	if original.WithParam != nil { // the edit outlasts a change of a param
		m.WithParam = func(ctx context.Context, name string, value float64) (*nlp.Model, error) {
			rebuilt, err := original.WithParam(ctx, name, value)
			if err != nil {
				return nil, err
			}
			return rebuilt, edit(rebuilt)
		}
	}
	return newProblem(&m), nil
}

// WithName returns the same problem under another name.
func (p *Problem) WithName(name string) *Problem {
	m := *p.model()
	m.Name = name
	return newProblem(&m)
}

// WithStart returns the same problem with another start point.
func (p *Problem) WithStart(x ...float64) (*Problem, error) {
	return p.vary(func(m *nlp.Model) error {
		m.Start = slices.Clone(x)
		return checkVector("the start", x, m.Variables)
	})
}

// WithBounds returns the same problem on another box. A nil slice means no
// bounds on that side, and a single value serves every variable.
func (p *Problem) WithBounds(lower, upper []float64) (*Problem, error) {
	return p.vary(func(m *nlp.Model) error {
		if m.Project != nil {
			return errSetAndBox
		}
		if err := setBounds(m, lower, upper); err != nil {
			return err
		}
		return m.KeepSigns()
	})
}

// checkVector requires one finite value for each name.
func checkVector(what string, v []float64, names []string) error {
	if err := checkLength(what, v, len(names)); err != nil {
		return err
	}
	for j, vj := range v {
		if !nlp.Finite(vj) {
			return fmt.Errorf("%s is %v at %s", what, vj, names[j])
		}
	}
	return nil
}

func checkLength(what string, v []float64, want int) error {
	if len(v) != want {
		return fmt.Errorf("%s has %s, want %d", what, count(len(v), "value"), want)
	}
	return nil
}
