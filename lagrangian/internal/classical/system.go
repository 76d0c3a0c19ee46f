package classical

import (
	"math"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

const (
	// The shift that makes the model convex starts a little below the last one needed.
	firstShift, leastShift, mostShift = 1e-4, 1e-30, 1e40
	shiftDecay, shiftGrowth           = 3, 8

	// dependentRows is the D of the kept equalities when their gradients are dependent.
	dependentRows = 1e-8

	// largestFactor is the most entries that the Hessian or the factor may have.
	largestFactor = 30_000_000
)

// system is Newton's equation for φ in augmented form,
//
//	[ ∇²ℒ + Σ + σI   Jᵀ ] [ d ]     [ ∇f + Jᵀy + z ]
//	[ J             −D  ] [ w ] = − [ h            ],
//
// where Σ holds ψ″ of the bounds and D holds 1/ψ″ of the rows: 1/ρ for the
// penalty. A kept equality has D = 0, and only such a row has an h. Eliminating
// w gives ∇²φ d = −∇φ, and y + w predicts the multipliers at x + d.
type system struct {
	n                 int
	jacobian, hessian *nlp.Pattern
	ldl               *sparse.LDL

	// values lists the matrix: its diagonal, then J, then ∇²ℒ.
	values, diagonal, jacobianPart, hessianPart []float64

	gradients []float64 // all of J, of which the matrix has the rows present and the variables not held
	present   []bool    // rows that are kept, or on which φ is curved
	lastShift float64
}

// newSystem returns nil if the system would not fit in memory.
func newSystem(m *nlp.Model) *system {
	if m.Functions.HessianSize() > largestFactor {
		return nil
	}
	n, rows := m.Dims()
	k := &system{n: n, jacobian: m.Functions.JacobianPattern(), hessian: m.Functions.HessianPattern(), present: make([]bool, rows)}
	k.gradients, k.lastShift = make([]float64, len(k.jacobian.Column)), firstShift
	var is, js []int
	for j := range n + rows {
		is, js = append(is, j), append(js, j)
	}
	list := func(p *nlp.Pattern, count, offset int) {
		for i := range count {
			for _, j := range p.Row(i) {
				is, js = append(is, offset+i), append(js, j)
			}
		}
	}
	list(k.jacobian, rows, n)
	list(k.hessian, n, 0)
	if k.ldl = sparse.Analyze(n+rows, is, js); k.ldl.Entries() > largestFactor {
		return nil
	}
	k.ldl.MaxNegative = rows
	k.values = make([]float64, len(is))
	split := n + rows + len(k.jacobian.Column)
	k.diagonal, k.jacobianPart, k.hessianPart = k.values[:n+rows], k.values[n+rows:split], k.values[split:]
	return k
}

// load fills in the derivatives at the current point, leaving out the held
// variables, and entries that are not finite, as that of x^1.5 at 0.
func (s *Solver) load() {
	k := s.system
	for i, curvature := range s.now.rowCurvature {
		k.present[i] = s.kept(i) || nlp.Finite(1/curvature)
	}
	s.eval.Jacobian(k.gradients, nil)
	copy(k.jacobianPart, k.gradients)
	s.eval.Hessian(k.hessianPart, 1, s.now.y)
	mask := func(p *nlp.Pattern, values []float64, i int, keep bool) {
		for e := p.Start[i]; e < p.Start[i+1]; e++ {
			if !keep || s.held[p.Column[e]] || !nlp.Finite(values[e]) {
				values[e] = 0
			}
		}
	}
	for i, present := range k.present {
		mask(k.jacobian, k.jacobianPart, i, present)
	}
	for j, held := range s.held {
		mask(k.hessian, k.hessianPart, j, !held)
	}
}

// factor factors the matrix with the least shift σ on its ladder that gives
// one negative eigenvalue for each row. The step then minimizes a convex model.
func (s *Solver) factor() bool {
	k, rows := s.system, len(s.system.present)
	for shift, keptD := 0.0, 0.0; shift <= mostShift; {
		s.setDiagonal(shift, keptD)
		inertia, err := k.ldl.Factor(k.values)
		switch {
		case err != nil:
			return false
		case inertia.Zero == 0 && inertia.Negative == rows:
			if shift > 0 {
				k.lastShift = shift
			}
			return true
		case inertia.Negative < rows && keptD == 0:
			keptD = dependentRows
		case shift == 0:
			shift = max(k.lastShift/shiftDecay, leastShift)
		default:
			shift *= shiftGrowth
		}
	}
	return false
}

func (s *Solver) setDiagonal(shift, keptD float64) {
	k := s.system
	for j, held := range s.held {
		if k.diagonal[j] = s.now.boundCurvature[j] + shift; held {
			k.diagonal[j] = 1
		}
	}
	for i, present := range k.present {
		switch {
		case !present:
			k.diagonal[k.n+i] = -1
		case s.kept(i):
			k.diagonal[k.n+i] = -keptD
		default:
			k.diagonal[k.n+i] = -1 / s.now.rowCurvature[i]
		}
	}
}

// solve solves the system in place and reports whether the result is finite.
func (k *system) solve(b []float64) bool { return !math.IsInf(k.ldl.Solve(b, b), 1) }

// rowSlope returns ∇cᵢᵀd.
func (k *system) rowSlope(i int, d []float64) (slope float64) {
	values := k.gradients[k.jacobian.Start[i]:]
	for e, j := range k.jacobian.Row(i) {
		if d[j] != 0 { // a held variable may have no finite derivative
			slope += values[e] * d[j]
		}
	}
	return slope
}
