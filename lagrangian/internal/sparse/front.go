package sparse

import "math"

const (
	// A pivot whose multipliers stay below this is taken without a look at others.
	harmlessGrowth = 10

	// A number below this fraction of the terms that were summed to make it is
	// taken for rounding error; below the second, its sign is in some doubt.
	noiseLevel = 0x1p-50
	doubtLevel = 0x1p-42

	// The reciprocal of a smaller pivot would come close to overflow.
	smallestPivot = 1e-290
)

// A front is the dense matrix in which one supernode is eliminated. Its first
// rows are fully summed, so pivots may be chosen among them.
type front struct {
	triangle
	rows   []int32 // the row of the whole matrix for each row of the front
	summed int
	done   int // pivots eliminated so far
	first  int // the panel is the columns first ≤ j < end
	end    int

	// mass[i] is the sum of the magnitudes that went into the diagonal entry of
	// row i of the whole matrix. Entry (i, j) has an error near ε√(massᵢ massⱼ).
	mass []float64

	maxGrowth float64 // the largest multiplier allowed
	blocks    []block // of D⁻¹, one for each pivot of every front so far
	inertia   Inertia
	doubtful  bool // some pivot had few correct digits
}

// A block holds one column of the block diagonal matrix D⁻¹. Only the first
// column of a 2×2 block has an entry below.
type block struct{ diagonal, below float64 }

// eliminate takes as many stable pivots as it can find among the fully summed
// rows and leaves their Schur complement in the rest of the front. If it must
// finish, it counts the rows that remain as zero pivots.
func (f *front) eliminate(mustFinish bool) {
	f.done, f.end = 0, 0
	for f.end < f.summed {
		f.first, f.end = f.done, min(f.end+panelWidth, f.summed)
		f.reservePanel(f.end - f.first)
		// Go round the panel until every column left has failed in turn.
		for c, failures := f.done, 0; failures < f.end-f.done; {
			if f.tryPivot(c) {
				failures = 0
			} else {
				failures++
			}
			if c = max(c+1, f.done); c >= f.end {
				c = f.done
			}
		}
		f.updateBeyond(f.first, f.done, f.end)
	}
	for mustFinish && f.done < f.summed {
		f.skipPivot()
	}
}

// tryPivot eliminates column c, its strongest neighbour r in the panel, or the two
// as a block, whichever gives the smallest multipliers, if those are acceptable.
func (f *front) tryPivot(c int) bool {
	single := f.growth(c)
	if single <= harmlessGrowth {
		f.pivotOn(c)
		return true
	}
	if f.negligibleColumn(c) {
		f.swap(f.done, c)
		f.skipPivot()
		clear(f.scaled(f.done - 1 - f.first))
		return true
	}
	other, pair := math.Inf(1), math.Inf(1)
	r := f.partner(c)
	if r != none {
		if other = f.growth(r); other > harmlessGrowth {
			pair = f.pairGrowth(c, r)
		}
	}
	switch {
	case single <= f.maxGrowth && single <= other && single <= pair:
		f.pivotOn(c)
	case other <= f.maxGrowth && other <= pair:
		f.pivotOn(r)
	case pair <= f.maxGrowth:
		f.pivotOnPair(min(c, r), max(c, r))
	default:
		return false
	}
	return true
}

// noise estimates the rounding error in the diagonal entry c.
func (f *front) noise(c int) float64 { return noiseLevel*f.mass[f.rows[c]] + smallestPivot }

// growth returns the largest multiplier that the 1×1 pivot c would give.
func (f *front) growth(c int) float64 {
	column := f.column(c)
	pivot := math.Abs(column[c])
	if pivot <= f.noise(c) {
		return math.Inf(1)
	}
	largest := largestMagnitude(column[c+1 : f.order])
	for j := f.done; j < c; j++ {
		largest = larger(largest, f.a[j*f.stride+c])
	}
	return largest / pivot
}

// pairGrowth bounds the multipliers that the 2×2 pivot in rows c and r would give.
func (f *front) pairGrowth(c, r int) float64 {
	cc, cr, rr := f.at(c, c), f.at(c, r), f.at(r, r)
	det := math.Abs(cc*rr - cr*cr)
	cc, cr, rr = math.Abs(cc), math.Abs(cr), math.Abs(rr)
	nc, nr := f.noise(c), f.noise(r)
	// A determinant that cancels is inaccurate, and then a 1×1 pivot is as good.
	if det < cr*cr/2 || det <= nc*rr+nr*cc+2*cr*math.Sqrt(nc*nr)+smallestPivot {
		return math.Inf(1)
	}
	var inC, inR float64
	for i := f.done; i < f.order; i++ {
		if i != c && i != r {
			inC, inR = larger(inC, f.at(i, c)), larger(inR, f.at(i, r))
		}
	}
	return max(rr*inC+cr*inR, cr*inC+cc*inR) / det
}

// partner returns the row of the panel with the largest entry in column c, or none.
func (f *front) partner(c int) int {
	best, largest := none, 0.0
	for i := f.done; i < f.end; i++ {
		if v := math.Abs(f.at(i, c)); v > largest && i != c {
			best, largest = i, v
		}
	}
	return best
}

// negligibleColumn reports whether column c holds nothing but rounding error.
func (f *front) negligibleColumn(c int) bool {
	noise := f.noise(c)
	if math.Abs(f.at(c, c)) > noise {
		return false
	}
	for i := f.done; i < f.order; i++ {
		if math.Abs(f.at(i, c)) > math.Sqrt(noise)*math.Sqrt(f.noise(i)) && i != c {
			return false
		}
	}
	return true
}

// swap exchanges the rows and columns p ≤ q of the panel.
func (f *front) swap(p, q int) {
	if p == q {
		return
	}
	f.rows[p], f.rows[q] = f.rows[q], f.rows[p]
	for j := range p {
		column := f.column(j)
		column[p], column[q] = column[q], column[p]
	}
	left, right := f.column(p), f.column(q)
	left[p], right[q] = right[q], left[p]
	for i := p + 1; i < q; i++ {
		left[i], f.a[i*f.stride+q] = f.a[i*f.stride+q], left[i]
	}
	for i := q + 1; i < f.order; i++ {
		left[i], right[i] = right[i], left[i]
	}
}

// pivotOn eliminates column c.
func (f *front) pivotOn(c int) {
	k := f.done
	f.swap(k, c)
	l, w := f.column(k), f.scaled(k-f.first)
	pivot := l[k]
	if pivot > 0 {
		f.inertia.Positive++
	} else {
		f.inertia.Negative++
	}
	if math.Abs(pivot) < doubtLevel*f.mass[f.rows[k]] {
		f.doubtful = true
	}
	reciprocal := 1 / pivot
	rows, mass := f.rows[k+1:], f.mass
	multipliers, entries := l[k+1:][:len(rows)], w[k+1:][:len(rows)]
	for i, row := range rows {
		v := multipliers[i]
		multiplier := v * reciprocal
		entries[i], multipliers[i] = v, multiplier
		mass[row] += math.Abs(v * multiplier)
	}
	rankOne(f.a, l, w, k+1, f.end)
	f.blocks = append(f.blocks, block{diagonal: reciprocal})
	f.done++
}

// pivotOnPair eliminates the columns p < q as a 2×2 block.
func (f *front) pivotOnPair(p, q int) {
	k := f.done
	f.swap(k, p)
	f.swap(k+1, q)
	l1, l2 := f.column(k), f.column(k+1)
	w1, w2 := f.scaled(k-f.first), f.scaled(k+1-f.first)
	a, b, c := l1[k], l1[k+1], l2[k+1]
	det := a*c - b*b
	switch {
	case det < 0:
		f.inertia.Positive++
		f.inertia.Negative++
	case a > 0:
		f.inertia.Positive += 2
	default:
		f.inertia.Negative += 2
	}
	m1, m2 := f.mass[f.rows[k]], f.mass[f.rows[k+1]]
	if math.Abs(det) < doubtLevel*(m1*math.Abs(c)+m2*math.Abs(a)+2*math.Abs(b)*math.Sqrt(m1*m2)) {
		f.doubtful = true
	}
	i11, i21, i22 := c/det, -b/det, a/det
	for i := k + 2; i < f.order; i++ {
		u, v := l1[i], l2[i]
		x, y := i11*u+i21*v, i21*u+i22*v
		w1[i], w2[i], l1[i], l2[i] = u, v, x, y
		f.mass[f.rows[i]] += math.Abs(a*x*x) + math.Abs(2*b*x*y) + math.Abs(c*y*y)
	}
	l1[k+1] = 0
	rankOne(f.a, l1, w1, k+2, f.end)
	rankOne(f.a, l2, w2, k+2, f.end)
	f.blocks = append(f.blocks, block{i11, i21}, block{diagonal: i22})
	f.done += 2
}

// skipPivot counts the next column as zero. Solutions get a zero in its place.
func (f *front) skipPivot() {
	clear(f.column(f.done)[f.done:])
	f.inertia.Zero++
	f.blocks = append(f.blocks, block{})
	f.done++
}
