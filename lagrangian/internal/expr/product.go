package expr

// A productPlan is G for the bases that W touches, kept as the chain of first
// derivatives that leads to them rather than multiplied out.
type productPlan struct {
	links           []link        // in decreasing order of slot
	edges           []linearEntry // derivatives of the linked bases in earlier bases
	tangent, result []float64     // by slot
}

type link struct {
	slot  int
	edges span
}

// PrepareProducts implements nlp.Evaluator.
func (e *evaluator) PrepareProducts(sigma float64, y []float64) {
	w := e.weigh(sigma, y)
	plan := &w.product
	if plan.tangent == nil {
		plan.tangent, plan.result = make([]float64, e.slots()), make([]float64, e.slots())
		plan.links = make([]link, 0, len(e.steps))
		outputs := e.forms[e.nRows+1]
		pairs := len(e.products) + len(e.differences) - int(outputs.products+outputs.differences)
		plan.edges = make([]linearEntry, 0, len(e.linear)-int(outputs.linear)+2*pairs+2*len(e.steps))
	}
	plan.links, plan.edges = plan.links[:0], plan.edges[:0]
	for _, c := range w.crosses {
		w.live[c.i], w.live[c.j] = true, true
	}
	addEdge := func(input int32, derivative float64) {
		if derivative *= w.scale[input]; derivative != 0 {
			w.live[w.base[input]] = true
			plan.edges = append(plan.edges, linearEntry{derivative, w.base[input]})
		}
	}
	for _, v := range w.sweep {
		if slot := e.nVars + v.step; w.live[slot] || w.diagonal[slot] != 0 {
			w.live[slot] = false
			from := len(plan.edges)
			e.visitEdges(v.step, addEdge)
			plan.links = append(plan.links, link{slot, span{from, len(plan.edges)}})
		}
	}
}

// HessianProduct implements nlp.Evaluator.
func (e *evaluator) HessianProduct(dst, v []float64) {
	w := e.second
	plan := &w.product
	tangent, result := plan.tangent, plan.result[:len(plan.tangent)]
	for j, vj := range v[:e.nVars] {
		tangent[j], result[j] = vj, w.diagonal[j]*vj
	}
	for at := len(plan.links) - 1; at >= 0; at-- {
		l, sum := &plan.links[at], 0.0
		for _, edge := range plan.edges[l.edges.from:l.edges.to] {
			sum += edge.weight * tangent[edge.i]
		}
		tangent[l.slot], result[l.slot] = sum, w.diagonal[l.slot]*sum
	}
	for at := range w.crosses {
		c := &w.crosses[at]
		weight, i, j := c.weight, c.i, c.j
		result[i] += weight * tangent[j]
		result[j] += weight * tangent[i]
	}
	for _, l := range plan.links {
		adjoint := result[l.slot]
		for _, edge := range plan.edges[l.edges.from:l.edges.to] {
			result[edge.i] += edge.weight * adjoint
		}
	}
	copy(dst, result[:e.nVars])
}
