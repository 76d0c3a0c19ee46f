package units

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/start"
)

// Curvature estimates the largest |∂²f/∂xⱼ∂xₖ|·sizeⱼ·sizeₖ at the evaluator's point.
func Curvature(m *nlp.Model, eval nlp.Evaluator, size []float64) float64 {
	if m.Functions.Linear(nlp.Objective) {
		return 0
	}
	eval.PrepareProducts(1, nil)
	return probeCurvature(eval, size)
}

// small is the share of its size below which a variable may be on its way to 0.
const small = 0.1

// IsSmall reports whether x is far below its size.
func IsSmall(x, size float64) bool { return math.Abs(x) < small*size }

// A Bend describes ∇²f at a point near a solution.
type Bend struct {
	// Local is Curvature with each small variable at |xⱼ|. Overall takes one at |xⱼ| only if it is clearly not on
	// its way to 0. If it were, ∇ⱼf would be near (∇²f x)ⱼ, or 1/(p − 1) of that where f grows as a power p.
	Overall, Local float64
	Steepens       bool // f is concave along −∇ℒ
}

// BendAt measures the Bend at a sample, at which the evaluator must be, and where ∇ℒ = g.
func BendAt(m *nlp.Model, eval nlp.Evaluator, at Sample, size, g []float64) (b Bend) {
	if m.Functions.Linear(nlp.Objective) {
		return b
	}
	x := at.X
	eval.PrepareProducts(1, nil)
	rest, product := make([]float64, len(x)), make([]float64, len(x))
	located, own := slices.Clone(size), slices.Clone(size)
	for j, xj := range x {
		if IsSmall(xj, size[j]) {
			rest[j], own[j] = xj, math.Abs(xj)
		}
	}
	if nlp.SupNorm(rest) > 0 {
		eval.HessianProduct(product, rest)
	}
	for j := range x {
		if rest[j] != 0 && math.Abs(at.Gradient[j]) < small*math.Abs(product[j]) {
			located[j] = own[j]
		}
	}
	b.Overall = probeCurvature(eval, located)
	if b.Local = b.Overall; !slices.Equal(own, located) {
		b.Local = probeCurvature(eval, own)
	}
	if slope := Slope(g, size); slope > 0 {
		for j, s := range size {
			rest[j] = -g[j] * s / slope * s
		}
		eval.HessianProduct(product, rest)
		b.Steepens = floats.Dot(product, rest) < 0
	}
	return b
}

// probeCurvature multiplies the prepared Hessian by two random moves of about the given size.
func probeCurvature(eval nlp.Evaluator, size []float64) (largest float64) {
	move, product, random := make([]float64, len(size)), make([]float64, len(size)), start.Random(0)
	for range 2 {
		for j, s := range size {
			t := random.Float64() - 0.5
			move[j] = s * (t + math.Copysign(0.5, t))
		}
		eval.HessianProduct(product, move)
		largest = max(largest, Slope(product, size))
	}
	return largest
}
