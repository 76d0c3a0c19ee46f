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
// The critical cone holds the directions that are tangent to the strong members and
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
	// scale, if not nil, is the diagonal S of a change of variables: the product is then by S∇²ℒS.
	scale []float64
}

func (h hessian) HessianProduct(dst, v []float64) {
	if h.scale == nil {
		h.Evaluator.HessianProduct(dst, v)
		return
	}
	h.Evaluator.HessianProduct(dst, floats.MulTo(make([]float64, len(v)), h.scale, v))
	floats.Mul(dst, h.scale)
}

func (c *checker) hessianAt(x []float64, f family, weights []float64) hessian {
	h := hessian{Evaluator: c.model.Functions.NewEvaluator(), multipliers: make([]float64, len(c.model.Rows))}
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

// curvatureConditions compares dᵀ∇²ℒd on the critical cone with its error. One error bar for
// the whole Hessian is cheap and mostly decides. If the least curvature lies inside it, the
// variables are scaled to equalize the errors, which makes the verdict the same in any units.
func (c *checker) curvatureConditions(r *PointReport, l *location, strong, weak family, exactCone bool) {
	h, nearby := c.hessianAt(c.x, l.active, l.weights), c.nearbyHessians(l)
	bar := c.curvatureError(h, nearby, l)
	if !nlp.Finite(bar) {
		r.SecondOrderNecessary = undetermined("the second derivatives are not finite here")
		r.SecondOrderSufficient = r.SecondOrderNecessary
		return
	}
	least, sign := curvatureSign(c.criticalCone(h, strong, weak), bar)
	if sign == 0 && least.direction != nil {
		errors := c.hessianErrorsOf(h, nearby, l)
		least, sign = c.scaledCurvatureSign(h, errors, strong, weak)
		least.isZero = sign == 0 && least.direction != nil && errors.isZero(least)
	}
	r.Curvature = least.curvature

	// Under RCRCQ the curvature on the critical cone is the same for all multipliers,
	// and a minimizer satisfies the necessary condition.
	conclusive := exactCone && (r.RCRCQ.Answer == Holds || len(l.active.nonlinear()) == 0)
	failure := func(consequence string) Verdict {
		v := verdict(Fails, Evidence, "%v%s", least, consequence)
		if !conclusive {
			v = undetermined("for these multipliers, %v; without RCRCQ others may give more", least)
		}
		v.Direction = least.direction
		return v
	}
	necessary, sufficient := &r.SecondOrderNecessary, &r.SecondOrderSufficient
	switch {
	case sign > 0:
		*sufficient = verdict(Holds, Evidence, "%v; a strict local minimizer", least)
		*necessary = verdict(Holds, Evidence, "follows from the sufficient condition")
	case least.direction == nil:
		*necessary = undetermined("the critical cone is too large to search")
		*sufficient = *necessary
	case sign < 0:
		*necessary, *sufficient = failure(", a direction of descent: not a local minimizer"), failure("")
	case least.isZero:
		*necessary, *sufficient = verdict(Holds, Evidence, "no critical direction has a negative curvature"), failure("")
	default:
		*necessary = undetermined("%v, so its sign is not known", least)
		*sufficient = *necessary
	}
}

// curvatureSign returns the least curvature on a cone and its sign, which is 0 within the error bar.
func curvatureSign(below coneSearch, bar float64) (curvatureBound, int) {
	least, found := below(bar)
	if least.bar = bar; !found {
		return least, 1
	}
	descent, found := below(-bar)
	if descent.bar = bar; found {
		return descent, -1
	}
	return least, 0
}

// A curvatureBound is a curvature dᵀ∇²ℒd/dᵀd along a direction, with its error bar.
// Without a direction it is a lower bound for the whole critical cone.
type curvatureBound struct {
	curvature, bar float64
	direction      []float64
	isZero         bool // the bar is narrow, and holds 0
}

func (b curvatureBound) String() string {
	switch {
	case math.IsInf(b.curvature, 1):
		return "there is no critical direction"
	case b.direction == nil:
		return fmt.Sprintf("the curvature on the critical cone is at least %.3g", b.curvature)
	}
	direction := nlp.Abridge(normalizeDirection(slices.Clone(b.direction)))
	if b.isZero {
		return "the curvature is zero along " + direction
	}
	return fmt.Sprintf("the curvature is %.3g ± %.0e along %s", b.curvature, b.bar, direction)
}
