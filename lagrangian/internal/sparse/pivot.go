package sparse

import "math"

// swap exchanges the rows and columns p ≤ q, which must be current.
func (f *front) swap(p, q int) {
	if p == q {
		return
	}
	f.rows[p], f.rows[q] = f.rows[q], f.rows[p]
	f.mass[p], f.mass[q] = f.mass[q], f.mass[p]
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
	if f.mass[k] > inflatedMass && math.Abs(pivot) < doubtLevel*f.mass[k] {
		f.doubtful = true
	}
	reciprocal := 1 / pivot
	multipliers(l[k+1:f.order], w[k+1:], f.mass[k+1:], reciprocal)
	rankOne(f.a, l, w, k+1, f.current)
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
	m1, m2 := f.mass[k], f.mass[k+1]
	if max(m1, m2) > inflatedMass && math.Abs(det) < doubtLevel*(m1*math.Abs(c)+m2*math.Abs(a)+2*math.Abs(b)*math.Sqrt(m1*m2)) {
		f.doubtful = true
	}
	d := pairPivot{a, b, c, c / det, -b / det, a / det}
	pairMultipliers(l1[k+2:f.order], l2[k+2:], w1[k+2:], w2[k+2:], f.mass[k+2:], &d)
	l1[k+1] = 0
	rankOne(f.a, l1, w1, k+2, f.current)
	rankOne(f.a, l2, w2, k+2, f.current)
	f.blocks = append(f.blocks, block{d.i11, d.i21}, block{diagonal: d.i22})
	f.done += 2
}

// skipPivot counts the next column as zero. Solutions get a zero in its place.
func (f *front) skipPivot() {
	clear(f.column(f.done)[f.done:])
	f.inertia.Zero++
	f.doubtful = f.doubtful || f.mass[f.done] > inflatedMass
	f.blocks = append(f.blocks, block{})
	f.done++
}
