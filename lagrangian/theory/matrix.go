package theory

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

const (
	epsilon = 0x1p-52

	// margin is how many times its error bound a quantity must be to count as nonzero.
	margin = 2

	// The relative errors that the dense and the sparse factorizations may add.
	denseRounding, sparseRounding = 8 * epsilon, 1e-10

	// denseLimit is the most work that is given to one dense factorization.
	denseLimit = 6e7
)

// An algebra does linear algebra on gradients, and charges the work to its budget.
type algebra struct{ *budget }

// denseCost is the work of finding the singular values of a p×q matrix.
func denseCost(p, q int) float64 {
	least := float64(min(p, q))
	return callCost + (2*least+30)*float64(p)*float64(q) + 200*least*least
}

// A matrix holds gradients as rows, over the variables that they use.
type matrix struct {
	rows    []gradient
	columns []int     // the variable of each column
	units   []float64 // by which each column was divided
	// rowUnits are what equilibrate divided the rows by.
	rowUnits []float64
}

// compact renumbers the columns. Only the rows' column lists are new.
func compact(rows []gradient) *matrix {
	a := &matrix{rows: slices.Clone(rows), columns: variables(rows)}
	a.units = slices.Repeat([]float64{1}, len(a.columns))
	for i, g := range rows {
		a.rows[i].columns = make([]int, len(g.columns))
		for k, j := range g.columns {
			a.rows[i].columns[k], _ = slices.BinarySearch(a.columns, j)
		}
	}
	return a
}

func (a *matrix) isDense() bool { return denseCost(len(a.rows), len(a.columns)) <= denseLimit }

// certainty lowers c to Evidence if the matrix is too large for an SVD.
func (a *matrix) certainty(c Certainty) Certainty {
	if a.isDense() {
		return c
	}
	return Evidence
}

// equilibrate scales the rows, and then the columns, so that the largest error
// bound in each is 1. Scaling by size instead would make a gradient of rounding noise.
func (b algebra) equilibrate(rows []gradient) *matrix {
	for _, g := range rows {
		b.spend(entryCost * float64(len(g.columns)))
	}
	a, rounding := compact(rows), sparseRounding
	if a.isDense() {
		rounding = denseRounding
	}
	clear(a.units)
	for i, g := range a.rows {
		g.radius = slices.Clone(g.radius)
		for k, v := range g.mid {
			g.radius[k] += rounding * math.Abs(v)
		}
		a.rowUnits = append(a.rowUnits, cmp.Or(nlp.SupNorm(g.radius), 1))
		g = g.over(a.rowUnits[i])
		for k, j := range g.columns {
			a.units[j] = max(a.units[j], g.radius[k])
		}
		a.rows[i] = g
	}
	for j := range a.units {
		a.units[j] = cmp.Or(a.units[j], 1)
	}
	for _, g := range a.rows {
		for k, j := range g.columns {
			g.mid[k], g.radius[k] = g.mid[k]/a.units[j], g.radius[k]/a.units[j]
		}
	}
	return a
}

// noise is the size up to which a singular value may be all error. With W the
// radii, the errors have ‖·‖₂ ≤ min(‖W‖_F, √(‖W‖₁‖W‖∞)).
func (a *matrix) noise() float64 {
	squares, widest, byColumn := 0.0, 0.0, make([]float64, len(a.columns))
	for _, g := range a.rows {
		squares += floats.Dot(g.radius, g.radius)
		widest = max(widest, floats.Sum(g.radius))
		for k, j := range g.columns {
			byColumn[j] += g.radius[k]
		}
	}
	return margin * math.Sqrt(min(squares, widest*nlp.SupNorm(byColumn)))
}

// normalized returns the matrix with rows of length 1, and their former lengths.
// A zero row stays, with length 1.
func (a *matrix) normalized() (unit *matrix, lengths []float64) {
	unit = &matrix{columns: a.columns, units: a.units}
	for _, g := range a.rows {
		length := cmp.Or(g.norm(), 1)
		unit.rows, lengths = append(unit.rows, g.over(length)), append(lengths, length)
	}
	return unit, lengths
}

// pick returns the rows with keep[i].
func (a *matrix) pick(keep []bool) *matrix {
	part := &matrix{columns: a.columns, units: a.units}
	for i, g := range a.rows {
		if keep[i] {
			part.rows = append(part.rows, g)
		}
	}
	return part
}

// direction turns a direction in the scaled columns into one in n variables,
// with largest entry 1.
func (a *matrix) direction(scaled []float64, n int) []float64 {
	d := make([]float64, n)
	for k, j := range a.columns {
		d[j] = scaled[k] / a.units[k]
	}
	return normalizeDirection(d)
}

// normalizeDirection scales d to a largest entry of 1, and clears its rounding noise.
func normalizeDirection(d []float64) []float64 {
	const noise = 1e-13
	largest := nlp.SupNorm(d)
	for j := range d {
		if math.Abs(d[j]) <= noise*largest {
			d[j] = 0
		} else {
			d[j] /= largest
		}
	}
	return d
}

// svd factors a matrix that has at least one row and one column.
func (b algebra) svd(a *matrix, kind mat.SVDKind) *mat.SVD {
	p, q := len(a.rows), len(a.columns)
	switch kind {
	case mat.SVDFullU:
		b.spend(4 * denseCost(p, max(p, q)))
	case mat.SVDThin:
		b.spend(4 * denseCost(p, q))
	case mat.SVDFullV:
		b.spend(denseCost(p, q) + 6*float64(q)*float64(q)*float64(min(p, q)+1))
	default:
		b.spend(denseCost(p, q))
	}
	full := mat.NewDense(p, q, nil)
	for i, g := range a.rows {
		g.addTo(full.RawRowView(i), 1)
	}
	var svd mat.SVD
	if !svd.Factorize(full, kind) {
		nlp.Abort(errors.New("a singular value decomposition did not converge"))
	}
	return &svd
}

// singularValues returns those of a dense matrix, in decreasing order.
func (b algebra) singularValues(a *matrix) []float64 {
	if len(a.rows) == 0 || len(a.columns) == 0 {
		return nil
	}
	return b.svd(a, mat.SVDNone).Values(nil)
}

// rank counts the singular values that the errors cannot explain. The true rank
// is at least this.
func (b algebra) rank(rows []gradient) int { return b.scaledRank(b.equilibrate(rows)) }

func (b algebra) scaledRank(a *matrix) (rank int) {
	noise := a.noise()
	if a.isDense() {
		for _, sigma := range b.singularValues(a) {
			if sigma > noise {
				rank++
			}
		}
		return rank
	}
	// The eigenvalues of [−τI, Aᵀ; A, −τI] are ±σ − τ and −τ.
	s := &system{order: len(a.columns)}
	for j := range a.columns {
		s.add(j, j, -noise)
	}
	for _, g := range a.rows {
		s.addRow(g, -noise)
	}
	return b.factor(s).Inertia().Positive
}

func (b algebra) independent(f family) bool { return b.rank(f.gradients()) == len(f) }

// A system is a sparse symmetric matrix under assembly.
type system struct {
	order, borders int
	rows, columns  []int
	values         []float64
}

func (s *system) add(i, j int, v float64) {
	s.rows, s.columns, s.values = append(s.rows, i), append(s.columns, j), append(s.values, v)
}

// addRow borders the matrix with a gradient and a diagonal entry.
func (s *system) addRow(g gradient, diagonal float64) {
	for k, j := range g.columns {
		s.add(s.order, j, g.mid[k])
	}
	s.add(s.order, s.order, diagonal)
	s.order, s.borders = s.order+1, s.borders+1
}

// crowdedFlops allows for rows beyond the number of variables. They have no pivot of their own, and their delay adds to the plan.
func crowdedFlops(flops float64, rows, variables int) float64 {
	return flops * math.Pow(max(1, float64(rows)/float64(max(1, variables))), 3)
}

func (b algebra) factor(s *system) *sparse.LDL {
	b.spend(callCost + 3*entryCost*float64(len(s.values)))
	ldl, _ := sparse.Analyze(context.Background(), s.order, s.rows, s.columns)
	b.spend(crowdedFlops(ldl.Flops(), s.borders, s.order-s.borders))
	if _, err := ldl.Factor(context.Background(), s.values); err != nil {
		panic(overspent{}) // an overflow leaves the question open too
	}
	return ldl
}

// copy returns a system that can be added to without changing s.
func (s *system) copy() *system {
	return &system{s.order, s.borders, slices.Clip(s.rows), slices.Clip(s.columns), slices.Clip(s.values)}
}
