//go:build !noasm

package sparse

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func rankOne(c, l, w []float64, from, to int) {
	switch {
	case from >= to:
	case useAVX2:
		_, _ = c[to*len(l)-1], w[to-1] // the assembly checks no bounds
		rankOneAVX2(&c[0], &l[0], &w[0], len(l), from, to)
	default:
		rankOneGo(c, l, w, from, to)
	}
}

func strip(c []float64, stride int, a []float64, at tiling, b []float64) {
	if !useAVX2 {
		stripGo(c, stride, a, at, b)
		return
	}
	depth := len(b) / tileColumns
	_ = c[(tileColumns-1)*stride+at.count*tileRows-1]
	_ = a[(at.count-1)*at.tile+(depth-1)*at.step+tileRows-1]
	stripAVX2(&c[0], &a[0], &b[0], stride, at.count, at.tile, at.step, depth)
}

// Shorter vectors than this are not worth a call to assembly.
const shortVector = 16

func multipliers(l, w, mass []float64, reciprocal float64) {
	if n := len(l) &^ (lanes - 1); n >= shortVector && useAVX2 {
		rest := len(l) - n
		multipliersAVX2(&l[rest], &w[rest:len(l)][0], &mass[rest:len(l)][0], n, reciprocal)
		l = l[:rest]
	}
	multipliersGo(l, w, mass, reciprocal)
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
