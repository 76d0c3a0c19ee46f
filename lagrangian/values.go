package lagrangian

import (
	"fmt"
	"slices"
	"strings"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/pattern"
	"github.com/auglag/auglag/lagrangian/internal/spell"
)

// Value returns the value of the named variable, or of a param, a defined
// variable or an objective. Spaces and the quotes of a symbol are optional, so
// "x[3, north]" finds x[3,'north'].
func (r *Result) Value(name string) (float64, error) {
	if j := slices.Index(r.Problem.model().Variables, name); j >= 0 && j < len(r.X) {
		return r.X[j], nil
	}
	return r.only(name, "variable or param", true, r.variables(), r.objective())
}

// Multiplier returns the multiplier of the named constraint, or of the bounds
// on the named variable.
func (r *Result) Multiplier(name string) (float64, error) {
	if i := slices.Index(r.Problem.model().Rows, name); i >= 0 && i < len(r.Multipliers) {
		return r.Multipliers[i], nil
	}
	return r.only(name, "constraint or variable", false, r.constraints(), r.bounds())
}

// Values returns a whole family, such as "x", or a slice of one, such as
// "x[*,1]", in the model's order: the last subscript varies fastest.
//
// The name may be that of a variable, a param, a defined variable, which is
// evaluated at X, or a set of numbers. A constraint's name gives its
// multipliers, and "x.multiplier" those of the bounds on x.
func (r *Result) Values(name string) ([]float64, error) {
	if family, ok := strings.CutSuffix(strings.TrimSpace(name), ".multiplier"); ok {
		return r.lookUp(family, "constraint or variable", false, r.constraints(), r.bounds())
	}
	return r.lookUp(name, "variable, param or constraint", true, r.variables(), r.constraints(), r.objective())
}

// named is a vector of a result, with a name for each entry.
type named struct {
	names  []string
	values []float64
}

func (r *Result) variables() named   { return named{r.Problem.model().Variables, r.X} }
func (r *Result) constraints() named { return named{r.Problem.model().Rows, r.Multipliers} }
func (r *Result) bounds() named      { return named{r.Problem.model().Variables, r.BoundMultipliers} }

func (r *Result) objective() named {
	if name := r.Problem.model().ObjectiveName; name != "" {
		return named{[]string{name}, []float64{r.Objective}}
	}
	return named{}
}

func (r *Result) only(name, kind string, declared bool, vectors ...named) (float64, error) {
	values, err := r.lookUp(name, kind, declared, vectors...)
	if err != nil {
		return 0, err
	}
	if len(values) != 1 {
		return 0, fmt.Errorf("%q stands for %s in %s; Values returns them all", name, count(len(values), "value"), r.Problem.Name())
	}
	return values[0], nil
}

// lookUp searches the vectors, and then if declared is set the rest of the model's text.
func (r *Result) lookUp(name, kind string, declared bool, vectors ...named) (values []float64, err error) {
	defer nlp.Catch(&err)
	m, p := r.Problem.model(), pattern.Parse(name)
	for _, v := range vectors {
		for _, i := range p.Select(v.names) {
			if i >= len(v.values) {
				return nil, fmt.Errorf("the result has no value for %s", v.names[i])
			}
			values = append(values, v.values[i])
		}
		if values != nil {
			return values, nil
		}
	}
	var others []string
	if declared && m.Declared != nil {
		others = m.Declared.Names()
	}
	if !slices.Contains(others, p.Family) {
		return nil, fmt.Errorf("%s has no %s named %q%s", m.Name, kind, name, r.advice(p.Family, others, vectors))
	}
	if err := checkLength("the result's X", r.X, len(m.Variables)); err != nil {
		return nil, err
	}
	return m.Declared.Values(p, r.X)
}

// advice says what members a family has, or which family may be meant.
func (r *Result) advice(family string, known []string, vectors []named) string {
	whole := pattern.Pattern{Family: family}
	for _, v := range vectors {
		switch members := whole.Select(v.names); {
		case len(members) == 1:
			return "; it has only " + v.names[members[0]]
		case len(members) > 1:
			return fmt.Sprintf("; it has %s to %s", v.names[members[0]], v.names[members[len(members)-1]])
		}
		for _, name := range v.names {
			known = append(known, pattern.Parse(name).Family)
		}
	}
	if whole.Select(r.Problem.model().Rows) != nil {
		return "; that is a constraint, which has a Multiplier"
	}
	return spell.Hint(family, slices.Values(slices.Compact(known)))
}
