package expr

import "slices"

const (
	minBatch       = 8   // fewer rows of one shape are computed one by one
	maxBatch       = 512 // keeps the values being summed in the fastest cache
	minPulledBatch = 256 // fewer rows are differentiated one by one
)

// A batch is a stretch of rows. If they have one shape, that is, the same
// weights in the same order, it lists their slots by column and computes one
// entry of all its rows at a time.
type batch struct {
	from, to  int32
	constants []float64
	columns   []int32 // one for each linear entry, two for each other; nil for mixed rows
}

func (p *Program) findBatches() {
	for from := int32(0); int(from) < p.nRows; {
		to := from + 1
		for int(to) < p.nRows && to-from < maxBatch && p.sameShape(from, to) {
			to++
		}
		switch last := len(p.batches) - 1; {
		case to-from >= minBatch:
			p.batches = append(p.batches, p.newBatch(from, to))
		case last >= 0 && p.batches[last].columns == nil:
			p.batches[last].to = to
		default:
			p.batches = append(p.batches, batch{from: from, to: to})
		}
		from = to
	}
}

func (p *Program) sameShape(k, l int32) bool {
	linearK, productsK, differencesK := p.entries(k)
	linearL, productsL, differencesL := p.entries(l)
	samePair := func(s, t pairEntry) bool { return s.weight == t.weight }
	return slices.EqualFunc(linearK, linearL, func(s, t linearEntry) bool { return s.weight == t.weight }) &&
		slices.EqualFunc(productsK, productsL, samePair) && slices.EqualFunc(differencesK, differencesL, samePair)
}

func (p *Program) newBatch(from, to int32) batch {
	linear, products, differences := p.entries(from)
	rows, width := int(to-from), len(linear)+2*len(products)+2*len(differences)
	b := batch{from, to, make([]float64, rows), make([]int32, rows*width)}
	for row := range rows {
		b.constants[row] = p.forms[int(from)+row].constant
		at := row
		p.formInputs(from+int32(row), func(slot int32) {
			b.columns[at] = slot
			at += rows
		})
	}
	return b
}

// run writes the values of the batch's rows into their places in c.
func (b *batch) run(c []float64, e *evaluator) {
	if b.columns == nil {
		for k := b.from; k < b.to; k++ {
			c[k] = e.formValue(k)
		}
		return
	}
	dst, columns := c[b.from:b.to], b.columns
	copy(dst, b.constants)
	linear, products, differences := e.entries(b.from)
	for _, t := range linear {
		addLinearColumn(dst, t.weight, e.u, columns)
		columns = columns[len(dst):]
	}
	for _, t := range products {
		addProductColumn(dst, t.weight, e.u, columns, columns[len(dst):])
		columns = columns[2*len(dst):]
	}
	for _, t := range differences {
		addDifferenceColumn(dst, t.weight, e.u, columns, columns[len(dst):])
		columns = columns[2*len(dst):]
	}
}

// pull adds the derivatives of the batch's rows, weighted by y, to the adjoints.
// It goes by columns only if no row is to be skipped.
func (b *batch) pull(y []float64, e *evaluator) {
	y, columns := y[b.from:b.to], b.columns
	linear, products, differences := e.entries(b.from)
	if columns == nil || len(y) < minPulledBatch || len(differences) > 0 || slices.Contains(y, 0) {
		for k, w := range y {
			if w != 0 {
				e.pullForm(b.from+int32(k), w)
			}
		}
		return
	}
	for _, t := range linear {
		pullLinearColumn(e.adjoint, t.weight, y, columns)
		columns = columns[len(y):]
	}
	for _, t := range products {
		pullProductColumn(e.adjoint, t.weight, y, e.u, columns, columns[len(y):])
		columns = columns[2*len(y):]
	}
}

// The column loops stay out of line so that each has the registers to itself.

//go:noinline
func addLinearColumn(dst []float64, weight float64, u []float64, is []int32) {
	for k, i := range is[:len(dst)] {
		dst[k] += weight * u[i]
	}
}

//go:noinline
func addProductColumn(dst []float64, weight float64, u []float64, is, js []int32) {
	is, js = is[:len(dst)], js[:len(dst)]
	for k := range dst {
		dst[k] += weight * u[is[k]] * u[js[k]]
	}
}

//go:noinline
func addDifferenceColumn(dst []float64, weight float64, u []float64, is, js []int32) {
	is, js = is[:len(dst)], js[:len(dst)]
	for k := range dst {
		d := u[is[k]] - u[js[k]]
		dst[k] += weight * d * d
	}
}

// Neighbouring rows often share their first slot. Summing its adjoint in a
// register spares each addition the wait for the one before it to be stored.

//go:noinline
func pullLinearColumn(adjoint []float64, weight float64, y []float64, is []int32) {
	shared, sum := is[0], 0.0
	for k, i := range is[:len(y)] {
		if i != shared {
			adjoint[shared] += weight * sum
			shared, sum = i, 0
		}
		sum += y[k]
	}
	adjoint[shared] += weight * sum
}

//go:noinline
func pullProductColumn(adjoint []float64, weight float64, y, u []float64, is, js []int32) {
	is, js, adjoint = is[:len(y)], js[:len(y)], adjoint[:len(u)]
	for k := 0; k < len(y); {
		i, sum := is[k], 0.0
		for factor := weight * u[i]; k < len(y) && is[k] == i; k++ {
			j := js[k]
			sum += y[k] * u[j]
			adjoint[j] += y[k] * factor
		}
		adjoint[i] += weight * sum
	}
}
