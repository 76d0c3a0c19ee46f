package instance

import (
	"fmt"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
)

// entity is the state of one declared name.
type entity struct {
	*syntax.Decl

	// What data and commands have said. It is kept by subscript, because the
	// domain may depend on data that is still to come.
	given       *sets.List
	assignments []assignment    // one for each member of given
	block       *syntax.Entries // values for all the members, in order
	fallback    *syntax.Expr    // the default given in data
	pinned      bool            // by the caller, whatever the model says
	markedAll   bool            // see assignment.marked

	// What has been computed from it, by position in the domain.
	domain  sets.Set
	memos   [aspects]memo
	members []sets.Set // the values of a set; its cells hold indices into this
	held    int        // the values computed, for the limit
	cached  bool

	first int // the index of a variable's first member in the program
}

// assignment is what has been said of one subscript.
type assignment struct {
	value    sets.Atom
	set      sets.Set
	pos      source.Pos // of the value; zero if none was given
	fromData bool
	marked   int8 // +1 if fixed or dropped, −1 if unfixed or restored
}

// unit is the domain of a name without subscripts.
var unit = sets.NewProduct()

func (e *entity) init(d *syntax.Decl) {
	e.Decl = d
	if d.Domain == nil {
		e.domain = unit
	}
}

// assignment returns the record of a subscript, adding a blank one if need be.
func (e *entity) assignment(subscript []sets.Atom) *assignment {
	if e.given == nil {
		e.given = sets.NewList(e.Arity())
	}
	k, added := e.given.Add(subscript)
	if added {
		e.assignments = append(e.assignments, assignment{})
	}
	return &e.assignments[k]
}

// said returns what has been said of the member at a position.
func (m *machine) said(e *entity, position int) assignment {
	if e.given == nil {
		return assignment{}
	}
	subscript := m.reserve(e.Arity())
	defer m.release(subscript)
	e.domain.Member(subscript, position)
	if k := e.given.Find(subscript); k >= 0 {
		return e.assignments[k]
	}
	return assignment{}
}

// isMarked reports whether a variable is fixed, or a constraint dropped.
func (m *machine) isMarked(e *entity, position int) bool {
	mark := m.said(e, position).marked
	return mark > 0 || mark == 0 && e.markedAll
}

// domain returns the set of an entity's subscripts.
func (m *machine) domain(e *entity, pos source.Pos) sets.Set {
	if e.domain == nil {
		m.force(task{e, 0, domainOf}, pos)
	}
	return e.domain
}

// locate evaluates the subscripts of a reference.
func (m *machine) locate(ref *syntax.Expr) (e *entity, position int) {
	e = m.entity(ref.Decl)
	if e.Domain == nil {
		return e, 0
	}
	subscript := m.push(ref.Args)
	position = m.position(e, subscript, ref.Pos)
	m.release(subscript)
	return e, position
}

func (m *machine) position(e *entity, subscript []sets.Atom, pos source.Pos) int {
	domain := m.domain(e, pos)
	k := domain.Find(subscript)
	if k < 0 {
		m.fail(pos, "%s does not exist: %s", m.name(e, subscript), m.describeDomain(e))
	}
	return k
}

func (m *machine) describeDomain(e *entity) string {
	if n := e.domain.Len(); n > 0 {
		return fmt.Sprintf("the subscripts run from %s to %s", m.nameAt(e, 0), m.nameAt(e, n-1))
	}
	return e.Name + " is indexed over an empty set"
}

// enter starts the evaluation of one member of a declaration.
func (m *machine) enter(e *entity, position int) {
	m.useFrame(e.Slots)
	if e.Domain != nil {
		m.bind(e.Domain, e.domain, position)
	}
}

// computeValue finds the value of a param, or the start of a variable or a dual.
func (m *machine) computeValue(e *entity, position int, use source.Pos) sets.Atom {
	var value sets.Atom
	switch a := m.said(e, position); {
	case a.pos != 0:
		return a.value
	case e.block != nil:
		if len(e.block.Values) != e.domain.Len() {
			m.checkBlock(e)
		}
		return e.block.Values[position]
	case e.Implied.By != nil:
		return sets.Number(e.Implied.Last)
	case e.Definition != nil:
		value = m.valueFor(e, e.Definition)
	case e.fallback != nil:
		value = m.valueFor(e, e.fallback)
	case e.Default != nil:
		value = m.valueFor(e, e.Default)
	case e.Kind == syntax.Param:
		source.Fail(use, "the param %s has no value; give it one in the model or in data%s", m.nameAt(e, position), m.model.Tables)
	}
	if e.Kind == syntax.Param {
		m.store(&e.held, 1, use)
	}
	return value
}

// valueFor evaluates an expression, which must be a number unless e is symbolic.
func (m *machine) valueFor(e *entity, value *syntax.Expr) sets.Atom {
	if e.Symbolic {
		return m.atom(value)
	}
	return sets.Number(m.number(value))
}

func (m *machine) computeSet(e *entity, position int, use source.Pos) sets.Set {
	s := m.said(e, position).set
	switch {
	case s != nil:
	case e.Implied.Members != nil:
		s = e.Implied.Members
	case e.Implied.By != nil:
		s = sets.NewRange(1, e.Implied.Last, 1)
	case e.Definition != nil:
		s = m.set(e.Definition)
	case e.Default != nil:
		s = m.set(e.Default)
	default:
		source.Fail(use, "the set %s has no members yet; give them in the model or in data%s", m.nameAt(e, position), m.model.Tables)
	}
	if e.OrderBy != nil {
		return m.sorted(s, e.OrderBy, e.Reversed)
	}
	return s
}

// validate checks that data fit their domain, and values their restrictions.
func (m *machine) validate(e *entity) {
	if e.Kind == syntax.Param && e.Arity() > 0 && !e.cached && len(e.Users)+len(e.DomainUsers) == 0 && e.Checks == nil {
		return // nothing reads these data
	}
	if e.block != nil {
		m.checkBlock(e)
		for position := 0; e.Checks != nil && position < len(e.block.Values); position++ {
			m.checkMember(e, position, e.block.Places[min(position, len(e.block.Places)-1)])
		}
	}
	computed := e.Checks != nil && (e.Implied != syntax.Implied{} || e.Definition != nil || e.Default != nil || e.fallback != nil)
	for k, a := range e.assignments {
		subscript := e.given.At(k)
		if !a.fromData && m.domain(e, a.pos).Find(subscript) < 0 {
			continue // a later let made the domain smaller
		}
		if position := m.position(e, subscript, a.pos); e.Checks != nil {
			m.checkMember(e, position, a.pos)
		}
	}
	if computed {
		const sample = 1_000_000 // a default may cover a vast, sparsely used domain
		for position := range min(m.domain(e, e.Pos).Len(), sample) {
			m.checkMember(e, position, e.Pos)
		}
	}
}

func (m *machine) checkMember(e *entity, position int, pos source.Pos) {
	m.spend(1, pos)
	m.enter(e, position)
	holds := func(verb string, value []sets.Atom) {
		for _, check := range e.Checks {
			if !m.holds(check.Holds) {
				source.Fail(pos, "%s %s %s, which breaks its restriction %q", m.nameAt(e, position), verb, m.text(value...), check.Text)
			}
		}
	}
	value := m.force(task{e, position, valueOf}, pos)
	if e.Kind == syntax.Param {
		m.frame[e.Self] = value
		holds("is", m.frame[e.Self:e.Self+1])
		return
	}
	m.eachMember(e.members[value], pos, func(member []sets.Atom) {
		copy(m.frame[e.Self:], member)
		holds("holds", member)
	})
}
