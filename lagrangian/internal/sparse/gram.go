package sparse

import "slices"

// A Gram forms the lower triangle of Σ wₖaₖaₖᵀ, for dense vectors aₖ, with the
// factorization's kernel. Its storage is that of the vectors, and is reused.
type Gram struct {
	order, stride int
	vectors       []float64 // stride apart
	packed, rows  []float64
}

// Reset makes room for count vectors of the given order, all zero.
func (g *Gram) Reset(order, count int) {
	g.order, g.stride = order, roundUp(order, tileRows)
	sized := func(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }
	g.vectors = sized(g.vectors, count*g.stride)
	g.packed = sized(g.packed, count*tileColumns)
	g.rows = sized(g.rows, tileColumns*g.stride)
	clear(g.vectors)
}

// Vector returns aₖ, for the caller to fill.
func (g *Gram) Vector(k int) []float64 { return g.vectors[k*g.stride:][:g.order] }

// EachRow calls visit on each row top ≤ i < bottom of the sum, up to its diagonal.
func (g *Gram) EachRow(weights []float64, top, bottom int, visit func(i int, row []float64)) {
	for from := top - top%tileColumns; from < bottom; from += tileColumns {
		for k, w := range weights {
			for j, v := range g.vectors[k*g.stride+from:][:tileColumns] {
				g.packed[k*tileColumns+j] = -w * v
			}
		}
		length := roundUp(from+tileColumns, tileRows)
		clear(g.rows[:tileColumns*length])
		strip(g.rows, length, g.vectors, tiling{count: length / tileRows, tile: tileRows, step: g.stride}, g.packed)
		for i := max(from, top); i < min(from+tileColumns, bottom); i++ {
			visit(i, g.rows[(i-from)*length:][:i+1])
		}
	}
}
