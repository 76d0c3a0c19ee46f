package theory

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// normalOffset returns z − P(z), which is normal to Ω at P(z).
func (c *checker) normalOffset(z []float64) []float64 {
	nearest := slices.Clone(z)
	c.model.Project(nearest)
	return floats.SubTo(nearest, z, nearest)
}

// insideSet reports whether the 2n points x ± δeⱼ lie in Ω. Their hull, which Ω
// holds if it is convex, is a neighborhood of x.
func (c *checker) insideSet(distance float64) bool {
	z := slices.Clone(c.x)
	for j, xj := range c.x {
		for _, sign := range []float64{-1, 1} {
			z[j] = xj + sign*distance*magnitude(xj)
			if nlp.SupNorm(c.normalOffset(z)) > 0 {
				return false
			}
		}
		z[j] = xj
	}
	return true
}

// placeInSet notes whether x is outside a projection set or on its boundary.
func (c *checker) placeInSet(l *location) {
	reach := float64(len(c.x)) * c.accuracy
	if distance := nlp.SupNorm(c.normalOffset(c.x)); !(distance <= max(reach*magnitude(nlp.SupNorm(c.x)), c.tolerated.Violation)) {
		l.violated = append(l.violated, violation{&member{name: "x ∈ Ω", bound: true}, interval.Point(distance)})
	}
	l.onBoundary = !c.insideSet(reach)
}

// fitMultipliersOnSet is fitMultipliers on the boundary of a projection set. A short step
// along the residual, projected back, shows a normal of Ω, which joins the
// family; that goes on until the residual is gone or points into Ω.
func (c *checker) fitMultipliersOnSet(f family, v gradient, allowed float64) (found multiplierFit) {
	const shortStep, clearly = 1e-6, 100
	step := shortStep * magnitude(nlp.SupNorm(c.x))
	tolerance := 10*shortStep*nlp.SupNorm(v.mid) + margin*(nlp.SupNorm(v.radius)+allowed)
	// normal returns the part of −g that Ω stops.
	normal := func(g []float64) []float64 {
		t := step / floats.Norm(g, 2)
		nearest := floats.SubTo(make([]float64, len(g)), c.x, c.normalOffset(c.x))
		stopped := c.normalOffset(floats.AddScaledTo(nearest, nearest, -t, g))
		floats.Scale(1/t, stopped)
		return stopped
	}

	known, weights := slices.Clone(f), c.startWeights(f)
	for rest := []float64(nil); ; {
		// The weights of f are checked against Ω itself, not the normals found so far.
		found.weights, found.residual = weights[:len(f)], v.dense(len(c.x))
		for i, m := range f {
			m.addTo(found.residual, weights[i])
		}
		if rest == nil {
			rest = slices.Clone(found.residual)
		}
		if nlp.SupNorm(found.residual) > tolerance {
			floats.Add(found.residual, normal(found.residual))
		}
		if nlp.SupNorm(found.residual) <= tolerance {
			found.Answer = Holds
			return found
		}

		stopped := normal(rest)
		if len(f) == 0 || len(known) > len(f) && !(floats.Norm(stopped, 2) > floats.Norm(rest, 2)/clearly) {
			if size := nlp.SupNorm(found.residual); size > clearly*tolerance && (len(f) == 0 || size < 2*nlp.SupNorm(rest)) {
				found.Answer = Fails
			}
			return found
		}
		known = append(known, &member{gradient: exact(stopped)})
		weights, rest = c.leastSquaresMultipliers(known, v, dependentRidge)
	}
}

// startWeights returns the solver's multipliers by member, or zeros.
func (c *checker) startWeights(f family) []float64 {
	weights := make([]float64, len(f))
	for i, m := range f {
		if c.multipliers == nil || m.bound {
			continue
		}
		if weights[i] = m.sign * c.multipliers[m.index]; !m.equality {
			weights[i] = max(weights[i], 0)
		}
	}
	return weights
}

// exact returns a dense vector as a gradient without error.
func exact(v []float64) gradient {
	g := gradient{mid: v, radius: make([]float64, len(v))}
	for j := range v {
		g.columns = append(g.columns, j)
	}
	return g
}
