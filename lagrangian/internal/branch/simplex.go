package branch

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A simplex solves small dense linear programs over z = (x, Ax), in which every
// component has finite bounds, by the dual simplex method. Any basis becomes
// dual feasible by moving variables to their other bound, so one basis serves
// objective after objective.
//
// It is only a guide: what it finds is proved afterwards in interval arithmetic.
type simplex struct {
	n            int
	lower, upper []float64 // by component
	tableau      []float64 // z[basic[i]] = Σⱼ tableau[i·n+j]·z[nonbasic[j]]
	basic        []int
	nonbasic     []int
	values       []float64 // of the nonbasic components
	costs        []float64 // reduced, of the nonbasic components
	candidates   []int
	ratios       []float64
	work         int // multiplications so far
}

const (
	primalTolerance = 1e-9
	pivotTolerance  = 1e-9
	costTolerance   = 1e-13 // a smaller reduced cost is rounding error

	// An operation on intervals takes about as long as this many multiplications of a pivot.
	intervalCost = 16
)

// reset starts a program with x in [−1, 1]ⁿ and no rows.
func (s *simplex) reset(n int) {
	s.n, s.tableau, s.basic = n, s.tableau[:0], s.basic[:0]
	s.lower, s.upper, s.nonbasic, s.values, s.costs = s.lower[:0], s.upper[:0], s.nonbasic[:0], s.values[:0], s.costs[:0]
	for j := range n {
		s.lower, s.upper, s.nonbasic = append(s.lower, -1), append(s.upper, 1), append(s.nonbasic, j)
		s.values, s.costs = append(s.values, -1), append(s.costs, 0)
	}
}

// setBounds changes the bounds of x[j], before any call to minimize.
func (s *simplex) setBounds(j int, lower, upper float64) {
	s.lower[j], s.upper[j], s.values[j] = lower, upper, lower
	if upper < -lower {
		s.values[j] = upper
	}
}

// addRow adds lower ≤ aᵀx ≤ upper, and keeps the basis.
func (s *simplex) addRow(a []float64, lower, upper float64) {
	s.tableau = append(s.tableau, a...)
	row := s.row(len(s.basic))
	for j, v := range s.nonbasic {
		if row[j] = 0; v < s.n {
			row[j] = a[v]
		}
	}
	for i, v := range s.basic {
		if v < s.n && a[v] != 0 {
			floats.AddScaled(row, a[v], s.row(i))
			s.work += s.n
		}
	}
	s.basic, s.lower, s.upper = append(s.basic, len(s.lower)), append(s.lower, lower), append(s.upper, upper)
}

// dropSlack removes the rows from the given component on that do not bind, in the
// sense that they are basic. Their weights are 0 from then on.
func (s *simplex) dropSlack(from int) {
	kept := 0
	for i, v := range s.basic {
		if v < from {
			copy(s.row(kept), s.row(i))
			s.basic[kept] = v
			kept++
		}
	}
	s.basic, s.tableau = s.basic[:kept], s.tableau[:kept*s.n]
}

func (s *simplex) row(i int) []float64 { return s.tableau[i*s.n : (i+1)*s.n] }

// minimize finds the least sign·z[component], and writes weights w such that
// sign·z[component] = wᵀz for every x and the bounds on z show the minimum.
// If the program is infeasible it returns false, and wᵀz = 0 contradicts them.
func (s *simplex) minimize(weights []float64, component int, sign float64) (feasible bool) {
	s.price(component, sign)
	blocked, done := s.iterate(s.n + len(s.basic)/2)
	if !done {
		// With one component as objective most costs are 0, and the method stalls.
		s.perturb()
		if blocked, _ = s.iterate(4 * (s.n + len(s.basic))); blocked < 0 {
			s.price(component, sign)
			blocked, _ = s.iterate(s.n + len(s.basic))
		}
	}
	clear(weights)
	nonbasic := s.costs
	if blocked >= 0 {
		weights[s.basic[blocked]], nonbasic = -1, s.row(blocked)
	}
	for j, w := range nonbasic {
		weights[s.nonbasic[j]] = w
	}
	return blocked < 0
}

// iterate pivots at most limit times. If a row cannot be brought within its bounds
// it returns that row, and otherwise −1.
func (s *simplex) iterate(limit int) (blocked int, done bool) {
	for range limit + 1 {
		s.work += 2 * len(s.tableau)
		i, excess := s.mostViolated()
		if i < 0 {
			return -1, true
		}
		j := s.entering(i, excess)
		if j < 0 {
			return i, true
		}
		s.pivot(i, j, excess)
	}
	return -1, false
}

// perturb moves each cost away from 0 by its own small amount, on its own side.
func (s *simplex) perturb() {
	const size = 1e-6
	for j := range s.costs {
		_, fraction := math.Modf(math.Phi * float64(j+1))
		s.costs[j] += math.Copysign(size*(1+fraction), s.otherBound(j)-s.values[j])
	}
}

// price sets the reduced costs and puts each nonbasic component on its cheaper bound.
func (s *simplex) price(component int, sign float64) {
	for j, v := range s.nonbasic {
		if s.costs[j] = 0; v == component {
			s.costs[j] = sign
		}
	}
	for i, v := range s.basic {
		if v == component {
			for j, a := range s.row(i) {
				s.costs[j] = sign * a
			}
		}
	}
	for j, v := range s.nonbasic {
		if s.costs[j] > costTolerance {
			s.values[j] = s.lower[v]
		} else if s.costs[j] < -costTolerance {
			s.values[j] = s.upper[v]
		}
	}
}

func (s *simplex) basicValue(i int) float64 { return floats.Dot(s.row(i), s.values) }

// mostViolated returns the row furthest outside its bounds and by how much it
// exceeds them, negative for the lower; or −1 if all are inside.
func (s *simplex) mostViolated() (row int, excess float64) {
	row, worst := -1, primalTolerance
	for i, v := range s.basic {
		if value := s.basicValue(i); value-s.upper[v] > worst {
			row, worst, excess = i, value-s.upper[v], value-s.upper[v]
		} else if s.lower[v]-value > worst {
			row, worst, excess = i, s.lower[v]-value, value-s.lower[v]
		}
	}
	return row, excess
}

// entering is the ratio test with bound flipping. The cheapest columns that
// help row i go to their other bound until one suffices, which it returns. It
// returns −1 if all of them together do not.
func (s *simplex) entering(i int, excess float64) int {
	const tieBreak = 1e-12 // in favour of the larger pivot
	row := s.row(i)
	s.candidates, s.ratios = s.candidates[:0], slices.Grow(s.ratios[:0], s.n)[:s.n]
	for j, a := range row {
		if math.Abs(a) > pivotTolerance && a*excess*(s.otherBound(j)-s.values[j]) < 0 {
			s.candidates, s.ratios[j] = append(s.candidates, j), (math.Abs(s.costs[j])+tieBreak)/math.Abs(a)
		}
	}
	slices.SortFunc(s.candidates, func(j, k int) int { return cmp.Compare(s.ratios[j], s.ratios[k]) })
	s.work += intervalCost * len(s.candidates)
	remaining := math.Abs(excess)
	for _, j := range s.candidates {
		if remaining -= math.Abs(row[j] * (s.otherBound(j) - s.values[j])); remaining <= primalTolerance {
			return j
		}
		s.values[j] = s.otherBound(j)
	}
	return -1
}

func (s *simplex) otherBound(j int) float64 {
	if v := s.nonbasic[j]; s.values[j] != s.lower[v] {
		return s.lower[v]
	}
	return s.upper[s.nonbasic[j]]
}

// pivot exchanges row i, which goes to the bound it broke, for column j.
func (s *simplex) pivot(i, j int, excess float64) {
	row := s.row(i)
	inverse := 1 / row[j]
	row[j] = -1
	for k := range row {
		row[k] *= -inverse
	}
	substitute := func(other []float64) {
		if factor := other[j]; factor != 0 {
			other[j] = 0
			floats.AddScaled(other, factor, row)
		}
	}
	for k := range s.basic {
		if k != i {
			substitute(s.row(k))
		}
	}
	substitute(s.costs)
	leaving := s.basic[i]
	s.basic[i], s.nonbasic[j], s.values[j] = s.nonbasic[j], leaving, s.lower[leaving]
	if excess > 0 {
		s.values[j] = s.upper[leaving]
	}
}

// solution writes the current x.
func (s *simplex) solution(x []float64) {
	for j, v := range s.nonbasic {
		if v < s.n {
			x[v] = s.values[j]
		}
	}
	for i, v := range s.basic {
		if v < s.n {
			x[v] = s.basicValue(i)
		}
	}
}
