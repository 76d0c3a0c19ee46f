package sparse

import (
	"math"
	"slices"
)

// A shortcut decides when a thin factor is tried in place of the multifrontal method. Its pivots are those
// of the plan at first, and after a failure those that the multifrontal method chose instead.
type shortcut struct {
	*thin // nil unless it holds the last factorization, or is about to be tried

	// Each failure doubles the number of factorizations that must pass before the next try.
	next, patience int
}

func (s *shortcut) active() bool { return s.thin != nil }

// chooseThin lays out a thin factor, if one is due.
func (f *LDL) chooseThin() {
	s, last, n := &f.shortcut, f.factors, len(f.order)
	// Planned fronts hold zeros, so their flops overstate the updates.
	if s.active() || f.factorizations < s.next || last.cost < f.SmallCost || last.flops > 4*maxThinUpdates*float64(n) {
		return
	}
	weak := func(d float64) bool { return math.Abs(d) <= 1/growthLimits[looseLevel] }
	switch {
	case s.patience == 0 && (f.definite() || !slices.ContainsFunc(f.matrix.diagonal, weak)):
		s.thin = newThin(&f.matrix, identity(n), make([]bool, n))
	case last.parts != nil && !last.stopped && last.inertia.Zero == 0 && f.factorizations >= 2:
		pivots, paired := last.sequence(n)
		s.thin = newThin(&f.matrix, pivots, paired)
	default:
		return
	}
	if s.thin == nil {
		s.next = math.MaxInt
	}
}

// The terms of a thin factor's pivots may grow this large. Refinement repairs what that costs, or the factor is dropped.
const maxThinMass = 1e10

// factorThin reports whether the thin factor serves for the matrix, which must be scaled unless it is definite.
func (f *LDL) factorThin() bool {
	maxMass := maxThinMass
	if f.definite() {
		maxMass = static
	}
	if !f.shortcut.factor(&f.matrix, maxMass, f.MaxNegative) {
		f.dropThin()
	}
	return f.shortcut.active()
}

func (f *LDL) dropThin() {
	patience := max(1, 2*f.shortcut.patience)
	f.shortcut = shortcut{next: f.factorizations + patience, patience: patience}
}
