package sparse

import (
	"context"
	"math"
)

const (
	// A pivot whose multipliers stay below this is taken without a look at others.
	harmlessGrowth = 10
	// In a large matrix the next pivot in order may have these, which is MA57's default threshold of 0.01.
	inOrderGrowth = 100

	// A number below this fraction of the terms that were summed to make it is
	// taken for rounding error; below the second, its sign is in some doubt.
	noiseLevel = 0x1p-50
	doubtLevel = 0x1p-44

	// In the scaled matrix, only loose pivoting makes such a sum this large.
	inflatedMass = 1e4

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

	// Columns of the panel from current on lack the updates of the pivots from owed on.
	current, owed int

	// mass[i] is the sum of the magnitudes that went into the diagonal entry of
	// row i. Entry (i, j) has an error near ε√(massᵢ massⱼ).
	mass []float64

	maxGrowth   float64 // the largest multiplier allowed
	easyGrowth  float64 // a pivot within this is taken without a look at others
	maxNegative int     // elimination stops at more negative pivots than this
	large       bool    // pivots are tried in order before the panel is searched
	blocks      []block // of D⁻¹, one for each pivot of the part's fronts so far
	tally
}

// A block holds one column of the block diagonal matrix D⁻¹. Only the first
// column of a 2×2 block has an entry below.
type block struct{ diagonal, below float64 }

// eliminate takes as many stable pivots as it can find among the fully summed
// rows and leaves their Schur complement in the rest of the front. If it must
// finish, it counts the rows that remain as zero pivots.
func (f *front) eliminate(ctx context.Context, mustFinish bool) {
	f.done, f.end = 0, 0
	for untried := f.summed; f.end < f.summed; {
		f.first, f.end = f.done, min(f.end+panelWidth, f.summed)
		f.factorPanel()
		f.tooNegative = f.inertia.Negative > f.maxNegative
		if f.stopped = f.tooNegative || ctx.Err() != nil; f.stopped {
			return
		}
		if f.order > unblockedOrder {
			f.updateBeyond(f.first, f.done, f.end)
		}
		// Columns that failed stay in the next panel, unless they would crowd it.
		if f.end-f.done > panelWidth/2 && f.end < untried {
			for c := f.done; c < f.end && f.end < untried; c++ {
				untried--
				f.swap(c, untried)
			}
			f.end = f.done
		}
	}
	for mustFinish && f.done < f.summed {
		f.skipPivot()
	}
}

// factorPanel goes round the panel until every column left has failed in turn.
func (f *front) factorPanel() {
	f.reservePanel(f.end - f.first)
	unblocked := f.order <= unblockedOrder
	if f.current = f.end; unblocked {
		f.current = f.order // each pivot updates the whole front at once
	}
	for c, failures := f.done, 0; failures < f.end-f.done; {
		switch {
		case c != f.done:
		case unblocked:
			if f.takePlainPivots(); f.done == f.end {
				return
			} else if f.done > c {
				c, failures = f.done, 0
			}
		case f.current == f.end:
			f.current, f.owed = min(c+tileColumns, f.end), c
		}
		if f.tryPivot(c) {
			failures = 0
		} else {
			failures++
		}
		if c = max(c+1, f.done); c >= f.end {
			c = f.done
		}
	}
}

// bringUp makes the columns of the panel up to c current. While pivots come in
// order, the others can wait and get their updates together, which is faster.
func (f *front) bringUp(c int) {
	if c < f.current {
		return
	}
	to := min(f.end, f.current+roundUp(c+1-f.current, tileColumns))
	f.updateWithin(f.first, f.owed, f.done, f.current, to)
	f.current = to
}

// tryPivot eliminates column c, its strongest neighbor r in the panel, or the two
// as a block, whichever gives the smallest multipliers, if those are acceptable.
func (f *front) tryPivot(c int) bool {
	f.bringUp(c)
	inC := f.largestOffDiagonal(c)
	single := f.growth(c, inC)
	if single <= f.easyGrowth {
		f.pivotOn(c)
		return true
	}
	if f.large && c == f.done && f.tryNextPair(inC) {
		return true
	}
	f.bringUp(f.end - 1)
	if f.negligibleColumn(c) {
		f.swap(f.done, c)
		f.skipPivot()
		clear(f.scaled(f.done - 1 - f.first))
		return true
	}
	other, pair := math.Inf(1), math.Inf(1)
	r := f.partner(c)
	if r != none {
		inR := f.largestOffDiagonal(r)
		if other = f.growth(r, inR); other > harmlessGrowth {
			pair = f.pairGrowth(c, r, inC, inR)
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

// tryNextPair eliminates the next two columns as a block, if that is easy. It
// needs no exchange, and no update of the whole panel.
func (f *front) tryNextPair(inFirst float64) bool {
	c := f.done
	if c+1 == f.end {
		return false
	}
	f.bringUp(c + 1)
	if !(f.pairGrowth(c, c+1, inFirst, f.largestOffDiagonal(c+1)) <= f.easyGrowth) {
		return false
	}
	f.pivotOnPair(c, c+1)
	return true
}

// noise estimates the rounding error in the diagonal entry c.
func (f *front) noise(c int) float64 { return noiseLevel*f.mass[c] + smallestPivot }

// largestOffDiagonal measures what is left of row and column c.
func (f *front) largestOffDiagonal(c int) float64 {
	largest := largestMagnitude(f.a[c*f.stride+c+1 : c*f.stride+f.order])
	for j := f.done; j < c; j++ {
		largest = larger(largest, f.a[j*f.stride+c])
	}
	return largest
}

// growth returns the largest multiplier that the 1×1 pivot c would give.
func (f *front) growth(c int, largest float64) float64 {
	pivot := math.Abs(f.a[c*f.stride+c])
	if pivot <= f.noise(c) {
		return math.Inf(1)
	}
	return largest / pivot
}

// pairGrowth bounds the multipliers that the 2×2 pivot in rows c and r would
// give, from the largest entries of those rows.
func (f *front) pairGrowth(c, r int, inC, inR float64) float64 {
	cc, cr, rr := f.at(c, c), f.at(c, r), f.at(r, r)
	det := math.Abs(cc*rr - cr*cr)
	cc, cr, rr = math.Abs(cc), math.Abs(cr), math.Abs(rr)
	nc, nr := f.noise(c), f.noise(r)
	// A determinant that cancels is inaccurate, and then a 1×1 pivot is as good.
	if det < cr*cr/2 || det <= nc*rr+nr*cc+2*cr*math.Sqrt(nc*nr)+smallestPivot {
		return math.Inf(1)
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
		if v := f.at(i, c); v != 0 && i != c && math.Abs(v) > math.Sqrt(noise)*math.Sqrt(f.noise(i)) {
			return false
		}
	}
	return true
}
