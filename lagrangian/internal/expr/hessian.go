package expr

import (
	"math"
	"slices"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// listedBlock is the most products in a block whose places in the pattern are
// stored. A larger block searches for them, so memory follows the pattern.
const listedBlock = 256

// A hessianPlan says where each block ∇uᵢ∇uⱼᵀ of GᵀWG falls in the pattern.
type hessianPlan struct {
	*gradientPlan
	pattern   nlp.Pattern
	variables []int32 // 0, 1, 2, …: the columns of the variables' own gradients
	listed    []int   // by site: where its places begin, or −1
	places    []int32
	panels    []panel
	inPanel   []bool // by base; nil if there are no panels
}

// planBases plans the gradients of the bases that W can touch.
func (p *Program) planBases(limit int) *hessianPlan {
	targets := make([]bool, p.slots())
	p.eachBlock(func(i, j int32, _ int) { targets[i], targets[j] = true, true })
	gradients := p.planGradients(0, targets, limit)
	if gradients == nil {
		return nil
	}
	plan := &hessianPlan{gradientPlan: gradients, variables: make([]int32, p.nVars)}
	for j := range plan.variables {
		plan.variables[j] = int32(j)
	}
	return plan
}

// support returns the variables on which a base depends.
func (plan *hessianPlan) support(base int32) []int32 {
	if int(base) < len(plan.variables) {
		return plan.variables[base : base+1]
	}
	return plan.columnsOf(plan.rootOf[base])
}

func (p *Program) planHessian() *hessianPlan {
	plan := p.hessianSize().plan
	if plan == nil {
		plan = p.planBases(math.MaxInt)
	}
	plan.findPattern(p)
	plan.listed = make([]int, p.curvature().sites+p.slots())
	p.eachBlock(func(i, j int32, site int) {
		left, right := plan.support(i), plan.support(j)
		if len(left)*len(right) > listedBlock {
			plan.listed[site] = -1
			return
		}
		plan.listed[site] = len(plan.places)
		for at, row := range left {
			if i == j {
				right = left[:at+1]
			}
			for _, column := range right {
				plan.places = append(plan.places, int32(plan.find(max(row, column), min(row, column))))
			}
		}
	})
	plan.findPanels(p)
	return plan
}

// find returns the place of an entry of the pattern.
func (plan *hessianPlan) find(row, column int32) int {
	columns := plan.pattern.Row(int(row))
	at := int(column) - columns[0] // right if the row has no gap before the entry
	if at >= len(columns) || columns[at] != int(column) {
		at, _ = slices.BinarySearch(columns, int(column))
	}
	return plan.pattern.Start[row] + at
}

// Hessian implements nlp.Evaluator.
func (e *evaluator) Hessian(dst []float64, sigma float64, y []float64) {
	plan, w := e.hessian(), e.weigh(sigma, y)
	e.fillBases(plan, w)
	clear(dst[:len(plan.pattern.Column)])
	for base, weight := range w.diagonal {
		if weight != 0 && (plan.inPanel == nil || !plan.inPanel[base]) {
			plan.addSquare(dst, plan.listed[w.sites+base], weight, e.gradientOf(plan, int32(base)))
		}
	}
	if len(plan.panels) > 0 {
		e.addPanels(dst, plan)
	}
	for _, c := range w.crosses {
		if listed := plan.listed[c.site]; e.isVariable(max(c.i, c.j)) {
			dst[plan.places[listed]] += c.weight
		} else {
			plan.addCross(dst, listed, c.weight, e.gradientOf(plan, c.i), e.gradientOf(plan, c.j))
		}
	}
}

// fillBases computes the gradients of the bases that W touches.
func (e *evaluator) fillBases(plan *hessianPlan, w *secondOrder) {
	if len(plan.roots) == 0 {
		return
	}
	store := &w.gradients
	if store.needed == nil {
		*store = newGradientStore(len(plan.columns), len(plan.roots))
	}
	for r := range plan.roots {
		store.needed[r] = w.diagonal[plan.roots[r].slot] != 0
	}
	for _, c := range w.crosses {
		for _, base := range [...]int32{c.i, c.j} {
			if !e.isVariable(base) {
				store.needed[plan.rootOf[base]] = true
			}
		}
	}
	e.fill(store, plan.gradientPlan)
}

type sparseVector struct {
	index []int32
	value []float64
}

var unit = []float64{1}

func (e *evaluator) gradientOf(plan *hessianPlan, base int32) sparseVector {
	if e.isVariable(base) {
		return sparseVector{plan.support(base), unit}
	}
	at := plan.roots[plan.rootOf[base]].columns
	return sparseVector{plan.columns[at.from:at.to], e.second.gradients.values[at.from:at.to]}
}

// addSquare adds the lower triangle of weight·ggᵀ to dst.
func (plan *hessianPlan) addSquare(dst []float64, listed int, weight float64, g sparseVector) {
	if listed < 0 {
		plan.addLower(dst, weight, g, g)
		return
	}
	places := plan.places[listed:]
	for r, gr := range g.value {
		scale := weight * gr
		for c, gc := range g.value[:r+1] {
			dst[places[c]] += scale * gc
		}
		places = places[r+1:]
	}
}

// addCross adds the lower triangle of weight·(ghᵀ + hgᵀ) to dst.
func (plan *hessianPlan) addCross(dst []float64, listed int, weight float64, g, h sparseVector) {
	if listed < 0 {
		plan.addLower(dst, weight, g, h)
		plan.addLower(dst, weight, h, g)
		return
	}
	places := plan.places[listed:]
	for r, gr := range g.value {
		scale := weight * gr
		for c, hc := range h.value {
			if g.index[r] == h.index[c] {
				hc *= 2
			}
			dst[places[c]] += scale * hc
		}
		places = places[len(h.value):]
	}
}

// addLower adds the lower triangle of weight·ghᵀ to dst. In a large block the
// next place is usually the neighbour of the last, and is searched for if not.
func (plan *hessianPlan) addLower(dst []float64, weight float64, g, h sparseVector) {
	columns := plan.pattern.Column
	for r, row := range g.index {
		if g.value[r] == 0 {
			continue
		}
		scale, at := weight*g.value[r], plan.pattern.Start[row]
		for c, column := range h.index {
			if column > row {
				break
			}
			if columns[at] != int(column) {
				at = plan.find(row, column)
			}
			dst[at] += scale * h.value[c]
			at++
		}
	}
}
