package expr

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	minPanel, maxPanel = 8, 64 // squares in a panel

	// A panel may do this many times the products of its squares, on the zeros
	// that pad them to one support.
	panelPadding = 8

	// With fewer products than this in all its panels, a Hessian adds its squares
	// one by one.
	minPanelWork = 1 << 20
)

// A panel is a group of large squares w·∇u∇uᵀ that share most of their
// variables. Their sum AᵀDA is formed as a dense product.
type panel struct {
	bases   []int32
	columns []int32 // the union of their supports, in increasing order
}

// findPanels groups consecutive large squares.
func (plan *hessianPlan) findPanels(p *Program) {
	var large []int32
	for base, listed := range plan.listed[p.curvature().sites:] {
		if listed < 0 {
			large = append(large, int32(base))
		}
	}
	if len(large) < minPanel {
		return
	}
	seen, total := make([]int, p.nVars), 0
	for from := 0; from < len(large); {
		var columns []int32
		to, work := from, 0
		for ; to < min(from+maxPanel, len(large)); to++ {
			support, before := plan.support(large[to]), len(columns)
			for _, j := range support {
				if seen[j] != from+1 {
					seen[j] = from + 1
					columns = append(columns, j)
				}
			}
			products := len(support) * len(support)
			if (to-from+1)*len(columns)*len(columns) > panelPadding*(work+products) {
				columns = columns[:before]
				break
			}
			work += products
		}
		if to-from >= minPanel {
			slices.Sort(columns)
			plan.panels = append(plan.panels, panel{large[from:to], columns})
			total += work / 2
		}
		from = to
	}
	if total < minPanelWork {
		plan.panels = nil
		return
	}
	plan.inPanel = make([]bool, p.slots())
	for _, group := range plan.panels {
		for _, base := range group.bases {
			plan.inPanel[base] = true
		}
	}
}

// addPanel adds the lower triangles of a panel's squares to dst.
func (e *evaluator) addPanel(dst []float64, plan *hessianPlan, group *panel) {
	var weights [maxPanel]float64
	gram, count := &e.second.gram, 0
	gram.Reset(len(group.columns), len(group.bases))
	for k, base := range group.bases {
		weight := e.second.diagonal[base]
		if weight == 0 {
			continue
		}
		g := e.gradientOf(plan, base)
		// An infinite factor would turn the padding into NaN.
		if size := weight * floats.Dot(g.value, g.value); size-size != 0 {
			plan.addLower(dst, weight, g, g)
			continue
		}
		weights[k] = weight
		g.spread(gram.Vector(k), group.columns)
		count++
	}
	if count == 0 {
		return
	}
	gram.EachRow(weights[:len(group.bases)], func(i int, values []float64) {
		row, columns := group.columns[i], plan.pattern.Column
		at := plan.pattern.Start[row]
		for c, v := range values {
			if v == 0 { // as are all the entries outside the pattern
				continue
			}
			if column := group.columns[c]; columns[at] != int(column) {
				at = plan.find(row, column)
			}
			dst[at] += v
			at++
		}
	})
}

// spread writes g into dst, whose entries stand for columns, a superset of g's.
func (g sparseVector) spread(dst []float64, columns []int32) {
	if len(g.index) == len(columns) {
		copy(dst, g.value)
		return
	}
	at := 0
	for k, j := range g.index {
		for columns[at] != j {
			at++
		}
		dst[at] = g.value[k]
	}
}
