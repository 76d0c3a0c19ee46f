package expr

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/sparse"
	"github.com/auglag/auglag/lagrangian/internal/threads"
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

// addPanels gives each thread a band of rows with an equal part of the pattern.
func (e *evaluator) addPanels(dst []float64, plan *hessianPlan) {
	if e.threads > 1 {
		threads.For(e.threads, e.threads, func(_, band int) { e.addBand(dst, plan, band, e.threads) })
	} else {
		e.addBand(dst, plan, 0, 1)
	}
}

func (e *evaluator) addBand(dst []float64, plan *hessianPlan, band, bands int) {
	top, _ := slices.BinarySearch(plan.pattern.Start, len(plan.pattern.Column)*band/bands)
	bottom, _ := slices.BinarySearch(plan.pattern.Start, len(plan.pattern.Column)*(band+1)/bands)
	for k := range plan.panels {
		e.addPanel(dst, plan, &plan.panels[k], &e.second.grams[band], int32(top), int32(bottom))
	}
}

// addPanel adds the rows top ≤ i < bottom of the lower triangles of a panel's squares to dst.
func (e *evaluator) addPanel(dst []float64, plan *hessianPlan, group *panel, gram *sparse.Gram, top, bottom int32) {
	from, to := between(group.columns, top, bottom)
	if from == to {
		return
	}
	var weights [maxPanel]float64
	count := 0
	gram.Reset(len(group.columns), len(group.bases))
	for k, base := range group.bases {
		weight := e.second.diagonal[base]
		if weight == 0 {
			continue
		}
		g := e.gradientOf(plan, base)
		// An infinite factor would turn the padding into NaN.
		if size := weight * floats.Dot(g.value, g.value); size-size != 0 {
			first, end := between(g.index, top, bottom)
			plan.addLower(dst, weight, sparseVector{g.index[first:end], g.value[first:end]}, g)
			continue
		}
		weights[k] = weight
		g.spread(gram.Vector(k), group.columns)
		count++
	}
	if count == 0 {
		return
	}
	gram.EachRow(weights[:len(group.bases)], from, to, func(i int, values []float64) {
		row, columns := group.columns[i], plan.pattern.Column
		at := plan.pattern.Start[row]
		if len(plan.pattern.Row(int(row))) == len(values) && columns[at] == int(group.columns[0]) && int(row)-columns[at] == i {
			floats.Add(dst[at:at+len(values)], values) // both rows are without gaps
			return
		}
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

// between returns the stretch of an increasing list that lies in [low, high).
func between(list []int32, low, high int32) (from, to int) {
	from, _ = slices.BinarySearch(list, low)
	to, _ = slices.BinarySearch(list, high)
	return from, to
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
