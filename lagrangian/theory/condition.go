package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian"
	"github.com/auglag/auglag/lagrangian/internal/augmented"
	"github.com/auglag/auglag/lagrangian/internal/nlp"
)

// Conditioning describes the Hessian ∇²ℒ + ρJᵀJ + γI of a subproblem, on the
// variables that are not at a bound.
type Conditioning struct {
	// Number is Largest/Smallest: +Inf if the Hessian is singular, and 1 if no variable is free.
	Number float64
	// Smallest and Largest are the extreme absolute values of the eigenvalues.
	Smallest, Largest float64
	// Negative counts the negative eigenvalues, and Free the variables.
	Negative, Free int
	// Converged is false if the Hessian was too large to factor and the iteration
	// did not settle. Number and Negative are then only estimates from below.
	Converged bool
}

// String gives the condition number and the eigenvalues behind it.
func (c Conditioning) String() string {
	text := fmt.Sprintf("condition number %.3g (eigenvalues from %.3g to %.3g in size, %d of %d negative)",
		c.Number, c.Smallest, c.Largest, c.Negative, c.Free)
	if !c.Converged {
		text += ", at least"
	}
	return text
}

// Condition returns the condition number of a subproblem's Hessian at x. A nil x
// is the subproblem's Start, which for Result.Subproblem is its solution.
//
// A small Hessian gets all its eigenvalues. A large one gets about three digits,
// by the Lanczos method on the matrix and on its sparse factorization. A projection
// set and lower-level constraints are not taken into account.
func Condition(s *lagrangian.Subproblem, x []float64) (_ Conditioning, err error) {
	defer nlp.Catch(&err)
	if s == nil {
		return Conditioning{}, errors.New("no subproblem given")
	}
	if x == nil {
		x = s.Start
	}
	h := &freeHessian{model: modelOf(s.Problem), x: x}
	checkVector("x", x, h.model.Variables)
	s.Func(x) // checks the subproblem's fields
	h.Function = augmented.New(h.model)
	h.Parameters = augmented.Parameters{Rho: s.Rho, Gamma: s.Gamma, Shifts: s.Shifts, Reference: s.Reference, Rhos: s.Rhos, Term: s.Term}
	h.Value(x)
	h.PrepareProducts()
	for j, xj := range x {
		if h.model.Lower[j] < xj && xj < h.model.Upper[j] {
			h.free = append(h.free, j)
		}
	}

	c := Conditioning{Number: 1, Converged: true}
	switch {
	case len(h.free) == 0:
		return c, nil
	case len(h.free) <= denseVariables/2:
		c = conditioningOf(h.eigenvalues(), true)
	default:
		c = h.byLanczos()
	}
	if c.Free, c.Number = len(h.free), c.Largest/c.Smallest; c.Smallest == 0 {
		c.Number = math.Inf(1)
	}
	return c, nil
}

func conditioningOf(eigenvalues []float64, converged bool) Conditioning {
	c := Conditioning{Smallest: math.Inf(1), Largest: nlp.SupNorm(eigenvalues), Converged: converged}
	for _, v := range eigenvalues {
		if c.Smallest = min(c.Smallest, math.Abs(v)); v < -denseRounding*c.Largest {
			c.Negative++
		}
	}
	return c
}

// A freeHessian is the Hessian of a subproblem on the free variables.
type freeHessian struct {
	*augmented.Function
	model *nlp.Model
	x     []float64
	free  []int
}

func (h *freeHessian) product(dst, v []float64) {
	full, product := make([]float64, len(h.x)), make([]float64, len(h.x))
	for k, j := range h.free {
		full[j] = v[k]
	}
	h.HessianProduct(product, full)
	for k, j := range h.free {
		dst[k] = product[j]
	}
	if !nlp.Finite(dst...) {
		nlp.Abort(fmt.Errorf("the subproblem's Hessian is not finite at %s", nlp.Abridge(h.x)))
	}
}

func (h *freeHessian) eigenvalues() []float64 {
	n := len(h.free)
	entries, unit := make([]float64, n*n), make([]float64, n)
	for i := range n {
		unit[i] = 1
		h.product(entries[i*n:(i+1)*n], unit)
		unit[i] = 0
	}
	return eigenOf(mat.NewSymDense(n, entries), false).Values(nil)
}

func eigenOf(a *mat.SymDense, vectors bool) *mat.EigenSym {
	var eigen mat.EigenSym
	if !eigen.Factorize(a, vectors) {
		nlp.Abort(errors.New("the eigenvalues of a Hessian could not be found"))
	}
	return &eigen
}

// byLanczos takes the smallest eigenvalue from the inverse. That comes from
// [∇²ℒ + γI, Jᵀ; J, −I/ρ], which is sparse and well conditioned where ρJᵀJ is neither.
func (h *freeHessian) byLanczos() Conditioning {
	const factorWork = 10 * defaultWork
	n := len(h.free)
	c := conditioningOf(lanczos(n, h.product, false))
	if b := (algebra{&budget{allowance: factorWork}}); b.stage(func() {
		s := h.system(b)
		ldl, v := b.factor(s), make([]float64, s.order)
		if c.Smallest = 0; ldl.Inertia().Zero == 0 {
			values, converged := lanczos(n, func(dst, u []float64) {
				clear(v[copy(v, u):])
				ldl.Solve(v, v)
				copy(dst, v)
			}, false)
			c.Smallest, c.Converged = 1/nlp.SupNorm(values), c.Converged && converged
		}
		c.Negative = ldl.Inertia().Negative - (s.order - n)
	}) {
		return c
	}
	h.PrepareProducts()
	return conditioningOf(lanczos(n, h.product, true))
}

func (h *freeHessian) system(b algebra) *system {
	place := slices.Repeat([]int{-1}, len(h.x))
	s, whole := &system{order: len(h.free)}, b.hessianSystem(h.model, h.Evaluator(), h.Multipliers)
	for k, j := range h.free {
		place[j] = k
		s.add(k, k, h.Gamma)
	}
	for k, v := range whole.values {
		if i, j := place[whole.rows[k]], place[whole.columns[k]]; i >= 0 && j >= 0 && v != 0 {
			s.add(i, j, v)
		}
	}
	rows := jacobianOf(h.model, h.Evaluator())
	for _, i := range h.Active() {
		var g gradient
		for k, j := range rows[i].columns {
			if place[j] >= 0 {
				g.columns, g.mid = append(g.columns, place[j]), append(g.mid, rows[i].mid[k])
			}
		}
		s.addRow(g, -1/h.Penalty(i))
	}
	return s
}

// lanczos returns the Ritz values of a symmetric operator, once the largest in
// size has settled; with bothEnds, once the smallest has too and all are positive.
func lanczos(n int, apply func(dst, v []float64), bothEnds bool) (values []float64, converged bool) {
	const mostSteps, period, tolerance = 300, 10, 1e-4
	var basis [][]float64
	t := mat.NewSymDense(mostSteps+1, nil)
	v := perturb(rand.New(rand.NewPCG(1, 1)), make([]float64, n), 1)
	floats.Scale(1/floats.Norm(v, 2), v)
	previous := Conditioning{}
	for k := range mostSteps {
		w := make([]float64, n)
		apply(w, v)
		basis = append(basis, v)
		t.SetSym(k, k, floats.Dot(v, w))
		size := floats.Norm(w, 2)
		for range 2 {
			for _, u := range basis {
				floats.AddScaled(w, -floats.Dot(u, w), u)
			}
		}
		beta := floats.Norm(w, 2)
		t.SetSym(k, k+1, beta)
		floats.Scale(1/cmp.Or(beta, 1), w)
		v = w

		if invariant := beta <= negligible*size || k+1 == n; invariant || (k+1)%period == 0 {
			values = eigenOf(t.SliceSym(0, k+1).(*mat.SymDense), false).Values(nil)
			now := conditioningOf(values, true)
			settled := func(a, b float64) bool { return math.Abs(a-b) <= tolerance*a }
			if invariant || settled(now.Largest, previous.Largest) && (!bothEnds || now.Negative == 0 && settled(now.Smallest, previous.Smallest)) {
				return values, true
			}
			previous = now
		}
	}
	return values, false
}
