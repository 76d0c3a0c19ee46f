package theory_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/theory"
)

var draws = flag.Int("draws", 1, "the random units and starts for each model, method and tolerance")

// A limitCase is a model in x, y and z whose runs all tend to one point, with the true
// verdicts there: the seven qualifications, KKT, and the three of secondOrder.
type limitCase struct {
	objective string
	rows      []string // each as "expression relation 0"
	truth     string
}

// cuspsAndPowers returns models of contact order p, of which only the last has a KKT point.
func cuspsAndPowers(p int) []limitCase {
	const nothing = "fffffffffff"
	power := func(base string) string { return fmt.Sprintf("(%s)^%d", base, p) }
	sign := []string{"-", ""}[p%2] // an even power closes the cusp to a point
	return []limitCase{
		{"x + z^2", []string{"y >= 0", sign + power("x") + " - y >= 0"}, nothing},
		{"(x - 2)^2 + y^2 + z^2", []string{sign + power("1 - x") + " - y >= 0", "x >= 0", "y >= 0"}, nothing},
		{"x + y + z^2", []string{"x - y - 1 >= 0", sign + power("x + y") + " - (x - y - 1) >= 0"}, nothing},
		{"x + (y - 1)^2 + z^2", []string{power("x") + " = 0"}, nothing},
		{"x^2 + y^2 + z^2", []string{power("x + y - 1") + " = 0"}, nothing},
		{"x^2 + y + z^2", []string{"y >= 0", power("x") + " - y >= 0"}, "fffffffh???"},
	}
}

var regularCases = []limitCase{
	{"(x - 2)^2 + (y - 1)^2 + z^2", []string{"2 - x - y >= 0", "y - x^2 >= 0", "5 - y >= 0"}, "hhhhhhhhhhh"},
	{"x + y + z", []string{"3 - x^2 - y^2 - z^2 >= 0"}, "hhhhhhhhhhh"},
	{"exp(x) + exp(y) + z^2", []string{"x + y + z - 1 = 0"}, "hhhhhhhhhhh"},
	{"(x - 1)^2 + (y - x^2)^2 + (z + 1)^2", []string{"z >= 0"}, "hhhhhhhhhhh"},
	{"x + 2*y + 3*z", []string{"x >= 0", "y >= 0", "z >= 0", "x + y + z - 1 = 0"}, "hhhhhhhhhhh"},
	{"x + y + z^2", []string{"2 - x^2 - y^2 >= 0", "x^2 + y^2 - 2 >= 0"}, "ffhhhhhhhhh"},
	{"(x + 1)^2 + y^2 + z^2", []string{"x >= 0", "y >= 0"}, "hhhhhhhhfhh"},
	{"(x + y - 1)^2 + z", []string{"z >= 0"}, "hhhhhhhhhhf"},
}

var coordinate = regexp.MustCompile(`\b[xyz]\b`)

// inUnits writes the model with each variable, each row and the objective in a unit of up to 10^±decades.
func (c limitCase) inUnits(random *rand.Rand, decades float64) string {
	unit := func() float64 { return math.Pow(10, decades*(2*random.Float64()-1)) }
	var text strings.Builder
	units := map[string]float64{}
	for _, name := range []string{"x", "y", "z"} {
		units[name] = unit()
		fmt.Fprintf(&text, "var %s := %v;\n", name, (0.2+random.Float64())*units[name])
	}
	scaled := func(expression string) string {
		return fmt.Sprintf("%v*(%s)", unit(), coordinate.ReplaceAllStringFunc(expression, func(name string) string {
			return fmt.Sprintf("(%s/%v)", name, units[name])
		}))
	}
	fmt.Fprintf(&text, "minimize f: %s;\n", scaled(c.objective))
	for i, row := range c.rows {
		at := strings.LastIndex(strings.TrimSuffix(row, " 0"), " ")
		fmt.Fprintf(&text, "s.t. c%d: %s%s;\n", i, scaled(row[:at]), row[at:])
	}
	return text.String()
}

// auditLimits audits runs of every method on the cases, and returns the share of the
// verdicts on solved runs that are undetermined.
func auditLimits(t *testing.T, cases []limitCase, seed uint64, decades float64) float64 {
	random := rand.New(rand.NewPCG(seed, uint64(decades)))
	methods := []lagrangian.Method{lagrangian.Algencan{}, lagrangian.RAlgencan{}, lagrangian.RAlgencanStar{}, lagrangian.Regularized{}, lagrangian.Default{}}
	runs, solved, open, wrong := 0, 0, 0, 0
	for _, c := range cases {
		for _, method := range methods {
			for i := range 3 * *draws {
				// One tolerance from each third of 1e-4 … 1e-12.
				text, tolerance := c.inUnits(random, decades), math.Pow(10, -float64(4+3*(i%3)+random.IntN(3)))
				result := solve(t, model(text), method, &lagrangian.Settings{Feasibility: tolerance, Optimality: tolerance, MaxInner: 200, MaxOuter: 200})
				r := theory.Audit(nil, result)
				if r.Err() != nil {
					t.Fatal(r.Err())
				}
				got, mistaken := pattern(r.Point)+secondOrder(r.Point), r.Contradicted()
				for k, v := range got {
					// A run that gave up has no known limit, so what fails at its last point is not held against it.
					judged := result.Status == lagrangian.Solved || v == 'h' && c.truth[7] == 'f' && r.Point.KKT.Answer == theory.Holds
					mistaken = mistaken || judged && v != 'u' && c.truth[k] != '?' && byte(v) != c.truth[k]
				}
				if mistaken {
					wrong++
					t.Errorf("%s, want %s, at tolerance %g\n%s%v\n%v\n%v%v", got, c.truth, tolerance, text, result, result.X, r.Point, r.Brief())
				}
				if runs++; result.Status == lagrangian.Solved {
					solved, open = solved+1, open+strings.Count(got, "u")
				}
			}
		}
	}
	t.Logf("units within 1e±%g: %d runs, %d solved, %d with a false verdict; %d of %d verdicts undetermined", decades, runs, solved, wrong, open, 11*solved)
	if solved < runs/3 {
		t.Errorf("only %d of %d runs were solved", solved, runs)
	}
	return float64(open) / float64(11*solved)
}

func TestNoFalseVerdictOnCuspsAndPowers(t *testing.T) {
	// A cusp that is cut off just short of its tip is regular, though no loose run can show it.
	cases := []limitCase{{"x + z^2", []string{"y >= 0", "x^3 + 1e-6 - y >= 0"}, "hhhhhhhhhhh"}}
	for p := 2; p <= 9; p++ {
		cases = append(cases, cuspsAndPowers(p)...)
	}
	for _, decades := range []float64{0, 2} {
		if open := auditLimits(t, cases, 1, decades); open > 0.2 {
			t.Errorf("%.0f%% of the verdicts are undetermined", 100*open)
		}
	}
}

func TestRegularLimitsAreDecided(t *testing.T) {
	for _, decades := range []float64{0, 2} {
		if open := auditLimits(t, regularCases, 2, decades); open > 0.005 {
			t.Errorf("%.0f%% of the verdicts are undetermined", 100*open)
		}
	}
}
