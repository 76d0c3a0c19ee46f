package sparse

import "slices"

const (
	panelWidth     = 32 // columns eliminated one by one before the rest is updated
	unblockedOrder = 40 // up to this order the tile kernel does not pay
	unpackedOrder  = 96 // up to this one, nor does packing L for it
)

// A triangle is the lower half of a dense symmetric matrix under elimination,
// stored by columns. The rows that pad each column to the stride hold zeros.
type triangle struct {
	order, stride int
	a             []float64

	// The pivots of the current panel, whose update is still owed to the columns
	// beyond it: each one's column of L in place, and its column of LD in w.
	w                []float64
	packedL, packedW []float64
}

// resized returns a slice of length n, in the storage of s if that is large
// enough. Its contents are unspecified.
func resized[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return slices.Grow(s[:0], n)[:n]
}

// reset makes t the zero matrix of the given order.
func (t *triangle) reset(order int) {
	t.order = order
	if order <= unblockedOrder {
		t.stride = roundUp(order, lanes)
		t.a = resized(t.a, order*t.stride)
		clear(t.a)
		return
	}
	// An odd number of cache lines keeps a row from falling into one cache set.
	t.stride = roundUp(order, tileRows) | tileRows
	t.a = resized(t.a, (order+tileColumns)*t.stride)
	for j := range order {
		clear(t.column(j)[j&^(tileRows-1):])
	}
}

func (t *triangle) column(j int) []float64 { return t.a[j*t.stride : (j+1)*t.stride] }

// at returns the entry (i, j), from either half.
func (t *triangle) at(i, j int) float64 { return t.a[min(i, j)*t.stride+max(i, j)] }

// reservePanel makes room for a panel of the given number of pivots.
func (t *triangle) reservePanel(width int) { t.w = resized(t.w, width*t.stride+tileColumns) }

// scaled returns the column of LD for the panel's k-th pivot.
func (t *triangle) scaled(k int) []float64 { return t.w[k*t.stride : (k+1)*t.stride] }

// Fewer pivots than this update faster one at a time than through the tile kernel.
const minDepth = 3

// updateWithin applies the pivots first ≤ k < last of the panel that starts at
// column panel to the few columns from ≤ j < to.
func (t *triangle) updateWithin(panel, first, last, from, to int) {
	if t.order <= unblockedOrder || last-first < minDepth {
		for k := first; k < last; k++ {
			rankOne(t.a, t.column(k), t.scaled(k-panel), from, to)
		}
		return
	}
	for j := from; j < to; j += tileColumns {
		row := j &^ (tileRows - 1)
		inPlace := tiling{count: t.tilesFrom(row), tile: tileRows, step: t.stride}
		strip(t.a[j*t.stride+row:], t.stride, t.a[first*t.stride+row:], inPlace, t.packW(first-panel, last-panel, j, to))
	}
}

// updateBeyond applies the pivots first ≤ k < last of a panel to the columns from end on.
func (t *triangle) updateBeyond(first, last, end int) {
	depth := last - first
	if t.order-end <= unpackedOrder || depth < minDepth {
		t.updateWithin(first, first, last, end, t.order)
		return
	}
	top := end &^ (tileRows - 1)
	t.packedL = resized(t.packedL, t.tilesFrom(top)*tileRows*depth)
	for k := range depth {
		l := t.column(first + k)
		for i := top; i < t.order; i += tileRows {
			tile := [tileRows]float64(l[i:]) // a copy through a variable is inlined
			*(*[tileRows]float64)(t.packedL[(i-top)*depth+k*tileRows:]) = tile
		}
	}
	for j := end; j < t.order; j += tileColumns {
		row := j &^ (tileRows - 1)
		packed := tiling{count: t.tilesFrom(row), tile: depth * tileRows, step: tileRows}
		strip(t.a[j*t.stride+row:], t.stride, t.packedL[(row-top)*depth:], packed, t.packW(0, depth, j, t.order))
	}
}

func (t *triangle) tilesFrom(row int) int { return (t.order - row + tileRows - 1) / tileRows }

// packW gathers tileColumns rows, from row j on, of the panel's columns
// first ≤ k < last of LD. Rows from end on count as zero.
func (t *triangle) packW(first, last, j, end int) []float64 {
	t.packedW = resized(t.packedW, tileColumns*(last-first))
	for k := first; k < last; k++ {
		packed := (*[tileColumns]float64)(t.packedW[(k-first)*tileColumns:])
		tile := [tileColumns]float64(t.w[k*t.stride+j:])
		*packed = tile
		for i := end - j; i < tileColumns; i++ {
			packed[i] = 0
		}
	}
	return t.packedW
}
