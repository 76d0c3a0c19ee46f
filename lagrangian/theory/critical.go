package theory

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

// denseVariables is the most free variables for which eigenvalues are found densely.
const denseVariables = 300

// A coneSearch looks for curvature at or below a level. If there is none, it gives a lower bound.
type coneSearch func(level float64) (curvatureBound, bool)

// criticalCone returns the search of the directions that are tangent to the strong members and raise no weak one.
func (c *checker) criticalCone(h hessian, strong, weak family) coneSearch {
	strong = strong.where(func(m *member) bool { return !m.vanishes() })
	weak = weak.where(func(m *member) bool { return !m.vanishes() })
	atBound := make([]bool, len(c.x))
	for _, m := range strong.where(func(m *member) bool { return m.bound }) {
		atBound[m.index] = true
	}
	var free []int
	for j := range atBound {
		if !atBound[j] {
			free = append(free, j)
		}
	}
	if len(free) > denseVariables {
		return func(level float64) (curvatureBound, bool) { return c.searchSubspace(h, strong, weak, level) }
	}
	root := c.faceOf(h, strong, free)
	return func(level float64) (curvatureBound, bool) { return c.searchFace(root, weak, weak, level) }
}

// A face is a subspace with an orthonormal basis Z, and the Hessian ZᵀHZ on it.
// Both are nil for the subspace {0}.
type face struct {
	basis, hessian *mat.Dense
}

// faceOf returns the subspace of the free variables that is tangent to a family.
func (c *checker) faceOf(h hessian, tangent family, free []int) face {
	n := len(c.x)
	var rows []gradient
	for _, m := range tangent {
		var g gradient
		for k, j := range m.columns {
			if at, ok := slices.BinarySearch(free, j); ok {
				g.columns, g.mid, g.radius = append(g.columns, at), append(g.mid, m.mid[k]), append(g.radius, m.radius[k])
			}
		}
		if !g.vanishes() {
			rows = append(rows, g.over(g.norm()))
		}
	}
	null := c.nullSpace(&matrix{rows: rows, columns: free}, c.rank(rows))
	if null == nil {
		return face{}
	}
	_, k := null.Dims()
	c.spend(4 * float64(n) * float64(k) * float64(k))
	f := face{mat.NewDense(n, k, nil), mat.NewDense(k, k, nil)}
	for at, j := range free {
		f.basis.SetRow(j, null.RawRowView(at))
	}
	products, column := mat.NewDense(k, n, nil), make([]float64, n)
	for i := range k {
		h.HessianProduct(products.RawRowView(i), mat.Col(column, i, f.basis))
	}
	f.hessian.Mul(products, f.basis)
	return f
}

// nullSpace returns an orthonormal basis for a matrix of known rank, or nil for {0}.
func (b algebra) nullSpace(a *matrix, rank int) *mat.Dense {
	q := len(a.columns)
	if rank >= q {
		return nil
	}
	if len(a.rows) == 0 {
		return mat.DenseCopyOf(mat.NewDiagDense(q, slices.Repeat([]float64{1}, q)))
	}
	var right mat.Dense
	b.svd(a, mat.SVDFullV).VTo(&right)
	return mat.DenseCopyOf(right.Slice(0, q, rank, q))
}

// searchFace looks for curvature at most level among the directions of a face
// that raise no weak member. The least curvature on a cone is the least
// eigenvalue of one of its faces, so it tries this one and then those within it.
func (c *checker) searchFace(f face, weak, untried family, level float64) (curvatureBound, bool) {
	if f.basis == nil {
		return curvatureBound{curvature: math.Inf(1)}, false
	}
	least := c.leastCurvature(f)
	if least.curvature > level {
		return curvatureBound{curvature: least.curvature}, false
	}
	if orient(least.direction, weak) {
		return least, true
	}
	bound := curvatureBound{curvature: math.Inf(1)}
	for i, m := range untried {
		inner, smaller := c.restrict(f, m.gradient)
		if !smaller {
			continue
		}
		b, found := c.searchFace(inner, weak, untried[i+1:], level)
		if found {
			return b, true
		}
		bound.curvature = min(bound.curvature, b.curvature)
	}
	return bound, false
}

// tangency is the cosine below which a direction counts as tangent to a member.
const tangency = 1e-9

// orient turns the unit vector d so that it raises no weak member, if it can.
func orient(d []float64, weak family) bool {
	for range 2 {
		raised := func(m *member) bool { return m.dot(d) > tangency*m.norm()+floats.Norm(m.radius, 2) }
		if !slices.ContainsFunc(weak, raised) {
			return true
		}
		floats.Scale(-1, d)
	}
	return false
}

func (b algebra) leastCurvature(f face) curvatureBound {
	n, k := f.basis.Dims()
	b.spend(4 * denseCost(k, k))
	eigen := eigenOf(mat.NewSymDense(k, f.hessian.RawMatrix().Data), true)
	d := make([]float64, n)
	mat.NewVecDense(n, d).MulVec(f.basis, eigen.RawQ().(*mat.Dense).ColView(0))
	return curvatureBound{curvature: eigen.RawValues()[0], direction: d}
}

// restrict returns the part of a face that is tangent to g, if that is not all of it.
func (b algebra) restrict(f face, g gradient) (inner face, smaller bool) {
	n, k := f.basis.Dims()
	slopes := make([]float64, k)
	mat.NewVecDense(k, slopes).MulVec(f.basis.T(), mat.NewVecDense(n, g.dense(n)))
	if floats.Norm(slopes, 2) <= tangency*g.norm()+floats.Norm(g.radius, 2) {
		return f, false
	}
	row := exact(slopes)
	null := b.nullSpace(&matrix{rows: []gradient{row}, columns: row.columns}, 1)
	if null == nil {
		return face{}, true
	}
	b.spend(float64(n+2*k) * float64(k) * float64(k))
	inner = face{&mat.Dense{}, &mat.Dense{}}
	inner.basis.Mul(f.basis, null)
	inner.hessian.Product(null.T(), f.hessian, null)
	return inner, true
}

// searchSubspace is the search for large problems. [H − σI, Jᵀ; J, −D] with a
// tiny D has n positive eigenvalues exactly if the curvature exceeds σ on the
// null space of J. If it does not, inverse iteration from below finds a direction.
func (c *checker) searchSubspace(h hessian, strong, weak family, level float64) (curvatureBound, bool) {
	const stiffness, bisections, iterations = 1e10, 6, 60
	n := len(c.x)
	top := c.hessianSystem(c.model, h, h.multipliers)
	h.PrepareProducts(1, h.multipliers)
	if h.scale != nil {
		for k := range top.values {
			top.values[k] *= h.scale[top.rows[k]] * h.scale[top.columns[k]]
		}
	}
	size := max(spectralNorm(n, h.HessianProduct), math.Abs(level), epsilon)
	factor := func(sigma float64) (*sparse.LDL, bool) {
		s := top.copy()
		for j := range n {
			s.add(j, j, -sigma)
		}
		for _, m := range strong {
			s.addRow(m.over(m.norm()), -1/(stiffness*size))
		}
		ldl := c.factor(s)
		return ldl, ldl.Inertia().Positive == n
	}
	if _, above := factor(level); above {
		return curvatureBound{curvature: level}, false
	}

	shallow, deep := max(math.Abs(level), epsilon*size), 2*size
	ldl, _ := factor(-deep)
	for range bisections {
		middle := math.Sqrt(shallow * deep)
		if closer, above := factor(-middle); above {
			ldl, deep = closer, middle
		} else {
			shallow = middle
		}
	}
	v := make([]float64, n+len(strong))
	d, product := v[:n], make([]float64, n)
	copy(d, perturb(rand.New(rand.NewPCG(c.seed, 3)), product, 1))
	for range iterations {
		clear(v[n:])
		ldl.Solve(v, v)
		floats.Scale(1/floats.Norm(d, 2), d)
	}
	h.HessianProduct(product, d)
	leavesTangentSpace := func(m *member) bool { return math.Abs(m.dot(d)) > math.Sqrt(tangency)*m.norm() }
	if b := (curvatureBound{curvature: floats.Dot(d, product), direction: d}); b.curvature <= level && !slices.ContainsFunc(strong, leavesTangentSpace) && orient(d, weak) {
		return b, true
	}
	return curvatureBound{curvature: math.NaN()}, true
}
