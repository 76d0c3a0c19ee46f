package theory

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A circuit is a minimal dependent set of gradients at x. It has one null vector,
// and is positive if that has one sign on the inequalities. With B a basis of
// the equalities, and the rank of the equalities constant:
//
//	CRCQ    no circuit becomes independent near x
//	CPLD    no positive circuit does
//	RCRCQ   B ∪ C keeps its rank for every circuit C within B ∪ A
//	RCPLD   the same for the positive ones
//
// A search goes through the circuits of a part by increasing size.
type search struct {
	*checker
	*part
	basis family // B
	// wanted are the qualifications that the search is for, and weakest is the
	// least certain finding so far that speaks for them.
	wanted  []qualification
	weakest Verdict
	// refuted reports a qualification that has failed on another part.
	refuted func(qualification) bool
}

// searchCircuits decides the four qualifications that are about subsets. Positive
// circuits lie within E ∪ J₋, which is often much the smaller search.
func (c *checker) searchCircuits(p *part, refuted func(qualification) bool) {
	s := &search{checker: c, part: p, refuted: refuted}
	if p.implicit != nil {
		s.run(p.implicit, cpld, rcpld)
	}
	s.run(p.family, crcq, rcrcq, cpld, rcpld)
}

func (s *search) pending(q qualification) bool { return s.open(q) && !s.refuted(q) }

func (s *search) done() bool { return !slices.ContainsFunc(s.wanted, s.pending) }

func (s *search) run(f family, wanted ...qualification) {
	s.wanted, s.weakest = wanted, verdict(Holds, s.capped(WithinAccuracy), "none can rise")
	if s.done() {
		return
	}
	s.basis = s.extend(nil, s.equalities())
	if s.note(s.constantRank(s.equalities())) {
		return // refuteByRank has drawn the consequences
	}
	for _, block := range s.blocks(f) {
		s.searchBlock(block)
	}
	for _, q := range wanted {
		switch {
		case !s.pending(q):
		case s.weakest.Answer == Undetermined:
			s.settle(q, s.weakest)
		default:
			s.settle(q, verdict(Holds, s.weakest.Certainty, "%s; %s", holdsWitness[q], s.weakest.Witness))
		}
	}
}

var holdsWitness = [qualifications]string{
	crcq:  "every dependent set stays dependent",
	cpld:  "every positively dependent set stays dependent",
	rcrcq: "every set that holds all the equalities keeps its rank",
	rcpld: "every positive dependence on a basis of the equalities persists",
}

// note keeps the weakest in a test of constant rank, and reports whether the rank rose.
func (s *search) note(v Verdict) (rose bool) {
	if v.Answer != Fails {
		s.weakest = both(s.weakest, v)
	}
	return v.Answer == Fails
}

// extend returns an independent set grown to a basis of itself and f.
func (b algebra) extend(basis, f family) family {
	for _, m := range f.without(basis...) {
		if larger := basis.with(m); b.independent(larger) {
			basis = larger
		}
	}
	return basis
}

// blocks splits f into the sets that its fundamental circuits link. Every circuit
// lies within one. It examines the fundamental circuits on the way.
func (s *search) blocks(f family) []family {
	basis, linked := s.extend(s.basis, f), partition{}
	for _, m := range f.without(basis...) {
		circuit := shrink(basis.with(m), func(f family) bool { return slices.Contains(f, m) && !s.independent(f) })
		for _, other := range circuit {
			linked.join(other, m)
		}
		if s.examine(circuit); s.done() {
			return nil
		}
	}
	return slices.DeleteFunc(linked.parts(f), func(block family) bool { return len(block) == 1 })
}

// searchBlock examines every circuit that could rise. That leaves out those of
// linear members, and those of full rank if the whole block keeps its rank.
func (s *search) searchBlock(block family) {
	curved, largest := block.nonlinear(), s.rank(block.gradients())
	if len(curved) == 0 || len(block) == largest+1 {
		return // nothing to examine, or one fundamental circuit
	}
	if s.note(s.constantRank(block)) {
		largest++
	}
	ordered := curved.with(block...)
	for size := 1; size <= largest; size++ {
		for first := range curved {
			s.grow(family{curved[first]}, ordered[first+1:], size)
		}
	}
}

// grow visits the circuits of one size that add some of the candidates to set.
func (s *search) grow(set, candidates family, size int) {
	if s.done() {
		return
	}
	if len(set) == size {
		if s.isCircuit(set) {
			s.examine(set)
		}
		return
	}
	if !s.independent(set) {
		return
	}
	for i := 0; i+size-len(set) <= len(candidates); i++ {
		s.grow(append(slices.Clip(set), candidates[i]), candidates[i+1:], size)
	}
}

// isCircuit tests a set that is independent without its last member.
func (s *search) isCircuit(set family) bool {
	return !s.independent(set) &&
		!slices.ContainsFunc(set[:len(set)-1], func(m *member) bool { return !s.independent(set.without(m)) })
}

// examine draws the consequences of one circuit.
func (s *search) examine(circuit family) {
	rise := s.constantRank(circuit)
	if rise.Answer == Holds {
		s.note(rise)
		return
	}
	positive := s.isPositive(circuit)
	if rise.Answer == Undetermined {
		if positive || s.wanted[0] == crcq {
			s.note(rise)
		}
		return
	}
	s.settle(crcq, rise)
	if positive {
		s.settle(cpld, s.lostDependence(circuit, rise))
	}
	if len(circuit.equalities().without(s.basis...)) > 0 || !s.open(rcrcq) && (!positive || !s.open(rcpld)) {
		return
	}
	if rise = s.constantRank(s.basis.with(circuit...)); s.note(rise) {
		s.settle(rcrcq, rise)
		if positive {
			s.settle(rcpld, prefixed("a positive dependence is lost: ", rise))
		}
	}
}

func (b algebra) isPositive(circuit family) bool {
	if len(circuit.inequalities()) <= 1 {
		return true
	}
	unit, _ := b.equilibrate(circuit.gradients()).normalized()
	var left mat.Dense
	b.svd(unit, mat.SVDFullU).UTo(&left)
	above, below := false, false
	for i, m := range circuit {
		if weight := left.At(i, len(circuit)-1); !m.equality {
			above, below = above || weight > 0, below || weight < 0
		}
	}
	return !above || !below
}
