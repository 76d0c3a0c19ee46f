package sparse

const (
	panelWidth    = 32  // columns eliminated one by one before the rest is updated
	minDepth      = 3   // fewer pivots update faster one at a time than through the tile kernel
	unpackedOrder = 96  // up to this order it does not pay to pack L for that kernel
	blockRows     = 512 // of packed L, which stay in the cache from strip to strip
)

// reservePanel makes room for a panel of the given number of pivots.
func (t *triangle) reservePanel(width int) { t.w = resized(t.w, width*t.stride+tileColumns) }

// scaled returns the column of LD for the panel's k-th pivot.
func (t *triangle) scaled(k int) []float64 { return t.w[k*t.stride : (k+1)*t.stride] }

// updateWithin applies the pivots first ≤ k < last of the panel that starts at
// column panel to the few columns from ≤ j < to.
func (t *triangle) updateWithin(panel, first, last, from, to int) {
	if last-first < minDepth {
		for k := first; k < last; k++ {
			rankOne(t.a, t.column(k), t.scaled(k-panel), from, to)
		}
		return
	}
	t.packedW = resized(t.packedW, tileColumns*(last-first))
	for j := from; j < to; j += tileColumns {
		row := j &^ (tileRows - 1)
		inPlace := tiling{count: t.tilesFrom(row), tile: tileRows, step: t.stride}
		t.packW(t.packedW, first-panel, j, to)
		strip(t.a[j*t.stride+row:], t.stride, t.a[first*t.stride+row:], inPlace, t.packedW)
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
	t.packedW = resized(t.packedW, roundUp(t.order-end, tileColumns)*depth)
	packTiles(t.packedL, t.a[first*t.stride+top:], t.stride, t.tilesFrom(top), depth)
	if t.worthSharing(t.order - end) {
		t.share(end, t.order, func(from, to int) { t.updatePacked(depth, end, from, to) })
		return
	}
	for j := end; j < t.order; j += taskColumns {
		t.updatePacked(depth, end, j, min(j+taskColumns, t.order))
	}
}

// updatePacked does the share of updateBeyond in the columns from ≤ j < to.
func (t *triangle) updatePacked(depth, end, from, to int) {
	w := func(j int) []float64 { return t.packedW[(j-end)*depth:][:tileColumns*depth] }
	for j := from; j < to; j += tileColumns {
		t.packW(w(j), 0, j, t.order)
	}
	top := end &^ (tileRows - 1)
	for block := from &^ (tileRows - 1); block < t.order; block += blockRows {
		beyond := max(0, t.tilesFrom(block+blockRows))
		for j := from; j < to; j += tileColumns {
			row := max(block, j&^(tileRows-1))
			packed := tiling{count: t.tilesFrom(row) - beyond, tile: depth * tileRows, step: tileRows}
			strip(t.a[j*t.stride+row:], t.stride, t.packedL[(row-top)*depth:], packed, w(j))
		}
	}
}

func (t *triangle) tilesFrom(row int) int { return (t.order - row + tileRows - 1) / tileRows }

// packTiles copies depth columns of a, stride apart, so that each tile is contiguous.
func packTiles(packed, a []float64, stride, tiles, depth int) {
	for k := range depth {
		for i := range tiles {
			tile := [tileRows]float64(a[k*stride+i*tileRows:]) // a copy through a variable is inlined
			*(*[tileRows]float64)(packed[(i*depth+k)*tileRows:]) = tile
		}
	}
}

// packW fills packed with tileColumns rows, from row j on, of the panel's columns
// of LD from first on. Rows from end on count as zero.
func (t *triangle) packW(packed []float64, first, j, end int) {
	for at := first*t.stride + j; len(packed) >= tileColumns; at, packed = at+t.stride, packed[tileColumns:] {
		tile := [tileColumns]float64(t.w[at:])
		*(*[tileColumns]float64)(packed) = tile
		for i := end - j; i < tileColumns; i++ {
			packed[i] = 0
		}
	}
}
