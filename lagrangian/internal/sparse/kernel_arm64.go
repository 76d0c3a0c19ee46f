//go:build !noasm

package sparse

// Every arm64 processor has NEON.

func rankOne(c, l, w []float64, from, to int) {
	if from < to {
		_, _ = c[to*len(l)-1], w[to-1] // the assembly checks no bounds
		rankOneNEON(&c[0], &l[0], &w[0], len(l), from, to)
	}
}

func strip(c []float64, stride int, a []float64, at tiling, b []float64) {
	stripNEON(&c[0], &a[0], &b[0], stride, at.count, at.tile, at.step, at.checkedDepth(c, stride, a, b))
}

func multipliers(l, w, mass []float64, reciprocal float64) {
	if n := len(l) &^ (lanes - 1); n >= shortVector {
		rest := len(l) - n
		multipliersNEON(&l[rest], &w[rest:len(l)][0], &mass[rest:len(l)][0], n, reciprocal)
		l = l[:rest]
	}
	multipliersGo(l, w, mass, reciprocal)
}

func largestMagnitude(x []float64) float64 {
	if len(x) >= shortVector {
		return largestMagnitudeNEON(&x[0], len(x))
	}
	return largestMagnitudeGo(x)
}

//go:noescape
func rankOneNEON(c, l, w *float64, stride, from, to int)

//go:noescape
func stripNEON(c, a, b *float64, stride, tiles, tile, step, depth int)

//go:noescape
func multipliersNEON(l, w, mass *float64, n int, reciprocal float64)

//go:noescape
func largestMagnitudeNEON(x *float64, n int) float64
