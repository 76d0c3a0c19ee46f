package theory

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A part is a set of members that shares no variable with the others. A
// qualification holds exactly if it holds on every part.
type part struct {
	family
	hierarchy
	// implicit is E ∪ J₋, where every positive dependence lies, or nil if not known.
	implicit family
}

// qualify decides the seven qualifications for the active constraints. Every
// part gets its cheap verdicts before any gets the search through its circuits.
func (c *checker) qualify(active family) hierarchy {
	var whole hierarchy
	active = c.asBounds(active)
	core := active.core()
	c.sampler = c.newSampler(core)
	var parts []*part
	for _, f := range core.components() {
		p := &part{family: f}
		if len(f.nonlinear()) == 0 {
			p.settle(crcq, verdict(Holds, Proved, "only linear constraints can be dependent, and they keep their rank"))
		}
		parts = append(parts, p)
	}
	refuted := func(q qualification) bool { return whole[q].Answer == Fails }
	for _, step := range []func(*part){c.independence, c.positiveDependence, func(p *part) { c.searchCircuits(p, refuted) }} {
		c.stage(func() {
			for _, p := range parts {
				step(p)
				for q := range qualifications {
					if p.hierarchy[q].Answer == Fails && !refuted(q) {
						whole[q] = p.hierarchy[q]
					}
				}
			}
		})
	}

	c.stage(func() { c.witnessCPLD(parts) })
	whole = c.combine(active, parts)
	if whole[licq].Answer != Holds && whole[mfcq].Answer == Holds {
		c.stage(func() { c.showMFCQDirection(active, &whole[mfcq]) })
	}
	return whole
}

// combine makes the verdicts on all the active constraints from those on the parts.
func (c *checker) combine(active family, parts []*part) (whole hierarchy) {
	for _, p := range parts {
		p.explain(outOfWork)
	}
	for q := range qualifications {
		if !whole.open(q) {
			continue
		}
		// The witness comes from a part on which the stronger qualifications do not hold.
		v, witness := verdict(Holds, c.capped(Proved), ""), independenceWitness(active)
		for _, p := range slices.Backward(parts) {
			if v = both(p.hierarchy[q], v); q != licq && !p.implied(q) {
				witness = p.hierarchy[q].Witness
			}
		}
		if v.Answer != Holds {
			whole[q] = v
			continue
		}
		if q != licq && witness == independenceWitness(active) {
			witness = "on each set of constraints that share variables, a stronger qualification holds"
		}
		whole.settle(q, verdict(Holds, v.Certainty, "%s", witness))
	}
	return whole
}

func independenceWitness(active family) string {
	switch len(active) {
	case 0:
		return "no constraint is active"
	case 1:
		return "the gradient of " + active.String() + " is not zero"
	}
	return "the gradients of " + active.String() + " are independent"
}

// showMFCQDirection adds to MFCQ's verdict one direction for all the parts.
func (c *checker) showMFCQDirection(active family, v *Verdict) {
	if d := c.mfcqDirection(coneOf(active), len(c.x)).direction; d != nil {
		v.Direction, v.Witness = d, "every active inequality falls along "+nlp.Abridge(d)
		if len(active.equalities()) > 0 {
			v.Witness += ", which is tangent to the equalities; their gradients are independent"
		}
	}
}

// independence decides LICQ.
func (c *checker) independence(p *part) {
	if c.independenceOfFixed(p) {
		return
	}
	a := c.equilibrate(p.gradients())
	rank := c.scaledRank(a)
	if rank == len(p.family) {
		p.settle(licq, verdict(Holds, a.certainty(c.capped(Proved)), "%s", independenceWitness(p.family)))
		return
	}
	dependent, certainty := p.family, a.certainty(c.capped(WithinAccuracy))
	c.attempt(witnessWork, func() {
		dependent = shrink(dependent, func(f family) bool { return !c.independent(f) })
		rank = len(dependent) - 1
	})
	p.settle(licq, verdict(Fails, certainty, "%s rank %d", subject(dependent), rank).about(dependent))
}

// independenceOfFixed handles variables whose two bounds are both active. Their
// gradients are opposite everywhere, so LICQ and MFCQ fail, and if nothing else
// is dependent, every rank is constant.
func (c *checker) independenceOfFixed(p *part) bool {
	var pair, twins family
	for i, m := range p.family[1:] {
		if before := p.family[i]; m.bound && before.bound && m.index == before.index {
			pair, twins = family{before, m}, append(twins, m)
		}
	}
	if pair == nil {
		return false
	}
	for _, q := range []qualification{licq, mfcq} {
		p.settle(q, verdict(Fails, WithinAccuracy, "%v fix a variable, and have opposite gradients", pair).about(pair))
	}
	if rest := p.without(twins...).core(); p.open(crcq) && c.independent(rest) {
		certainty := compact(rest.gradients()).certainty(c.capped(Proved))
		p.settle(crcq, verdict(Holds, certainty, "only the two bounds of a fixed variable are dependent"))
	}
	return true
}

// witnessWork is the most that is spent on making one witness smaller.
const witnessWork = 2e7

// shrink returns a minimal subset with a property that f has.
func shrink(f family, has func(family) bool) family {
	for _, m := range slices.Backward(f) {
		if smaller := f.without(m); has(smaller) {
			f = smaller
		}
	}
	return f
}

// positiveDependence decides MFCQ and CRSC through J₋, and refutes what the
// ranks of E and of the whole part can refute.
func (c *checker) positiveDependence(p *part) {
	if !p.open(mfcq) && !p.open(crcq) {
		return
	}
	equalities := p.equalities()
	regular := len(equalities) < len(p.family) && c.independent(equalities)
	if !regular && p.hierarchy[licq].Answer == Fails {
		dependent, certainty := equalities, compact(equalities.gradients()).certainty(c.capped(WithinAccuracy))
		c.attempt(witnessWork, func() { dependent = shrink(dependent, func(f family) bool { return !c.independent(f) }) })
		p.settle(mfcq, verdict(Fails, certainty, "the equalities alone are dependent: %v", dependent).about(dependent))
	}
	c.refuteByRank(p, equalities)

	k := coneOf(p.family)
	if regular {
		if found := c.mfcqDirection(k, len(c.x)); found.direction != nil {
			p.settle(mfcq, verdict(Holds, c.capped(found.certainty), "some direction lowers every active inequality"))
			return
		}
	}
	decided := c.implicitEqualities(k, len(c.x), func(m *member, in membership) { p.settle(mfcq, c.mfcqFailure(p.family, m, in)) })
	if !decided {
		p.settle(mfcq, undetermined("the gradients are too near a positive dependence to tell at this accuracy"))
		p.settle(crsc, undetermined("the set J₋ cannot be told at this accuracy"))
		return
	}
	p.implicit = p.where(func(m *member) bool { return k.free[m] })
	if regular && len(p.implicit) == len(equalities) {
		p.settle(mfcq, verdict(Holds, Evidence, "no active gradient can be cancelled by the others"))
	}
	if p.open(crsc) {
		p.settle(crsc, prefixed("among the equalities and the inequalities that are in a positive dependence, ", c.constantRank(p.implicit)).atMost(WithinAccuracy))
	}
}

// mfcqFailure is the failure of MFCQ by an inequality whose gradient others cancel.
func (c *checker) mfcqFailure(f family, m *member, in membership) Verdict {
	certainty := c.capped(in.certainty)
	if m.vanishes() {
		return verdict(Fails, certainty, "the gradient of %s is zero", m.name).about(family{m})
	}
	cancelling := in.support.with(m).set()
	dependent := f.where(func(m *member) bool { return cancelling[m] })
	return verdict(Fails, certainty, "the gradients of %v are positively dependent", dependent).about(dependent)
}

func prefixed(prefix string, v Verdict) Verdict {
	v.Witness = prefix + v.Witness
	return v
}

// refuteByRank tries the two largest sets of the definitions: E, and E ∪ A.
func (c *checker) refuteByRank(p *part, equalities family) {
	if p.open(rcpld) {
		if v := c.constantRank(equalities); v.Answer == Fails {
			p.settle(rcpld, prefixed("among the equalities, ", v))
		}
	}
	if p.open(rcrcq) {
		if v := c.constantRank(p.family); v.Answer == Fails {
			c.attempt(witnessWork, func() {
				p.settle(crcq, c.constantRank(shrink(p.family, func(f family) bool { return c.constantRank(f).Answer == Fails })))
			})
			p.settle(rcrcq, v)
		}
	}
}
