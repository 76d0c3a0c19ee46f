package instance

import (
	"github.com/auglag/auglag/lagrangian/ampl/internal/limit"
	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
)

// Everything is computed on first use, because a declaration may depend on data
// that comes later, and then kept until a command changes what it depends on.

// aspect is one of the things computed for an entity.
type aspect uint8

const (
	domainOf aspect = iota
	valueOf         // a number, a symbol, or an index into entity.members
	nodeOf          // the expression of a defined variable
	aspects
)

// task is one aspect of the member at a position.
type task struct {
	entity   *entity
	position int
	what     aspect
}

// memo holds the cells of one aspect. Raising the epoch empties them all at once.
type memo struct {
	dense  []cell
	sparse map[int]*cell
	epoch  uint32
	held   int
}

type cell struct {
	value sets.Atom
	stamp uint32     // epoch+1 if value is current
	use   source.Pos // where it was asked for, while it is being computed
}

// cell returns the place of a task's value. A large domain may be sparsely used,
// so its cells are kept in a map until that would be no smaller than an array.
func (m *machine) cell(t task) *cell {
	memo := &t.entity.memos[t.what]
	if memo.dense == nil {
		size := 1
		if t.what != domainOf {
			size = t.entity.domain.Len()
		}
		const small, sparsity = 1 << 20, 64
		if size <= small || size <= limit.Stored && size <= sparsity*len(memo.sparse) {
			m.makeDense(memo, size, t.entity.Pos)
		}
	}
	if c := memo.sparse[t.position]; c != nil {
		return c
	}
	if memo.dense != nil {
		return &memo.dense[t.position]
	}
	if memo.sparse == nil {
		memo.sparse = map[int]*cell{}
	}
	memo.sparse[t.position] = &cell{}
	return memo.sparse[t.position]
}

// makeDense moves the cells into an array, except those that a pending task points to.
func (m *machine) makeDense(memo *memo, size int, pos source.Pos) {
	const cellBytes = 16
	if m.spend(size/8, pos); size > limit.Poll {
		m.files.Reserve(pos, cellBytes*size)
	}
	memo.dense = make([]cell, size)
	if memo.sparse == nil {
		return
	}
	pending := map[int]*cell{}
	for position, c := range memo.sparse {
		if c.use == 0 {
			memo.dense[position] = *c
		} else {
			pending[position] = c
		}
	}
	memo.sparse = pending
}

// maxDepth bounds the tasks on the Go stack. A deeper one is postponed: the
// stack unwinds, and the waiting tasks start again from the deepest. So a
// recurrence of any length costs twice its steps, and a constant stack.
const maxDepth = 32

type postponed struct{}

// force returns the value of a task, computing it if need be.
func (m *machine) force(t task, use source.Pos) sets.Atom {
	c := m.cell(t)
	if c.stamp == t.entity.memos[t.what].epoch+1 {
		return c.value
	}
	switch {
	case c.use != 0 && t.what == domainOf:
		source.Fail(use, "the subscripts of %s depend on themselves", t.entity.Name)
	case c.use != 0:
		source.Fail(use, "%s is defined in terms of itself", m.nameAt(t.entity, t.position))
	case len(m.pending) >= limit.Recursion:
		m.fail(use, "the recursion is more than %d levels deep, which is the limit", limit.Recursion)
	}
	c.use = use
	m.pending = append(m.pending, t)
	switch m.depth {
	case 0:
		for len(m.pending) > 0 {
			m.attempt()
		}
	case maxDepth:
		panic(postponed{})
	default:
		m.finish()
	}
	return c.value
}

// attempt finishes the last pending task, unless that postpones others.
func (m *machine) attempt() {
	frame, guarded, draws, tuples, terms := m.frame, m.guarded, m.draws, len(m.tuples), len(m.terms)
	defer func() {
		if r := recover(); r != nil && r != (postponed{}) {
			panic(r)
		}
		m.depth, m.frame, m.guarded, m.draws, m.tuples, m.terms = 0, frame, guarded, draws, m.tuples[:tuples], m.terms[:terms]
	}()
	m.finish()
}

// finish computes the last pending task.
func (m *machine) finish() {
	t := m.pending[len(m.pending)-1]
	c := m.cell(t)
	const overhead = 4
	m.spend(overhead, c.use)
	frame, guarded, draws := m.frame, m.guarded, m.draws
	m.depth++
	m.guarded, m.draws = false, 0
	c.value = m.compute(t, c.use)
	c.stamp, c.use = t.entity.memos[t.what].epoch+1, 0
	t.entity.cached = true
	m.depth--
	m.frame, m.guarded, m.draws, m.pending = frame, guarded, draws, m.pending[:len(m.pending)-1]
}

func (m *machine) compute(t task, use source.Pos) sets.Atom {
	e := t.entity
	if t.what == domainOf {
		m.useFrame(e.Slots)
		domain := m.subscripts(e.Domain)
		if domain.Len() == sets.Huge {
			m.fail(e.Domain.Pos, "%s has more than %d subscripts, which is the limit", e.Name, sets.Huge)
		}
		if !e.Domain.Separable || e.Domain.Condition != nil {
			m.store(&e.memos[domainOf].held, weight(domain), e.Pos)
		}
		e.domain = domain
		return 0
	}
	m.enter(e, t.position)
	switch {
	case t.what == nodeOf:
		return sets.Atom(m.term(e.Definition))
	case e.Kind == syntax.SetDecl:
		s := m.computeSet(e, t.position, use)
		m.store(&e.held, weight(s), e.Pos)
		e.members = append(e.members, s)
		return sets.Atom(len(e.members) - 1)
	}
	return m.computeValue(e, t.position, use)
}

// weight returns the number of values that a set holds.
func weight(s sets.Set) int {
	const overhead = 8
	if list, ok := s.(*sets.List); ok {
		return overhead + list.Len()*list.Dim()
	}
	return overhead
}

// invalidate forgets the values of e and everything computed from them.
func (m *machine) invalidate(e *entity) {
	for stale := []*entity{e}; len(stale) > 0; {
		e, stale = stale[len(stale)-1], stale[:len(stale)-1]
		if !e.cached {
			continue
		}
		m.spend(1+len(e.Users)+len(e.DomainUsers), e.Pos)
		m.stored -= e.held
		e.cached, e.members, e.held = false, nil, 0
		e.memos[valueOf].epoch++
		for _, d := range e.Users {
			stale = append(stale, m.entity(d))
		}
		for _, d := range e.DomainUsers {
			user := m.entity(d)
			m.forgetDomain(user)
			stale = append(stale, user)
		}
	}
}

func (m *machine) forgetDomain(e *entity) {
	for i := range e.memos {
		m.stored -= e.memos[i].held
		e.memos[i] = memo{}
	}
	e.domain = nil
}
