package instance

import (
	"cmp"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/ampl/internal/sets"
	"github.com/auglag/auglag/lagrangian/ampl/internal/source"
	"github.com/auglag/auglag/lagrangian/ampl/internal/syntax"
)

// set evaluates an expression that yields a set.
func (m *machine) set(e *syntax.Expr) sets.Set {
	m.steps += 2
	switch e.Op {
	case syntax.Ref:
		entity, position := m.locate(e)
		index := m.force(task{entity, position, valueOf}, e.Pos)
		return entity.members[index]
	case syntax.Range:
		first, last, step := m.number(e.Args[0]), m.number(e.Args[1]), m.number(e.Args[2])
		if step == 0 || first-first != 0 || step-step != 0 || math.IsNaN(last) {
			m.fail(e.Pos, "the range %g..%g by %g is undefined", first, last, step)
		}
		if first+step == first && first != last {
			m.fail(e.Pos, "the step %g is lost to rounding beside %g", step, first)
		}
		return sets.NewRange(first, last, step)
	case syntax.If:
		return m.set(m.branch(e))
	case syntax.Indexed:
		return m.subscripts(e.Over)
	case syntax.Cross:
		factors := make([]sets.Set, len(e.Args))
		for i, a := range e.Args {
			factors[i] = m.set(a)
		}
		return sets.NewProduct(factors...)
	case syntax.Combine:
		s := m.set(e.Args[0])
		for _, a := range e.Args[1:] {
			s = m.combine(s, a.Join, a, int(e.Dim))
		}
		return s
	case syntax.Common:
		return m.intersection(e)
	case syntax.Interval, syntax.Integers:
		m.fail(e.Pos, "this set has infinitely many members, so it can only follow in or within")
	}
	return m.collect(e)
}

// collect evaluates a literal set, a setof or an iterated union.
func (m *machine) collect(e *syntax.Expr) sets.Set {
	list := sets.NewList(int(e.Dim))
	add := func(item *syntax.Expr) {
		if item.Type == syntax.Set {
			m.eachMember(m.set(item), e.Pos, func(member []sets.Atom) { m.add(list, member, e.Pos) })
			return
		}
		member := m.pushMember(item)
		m.add(list, member, e.Pos)
		m.release(member)
	}
	if e.Over != nil {
		m.each(e.Over, func() bool { add(e.Args[0]); return true })
		return list
	}
	for _, item := range e.Args {
		add(item)
	}
	return list
}

// add puts a member in a list unless it is there.
func (m *machine) add(list *sets.List, member []sets.Atom, pos source.Pos) {
	const hashing = 8
	m.steps += hashing
	m.makeRoom(list, pos)
	list.Add(member)
}

// makeRoom pays for one more member of a list.
func (m *machine) makeRoom(list *sets.List, pos source.Pos) {
	m.spend(4*list.Dim(), pos)
	m.checkRoom(weight(list), pos)
}

// combine returns left union, diff, symdiff or inter right.
func (m *machine) combine(left sets.Set, join syntax.Join, right *syntax.Expr, dim int) sets.Set {
	list := sets.NewList(dim)
	keep := func(from sets.Set, wanted func([]sets.Atom) bool) {
		m.eachMember(from, right.Pos, func(member []sets.Atom) {
			if wanted(member) {
				m.makeRoom(list, right.Pos)
				list.Append(member)
			}
		})
	}
	if isInfinite(right) && (join == syntax.Inter || join == syntax.Diff) {
		keep(left, func(member []sets.Atom) bool { return m.contains(right, member) == (join == syntax.Inter) })
		return list
	}
	other := m.set(right)
	keep(left, func(member []sets.Atom) bool {
		return join == syntax.Union || (other.Find(member) >= 0) == (join == syntax.Inter)
	})
	if join == syntax.Union || join == syntax.SymDiff {
		keep(other, func(member []sets.Atom) bool { return left.Find(member) < 0 })
	}
	return list
}

func isInfinite(e *syntax.Expr) bool { return e.Op == syntax.Interval || e.Op == syntax.Integers }

func (m *machine) intersection(e *syntax.Expr) sets.Set {
	var s sets.Set
	m.each(e.Over, func() bool {
		if s == nil {
			s = m.set(e.Args[0])
		} else {
			s = m.combine(s, syntax.Inter, e.Args[0], int(e.Dim))
		}
		return true
	})
	if s == nil {
		m.fail(e.Pos, "an intersection of no sets is undefined")
	}
	return s
}

// contains tests membership without building the set where it can.
func (m *machine) contains(e *syntax.Expr, member []sets.Atom) bool {
	m.steps++
	switch v := member[0]; e.Op {
	case syntax.Integers:
		return v.Float() == math.Trunc(v.Float())
	case syntax.Interval:
		lower, upper := e.Args[0], e.Args[1]
		return !v.IsSymbol() && m.compare(m.atom(lower), lower.Join, v, e.Pos) && m.compare(v, upper.Join, m.atom(upper), e.Pos)
	case syntax.Combine:
		in := m.contains(e.Args[0], member)
		for _, a := range e.Args[1:] {
			switch a.Join {
			case syntax.Union:
				in = in || m.contains(a, member)
			case syntax.Inter:
				in = in && m.contains(a, member)
			case syntax.Diff:
				in = in && !m.contains(a, member)
			default:
				in = in != m.contains(a, member)
			}
		}
		return in
	}
	return m.set(e).Find(member) >= 0
}

// sorted puts a set of single values in the order of another.
func (m *machine) sorted(s sets.Set, by *syntax.Expr, reversed bool) sets.Set {
	type ranked struct {
		member sets.Atom
		rank   float64
	}
	var order sets.Set
	if !isInfinite(by) {
		order = m.set(by)
	}
	m.checkRoom(2*s.Len(), by.Pos)
	var members []ranked
	m.eachMember(s, by.Pos, func(member []sets.Atom) {
		if !m.contains(by, member) {
			m.fail(by.Pos, "%s is not in the set that gives the order", m.text(member...))
		}
		r := ranked{member[0], member[0].Float()}
		if order != nil {
			r.rank = float64(order.Find(member))
		}
		members = append(members, r)
	})
	const sorting = 20 // steps for each member
	m.spend(sorting*len(members), by.Pos)
	slices.SortFunc(members, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	if reversed {
		slices.Reverse(members)
	}
	list := sets.NewList(1)
	for _, r := range members {
		list.Append([]sets.Atom{r.member})
	}
	return list
}

// countable evaluates a set whose size and positions matter.
func (m *machine) countable(e *syntax.Expr) sets.Set {
	s := m.set(e)
	if s.Len() == sets.Huge {
		m.fail(e.Pos, "this set has more than %d members, which is the limit", sets.Huge)
	}
	return s
}

// ordinal returns the place, from 1, of the first argument of ord or next in s.
func (m *machine) ordinal(e *syntax.Expr, s sets.Set) int {
	member := m.pushMember(e.Args[0])
	k := s.Find(member)
	if k < 0 && (e.Op != syntax.Ord || !e.Wraps) {
		m.fail(e.Pos, "%s is not in the set", m.text(member...))
	}
	m.release(member)
	return k + 1
}

// memberAt evaluates first, last, member, next, prev and their like.
func (m *machine) memberAt(e *syntax.Expr) sets.Atom {
	s := m.countable(e.Args[1])
	size := float64(s.Len())
	var place float64
	if e.Op == syntax.Next {
		place = float64(m.ordinal(e, s)) + m.number(e.Args[2])
		if e.Wraps {
			place -= size * math.Floor((place-1)/size)
		}
	} else if place = m.number(e.Args[0]); e.Wraps {
		place += size + 1
	}
	if !(1 <= place && place <= size && place == math.Trunc(place)) {
		m.fail(e.Pos, "a set of %s has no member number %g", source.Count(s.Len(), "member"), place)
	}
	member := m.reserve(1)
	s.Member(member, int(place)-1)
	m.release(member)
	return member[0]
}
