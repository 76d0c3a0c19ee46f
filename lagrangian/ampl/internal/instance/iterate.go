package instance

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
)

// memberSteps is the cost of visiting one member of a set.
const memberSteps = 2

// each calls visit with the dummies bound to each member of an indexing, until
// it returns false, and reports whether it got to the end. A nil indexing has one member.
func (m *machine) each(over *syntax.Indexing, visit func() bool) bool {
	if over == nil {
		return visit()
	}
	if !over.Separable {
		return m.eachFrom(over, 0, visit)
	}
	s := m.product(over)
	m.foresee(memberSteps*s.Len(), over.Pos)
	for k := range s.Len() {
		m.spend(memberSteps, over.Pos)
		m.bind(over, s, k)
		if (over.Condition == nil || m.holds(over.Condition)) && !visit() {
			return false
		}
	}
	return true
}

// eachFrom is each for the terms from the i-th on, which may depend on earlier ones.
func (m *machine) eachFrom(over *syntax.Indexing, i int, visit func() bool) bool {
	if i == len(over.Terms) {
		return over.Condition != nil && !m.holds(over.Condition) || visit()
	}
	term := &over.Terms[i]
	s := m.set(term.Set)
	if term.Fixed != 0 {
		s = m.slice(s, term)
	}
	if r, ok := s.(*sets.Range); ok && r.Rises() && i == len(over.Terms)-1 && over.Conjuncts != nil {
		return m.eachInBand(over, r, visit)
	}
	m.foresee(memberSteps*s.Len(), over.Pos)
	for k := range s.Len() {
		m.spend(memberSteps, over.Pos)
		s.Member(m.frame[term.Slot:], k)
		if !m.eachFrom(over, i+1, visit) {
			return false
		}
	}
	return true
}

// eachInBand runs the last dummy of an indexing over a range, leaping over what
// a bound in the condition rules out: {j in 1..n: i-2 <= j <= i+2} takes seven trials, not n.
func (m *machine) eachInBand(over *syntax.Indexing, r *sets.Range, visit func() bool) bool {
	dummy := m.frame[over.Terms[len(over.Terms)-1].Slot:]
	for k := 0; k < r.Len(); k++ {
		m.spend(memberSteps, over.Pos)
		r.Member(dummy, k)
		i := slices.IndexFunc(over.Conjuncts, func(c syntax.Conjunct) bool { return !m.holds(c.Test) })
		if i < 0 && !visit() {
			return false
		}
		if i < 0 || over.Conjuncts[i].Bound == nil {
			continue
		}
		failed := over.Conjuncts[i]
		switch bound, at := m.atom(failed.Bound).Float(), dummy[0].Float(); {
		case failed.Upper && at >= bound:
			return true
		case failed.Lower && at < bound:
			k = max(k, r.Before(bound))
		}
	}
	return true
}

// slice returns the free components of those members of s that match a term's key.
func (m *machine) slice(s sets.Set, term *syntax.Term) sets.Set {
	key := m.push(term.Key)
	free := sets.NewList(term.Dim)
	rest := make([]sets.Atom, 0, term.Dim)
	take := func(member []sets.Atom) {
		rest = rest[:0]
		for i, a := range member {
			if term.Fixed>>i&1 == 0 {
				rest = append(rest, a)
			} else if a != key[i-len(rest)] {
				return
			}
		}
		m.makeRoom(free, term.Set.Pos)
		free.Append(rest)
	}
	if list, ok := s.(*sets.List); ok && term.Set.Op == syntax.Ref {
		for _, k := range list.Slice(term.Fixed, key) {
			take(list.At(int(k)))
		}
	} else {
		m.eachMember(s, term.Set.Pos, take)
	}
	m.release(key)
	return free
}

// eachMember calls visit with each member of a set.
func (m *machine) eachMember(s sets.Set, pos source.Pos, visit func(member []sets.Atom)) {
	m.foresee(memberSteps*s.Len(), pos)
	member := m.reserve(s.Dim())
	for k := range s.Len() {
		m.spend(memberSteps, pos)
		s.Member(member, k)
		visit(member)
	}
	m.release(member)
}

// product returns the product of the sets of a separable indexing. As in a
// nest of loops, the sets after an empty one are not evaluated.
func (m *machine) product(over *syntax.Indexing) sets.Set {
	if len(over.Terms) == 1 {
		return m.set(over.Terms[0].Set)
	}
	factors := make([]sets.Set, len(over.Terms))
	for i, term := range over.Terms {
		if factors[i] = m.set(term.Set); factors[i].Len() == 0 {
			return sets.NewList(over.Dim)
		}
	}
	return sets.NewProduct(factors...)
}

// bind sets the dummies of an indexing to the member at position k of s.
func (m *machine) bind(over *syntax.Indexing, s sets.Set, k int) {
	if len(over.Terms) == 1 {
		s.Member(m.frame[over.Terms[0].Slot:], k)
		return
	}
	m.steps += over.Dim
	member := m.reserve(over.Dim)
	s.Member(member, k)
	rest := member
	for _, term := range over.Terms {
		rest = rest[copy(m.frame[term.Slot:term.Slot+term.Dim], rest):]
	}
	m.release(member)
}

// subscripts returns the members of an indexing as a set.
func (m *machine) subscripts(over *syntax.Indexing) sets.Set {
	if over.Separable && over.Condition == nil {
		return m.product(over)
	}
	list := sets.NewList(over.Dim)
	member := make([]sets.Atom, 0, over.Dim)
	m.each(over, func() bool {
		m.makeRoom(list, over.Pos)
		list.Append(m.bound(over, member))
		return true
	})
	return list
}

// bound appends the current values of an indexing's dummies to dst.
func (m *machine) bound(over *syntax.Indexing, dst []sets.Atom) []sets.Atom {
	for _, term := range over.Terms {
		dst = append(dst, m.frame[term.Slot:term.Slot+term.Dim]...)
	}
	return dst
}
