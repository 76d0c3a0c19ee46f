package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/table"
)

// Term is one vector of a linear combination.
type Term struct {
	// Name defaults to "v1", "v2", ….
	Name        string
	Coefficient float64
	Vector      []float64
	// Free allows a coefficient of either sign, as for an equality's gradient.
	Free bool
}

// Reduction is a run of the proof of Carathéodory's lemma.
type Reduction struct {
	Given []Term
	// Sum is the vector that the given terms, and the kept ones, add up to.
	Sum   []float64
	Steps []Step
	// Kept are linearly independent, and have their new coefficients.
	Kept []Term

	err error
}

// Step removes at least one term. Its slices follow the order of the given terms.
type Step struct {
	// Dependence is α, with Σαᵢvᵢ = 0.
	Dependence []float64
	// T is the t of least size for which some coefficient less tαᵢ is zero.
	T float64
	// Coefficients are those after the step, and Dropped names the new zeros.
	Coefficients []float64
	Dropped      []string
}

// Caratheodory rewrites a combination with linearly independent vectors only,
// keeping the coefficients that are not Free from turning negative (Lemma 1.2.1
// of the thesis). While there is a dependence Σαᵢvᵢ = 0, it subtracts from the
// coefficients the smallest multiple of α that makes one of them zero.
func Caratheodory(terms ...Term) (r *Reduction) {
	r = &Reduction{}
	defer nlp.Catch(&r.err)
	r.take(terms)
	if b := (algebra{&budget{allowance: 10 * defaultWork}}); !b.stage(func() { r.reduce(b) }) {
		nlp.Abort(fmt.Errorf("%d vectors of length %d are too many to reduce", len(terms), len(r.Sum)))
	}
	return r
}

func (r *Reduction) take(terms []Term) {
	if len(terms) == 0 || len(terms[0].Vector) == 0 {
		nlp.Abort(errors.New("a reduction needs at least one term with a vector"))
	}
	r.Sum = make([]float64, len(terms[0].Vector))
	for i, t := range terms {
		t.Name, t.Vector = cmp.Or(t.Name, fmt.Sprintf("v%d", i+1)), slices.Clone(t.Vector)
		switch {
		case len(t.Vector) != len(r.Sum):
			nlp.Abort(fmt.Errorf("the vector of %s has length %d, want %d", t.Name, len(t.Vector), len(r.Sum)))
		case !nlp.Finite(t.Vector...) || !nlp.Finite(t.Coefficient):
			nlp.Abort(fmt.Errorf("%s holds a number that is not finite", t.Name))
		case t.Coefficient < 0 && !t.Free:
			nlp.Abort(fmt.Errorf("the coefficient of %s is %g: only a Free one may be negative", t.Name, t.Coefficient))
		}
		r.Given = append(r.Given, t)
		floats.AddScaled(r.Sum, t.Coefficient, t.Vector)
	}
}

// negligible is the relative size of an entry that is taken for rounding error.
const negligible = 1e-12

func (r *Reduction) reduce(b algebra) {
	// The work is on unit vectors, whose weights are the coefficients times the lengths.
	a := &matrix{columns: exact(r.Sum).columns}
	for _, t := range r.Given {
		a.rows = append(a.rows, exact(t.Vector))
	}
	a, lengths := a.normalized()
	weights := make([]float64, len(r.Given))
	for i, t := range r.Given {
		weights[i] = t.Coefficient * lengths[i]
	}
	dependences := b.dependences(a)
	for {
		for i, w := range weights {
			if w == 0 {
				dependences = eliminate(dependences, i)
			}
		}
		if len(dependences) == 0 {
			break
		}
		b.spend(float64(len(weights)) * float64(len(dependences)))
		r.step(weights, lengths, normalizeDirection(dependences[0]))
	}
	for i, t := range r.Given {
		if t.Coefficient = weights[i] / lengths[i]; t.Coefficient != 0 {
			r.Kept = append(r.Kept, t)
		}
	}
}

// dependences returns a basis of the α with Σαᵢaᵢ = 0. It is in echelon form, so
// that it does not depend on the choices of the SVD and the first α is short.
func (b algebra) dependences(a *matrix) (basis [][]float64) {
	svd := b.svd(a, mat.SVDFullU)
	var left mat.Dense
	svd.UTo(&left)
	var rest [][]float64
	for k := svd.Rank(negligible); k < len(a.rows); k++ {
		rest = append(rest, mat.Col(nil, k, &left))
	}
	const safePivot = 1e-3
	b.spend(float64(len(rest)) * float64(len(rest)) * float64(len(a.rows)))
	for i := len(a.rows) - 1; len(rest) > 0 && i >= 0; i-- {
		if k := pivotOf(rest, i); math.Abs(rest[k][i]) > safePivot*nlp.SupNorm(rest[k]) {
			basis = append(basis, rest[k])
			rest = eliminate(rest, i)
		}
	}
	slices.Reverse(basis)
	return append(basis, rest...)
}

func pivotOf(vectors [][]float64, i int) (best int) {
	for k, v := range vectors {
		if math.Abs(v[i])*nlp.SupNorm(vectors[best]) > math.Abs(vectors[best][i])*nlp.SupNorm(v) {
			best = k
		}
	}
	return best
}

// eliminate returns a basis of the dependences that do not use term i.
func eliminate(dependences [][]float64, i int) [][]float64 {
	if !slices.ContainsFunc(dependences, func(alpha []float64) bool { return alpha[i] != 0 }) {
		return dependences
	}
	k := pivotOf(dependences, i)
	if pivot := dependences[k]; math.Abs(pivot[i]) > negligible*nlp.SupNorm(pivot) {
		dependences = slices.Delete(dependences, k, k+1)
		for _, alpha := range dependences {
			floats.AddScaled(alpha, -alpha[i]/pivot[i], pivot)
		}
	}
	for _, alpha := range dependences {
		alpha[i] = 0
	}
	return dependences
}

func (r *Reduction) step(weights, lengths, alpha []float64) {
	// The sign of α is fixed by its first entry, and a tie goes to the earlier term.
	floats.Scale(math.Copysign(1, alpha[slices.IndexFunc(alpha, func(v float64) bool { return v != 0 })]), alpha)
	t := math.Inf(1)
	for i, v := range alpha {
		if v != 0 && math.Abs(weights[i]/v) < (1-negligible)*math.Abs(t) {
			t = weights[i] / v
		}
	}
	s := Step{Dependence: floats.DivTo(make([]float64, len(alpha)), alpha, lengths)}
	s.T = t * nlp.SupNorm(s.Dependence)
	normalizeDirection(s.Dependence)
	for i, before := range weights {
		if weights[i] -= t * alpha[i]; before != 0 && weights[i]/before <= 2*negligible {
			weights[i], s.Dropped = 0, append(s.Dropped, r.Given[i].Name)
		}
	}
	s.Coefficients = floats.DivTo(make([]float64, len(weights)), weights, lengths)
	r.Steps = append(r.Steps, s)
}

// Err reports bad input.
func (r *Reduction) Err() error {
	if r == nil || r.err == nil && r.Given == nil {
		return errNoReport
	}
	return r.err
}

// Table returns the coefficients and the dependence of each step, or a table that carries the error.
func (r *Reduction) Table() *table.Table {
	if err := r.Err(); err != nil {
		return table.Failed(err)
	}
	headers, first := []any{"step", table.Math(`\alpha`), table.Math("t")}, []any{0, nil, nil}
	for _, t := range r.Given {
		headers, first = append(headers, table.Column{Header: t.Name, Group: "coefficients"}), append(first, t.Coefficient)
	}
	steps := table.New(append(headers, "dropped")...).Add(append(first, nil)...)
	for k, s := range r.Steps {
		row := []any{k + 1, s.Dependence, s.T}
		for _, coefficient := range s.Coefficients {
			row = append(row, coefficient)
		}
		steps.Add(append(row, list(s.Dropped))...)
	}
	steps.Caption = fmt.Sprintf("The sum %s from %d of its %d vectors", nlp.Abridge(r.Sum), len(r.Kept), len(r.Given))
	return steps
}

// String returns the Table as text.
func (r *Reduction) String() string { return r.Table().String() }
