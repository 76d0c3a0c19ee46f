package sparse

import "slices"

const (
	panelWidth     = 32 // columns eliminated one by one before the rest is updated
	unblockedOrder = 40 // up to this order, packing for the tile kernel does not pay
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

// updateBeyond applies the pivots first ≤ k < last of a panel to the columns from end on.
func (t *triangle) updateBeyond(first, last, end int) {
	depth := last - first
	if t.order <= unblockedOrder || depth <= 2 {
		for k := range depth {
			rankOne(t.a, t.column(first+k), t.scaled(k), end, t.order)
		}
		return
	}
	if end == t.order {
		return
	}
	top, bottom := end&^(tileRows-1), roundUp(t.order, tileRows)
	t.packedL = resized(t.packedL, (bottom-top)*depth)
	for k := range depth {
		l := t.column(first + k)
		for i := top; i < bottom; i += tileRows {
			to, from := (*[tileRows]float64)(t.packedL[(i-top)*depth+k*tileRows:]), (*[tileRows]float64)(l[i:])
			tile := *from
			*to = tile
		}
	}
	t.packedW = resized(t.packedW, tileColumns*depth)
	for j := end; j < t.order; j += tileColumns {
		// Past the last row this picks up stray numbers, which go to spare columns.
		for k := range depth {
			tile := *(*[tileColumns]float64)(t.w[k*t.stride+j:][:tileColumns])
			*(*[tileColumns]float64)(t.packedW[k*tileColumns:]) = tile
		}
		row := j &^ (tileRows - 1)
		strip(t.a[j*t.stride+row:], t.stride, t.packedL[(row-top)*depth:], t.packedW)
	}
}
