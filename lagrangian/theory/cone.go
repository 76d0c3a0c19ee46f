package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A cone is the set of combinations of a family's gradients whose weights are
// not negative, except on the members that are free.
type cone struct {
	family
	free map[*member]bool
}

func coneOf(f family) cone { return cone{f, f.equalities().set()} }

func (k cone) freeRows() []bool {
	free := make([]bool, len(k.family))
	for i, m := range k.family {
		free[i] = k.free[m]
	}
	return free
}

// unitFit returns a fit on the equilibrated rows of a, each at length 1 with its
// error as its ridge.
func (k cone) unitFit(a *matrix) *fit {
	unit, lengths := a.normalized()
	f := &fit{matrix: unit, free: k.freeRows()}
	noise := a.noise()
	for _, length := range lengths {
		f.ridge = append(f.ridge, max(noise/length, epsilon))
	}
	return f
}

// leastSingularValue returns the smallest one of the chosen unit rows that is
// not noise: how well they determine their weights. It is 0 if not known.
func (b algebra) leastSingularValue(a *matrix, chosen []bool) float64 {
	part := a.pick(chosen)
	if !a.isDense() {
		return 0
	}
	rank := b.scaledRank(part)
	if rank == 0 {
		return math.Inf(1)
	}
	significant := make([]bool, len(part.rows))
	for i, g := range part.rows {
		significant[i] = !g.vanishes()
	}
	unit, _ := part.pick(significant).normalized()
	values := b.singularValues(unit)
	return values[min(rank, len(values))-1]
}

// A membership says whether a vector can be cancelled from a cone.
type membership struct {
	Answer
	certainty Certainty
	// support are the members whose weight in the cancelling combination is surely not zero.
	support family
	// weights are those of that combination, each up to a positive factor.
	weights []float64
}

// containsNegative decides whether −v lies in the cone. Sets of members that share no variable are
// taken apart, or a large error in one variable would excuse a residual in another.
func (b algebra) containsNegative(k cone, v gradient) membership {
	b.spend(entryCost * float64(len(k.family)+len(v.columns)))
	whole := membership{Answer: Holds, certainty: WithinAccuracy, weights: make([]float64, len(k.family))}
	place, covered := map[*member]int{}, map[int]bool{}
	for i, m := range k.family {
		place[m] = i
	}
	for _, f := range k.components() {
		columns := variables(f.gradients())
		for _, j := range columns {
			covered[j] = true
		}
		in := b.containsNegativeWhole(cone{f, k.free}, v.on(columns))
		if whole.certainty = min(whole.certainty, in.certainty); in.Answer == Fails {
			return in
		} else if in.Answer == Undetermined {
			whole.Answer = Undetermined
		}
		whole.support = append(whole.support, in.support...)
		for i, y := range in.weights {
			whole.weights[place[f[i]]] = y
		}
	}
	if !v.on(slices.DeleteFunc(slices.Clone(v.columns), func(j int) bool { return covered[j] })).vanishes() {
		return membership{Answer: Fails, certainty: WithinAccuracy}
	}
	return whole
}

// containsNegativeWhole asks whether the least residual is one that the errors in v and in the gradients can explain.
func (b algebra) containsNegativeWhole(k cone, v gradient) membership {
	const clearly = 1.1
	if v.vanishes() {
		return membership{Answer: Holds, certainty: WithinAccuracy}
	}
	a := b.equilibrate(append(k.gradients(), v))
	found := membership{certainty: a.certainty(WithinAccuracy)}
	v, a.rows = a.rows[len(k.family)], a.rows[:len(k.family)]
	v = v.over(v.norm())
	f := k.unitFit(a)
	f.target = v.dense(len(a.columns))

	y := b.nnls(f)
	residual, explained := floats.Norm(f.residual(y), 2), margin*floats.Norm(v.radius, 2)+f.slack(y)
	switch {
	case residual > clearly*explained && f.solves(y):
		found.Answer = Fails
	case residual <= explained:
		found.Answer, found.support, found.weights = Holds, b.support(k, a, y, explained), y
	}
	return found
}

// support returns the members whose weights exceed the error in them.
func (b algebra) support(k cone, a *matrix, y []float64, residual float64) (support family) {
	used := make([]bool, len(y))
	for i := range y {
		used[i] = y[i] != 0
	}
	weightError := math.Sqrt(residual)
	if sigma := b.leastSingularValue(a, used); sigma > 0 {
		weightError = residual / sigma
	}
	for i, m := range k.family {
		if math.Abs(y[i]) > weightError && !m.vanishes() {
			support = append(support, m)
		}
	}
	return support
}

// An mfcqSearch is the outcome of a search for a direction that keeps the free
// members constant and lowers all the others.
type mfcqSearch struct {
	direction []float64 // nil if none was verified
	certainty Certainty
	// blocking are the members that are not free, the likeliest to block it first.
	blocking family
}

// mfcqDirection takes the direction from the shortest vector Σyᵢaᵢ with Σyᵢ = 1 over
// the inequalities, and verifies it against the errors.
func (b algebra) mfcqDirection(k cone, n int) mfcqSearch {
	a := b.equilibrate(k.gradients())
	f, q := k.unitFit(a), len(a.columns)
	unit := *f.matrix
	f.matrix = &matrix{rows: slices.Clone(unit.rows), columns: append(slices.Clone(a.columns), n)}
	f.target = append(make([]float64, q), -1)
	for i, g := range f.rows {
		if !f.free[i] {
			f.rows[i] = gradient{columns: append(slices.Clone(g.columns), q), mid: append(slices.Clone(g.mid), 1)}
		}
	}
	y := b.nnls(f)
	d := f.residual(y)[:q]
	floats.Scale(-1, d)

	found := mfcqSearch{certainty: a.certainty(Proved)}
	if b.isStrictDescent(a, &unit, f, d) {
		found.direction = a.direction(d, n)
	}
	floats.Scale(-1, y)
	order := make([]int, len(y))
	floats.ArgsortStable(y, order)
	for _, i := range order {
		if !f.free[i] {
			found.blocking = append(found.blocking, k.family[i])
		}
	}
	return found
}

// isStrictDescent reports whether every row that is not free falls along d, whatever the
// errors, even after the correction that makes the free rows exactly constant.
func (b algebra) isStrictDescent(a, unit *matrix, f *fit, d []float64) bool {
	slope := func(g gradient) (mid, radius float64) {
		for k, j := range g.columns {
			radius += margin * g.radius[k] * math.Abs(d[j])
		}
		return g.dot(d), radius
	}
	equalityResidual, least := 0.0, math.Inf(1)
	for i, g := range unit.rows {
		switch mid, radius := slope(g); {
		case !f.free[i]:
			least = min(least, -mid-radius)
		case !g.vanishes():
			equalityResidual = math.Hypot(equalityResidual, math.Abs(mid)+radius)
		}
	}
	if least <= 0 || equalityResidual == 0 {
		return least > 0
	}
	if sigma := b.leastSingularValue(a, f.free); sigma > 0 {
		return least > margin*equalityResidual/sigma
	}
	return least > math.Sqrt(equalityResidual*floats.Norm(d, 2))
}

// implicitEqualities finds the inequalities whose gradients can be cancelled from the cone,
// which no direction lowers without raising another: the set J₋. It frees each
// in k, which leaves the cone as it is, and reports whether all were decided.
// Found is called on each new one and those that cancel it.
func (b algebra) implicitEqualities(k cone, n int, found func(*member, membership)) (decided bool) {
	asked, decided := map[*member]bool{}, true
	open := func(m *member) bool { return !k.free[m] && !asked[m] }
	for slices.ContainsFunc(k.family, open) {
		attempt := b.mfcqDirection(k, n)
		if attempt.direction != nil {
			return true
		}
		for _, m := range attempt.blocking.where(open) {
			asked[m] = true
			in := b.containsNegative(cone{k.without(m), k.free}, m.gradient)
			decided = decided && in.Answer != Undetermined
			if in.Answer == Holds {
				for _, other := range in.support.with(m) {
					k.free[other] = true
				}
				found(m, in)
				break
			}
		}
	}
	return decided
}
