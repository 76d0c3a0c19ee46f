// Package instance runs a model's commands and expands its declarations, over
// their sets and data, into a nonlinear program.
package instance

import (
	"fmt"
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// machine evaluates the expressions of one model.
type machine struct {
	files    *source.Files
	model    *syntax.Model
	symbols  *sets.Symbols
	entities []entity // in the order of the declarations
	builder  *expr.Builder

	frame  []sets.Atom // the dummy indices of the statement being evaluated
	frames [maxDepth + 1][]sets.Atom
	tuples []sets.Atom // a stack of subscripts and members
	terms  []expr.Node // a stack of the terms of sums

	assignments []assignment // storage that each let reuses

	pending  []task // values being computed, each waiting for the next
	depth    int    // how many of them are on the Go stack
	building task   // the variable or constraint being expanded

	// guarded is set in a branch that variables choose. It may never be taken,
	// so a NaN there is not a fault.
	guarded bool

	draws uint64 // of random numbers, by the value being computed or else by the commands

	steps, passes, stored int
	polled                int // the steps at the last look at the context and the memory
}

// Build returns the program that a model describes, with the given values for
// some of its scalar params. It reports a fault with source.Fail.
func Build(files *source.Files, model *syntax.Model, params map[string]float64) *nlp.Model {
	return prepare(files, model, params).program()
}

// prepare runs the commands, and checks the values that they leave.
func prepare(files *source.Files, model *syntax.Model, params map[string]float64) *machine {
	m := &machine{
		files:    files,
		model:    model,
		symbols:  &model.Symbols,
		entities: make([]entity, len(model.Decls)),
		builder:  expr.NewBuilder(),
	}
	for i, d := range model.Decls {
		m.entities[i].init(d)
	}
	m.override(model, params)
	m.runScript(model.Commands)
	for i := range m.entities {
		m.validate(&m.entities[i])
	}
	m.runScript(model.Checks)
	return m
}

func (m *machine) entity(d *syntax.Decl) *entity { return &m.entities[d.Index] }

// fail reports a fault, and says which member of a family was being evaluated.
func (m *machine) fail(pos source.Pos, format string, args ...any) {
	context := m.building
	if n := len(m.pending); n > 0 {
		context = m.pending[n-1]
	}
	message := fmt.Sprintf(format, args...)
	if context.entity != nil && context.what != domainOf && context.entity.Arity() > 0 {
		message += " (in " + m.nameAt(context.entity, context.position) + ")"
	}
	source.Fail(pos, "%s", message)
}

// spend counts work towards the limit.
func (m *machine) spend(steps int, pos source.Pos) {
	if m.steps += steps; m.steps-m.polled >= limit.Poll {
		m.polled = m.steps
		m.files.Reserve(pos, limit.TableBytes*m.builder.Size())
	}
	m.foresee(0, pos)
}

// foresee refuses at once work that is certain to pass the limit.
func (m *machine) foresee(steps int, pos source.Pos) {
	if m.steps+steps > limit.Steps {
		m.fail(pos, "expanding the model takes more than %d steps, which is the limit", limit.Steps)
	}
}

// store counts the values that an entity holds towards the limit.
func (m *machine) store(held *int, values int, pos source.Pos) {
	*held += values
	m.stored += values
	m.checkRoom(0, pos)
}

func (m *machine) checkRoom(values int, pos source.Pos) {
	if m.stored+values > limit.Stored {
		m.fail(pos, "sets and params hold more than %d values, which is the limit", limit.Stored)
	}
}

// useFrame makes the frame of the current depth the current one.
func (m *machine) useFrame(slots int) {
	if len(m.frames[m.depth]) < slots {
		m.frames[m.depth] = make([]sets.Atom, slots)
	}
	m.frame = m.frames[m.depth]
}

// reserve pushes room for a tuple. The caller releases it.
func (m *machine) reserve(dim int) []sets.Atom {
	base := len(m.tuples)
	m.tuples = slices.Grow(m.tuples, dim)[:base+dim]
	return m.tuples[base:]
}

// release pops the tuple on top of the stack.
func (m *machine) release(tuple []sets.Atom) { m.tuples = m.tuples[:len(m.tuples)-len(tuple)] }

func (m *machine) name(e *entity, subscript []sets.Atom) string {
	return string(m.symbols.AppendName(nil, e.Name, subscript))
}

// nameAt names the member at a position of a domain that is already known.
func (m *machine) nameAt(e *entity, position int) string {
	subscript := make([]sets.Atom, e.Arity())
	e.domain.Member(subscript, position)
	return m.name(e, subscript)
}

func (m *machine) text(tuple ...sets.Atom) string {
	if len(tuple) > 1 {
		return "(" + string(m.symbols.AppendTuple(nil, tuple...)) + ")"
	}
	return string(m.symbols.AppendTuple(nil, tuple...))
}
