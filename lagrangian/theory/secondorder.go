package theory

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// secondOrder decides strict complementarity and the second-order conditions.
//
// The critical cone holds the directions that keep the strong members level and
// raise no weak one. A member is strong if it is an equality or some choice of
// multipliers is positive on it.
func (c *checker) secondOrder(r *PointReport, l *location) {
	all := func(v Verdict) { r.StrictComplementarity, r.SecondOrderNecessary, r.SecondOrderSufficient = v, v, v }
	r.Curvature = math.NaN()
	switch {
	case r.KKT.Answer == Fails:
		all(verdict(Fails, r.KKT.Certainty, "the point is not KKT"))
		return
	case r.KKT.Answer == Undetermined:
		all(undetermined("the point is not known to be KKT"))
		return
	case l.onBoundary:
		all(undetermined("%s", l.whyUndecidable()))
		return
	}
	all(undetermined(outOfWork))

	k := cone{l.active, l.active.equalities().with(l.support...).set()}
	if objective := c.widened(l.objective, c.tolerated.Stationarity); !objective.vanishes() {
		m := &member{gradient: objective}
		k.family, k.free[m] = k.with(m), true
	}
	decided := false
	finished := c.stage(func() { decided = c.implicitEqualities(k, len(c.x), func(*member, membership) {}) })
	strong := l.active.where(func(m *member) bool { return k.free[m] })
	weak := l.active.without(strong...)
	switch {
	case len(weak) == 0:
		r.StrictComplementarity = verdict(Holds, r.KKT.Certainty, "every active inequality can have a positive multiplier")
	case decided:
		r.StrictComplementarity = verdict(Fails, r.KKT.Certainty, "active with a zero multiplier: %v", weak).about(weak)
	case finished:
		r.StrictComplementarity = undetermined("the multipliers of %v cannot be told from zero at this accuracy", weak).about(weak)
	}
	if len(l.active.inequalities()) == 0 {
		r.StrictComplementarity.Witness = "no inequality is active"
	}
	if l.weights != nil {
		c.stage(func() { c.curvatureConditions(r, l, strong, weak, decided) })
	}
}

// A hessian multiplies by the Hessian of the Lagrangian at one point.
type hessian struct {
	nlp.Evaluator
	multipliers []float64 // by row
}

func (c *checker) hessianAt(x []float64, f family, weights []float64) hessian {
	h := hessian{c.model.Functions.NewEvaluator(), make([]float64, len(c.model.Rows))}
	for i, m := range f {
		if weights != nil && !m.bound {
			h.multipliers[m.index] += m.sign * weights[i]
		}
	}
	h.Values(make([]float64, len(c.model.Rows)), x)
	h.PrepareProducts(1, h.multipliers)
	return h
}

// spectralNorm estimates the norm of a symmetric operator by the power method.
func spectralNorm(n int, apply func(dst, v []float64)) (norm float64) {
	const steps = 12
	v, product := perturb(rand.New(rand.NewPCG(1, 1)), make([]float64, n), 1), make([]float64, n)
	for range steps {
		floats.Scale(1/floats.Norm(v, 2), v)
		apply(product, v)
		if norm = floats.Norm(product, 2); norm == 0 {
			break
		}
		v, product = product, v
	}
	return norm
}

// curvatureError estimates how far the curvature may be off, from the Hessians at
// points within the accuracy, each with its own multipliers. It also returns the
// size of the Hessian's terms.
func (c *checker) curvatureError(h hessian, l *location) (doubt, size float64) {
	const probes, leastReach, rounding = 2, 1e-11, 1e-12
	n, reach := len(c.x), max(c.accuracy, leastReach)
	size = max(spectralNorm(n, h.HessianProduct), spectralNorm(n, c.hessianAt(c.x, nil, nil).HessianProduct))
	if !c.analytic {
		reach = max(reach, nearDistance)
	}
	random, other := rand.New(rand.NewPCG(c.seed, 2)), make([]float64, n)
	for range probes {
		z := perturb(random, c.x, reach)
		c.encloser.setBox(around(z, 0))
		objective, smooth := c.encloser.gradient(nlp.Objective)
		moved := make(family, len(l.active))
		for i, m := range l.active {
			moved[i] = new(*m)
			if !m.vanishes() {
				smooth = c.differentiate(moved[i]) && smooth
			}
		}
		if !smooth {
			return math.NaN(), size
		}
		weights, _ := c.leastSquaresMultipliers(moved, objective, dependentRidge)
		nearby := c.hessianAt(z, moved, weights)
		doubt = max(doubt, spectralNorm(n, func(dst, v []float64) {
			h.HessianProduct(dst, v)
			nearby.HessianProduct(other, v)
			floats.Sub(dst, other)
		}))
	}
	scale := max(size, l.objective.norm()/magnitude(nlp.SupNorm(c.x)))
	return 2*margin*doubt + reach*size + rounding*scale, size
}

// curvatureConditions compares dᵀ∇²ℒd on the critical cone with its error.
func (c *checker) curvatureConditions(r *PointReport, l *location, strong, weak family, exactCone bool) {
	const sharp = 1e-5 // an error this small a part of the Hessian is only rounding
	h := c.hessianAt(c.x, l.active, l.weights)
	doubt, size := c.curvatureError(h, l)
	if !nlp.Finite(doubt, size) {
		r.SecondOrderNecessary = undetermined("the second derivatives are not finite here")
		r.SecondOrderSufficient = r.SecondOrderNecessary
		return
	}
	below := c.criticalCone(h, strong, weak)
	flat, found := below(doubt)
	if r.Curvature = flat.curvature; !found {
		r.SecondOrderSufficient = verdict(Holds, Evidence, "%s; a strict local minimizer", flat.describe(doubt))
		r.SecondOrderNecessary = verdict(Holds, Evidence, "follows from the sufficient condition")
		return
	}

	// Under RCRCQ the curvature on the critical cone is the same for all multipliers,
	// and a minimizer satisfies the necessary condition.
	conclusive := exactCone && (r.RCRCQ.Answer == Holds || len(l.active.nonlinear()) == 0)
	along := func(v Verdict, b curvatureBound) Verdict {
		switch {
		case b.direction == nil:
			return undetermined("the critical cone is too large to search")
		case !conclusive:
			v = undetermined("for these multipliers, %s; without RCRCQ others may give more", v.Witness)
		}
		v.Direction = b.direction
		return v
	}
	r.SecondOrderSufficient = along(verdict(Fails, Evidence, "%s", flat.describe(doubt)), flat)
	blurred := c.accuracy > 10*solverAccuracy && doubt > sharp*size
	if blurred {
		r.SecondOrderSufficient = undetermined("%s", flat.describe(doubt))
	}
	if descent, found := below(-doubt); found {
		r.Curvature = descent.curvature
		r.SecondOrderNecessary = along(verdict(Fails, Evidence, "%s, a direction of descent: not a local minimizer", descent.describe(doubt)), descent)
		if r.SecondOrderNecessary.Answer == Fails {
			r.SecondOrderSufficient = verdict(Fails, Evidence, "there is a critical direction of curvature %.3g", descent.curvature)
		} else {
			r.SecondOrderNecessary = along(verdict(Fails, Evidence, "%s", descent.describe(doubt)), descent)
		}
		return
	}
	r.SecondOrderNecessary = verdict(Holds, Evidence, "no critical direction has curvature below %.1e", -doubt)
	if blurred {
		if dip, found := below(-sharp * size); found {
			r.SecondOrderNecessary = undetermined("%s", dip.describe(doubt))
		}
	}
}

// A curvatureBound is a curvature dᵀ∇²ℒd/dᵀd along a direction. Without a direction it is
// a lower bound for the whole critical cone.
type curvatureBound struct {
	curvature float64
	direction []float64
}

func (b curvatureBound) describe(doubt float64) string {
	switch {
	case math.IsInf(b.curvature, 1):
		return "there is no critical direction"
	case b.direction == nil:
		return fmt.Sprintf("the curvature on the critical cone is at least %.3g", b.curvature)
	}
	return fmt.Sprintf("the curvature is %.3g ± %.0e along %s", b.curvature, doubt, nlp.Abridge(normalizeDirection(slices.Clone(b.direction))))
}
