package ipm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

const (
	// leastCurvature is the share of sᵀBs that Powell's damping keeps in sᵀg.
	leastCurvature = 0.2

	// memory is the number of steps that the limited-memory model keeps, in the usual range of 3 to 20.
	memory = 8
)

// damp moves g towards Bs until sᵀg ≥ 0.2·sᵀBs, which keeps B positive
// definite. It reports whether the pair is fit for an update.
func damp(s, g, bs []float64) bool {
	sg, sbs := floats.Dot(s, g), floats.Dot(s, bs)
	if !nlp.Finite(sg, sbs) || sbs <= 0 {
		return false
	}
	if sg < leastCurvature*sbs {
		t := (1 - leastCurvature) * sbs / (sbs - sg)
		floats.Scale(t, g)
		floats.AddScaled(g, 1-t, bs)
	}
	return floats.Dot(s, g) > 0
}

// secantScale returns sᵀg/sᵀs, the curvature met along s, or 0 if that is not positive.
func secantScale(s, g []float64) float64 {
	if scale := floats.Dot(s, g) / floats.Dot(s, s); scale > 0 && nlp.Finite(scale) {
		return min(max(scale, minScale), 1/minScale)
	}
	return 0
}

// bfgs is the damped update B ← B + ggᵀ/sᵀg − Bs(Bs)ᵀ/sᵀBs of a full matrix.
type bfgs struct {
	n     int
	b     []float64 // n×n
	bs    []float64
	fresh bool
}

func newBFGS(n int) *bfgs {
	q := &bfgs{n: n, b: make([]float64, n*n), bs: make([]float64, n)}
	q.forget()
	return q
}

func (q *bfgs) row(i int) []float64 { return q.b[i*q.n : (i+1)*q.n] }

func (*bfgs) border() int { return 0 }

func (q *bfgs) entries() (rows, columns []int) {
	for i := range q.n {
		for j := range i + 1 {
			rows, columns = append(rows, i), append(columns, j)
		}
	}
	return rows, columns
}

// fill leaves H out when the objective is: restoration is then Gauss-Newton.
func (q *bfgs) fill(dst []float64, weight float64, _ []float64) {
	for i := range q.n {
		floats.ScaleTo(dst[:i+1], weight, q.row(i)[:i+1])
		dst = dst[i+1:]
	}
}

func (q *bfgs) forget() {
	clear(q.b)
	for i := range q.n {
		q.row(i)[i] = 1
	}
	q.fresh = true
}

func (q *bfgs) update(s, g []float64) {
	if scale := secantScale(s, g); q.fresh && scale > 0 {
		floats.Scale(scale, q.b)
	}
	q.fresh = false
	for i := range q.n {
		q.bs[i] = floats.Dot(q.row(i), s)
	}
	if !damp(s, g, q.bs) {
		return
	}
	sg, sbs := floats.Dot(s, g), floats.Dot(s, q.bs)
	for i := range q.n {
		floats.AddScaled(q.row(i), g[i]/sg, g)
		floats.AddScaled(q.row(i), -q.bs[i]/sbs, q.bs)
	}
}

// limitedBFGS is the same update over the last few steps, unrolled as
// B = βI + UUᵀ − VVᵀ with uₖ = g/√(sᵀg) and vₖ = Bs/√(sᵀBs). It enters the
// Newton system as a border whose Schur complement is B:
//
//	[ βI   U   V ]
//	[ Uᵀ  −I   0 ]
//	[ Vᵀ   0   I ]
type limitedBFGS struct {
	n, offset  int // offset is the border's first row in the system
	beta       float64
	s, g, u, v [][]float64
}

func newLimitedBFGS(n, offset int) *limitedBFGS {
	q := &limitedBFGS{n: n, offset: offset, beta: 1}
	for range memory {
		q.u, q.v = append(q.u, make([]float64, n)), append(q.v, make([]float64, n))
	}
	return q
}

func (*limitedBFGS) border() int { return memory }

func (q *limitedBFGS) entries() (rows, columns []int) {
	for j := range q.n {
		rows, columns = append(rows, j), append(columns, j)
	}
	for i := q.offset; i < q.offset+2*memory; i++ {
		for j := range q.n {
			rows, columns = append(rows, i), append(columns, j)
		}
		rows, columns = append(rows, i), append(columns, i)
	}
	return rows, columns
}

func (q *limitedBFGS) fill(dst []float64, weight float64, _ []float64) {
	clear(dst)
	for j := range q.n {
		dst[j] = weight * q.beta
	}
	dst = dst[q.n:]
	for k := range memory {
		u, v := dst[:q.n+1], dst[q.n+1:2*q.n+2]
		if k < len(q.s) {
			floats.ScaleTo(u[:q.n], math.Sqrt(weight), q.u[k])
			floats.ScaleTo(v[:q.n], math.Sqrt(weight), q.v[k])
		}
		u[q.n], v[q.n] = -1, 1
		dst = dst[2*q.n+2:]
	}
}

func (q *limitedBFGS) forget() { q.s, q.g, q.beta = nil, nil, 1 }

// multiply writes Bs into dst, for the B of the first pairs steps.
func (q *limitedBFGS) multiply(dst, s []float64, pairs int) {
	floats.ScaleTo(dst, q.beta, s)
	for k := range pairs {
		floats.AddScaled(dst, floats.Dot(q.u[k], s), q.u[k])
		floats.AddScaled(dst, -floats.Dot(q.v[k], s), q.v[k])
	}
}

func (q *limitedBFGS) update(s, g []float64) {
	bs := make([]float64, q.n)
	q.multiply(bs, s, len(q.s))
	if secantScale(s, g) == 0 && !damp(s, g, bs) {
		return
	}
	q.beta = secantScale(s, g)
	if len(q.s) == memory {
		q.s, q.g = q.s[1:], q.g[1:]
	}
	copy(bs, s)
	q.s, q.g = append(q.s, bs), append(q.g, append([]float64(nil), g...))
	for k, s := range q.s {
		q.multiply(q.v[k], s, k)
		sbs := floats.Dot(s, q.v[k])
		if !(sbs > 0) {
			q.forget()
			return
		}
		floats.Scale(1/math.Sqrt(sbs), q.v[k])
		floats.ScaleTo(q.u[k], 1/math.Sqrt(floats.Dot(s, q.g[k])), q.g[k])
	}
}
