package instance

import (
	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
)

// runScript runs commands that are outside any block.
func (m *machine) runScript(commands []*syntax.Command) {
	for _, c := range commands {
		m.useFrame(c.Slots)
		m.run(c)
	}
}

// runBlock runs commands, and returns the break or continue that cut them short.
func (m *machine) runBlock(commands []*syntax.Command) (jump *syntax.Command) {
	for _, c := range commands {
		if jump = m.run(c); jump != nil {
			return jump
		}
	}
	return nil
}

func (m *machine) run(c *syntax.Command) (jump *syntax.Command) {
	const overhead = 10
	m.spend(overhead, c.Pos)
	switch c.Verb {
	case syntax.Let:
		m.let(c)
	case syntax.Fix, syntax.Drop:
		m.mark(c, +1)
	case syntax.Unfix, syntax.Restore:
		m.mark(c, -1)
	case syntax.Choose:
		m.choose(c)
	case syntax.Assert:
		m.assert(c)
	case syntax.For, syntax.Repeat:
		return m.loop(c)
	case syntax.Branch:
		if m.holds(c.Value) {
			return m.runBlock(c.Body)
		}
		return m.runBlock(c.Else)
	case syntax.Break, syntax.Continue:
		return c
	case syntax.Give:
		m.give(c.Entries)
	case syntax.GiveDefault:
		e := m.entity(c.Target.Decl)
		e.fallback = c.Value
		m.invalidate(e)
	}
	return nil
}

// loop runs a for or a repeat, and returns a jump that is meant for an outer loop.
func (m *machine) loop(c *syntax.Command) (outer *syntax.Command) {
	pass := func() bool {
		if m.passes++; m.passes > limit.Passes {
			m.fail(c.Pos, "loops have made more than %d passes, which is the limit; does this one ever end?", limit.Passes)
		}
		m.spend(1, c.Pos)
		jump := m.runBlock(c.Body)
		if jump != nil && jump.Loop != c {
			outer = jump
			return false
		}
		return jump == nil || jump.Verb == syntax.Continue
	}
	if c.Verb == syntax.Repeat {
		for (c.Value == nil || m.holds(c.Value)) && pass() && (c.After == nil || m.holds(c.After)) {
		}
		return outer
	}
	// The set is fixed before the first pass, whatever the body changes.
	s := m.subscripts(c.Over)
	for k := range s.Len() {
		if m.bind(c.Over, s, k); !pass() {
			break
		}
	}
	return outer
}

// let evaluates all the right-hand sides, and only then assigns them.
func (m *machine) let(c *syntax.Command) {
	e := m.entity(c.Target.Decl)
	base, values, held := len(m.tuples), m.assignments[:0], 0
	m.each(c.Over, func() bool {
		a := assignment{pos: c.Value.Pos}
		if e.Kind == syntax.SetDecl {
			a.set = m.set(c.Value)
		} else {
			a.value = m.valueFor(e, c.Value)
		}
		m.target(c.Target)
		values = append(values, a)
		held += a.weight()
		m.checkRoom(held, c.Pos)
		return true
	})
	for k, a := range values {
		m.assign(e, m.tuples[base+k*e.Arity():][:e.Arity()], a)
	}
	m.tuples, m.assignments = m.tuples[:base], values
	m.invalidate(e)
}

// weight returns the number of values that an assignment holds.
func (a assignment) weight() int {
	switch {
	case a.pos == 0 && a.marked == 0:
		return 0
	case a.set != nil:
		return weight(a.set)
	}
	return 1
}

// assign gives a value to a subscript, unless the caller has pinned it.
func (m *machine) assign(e *entity, subscript []sets.Atom, a assignment) {
	if !e.pinned {
		record := e.assignment(subscript)
		a.marked = record.marked
		m.replace(record, a, a.pos)
	}
}

func (m *machine) replace(record *assignment, a assignment, pos source.Pos) {
	const overhead = 10
	m.spend(overhead, pos)
	m.stored += a.weight() - record.weight()
	m.checkRoom(0, pos)
	*record = a
}

// target pushes the subscript of a reference, which must exist.
func (m *machine) target(ref *syntax.Expr) []sets.Atom {
	subscript := m.push(ref.Args)
	m.position(m.entity(ref.Decl), subscript, ref.Pos)
	return subscript
}

// mark fixes or frees variables, or drops or restores constraints.
func (m *machine) mark(c *syntax.Command, mark int8) {
	e := m.entity(c.Target.Decl)
	if c.Value != nil {
		m.let(c)
	}
	m.each(c.Over, func() bool {
		if len(c.Target.Args) < e.Arity() {
			m.markAll(e, mark, c.Pos)
			return true
		}
		subscript := m.target(c.Target)
		record := e.assignment(subscript)
		a := *record
		a.marked = mark
		m.replace(record, a, c.Pos)
		m.release(subscript)
		return true
	})
}

func (m *machine) markAll(e *entity, mark int8, pos source.Pos) {
	m.spend(len(e.assignments), pos)
	e.markedAll = mark > 0
	for k := range e.assignments {
		e.assignments[k].marked = mark
	}
}

// choose drops every objective, and restores one.
func (m *machine) choose(c *syntax.Command) {
	m.spend(len(m.entities), c.Pos)
	for i := range m.entities {
		if e := &m.entities[i]; e.Kind == syntax.Objective {
			m.markAll(e, +1, c.Pos)
		}
	}
	m.mark(c, -1)
}

func (m *machine) assert(c *syntax.Command) {
	if m.each(c.Over, func() bool { return m.holds(c.Value) }) {
		return
	}
	if c.Over == nil || c.Over.Dim == 0 {
		m.fail(c.Pos, "this check fails")
	}
	m.fail(c.Pos, "this check fails for %s", m.text(m.bound(c.Over, nil)...))
}
