package expr

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Linear implements nlp.Functions.
func (p *Program) Linear(row int) bool { return p.degrees[p.output(row)] == 1 }

// Quadratic implements nlp.Functions.
func (p *Program) Quadratic(row int) bool { return p.degrees[p.output(row)] <= 2 }

func (p *Program) findDegrees() []uint8 {
	const other = 3
	bySlot := slices.Repeat([]uint8{1}, p.slots())
	ofForm := func(k int32) uint8 {
		degree := uint8(1)
		linear, products, differences := p.entries(k)
		for _, t := range linear {
			degree = max(degree, bySlot[t.i])
		}
		for _, t := range products {
			degree = max(degree, bySlot[t.i]+bySlot[t.j])
		}
		for _, t := range differences {
			degree = max(degree, 2*bySlot[t.i], 2*bySlot[t.j])
		}
		return min(degree, other)
	}
	for k, s := range p.steps {
		switch s.op {
		case Sum:
			bySlot[p.nVars+k] = ofForm(s.a)
		case ratio:
			bySlot[p.nVars+k] = bySlot[s.a]
		default:
			bySlot[p.nVars+k] = other
		}
	}
	degrees := make([]uint8, len(p.outputs))
	for k := range degrees {
		degrees[k] = ofForm(int32(k))
	}
	return degrees
}

// maxUnfolded limits the steps that Affine visits, since shared ones may be reached in exponentially many ways.
const maxUnfolded = 100

// Affine implements nlp.Functions.
func (p *Program) Affine(row int, terms []nlp.Term) (float64, []nlp.Term, bool) {
	if !p.Linear(row) {
		return 0, terms, false
	}
	u := unfolding{Program: p, terms: terms}
	u.addForm(int32(p.output(row)), 1)
	return u.constant, u.terms, u.visited <= maxUnfolded
}

// An unfolding is a sum of multiples of affine slots, multiplied out.
type unfolding struct {
	*Program
	constant float64
	terms    []nlp.Term
	visited  int
}

func (u *unfolding) addForm(k int32, weight float64) {
	u.constant += weight * u.forms[k].constant
	linear, _, _ := u.entries(k)
	for _, t := range linear {
		u.addSlot(t.i, weight*t.weight)
	}
}

func (u *unfolding) addSlot(slot int32, weight float64) {
	if u.isVariable(slot) {
		u.terms = append(u.terms, nlp.Term{Variable: int(slot), Slope: weight})
		return
	}
	u.visited++
	switch s := u.step(slot); {
	case u.visited > maxUnfolded:
	case s.op == Sum:
		u.addForm(s.a, weight)
	default: // a ratio
		u.constant += weight * s.shift / s.p
		u.addSlot(s.a, weight*s.scale/s.p)
	}
}
