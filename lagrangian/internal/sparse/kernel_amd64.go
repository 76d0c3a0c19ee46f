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

func strip(c []float64, stride int, a, b []float64) {
	if !useAVX2 {
		stripGo(c, stride, a, b)
		return
	}
	depth := len(b) / tileColumns
	rows := len(a) / depth
	_ = c[(tileColumns-1)*stride+rows-1]
	stripAVX2(&c[0], &a[0], &b[0], stride, rows/tileRows, depth)
}

//go:noescape
func rankOneAVX2(c, l, w *float64, stride, from, to int)

//go:noescape
func stripAVX2(c, a, b *float64, stride, tiles, depth int)
