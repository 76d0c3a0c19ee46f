package theory

import (
	"math"
	"math/rand/v2"

	"github.com/auglag/auglag/lagrangian/internal/expr"
	"github.com/auglag/auglag/lagrangian/internal/interval"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// An encloser gives the values and gradients of chosen rows, or of nlp.Objective,
// with their errors over a box.
type encloser interface {
	setBox(box []interval.Interval)
	value(row int) interval.Interval
	// gradient reports false if the row is not smooth on the box.
	gradient(row int) (gradient, bool)
}

func newEncloser(m *nlp.Model, rows []int, b *budget) encloser {
	if program, ok := m.Functions.(*expr.Program); ok {
		g := &intervalEncloser{Encloser: program.NewEncloser(rows), budget: b, place: map[int]int{}}
		for k, row := range rows {
			g.place[row] = k
		}
		return g
	}
	return &differenceEncloser{model: m, eval: m.Functions.NewEvaluator()}
}

// magnitude is the unit in which changes of a variable are measured.
func magnitude(x float64) float64 { return max(1, math.Abs(x)) }

// around returns the box of the points within a relative distance of x.
func around(x []float64, distance float64) []interval.Interval {
	box := make([]interval.Interval, len(x))
	for j, xj := range x {
		box[j] = interval.Around(xj, distance*magnitude(xj))
	}
	return box
}

// perturb returns a random point within a relative distance of x.
func perturb(random *rand.Rand, x []float64, distance float64) []float64 {
	z := make([]float64, len(x))
	for j, xj := range x {
		z[j] = xj + distance*magnitude(xj)*(2*random.Float64()-1)
	}
	return z
}

// An intervalEncloser bounds the errors of a model read from text.
type intervalEncloser struct {
	*expr.Encloser
	budget *budget
	place  map[int]int
}

func (g *intervalEncloser) setBox(box []interval.Interval) {
	g.budget.spend(enclosureCost * float64(g.Work()))
	g.SetBoxAsMeant(box)
}

func (g *intervalEncloser) value(row int) interval.Interval { return g.Value(g.place[row]) }

func (g *intervalEncloser) gradient(row int) (grad gradient, smooth bool) {
	k := g.place[row]
	if !g.Analytic(k) {
		return grad, false
	}
	grad.columns = g.Variables(k)
	for _, entry := range g.Partials(k) {
		if !entry.IsBounded() {
			return grad, false
		}
		grad.mid, grad.radius = append(grad.mid, entry.Mid()), append(grad.radius, entry.Radius())
	}
	return grad, true
}

// A differenceEncloser estimates the errors of Go functions from how their
// gradients vary around the middle of the box.
type differenceEncloser struct {
	model *nlp.Model
	eval  nlp.Evaluator

	box []interval.Interval
	// The values and gradients at the middle, and how far the gradients vary
	// at a near and a far distance. The objective is last.
	values            []float64
	center, near, far [][]float64
}

// A gradient taken by differences is wrong by about as much as it varies over
// nearDistance. If it varies little more over farDistance, it jumps.
const nearDistance, farDistance = 1e-5, 1e-3

func (g *differenceEncloser) setBox(box []interval.Interval) {
	x := make([]float64, len(box))
	for j := range box {
		x[j] = box[j].Mid()
	}
	g.box = box
	g.values, g.center = g.evaluate(x)
	g.near, g.far = g.variation(x, nearDistance), g.variation(x, farDistance)
}

func (g *differenceEncloser) evaluate(x []float64) (values []float64, gradients [][]float64) {
	n, rows := g.model.Dims()
	values = make([]float64, rows+1)
	values[rows] = g.eval.Values(values[:rows], x)
	all := make([]float64, (rows+1)*n)
	g.eval.Jacobian(all[:rows*n], nil)
	g.eval.Gradient(all[rows*n:], 1, nil)
	for i := range values {
		gradients = append(gradients, all[i*n:(i+1)*n])
	}
	return values, gradients
}

// variation returns the largest change of each derivative over opposite pairs of points.
func (g *differenceEncloser) variation(x []float64, distance float64) [][]float64 {
	const pairs = 2
	random, largest := rand.New(rand.NewPCG(1, 1)), make([][]float64, len(g.center))
	for i := range largest {
		largest[i] = make([]float64, len(x))
	}
	for range pairs {
		z := perturb(random, x, distance)
		for range 2 {
			_, gradients := g.evaluate(z)
			for j := range z {
				for i := range largest {
					largest[i][j] = max(largest[i][j], math.Abs(gradients[i][j]-g.center[i][j]))
				}
				z[j] = 2*x[j] - z[j]
			}
		}
	}
	return largest
}

func (g *differenceEncloser) place(row int) int {
	if row == nlp.Objective {
		return len(g.values) - 1
	}
	return row
}

func (g *differenceEncloser) value(row int) interval.Interval {
	i, radius := g.place(row), 0.0
	for j, side := range g.box {
		if slope := math.Abs(g.center[i][j]) + g.near[i][j]; nlp.Finite(slope) {
			radius += slope * max(side.Radius(), denseRounding*magnitude(side.Mid()))
		}
	}
	return interval.Around(g.values[i], margin*radius)
}

func (g *differenceEncloser) gradient(row int) (gradient, bool) {
	const rounding, jump, safety = 1e-9, 1e-6, 2
	i, reach := g.place(row), 1.0
	size, near, far := nlp.SupNorm(g.center[i]), nlp.SupNorm(g.near[i]), nlp.SupNorm(g.far[i])
	if !nlp.Finite(size, near) || near > jump*size && near > far/4 {
		return gradient{}, false
	}
	for _, side := range g.box {
		reach = max(reach, side.Radius()/magnitude(side.Mid())/nearDistance)
	}
	grad := gradient{mid: g.center[i]}
	for j := range g.box {
		grad.columns = append(grad.columns, j)
		grad.radius = append(grad.radius, safety*reach*g.near[i][j]+rounding*size)
	}
	return grad, true
}
