package study

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/spell"
)

// A Profile is one solver's rising step function: the share of the problems
// that it solves within X[k] is Share[k]. It covers the problems that loaded and
// that every solver has run.
type Profile struct {
	Solver   string
	X, Share []float64
}

// At returns the share of the problems that are solved within x.
func (p Profile) At(x float64) float64 {
	k, found := slices.BinarySearch(p.X, x)
	switch {
	case found:
		return p.Share[k]
	case k > 0:
		return p.Share[k-1]
	}
	return 0
}

// PerformanceProfiles returns the profiles of Dolan and Moré, in which X is the
// ratio of a run's cost to the least cost of any solver on that problem. A run
// that did not succeed has no ratio, and a count of 0 is taken as 1.
func (r *Results) PerformanceProfiles(cost Measure) ([]Profile, error) {
	return r.profiles(cost, func(_ line, costs []float64) {
		for j := range costs {
			if cost.isCount() {
				costs[j] = max(costs[j], 1)
			}
		}
		least := slices.Min(costs)
		for j, c := range costs {
			if costs[j] = c / least; c == 0 {
				costs[j] = 1
			}
		}
	})
}

// DataProfiles returns the profiles of Moré and Wild, in which X is the cost of
// a successful run, whatever the other solvers do. Evaluations are counted in
// units of n + 1, for a problem of n variables.
func (r *Results) DataProfiles(cost Measure) ([]Profile, error) {
	return r.profiles(cost, func(l line, costs []float64) {
		for j := range costs {
			if cost == Evaluations {
				costs[j] /= float64(l.first.Variables + 1)
			}
		}
	})
}

// profiles returns the distribution of each solver's costs, once scaled problem by problem.
func (r *Results) profiles(cost Measure, scale func(l line, costs []float64)) ([]Profile, error) {
	if err := r.checkMeasures(cost); err != nil {
		return nil, err
	}
	g := r.grid()
	lines := slices.DeleteFunc(g.lines, func(l line) bool { return !l.comparable() })
	if len(lines) == 0 {
		return nil, errors.New("no problem has been run by every solver, so there is nothing to profile")
	}
	if lines = slices.DeleteFunc(lines, func(l line) bool { return l.uncounted(cost) }); len(lines) == 0 {
		return nil, fmt.Errorf("on every problem some solver gave no count for %q; profile another cost, such as %q", cost, Seconds)
	}
	scaled := make([][]float64, len(g.solvers))
	for _, l := range lines {
		costs := make([]float64, len(g.solvers))
		for j := range costs {
			if costs[j] = l.cost(j, cost); costs[j] < 0 {
				return nil, fmt.Errorf("%s is not a cost: it is %g for %s on %s", cost, costs[j], g.solvers[j], l.first.Problem)
			}
		}
		scale(l, costs)
		for j, c := range costs {
			if c < math.Inf(1) {
				scaled[j] = append(scaled[j], c)
			}
		}
	}
	profiles := make([]Profile, len(g.solvers))
	for j, values := range scaled {
		p := &profiles[j]
		p.Solver = g.solvers[j]
		slices.Sort(values)
		for k, x := range values {
			if k+1 == len(values) || values[k+1] > x {
				p.X, p.Share = append(p.X, x), append(p.Share, float64(k+1)/float64(len(lines)))
			}
		}
	}
	return profiles, nil
}

// measures lists the built-in measures, and then the others that any row has.
func (r *Results) measures() []Measure {
	var others []Measure
	for _, row := range r.Rows {
		for m := range row.Measures {
			if !slices.Contains(builtIn, m) && !slices.Contains(others, m) {
				others = append(others, m)
			}
		}
	}
	slices.Sort(others)
	return slices.Concat(builtIn, others)
}

func (r *Results) checkMeasures(wanted ...Measure) error {
	if r == nil {
		return errors.New("the results are nil")
	}
	var known []string
	for _, m := range r.measures() {
		known = append(known, string(m))
	}
	for _, m := range wanted {
		if !slices.Contains(known, string(m)) {
			return fmt.Errorf("the rows have no measure %q, only %v%s", m, known, spell.Hint(string(m), slices.Values(known)))
		}
	}
	return nil
}
