package expr

import (
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

// A curvatureGraph is the structure of W in the Hessian GᵀWG.
//
// The gradient of a unary step is a multiple of its argument's, so W needs only
// the bases: the variables, forms and binary steps at which such chains begin.
// An entry of W off its diagonal comes from a site: a product, a squared
// difference or a binary step.
type curvatureGraph struct {
	base   []int32 // by slot
	nested []bool  // by form: whether it reads a step

	// The sites of the products come first, then these.
	differenceSites, stepSites, sites int
}

func (p *Program) findCurvature() *curvatureGraph {
	g := &curvatureGraph{base: make([]int32, p.slots()), differenceSites: len(p.products)}
	g.stepSites = g.differenceSites + len(p.differences)
	g.sites = g.stepSites + len(p.steps)
	for slot := range int32(p.slots()) {
		g.base[slot] = slot
		if !p.isVariable(slot) && p.step(slot).chains() {
			g.base[slot] = g.base[p.step(slot).a]
		}
	}
	g.nested = make([]bool, len(p.forms)-1)
	if len(p.steps) > 0 {
		for k := range g.nested {
			g.nested[k] = p.readsStep(int32(k))
		}
	}
	return g
}

func (p *Program) readsStep(form int32) bool {
	linear, products, differences := p.entries(form)
	inPair := func(t pairEntry) bool { return !p.isVariable(max(t.i, t.j)) }
	return slices.ContainsFunc(linear, func(t linearEntry) bool { return !p.isVariable(t.i) }) ||
		slices.ContainsFunc(products, inPair) || slices.ContainsFunc(differences, inPair)
}

// chains reports whether the gradient of s is a multiple of its argument's.
func (s *step) chains() bool { return s.takesOne() && !s.op.isStep() }

// secondOrder holds W at the current point and weights.
type secondOrder struct {
	*curvatureGraph
	diagonal []float64 // by base
	crosses  []cross

	live  []bool    // by slot; all false between calls
	sweep []visited // the live steps, in decreasing order
	scale []float64 // ∇u[s] = scale[s]·∇u[base[s]] for live slots

	gradients gradientStore
	product   productPlan
	grams     [maxThreads]sparse.Gram
}

// A cross stands for weight·(∇uᵢ∇uⱼᵀ + ∇uⱼ∇uᵢᵀ), with i and j distinct bases.
type cross struct {
	weight     float64
	i, j, site int32
}

type visited struct {
	step    int
	adjoint float64
}

func (e *evaluator) newSecondOrder() *secondOrder {
	g := e.curvature()
	w := &secondOrder{
		curvatureGraph: g,
		diagonal:       make([]float64, e.slots()),
		crosses:        make([]cross, 0, g.sites),
		live:           make([]bool, e.slots()),
		sweep:          make([]visited, 0, len(e.steps)),
		scale:          make([]float64, e.slots()),
	}
	for slot := range w.scale {
		w.scale[slot] = 1
	}
	return w
}

// weigh computes W for σf + yᵀc.
func (e *evaluator) weigh(sigma float64, y []float64) *secondOrder {
	if e.second == nil {
		e.second = e.newSecondOrder()
	}
	e.differentiateAll()
	w := e.second
	clear(w.diagonal)
	w.crosses = w.crosses[:0]
	if len(e.steps) > 0 {
		e.sweepLive(sigma, y)
	}
	eachWeighted(sigma, y, e.nRows, e.weighForm)
	for _, v := range w.sweep {
		if v.adjoint != 0 {
			e.weighStep(v.step, v.adjoint)
		}
	}
	return w
}

// eachWeighted calls visit on the outputs whose weight is not zero.
func eachWeighted(sigma float64, y []float64, objective int, visit func(form int32, weight float64)) {
	if sigma != 0 {
		visit(int32(objective), sigma)
	}
	for i, weight := range y {
		if weight != 0 {
			visit(int32(i), weight)
		}
	}
}

// sweepLive finds the steps that the weighted functions rest on, with their
// adjoints and scales. A step with adjoint 0 can matter: sin y in x·sin y at x = 0.
func (e *evaluator) sweepLive(sigma float64, y []float64) {
	w := e.second
	eachWeighted(sigma, y, e.nRows, e.sweepForm)
	w.sweep = w.sweep[:0]
	live, adjoints := w.live[e.nVars:], e.adjoint[e.nVars:]
	for k := len(live) - 1; k >= 0; k-- {
		if !live[k] {
			continue
		}
		adjoint := adjoints[k]
		live[k], adjoints[k] = false, 0
		w.sweep = append(w.sweep, visited{k, adjoint})
		s := &e.steps[k]
		if s.op == Sum {
			e.sweepForm(s.a, adjoint)
			continue
		}
		if adjoint != 0 {
			e.pull(k, adjoint)
		}
		e.inputs(s, func(slot int32) { w.live[slot] = true })
	}
	clear(e.adjoint[:e.nVars])
	for _, v := range slices.Backward(w.sweep) {
		if k := v.step; e.steps[k].chains() {
			w.scale[e.nVars+k] = e.partialsOf(k).a * w.scale[e.steps[k].a]
		}
	}
}

// sweepForm passes its adjoint to the steps that form k reads, and marks them
// live. W does not depend on the adjoints of variables.
func (e *evaluator) sweepForm(k int32, adjoint float64) {
	if !e.second.nested[k] {
		return
	}
	if adjoint != 0 {
		e.pullForm(k, adjoint)
	}
	live := e.second.live
	linear, products, differences := e.entries(k)
	for _, t := range linear {
		live[t.i] = true
	}
	for _, t := range products {
		live[t.i], live[t.j] = true, true
	}
	for _, t := range differences {
		live[t.i], live[t.j] = true, true
	}
}

func (e *evaluator) weighForm(k int32, adjoint float64) {
	w, from, to := e.second, &e.forms[k], &e.forms[k+1]
	for at := from.products; at < to.products; at++ {
		t := e.products[at]
		w.addCross(t.i, t.j, int(at), adjoint*t.weight)
	}
	for at := from.differences; at < to.differences; at++ {
		t := e.differences[at]
		weight := 2 * adjoint * t.weight
		w.addSquare(t.i, weight)
		w.addSquare(t.j, weight)
		w.addCross(t.i, t.j, w.differenceSites+int(at), -weight)
	}
}

func (e *evaluator) weighStep(k int, adjoint float64) {
	w, s := e.second, &e.steps[k]
	if s.op == Sum {
		e.weighForm(s.a, adjoint)
	}
	if !s.curved() {
		return
	}
	d := e.partialsOf(k)
	if s.op != Div && d.aa != 0 {
		w.addSquare(s.a, adjoint*d.aa)
	}
	if !s.takesOne() {
		w.addSquare(s.b, adjoint*d.bb)
		w.addCross(s.a, s.b, w.stepSites+k, adjoint*d.ab)
	}
}

func (w *secondOrder) addSquare(i int32, weight float64) {
	w.diagonal[w.base[i]] += weight * w.scale[i] * w.scale[i]
}

func (w *secondOrder) addCross(i, j int32, site int, weight float64) {
	weight *= w.scale[i] * w.scale[j]
	switch i, j = w.base[i], w.base[j]; {
	case i == j:
		w.diagonal[i] += 2 * weight
	case weight != 0:
		w.crosses = append(w.crosses, cross{weight, i, j, int32(site)})
	}
}

// eachBlock calls visit on every entry that weigh can give W, once for each
// site and once for each base on the diagonal, whose site is sites + base.
func (p *Program) eachBlock(visit func(i, j int32, site int)) {
	g := p.curvature()
	squared := make([]bool, p.slots())
	square := func(i int32) { squared[g.base[i]] = true }
	pair := func(i, j int32, site int) {
		if g.base[i] == g.base[j] {
			square(i)
		} else {
			visit(g.base[i], g.base[j], site)
		}
	}
	for at, t := range p.products {
		pair(t.i, t.j, at)
	}
	for at, t := range p.differences {
		square(t.i)
		square(t.j)
		pair(t.i, t.j, g.differenceSites+at)
	}
	for k := range p.steps {
		s := &p.steps[k]
		if s.curved() && s.op != Div {
			square(s.a)
		}
		if s.curved() && !s.takesOne() {
			square(s.b)
			pair(s.a, s.b, g.stepSites+k)
		}
	}
	for base, ok := range squared {
		if ok {
			visit(int32(base), int32(base), g.sites+base)
		}
	}
}
