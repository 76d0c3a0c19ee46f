package identity

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Signature tells a model from others by what it is mathematically, and so holds across
// releases and processors, and for Go functions. It is part of a stored format: keep its names.
type Signature struct {
	Name                   string
	Variables, Constraints []string
	Maximize, Projection   bool
	Lower, Upper           []float64
	LowerSides, UpperSides []float64
	LowerLevel             []bool
	Probes                 []Probe
}

// A Probe holds the functions at a point, after it has been moved into the box or the projection set.
type Probe struct {
	X                   []float64
	Distance, Objective float64 // that it was moved; f, which is minimized
	Constraints         []float64
}

// Sign returns the signature of a model, with probes near its start and near x.
func Sign(m *nlp.Model, x []float64) Signature {
	s := Signature{
		Name: m.Name, Variables: m.Variables, Constraints: m.Rows, Maximize: m.Maximize, Projection: m.Project != nil,
		Lower: m.Lower, Upper: m.Upper, LowerSides: m.RowLower, UpperSides: m.RowUpper, LowerLevel: m.LowerLevel,
	}
	// At the points themselves many terms vanish or cancel. A function that is random, or
	// that refuses the point, cannot be probed.
	for _, center := range [][]float64{m.Start, x} {
		near := slices.Clone(center)
		for j, v := range near {
			_, irregular := math.Modf(float64(j+1) * math.Phi)
			step := (0.01 + 0.1*irregular) * max(1, math.Abs(v))
			if v+step > m.Upper[j] {
				step = -step
			}
			near[j] += step
		}
		if p, err := probe(m, near); err == nil && p.check(m) == nil {
			s.Probes = append(s.Probes, p)
		}
	}
	return s
}

func probe(m *nlp.Model, x []float64) (_ Probe, err error) {
	defer nlp.Catch(&err)
	p, inside := Probe{X: x, Constraints: make([]float64, len(m.Rows))}, slices.Clone(x)
	m.Enter(inside)
	p.Distance, p.Objective = nlp.Excess(x, inside, inside), m.Functions.NewEvaluator().Values(p.Constraints, inside)
	return p, nil
}

// Check names the first difference between the signed model and m.
func (s Signature) Check(m *nlp.Model) error {
	switch err := cmp.Or(sameNames("variable", s.Variables, m.Variables), sameNames("constraint", s.Constraints, m.Rows)); {
	case err != nil:
		return err
	case s.Maximize != m.Maximize:
		return errors.New("one maximizes and the other minimizes")
	case s.Projection != (m.Project != nil) || !slices.Equal(s.LowerLevel, m.LowerLevel):
		return errors.New("their lower-level sets differ")
	}
	err := cmp.Or(
		sameValues("the lower bound of", m.Variables, s.Lower, m.Lower), sameValues("the upper bound of", m.Variables, s.Upper, m.Upper),
		sameValues("the lower side of", m.Rows, s.LowerSides, m.RowLower), sameValues("the upper side of", m.Rows, s.UpperSides, m.RowUpper))
	for _, p := range s.Probes {
		err = cmp.Or(err, p.check(m))
	}
	return err
}

func (p Probe) check(m *nlp.Model) error {
	if len(p.X) != len(m.Start) {
		return errors.New("its test point has another size")
	}
	now, err := probe(m, p.X)
	if err != nil {
		return err
	}
	return cmp.Or(
		sameValues("at a test point, the", []string{"distance to Ω", "objective"}, []float64{p.Distance, m.Sense(p.Objective)}, []float64{now.Distance, m.Sense(now.Objective)}),
		sameValues("at a test point, the constraint", m.Rows, p.Constraints, now.Constraints))
}

func sameNames(kind string, was, is []string) error {
	if len(was) != len(is) {
		return fmt.Errorf("the number of %ss was %d and is %d", kind, len(was), len(is))
	}
	for i := range is {
		if was[i] != string([]rune(is[i])) { // JSON has replaced any bytes that are not UTF-8
			return fmt.Errorf("%s %d was %s and is %s", kind, i+1, was[i], is[i])
		}
	}
	return nil
}

// sameValues allows for another order of operations, and for rounding noise in place of 0.
func sameValues(what string, names []string, was, is []float64) error {
	const relative, noise = 1e-9, 1e-14
	if len(was) != len(is) {
		return fmt.Errorf("the file lacks %s some of %d", what, len(is))
	}
	for i, a := range was {
		if b := is[i]; a != b && !(math.IsNaN(a) && math.IsNaN(b)) && !(math.Abs(a-b) <= relative*min(math.Abs(a), math.Abs(b))+noise) {
			return fmt.Errorf("%s %s was %.10g and is %.10g", what, names[i], a, b)
		}
	}
	return nil
}
