//go:build !(amd64 || arm64) || noasm

package sparse

func rankOne(c, l, w []float64, from, to int) { rankOneGo(c, l, w, from, to) }

func strip(c []float64, stride int, a []float64, at tiling, b []float64) {
	stripGo(c, stride, a, at, b)
}

func multipliers(l, w, mass []float64, reciprocal float64) { multipliersGo(l, w, mass, reciprocal) }

func largestMagnitude(x []float64) float64 { return largestMagnitudeGo(x) }
