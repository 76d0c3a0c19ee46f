//go:build !noasm

package sparse

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F
)

func rankOne(c, l, w []float64, from, to int) {
	switch {
	case from >= to:
	case useAVX512 && len(l) > unblockedOrder: // the stride is then a multiple of 8
		_, _ = c[to*len(l)-1], w[to-1]
		rankOneAVX512(&c[0], &l[0], &w[0], len(l), from, to)
	case useAVX2:
		_, _ = c[to*len(l)-1], w[to-1] // the assembly checks no bounds
		rankOneAVX2(&c[0], &l[0], &w[0], len(l), from, to)
	default:
		rankOneGo(c, l, w, from, to)
	}
}

func strip(c []float64, stride int, a []float64, at tiling, b []float64) {
	switch depth := at.checkedDepth(c, stride, a, b); {
	case useAVX512:
		stripAVX512(&c[0], &a[0], &b[0], stride, at.count, at.tile, at.step, depth)
	case useAVX2:
		stripAVX2(&c[0], &a[0], &b[0], stride, at.count, at.tile, at.step, depth)
	default:
		stripGo(c, stride, a, at, b)
	}
}

func multipliers(l, w, mass []float64, reciprocal float64) {
	if n := len(l) &^ (lanes - 1); n >= shortVector && useAVX2 {
		rest := len(l) - n
		multipliersAVX2(&l[rest], &w[rest:len(l)][0], &mass[rest:len(l)][0], n, reciprocal)
		l = l[:rest]
	}
	multipliersGo(l, w, mass, reciprocal)
}

func pairMultipliers(l1, l2, w1, w2, mass []float64, d *pairPivot) {
	if end, rest := len(l1), len(l1)%lanes; end >= 2*lanes && useAVX2 {
		pairMultipliersAVX2(&l1[rest], &l2[rest:end][0], &w1[rest:end][0], &w2[rest:end][0], &mass[rest:end][0], end-rest, d)
		l1 = l1[:rest]
	}
	pairMultipliersGo(l1, l2, w1, w2, mass, d)
}

func addPacked(c []float64, stride int, rows []int32, values []float64, columns int) {
	if !useAVX2 {
		addPackedGo(c, stride, rows, values, columns)
		return
	}
	_, _, _ = c[int(rows[len(rows)-1])*(stride+1)], rows[columns-1], values[packedSize(len(rows))-1]
	addPackedAVX2(&c[0], stride, &rows[0], len(rows), &values[0], columns)
}

// A pivot is plain if |pivot| > ofMass·mass + least and no entry below it exceeds growth·|pivot|.
type plainTest struct{ growth, ofMass, least float64 }

// takePlainPivots eliminates the next columns of an unblocked front for as long as
// tryPivot would clearly take them at once. The result is the same, without the calls.
func (f *front) takePlainPivots() {
	if !useAVX2 || cap(f.mass) < f.stride || cap(f.blocks)-len(f.blocks) < f.end-f.done {
		return
	}
	test := plainTest{0.999 * f.easyGrowth, 2 * doubtLevel, 2 * smallestPivot}
	_, _ = f.a[f.order*f.stride-1], f.w[f.stride-1]
	old := len(f.blocks)
	done, negative := plainPivotsAVX2(&f.a[0], &f.w[0], &f.mass[0], &f.blocks[:old+1][old], f.stride, f.order, f.done, f.end, &test)
	f.inertia.Positive += done - f.done - negative
	f.inertia.Negative += negative
	f.blocks, f.done = f.blocks[:old+done-f.done], done
}

// packShort is packGo for short columns. It copies whole vectors, so it may
// overwrite the spare capacity of packed.
func packShort(packed, a []float64, stride, length, columns int) {
	last := length - columns + 1
	if !useAVX2 || columns == 0 || cap(packed) < packedSize(length)-packedSize(last-1)+lanes || cap(a) < (columns-1)*(stride+1)+last+lanes {
		packGo(packed, a, stride, length, columns)
		return
	}
	packAVX2(&packed[:1][0], &a[:1][0], stride, length, columns)
}

func forwardDense(y, lower []float64, pivots int) {
	if !useAVX2 {
		forwardDenseGo(y, lower, pivots)
		return
	}
	_, _ = y[pivots-1], lower[frontEntries(pivots, len(y)-pivots)-1]
	forwardAVX2(&y[0], &lower[0], len(y), pivots)
}

func backwardDense(y, lower []float64, pivots int) {
	if !useAVX2 {
		backwardDenseGo(y, lower, pivots)
		return
	}
	entries := frontEntries(pivots, len(y)-pivots)
	_, _ = y[pivots-1], lower[entries-1]
	backwardAVX2(&y[0], &lower[0], len(y), pivots, entries)
}

func largestMagnitude(x []float64) float64 {
	if len(x) >= shortVector && useAVX2 {
		return largestMagnitudeAVX2(&x[0], len(x))
	}
	return largestMagnitudeGo(x)
}

//go:noescape
func rankOneAVX2(c, l, w *float64, stride, from, to int)

//go:noescape
func stripAVX2(c, a, b *float64, stride, tiles, tile, step, depth int)

//go:noescape
func multipliersAVX2(l, w, mass *float64, n int, reciprocal float64)

//go:noescape
func largestMagnitudeAVX2(x *float64, n int) float64

//go:noescape
func pairMultipliersAVX2(l1, l2, w1, w2, mass *float64, n int, d *pairPivot)

//go:noescape
func addPackedAVX2(c *float64, stride int, rows *int32, n int, values *float64, columns int)

//go:noescape
func plainPivotsAVX2(a, w, mass *float64, blocks *block, stride, order, from, to int, test *plainTest) (done, negative int)

//go:noescape
func packAVX2(packed, a *float64, stride, length, columns int)

//go:noescape
func forwardAVX2(y, lower *float64, order, pivots int)

//go:noescape
func backwardAVX2(y, lower *float64, order, pivots, entries int)

//go:noescape
func rankOneAVX512(c, l, w *float64, stride, from, to int)

//go:noescape
func stripAVX512(c, a, b *float64, stride, tiles, tile, step, depth int)
