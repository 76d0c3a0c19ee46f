package branch

import "math"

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
}

const (
	primalTolerance = 1e-9
	pivotTolerance  = 1e-9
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

// addRow adds lower ≤ aᵀx ≤ upper, before any call to minimize.
func (s *simplex) addRow(a []float64, lower, upper float64) {
	s.basic = append(s.basic, len(s.lower))
	s.tableau, s.lower, s.upper = append(s.tableau, a...), append(s.lower, lower), append(s.upper, upper)
}

func (s *simplex) row(i int) []float64 { return s.tableau[i*s.n : (i+1)*s.n] }

// minimize finds the least sign·z[component], and writes weights w such that
// sign·z[component] = wᵀz for every x and the bounds on z show the minimum.
// If the program is infeasible it returns false, and wᵀz = 0 contradicts them.
func (s *simplex) minimize(weights []float64, component int, sign float64) (feasible bool) {
	s.price(component, sign)
	clear(weights)
	for range 4 * len(s.lower) {
		i, excess := s.mostViolated()
		if i < 0 {
			break
		}
		j := s.entering(i, excess)
		if j < 0 {
			weights[s.basic[i]] = -1
			for j, a := range s.row(i) {
				weights[s.nonbasic[j]] = a
			}
			return false
		}
		s.pivot(i, j, excess)
	}
	for j, cost := range s.costs {
		weights[s.nonbasic[j]] = cost
	}
	return true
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
		if s.costs[j] > 0 {
			s.values[j] = s.lower[v]
		} else if s.costs[j] < 0 {
			s.values[j] = s.upper[v]
		}
	}
}

func (s *simplex) basicValue(i int) (value float64) {
	for j, a := range s.row(i) {
		value += a * s.values[j]
	}
	return value
}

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
	row := s.row(i)
	s.candidates = s.candidates[:0]
	for j, a := range row {
		if math.Abs(a) > pivotTolerance && a*excess*(s.otherBound(j)-s.values[j]) < 0 {
			s.candidates = append(s.candidates, j)
		}
	}
	for remaining := math.Abs(excess); len(s.candidates) > 0; {
		at := s.cheapest(row)
		j := s.candidates[at]
		if remaining -= math.Abs(row[j] * (s.otherBound(j) - s.values[j])); remaining <= primalTolerance {
			return j
		}
		s.values[j] = s.otherBound(j)
		last := len(s.candidates) - 1
		s.candidates[at], s.candidates = s.candidates[last], s.candidates[:last]
	}
	return -1
}

// cheapest returns the place of the candidate with the least ratio of cost to
// pivot. Ties go to the larger pivot.
func (s *simplex) cheapest(row []float64) (best int) {
	const tieBreak = 1e-12
	least := math.Inf(1)
	for at, j := range s.candidates {
		if ratio := (math.Abs(s.costs[j]) + tieBreak) / math.Abs(row[j]); ratio < least {
			best, least = at, ratio
		}
	}
	return best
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
			for k, a := range row {
				other[k] += factor * a
			}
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
