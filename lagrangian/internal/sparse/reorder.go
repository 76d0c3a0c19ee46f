package sparse

import (
	"math"
	"runtime"
)

const (
	// A matrix that needs pairs comes from a Newton method, which will factor about this many more.
	expectedFactorizations = 6
	// Ordering in pairs takes about this long for each entry, in the units of frontCost.
	pairingPerEntry = 400
	// Beside a factor of this size, a garbage collection takes little time.
	collectedEntries = 1 << 22
)

// reconsider tries another order for a large matrix, once that would have paid
// by now. A caller that has asked for so many factorizations may well want as many again.
func (f *LDL) reconsider() {
	last := f.factors
	f.factorizations++
	f.delaysSoFar += last.delayCost
	switch {
	case !last.large:
	case !f.paired && last.delayCost > last.cost/4 && 2*f.delaysSoFar > pairingPerEntry*float64(len(f.matrix.values)):
		f.reorderInPairs(last.cost + last.delayCost)
		f.paired, f.delaysSoFar = f.inPairs, math.Inf(-1) // no second try, unless delays force it
	case float64(f.factorizations) >= last.dissectAfter:
		f.reorderByDissection()
	}
}

// reorderInPairs makes an order around the 2×2 pivots of the current values, and
// adopts it unless it costs more than limit.
func (f *LDL) reorderInPairs(limit float64) {
	f.collectGarbage()
	rows, cols := f.matrix.coordinates()
	o := newOrdering(len(f.order), rows, cols, f.matrix.pairs(rows, cols))
	expected := 0.0
	if f.factors.large {
		expected = expectedFactorizations
	}
	order, planned, err := o.best(f.ctx, expected)
	if err == nil && planned.cost <= limit && planned.entries <= MaxEntries {
		f.adopt(order, planned, rows, cols)
		f.inPairs = true
	}
}

// reorderByDissection adopts the order of nested dissection if that is cheaper.
func (f *LDL) reorderByDissection() {
	f.factors.dissectAfter = math.Inf(1)
	f.collectGarbage()
	rows, cols := f.matrix.coordinates()
	var leader []int32
	if f.inPairs {
		leader = f.matrix.pairs(rows, cols)
	}
	o := newOrdering(len(f.order), rows, cols, leader)
	if order, planned, err := o.dissected(f.ctx); err == nil && planned.cost < f.factors.cost {
		f.adopt(order, planned, rows, cols)
	}
}

// collectGarbage lets the next large arrays take the place of the last. Left alone, the heap would double first.
func (f *LDL) collectGarbage() {
	if f.factors.entries > collectedEntries {
		runtime.GC()
	}
}

// adopt changes to a new order of the matrix's own rows, given with its coordinates.
func (f *LDL) adopt(order []int32, planned schedule, rows, cols []int) {
	f.factors = &factors{schedule: planned}
	f.collectGarbage()
	// The coordinates that the new matrix is made from are the old one's slots.
	old, a := &f.matrix, newMatrix(order, rows, cols)
	a.set(old.values)
	for k, s := range old.slot {
		old.slot[k] = a.slot[s]
	}
	a.slot = old.slot
	for k, i := range order {
		order[k], a.scale[k] = f.order[i], old.scale[i]
	}
	f.order, f.matrix = order, a
}

// coordinates returns the row and the column of each of the values.
func (a *matrix) coordinates() (rows, cols []int) {
	rows, cols = make([]int, len(a.values)), make([]int, len(a.values))
	n := len(a.diagonal)
	for j := range n {
		rows[j], cols[j] = j, j
		for k := a.columns.start[j]; k < a.columns.start[j+1]; k++ {
			rows[n+k], cols[n+k] = int(a.columns.items[k]), j
		}
	}
	return rows, cols
}
