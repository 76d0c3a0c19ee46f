package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// A fit is the sign-constrained least-squares problem
//
//	minimize ‖target + Σ yᵢaᵢ‖² + Σ (tᵢyᵢ)²  with yᵢ ≥ 0 unless free[i],
//
// for rows aᵢ of length at most about 1. With tᵢ the error in aᵢ, the ridge keeps
// y from using a difference of rows that is no more than their errors.
type fit struct {
	*matrix
	target []float64
	free   []bool
	ridge  []float64
}

func (f *fit) residual(y []float64) []float64 {
	r := slices.Clone(f.target)
	for i, g := range f.rows {
		g.addTo(r, y[i])
	}
	return r
}

// slack returns ‖t∘y‖, the part of a residual that the errors in the rows explain.
func (f *fit) slack(y []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(y)), f.ridge, y), 2)
}

func (f *fit) cost(y []float64) float64 { return math.Hypot(floats.Norm(f.residual(y), 2), f.slack(y)) }

// solves reports whether no change of one weight could lower the cost by much.
func (f *fit) solves(y []float64) bool {
	const much = 0.1
	r, cost := f.residual(y), f.cost(y)
	for i, g := range f.rows {
		slope := (g.dot(r) + f.ridge[i]*f.ridge[i]*y[i]) / math.Hypot(1, f.ridge[i])
		if slope < -much*cost || slope > much*cost && (f.free[i] || y[i] > much*cost) {
			return false
		}
	}
	return true
}

// nnls is the active-set method of Lawson and Hanson, with rows entering in blocks.
func (b algebra) nnls(f *fit) []float64 {
	y, passive := make([]float64, len(f.rows)), slices.Repeat([]bool{true}, len(f.rows))
	b.moveToFaceMinimizer(f, y, passive)
	for {
		r, cost := f.residual(y), f.cost(y)
		rounding, entered := 4*epsilon*(floats.Norm(f.target, 2)+nlp.SupNorm(y)), false
		for i, g := range f.rows {
			if !passive[i] && g.dot(r) < -rounding {
				passive[i], entered = true, true
			}
		}
		if !entered {
			return y
		}
		next := slices.Clone(y)
		if b.moveToFaceMinimizer(f, next, passive); f.cost(next) >= cost {
			return y
		}
		y = next
	}
}

// moveToFaceMinimizer moves y toward the minimizer over the passive rows, and drops those
// that reach zero on the way, until it arrives.
func (b algebra) moveToFaceMinimizer(f *fit, y []float64, passive []bool) {
	for {
		goal, step := b.leastSquares(f, passive), 1.0
		reach := func(i int) float64 {
			if !passive[i] || f.free[i] || goal[i] >= 0 {
				return math.Inf(1)
			}
			return y[i] / (y[i] - goal[i])
		}
		for i := range y {
			step = min(step, reach(i))
		}
		arrived := true
		for i := range y {
			if reach(i) <= step {
				y[i], passive[i], arrived = 0, false, false
			} else {
				y[i] += step * (goal[i] - y[i])
			}
		}
		if arrived {
			copy(y, goal) // which the step, from a large y, may have missed in the last digits
			return
		}
	}
}

// leastSquares minimizes over the passive rows with no regard to signs.
func (b algebra) leastSquares(f *fit, passive []bool) []float64 {
	var chosen []int
	for i, in := range passive {
		if in {
			chosen = append(chosen, i)
		}
	}
	y := make([]float64, len(f.rows))
	if len(chosen) == 0 {
		return y
	}
	solve := b.bySparseLDL
	if f.isDense() && denseCost(len(chosen), len(chosen)+len(f.target)) <= 2*denseLimit {
		solve = b.byQR
	}
	for k, v := range solve(f, chosen) {
		y[chosen[k]] = v
	}
	if !nlp.Finite(y...) {
		panic(overspent{})
	}
	return y
}

// byQR solves [Aᵀ; T]y ≈ [−target; 0].
func (b algebra) byQR(f *fit, chosen []int) []float64 {
	p, q := len(chosen), len(f.target)
	b.spend(denseCost(p, p+q))
	stacked, rhs := make([]float64, (q+p)*p), make([]float64, q+p)
	for k, i := range chosen {
		for at, j := range f.rows[i].columns {
			stacked[j*p+k] = f.rows[i].mid[at]
		}
		stacked[(q+k)*p+k] = max(f.ridge[i], epsilon)
	}
	floats.AddScaled(rhs[:q], -1, f.target)
	const blockSize = 33
	work := make([]float64, blockSize*(p+1))
	gonum.Implementation{}.Dgels('N', q+p, p, 1, stacked, p, rhs, 1, work, len(work))
	return rhs[:p]
}

// bySparseLDL solves [αI, Aᵀ; A, −T²/α][−r/α; y] = [−target; 0], where a small α
// keeps the condition number of A from being squared.
func (b algebra) bySparseLDL(f *fit, chosen []int) []float64 {
	const alpha = 1e-5
	q := len(f.target)
	s := &system{order: q}
	for j := range q {
		s.add(j, j, alpha)
	}
	for _, i := range chosen {
		t := max(f.ridge[i], sparseRounding)
		s.addRow(f.rows[i], -t*t/alpha)
	}
	solution := make([]float64, s.order)
	floats.AddScaled(solution[:q], -1, f.target)
	b.factor(s).Solve(solution, solution)
	return solution[q:]
}
