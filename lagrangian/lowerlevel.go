package lagrangian

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A Projection moves x, in place, to the nearest point of a closed convex set.
type Projection func(x []float64)

// Ball returns the projection on ‖x − center‖₂ ≤ radius. No center means the origin.
func Ball(radius float64, center ...float64) Projection {
	center = slices.Clone(center)
	return func(x []float64) {
		center := center
		if len(center) == 0 {
			center = make([]float64, len(x))
		}
		if !(radius >= 0) || len(center) != len(x) {
			nlp.Abort(fmt.Errorf("a ball needs a radius ≥ 0 and %s, not radius %g and center %s",
				count(len(x), "coordinate"), radius, nlp.Abridge(center)))
		}
		if distance := floats.Distance(x, center, 2); distance > radius {
			for j := range x {
				x[j] = center[j] + (x[j]-center[j])*(radius/distance)
			}
		}
	}
}

// Simplex returns the projection on x ≥ 0, Σxⱼ = total.
func Simplex(total float64) Projection {
	return func(x []float64) {
		if !(total > 0) {
			nlp.Abort(fmt.Errorf("a simplex needs a positive total, not %g", total))
		}
		// The result is (x − θ)₊, where θ is the largest of (x₍₁₎ + … + x₍ₖ₎ − total)/k
		// over the k largest coordinates. Measuring from the largest keeps the digits.
		floats.AddConst(-floats.Max(x), x)
		theta, sum := math.Inf(-1), 0.0
		for k, v := range slices.Backward(slices.Sorted(slices.Values(x))) {
			sum += v
			theta = max(theta, (sum-total)/float64(len(x)-k))
		}
		for j := range x {
			x[j] = max(x[j]-theta, 0)
		}
	}
}

var errSetAndBox = errors.New("a set given by its projection is the whole lower-level set: " +
	"put bounds and lower-level constraints into the projection, or state them as constraints")

// WithSet returns the same problem restricted to a lower-level set Ω, which
// every iterate stays in. The problem must have no bounds. Only the augmented
// Lagrangian methods and Default solve it.
func (p *Problem) WithSet(project Projection) (*Problem, error) {
	return p.vary(func(m *nlp.Model) error {
		if project == nil {
			return errors.New("the projection is nil")
		}
		if m.LowerLevel != nil || hasBounds(m) {
			return errSetAndBox
		}
		m.Project = func(x []float64) {
			defer nlp.Blame(func() string { return "the projection" })
			project(x)
		}
		x := slices.Clone(m.Start)
		m.Project(x)
		return checkVector("the projection of the start", x, m.Variables)
	})
}

// WithLowerLevel returns the same problem with the named constraints moved into
// the lower-level set Ω: an augmented Lagrangian method leaves them unpenalized
// and solves each subproblem subject to them. A name without its subscripts
// stands for the whole family.
func (p *Problem) WithLowerLevel(names ...string) (*Problem, error) {
	return p.vary(func(m *nlp.Model) error {
		if m.Project != nil {
			return errSetAndBox
		}
		marked := make([]bool, len(m.Rows))
		copy(marked, m.LowerLevel)
		for _, name := range names {
			found := family(m.Rows, name)
			if len(found) == 0 {
				return fmt.Errorf("%s has no constraint named %q", m.Name, name)
			}
			for _, i := range found {
				marked[i] = true
			}
			m.LowerLevel = marked
		}
		return nil
	})
}

// family returns the positions of name and of name[…] among the names.
func family(names []string, name string) (positions []int) {
	for i, candidate := range names {
		if rest, ok := strings.CutPrefix(candidate, name); ok && (rest == "" || rest[0] == '[') {
			positions = append(positions, i)
		}
	}
	return positions
}
