package theory

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// witnessCPLD shows a failure of CPLD by its own definition. The verdict often comes
// more cheaply from the failure of a weaker qualification, which a reader need not know.
func (c *checker) witnessCPLD(parts []*part) {
	for _, p := range parts {
		if p.hierarchy[cpld].Answer != Fails {
			continue
		}
		c.attempt(10*witnessWork, func() {
			direct := &part{family: p.family, implicit: p.implicit}
			rises := func(f family) bool { return len(f) > 0 && c.constantRank(f).Answer == Fails }
			if equalities := p.equalities(); rises(equalities) {
				// A minimal set whose rank rises is a circuit, and one of equalities is positive.
				circuit := shrink(equalities, rises)
				direct.settle(cpld, c.lostDependence(circuit, c.constantRank(circuit)))
			} else if p.implicit != nil {
				s := &search{checker: c, part: direct, refuted: func(qualification) bool { return false }}
				s.run(p.implicit, cpld)
			}
			for _, q := range []qualification{cpld, crcq} {
				if direct.hierarchy[q].Answer == Fails {
					p.hierarchy[q] = direct.hierarchy[q]
				}
			}
		})
		return // combine takes its witness from the first part that fails
	}
}

// lostDependence restates the rise in rank of a positive circuit as the failure of CPLD.
func (c *checker) lostDependence(circuit family, rise Verdict) Verdict {
	where := "at the nearby point " + nlp.Abridge(rise.Sample)
	if distance(c.x, rise.Sample) > analyticDistances[0] {
		where = "at " + nlp.Abridge(rise.Sample) + " and so, being analytic, at points as near as one likes"
	}
	if len(circuit) == 1 {
		rise.Witness = fmt.Sprintf("the gradient of %v is zero here, which is a positive dependence, but not %s", circuit, where)
		return rise
	}
	rise.Witness = fmt.Sprintf("the gradients of %v are positively dependent here (%s = 0), but independent %s", circuit, c.dependence(circuit), where)
	return rise
}

// dependence writes the vanishing combination of a positive circuit, such as "∇a + 2∇b".
func (c *checker) dependence(circuit family) string {
	first := max(0, slices.IndexFunc(circuit, func(m *member) bool { return !m.equality }))
	weights, _ := c.leastSquaresMultipliers(circuit.without(circuit[first]), circuit[first].gradient, dependentRidge)
	var terms []string
	for i, weight := range slices.Insert(weights, first, 1) {
		sign, factor, name := "+ ", fmt.Sprintf("%.3g·", math.Abs(weight)), circuit[i].name
		if weight < 0 {
			sign = "− "
		}
		if factor == "1·" {
			factor = ""
		}
		if strings.Contains(name, " ") {
			name = "(" + name + ")"
		}
		terms = append(terms, sign+factor+"∇"+name)
	}
	if len(terms) > listedNames {
		terms = append(terms[:listedNames-1], "+ …")
	}
	return strings.TrimPrefix(strings.Join(terms, " "), "+ ")
}
