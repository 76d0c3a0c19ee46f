package sparse

import (
	"slices"
	"sync/atomic"

	"github.com/auglag/auglag/lagrangian/internal/threads"
)

const (
	unblockedOrder = 40  // up to this order the tile kernel does not pay
	shortColumns   = 128 // nor, up to this one, does a call of copy for each column
	sharedOrder    = 320 // up to this one, nor does waking another thread
	taskColumns    = 32  // that a thread takes at a time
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

	idle *atomic.Int32 // threads that are free to help
}

// resized returns a slice of length n, in the storage of s if that is large
// enough. Its contents are unspecified.
func resized[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return slices.Grow(s[:0], n)[:n]
}

// worthSharing reports whether work on a triangle of the given order should go through share.
func (t *triangle) worthSharing(order int) bool { return order > sharedOrder && t.idle.Load() > 0 }

// share does the columns first ≤ j < end, some at a time, with the idle threads' help.
func (t *triangle) share(first, end int, do func(from, to int)) {
	helpers := t.idle.Swap(0)
	defer t.idle.Add(helpers)
	threads.For(1+int(helpers), (end-first+taskColumns-1)/taskColumns, func(_, task int) {
		from := first + task*taskColumns
		do(from, min(from+taskColumns, end))
	})
}

// layout returns the stride of a triangle and the number of columns that it stores.
func layout(order int) (stride, columns int) {
	if order <= unblockedOrder {
		return roundUp(order, lanes), order
	}
	// An odd number of cache lines keeps a row from falling into one cache set.
	return roundUp(order, tileRows) | tileRows, order + tileColumns
}

// reset makes t the zero matrix of the given order.
func (t *triangle) reset(order int) {
	stride, columns := layout(order)
	t.order, t.stride, t.a = order, stride, resized(t.a, stride*columns)
	switch {
	case order <= unblockedOrder:
		clear(t.a)
	case t.worthSharing(order):
		t.share(0, order, t.clearColumns)
	default:
		t.clearColumns(0, order)
	}
}

func (t *triangle) clearColumns(from, to int) {
	for j := from; j < to; j++ {
		clear(t.column(j)[j&^(tileRows-1):])
	}
}

func (t *triangle) column(j int) []float64 { return t.a[j*t.stride : (j+1)*t.stride] }

// at returns the entry (i, j), from either half.
func (t *triangle) at(i, j int) float64 { return t.a[min(i, j)*t.stride+max(i, j)] }

// add adds a packed triangle to the given rows and columns, which increase.
func (t *triangle) add(rows []int32, values []float64) {
	if t.worthSharing(len(rows)) {
		t.share(0, len(rows), func(from, to int) { t.addColumns(rows, values, from, to) })
	} else {
		t.addColumns(rows, values, 0, len(rows))
	}
}

func (t *triangle) addColumns(rows []int32, values []float64, from, to int) {
	addPacked(t.a, t.stride, rows[from:], values[len(values)-packedSize(len(rows)-from):], to-from)
}

// pack copies the first done columns to lower, without the diagonal, and the others to rest.
func (t *triangle) pack(lower, rest []float64, done int) {
	switch {
	case t.order <= shortColumns:
		if done > 0 {
			packShort(lower, t.a[1:], t.stride, t.order-1, done)
		}
		if done < t.order {
			packShort(rest, t.a[done*(t.stride+1):], t.stride, t.order-done, t.order-done)
		}
	case t.worthSharing(t.order):
		t.share(0, t.order, func(from, to int) { t.packColumns(lower, rest, done, from, to) })
	default:
		t.packColumns(lower, rest, done, 0, t.order)
	}
}

func (t *triangle) packColumns(lower, rest []float64, done, from, to int) {
	if from < done {
		packGo(lower[frontEntries(from, t.order-from):], t.a[from*(t.stride+1)+1:], t.stride, t.order-from-1, min(done, to)-from)
	}
	if from = max(from, done); from < to {
		packGo(rest[len(rest)-packedSize(t.order-from):], t.a[from*(t.stride+1):], t.stride, t.order-from, to-from)
	}
}
