// Package kkt assembles and factors the matrix that every Newton engine needs,
//
//	[ H + Σ + δI   Jᵀ ]
//	[ J           −D  ],
//
// and finds the shift δ that gives it the inertia of a minimizer: one negative
// eigenvalue for each row of J, and none that is zero.
package kkt

import (
	"cmp"
	"context"
	"errors"

	"github.com/auglag/auglag/lagrangian/internal/nlp"
	"github.com/auglag/auglag/lagrangian/internal/sparse"
)

const (
	// A factorization is not attempted beyond about ten seconds of work, or sparse.MaxEntries.
	maxFlops = 3e11
	// MaxEntries limits the numbers that a caller holds to fill the matrix: about a gigabyte.
	MaxEntries = 100_000_000
)

// ErrTooLarge is the error for a system beyond those sizes.
var ErrTooLarge = errors.New("the Newton system is too large and dense to factor")

// A Factorizer factors symmetric matrices of one pattern, as sparse.LDL does.
type Factorizer interface {
	// Factor returns the error of ctx soon after that ends.
	Factor(ctx context.Context, values []float64) (sparse.Inertia, error)
	// Solve returns the backward error. SolveOnce neither refines nor checks.
	Solve(x, b []float64) float64
	SolveOnce(x, b []float64)
	Flops() float64
}

// Pattern says where the matrix has entries.
type Pattern struct {
	Variables int
	Jacobian  *nlp.Pattern
	// The entries of one triangle of H.
	HessianRows, HessianColumns []int
	// A limited-memory H takes 2·Border further rows, after those of J. They add
	// Border positive and Border negative eigenvalues.
	Border int
	// Saddles makes every nonsingular inertia Correct, for a caller that seeks any KKT point.
	Saddles bool
	// SmallCost, unless zero, replaces that of sparse.LDL.
	SmallCost float64
}

// System is the matrix. Its user fills the exported slices and then factors it.
type System struct {
	Factorizer

	Hessian, Jacobian []float64 // in the order of the Pattern
	Sigma             []float64 // by variable
	D                 []float64 // by row, not negative
	// SlackSigma holds the Σ of slacks that were eliminated from the first rows.
	// Each adds 1/(Σ + δ) to its row's D.
	SlackSigma []float64

	// Delta and DeltaC are the δ and δc of the last factorization. δc takes the
	// place of a zero in D when the rows are dependent.
	Delta, DeltaC float64
	// Flat says that it was Singular only because H + Σ + δI has zero curvature along the rows.
	Flat bool

	values, diagonal []float64
	negative         int // the eigenvalues that should be
	saddles          bool
}

// New analyzes a pattern. The error is ErrTooLarge, or that of ctx.
func New(ctx context.Context, p Pattern) (*System, error) {
	n, m := p.Variables, len(p.Jacobian.Start)-1
	split := n + m + len(p.HessianRows)
	size := split + len(p.Jacobian.Column)
	rows, columns := make([]int, 0, size), make([]int, 0, size)
	for j := range n + m {
		rows, columns = append(rows, j), append(columns, j)
	}
	rows, columns = append(rows, p.HessianRows...), append(columns, p.HessianColumns...)
	for i := range m {
		for _, j := range p.Jacobian.Row(i) {
			rows, columns = append(rows, n+i), append(columns, j)
		}
	}
	ldl, err := sparse.Analyze(ctx, n+m+2*p.Border, rows, columns)
	if err != nil {
		return nil, err
	}
	if ldl.Flops() > maxFlops || ldl.Entries() > sparse.MaxEntries {
		return nil, ErrTooLarge
	}
	ldl.SmallCost = cmp.Or(p.SmallCost, ldl.SmallCost)
	if !p.Saddles {
		ldl.MaxNegative, ldl.Dual = m+p.Border, p.Border == 0
	}
	values := make([]float64, size)
	return &System{
		Factorizer: ldl, values: values, diagonal: values[:n+m], Hessian: values[n+m : split], Jacobian: values[split:],
		Sigma: make([]float64, n), D: make([]float64, m), negative: m + p.Border, saddles: p.Saddles,
	}, nil
}

// Inertia classifies a factorization.
type Inertia int

// The classes.
const (
	Correct    Inertia = iota
	Indefinite         // H + Σ + δI has negative curvature along the rows

	Singular // a zero eigenvalue, or too few negative ones
	Unknown  // an entry is not finite, or the context ended
)

// FactorWith factors the matrix for the given δ and δc.
func (s *System) FactorWith(ctx context.Context, delta, deltaC float64) Inertia {
	s.Delta, s.DeltaC, s.Flat = delta, deltaC, false
	for j, sigma := range s.Sigma {
		s.diagonal[j] = sigma + delta
	}
	for i, d := range s.D {
		if d == 0 {
			d = deltaC
		}
		if i < len(s.SlackSigma) {
			d += 1 / s.SlackPivot(i)
		}
		s.diagonal[len(s.Sigma)+i] = -d
	}
	switch inertia, err := s.Factor(ctx, s.values); {
	case err != nil:
		return Unknown
	case s.saddles && inertia.Zero == 0:
	case inertia.Negative > s.negative:
		return Indefinite
	case inertia.Zero > 0 || inertia.Negative < s.negative:
		s.Flat = inertia.Negative == s.negative
		return Singular
	}
	return Correct
}

// SlackPivot returns Σ + δ for slack i, kept large enough to divide by.
func (s *System) SlackPivot(i int) float64 { return max(s.SlackSigma[i]+s.Delta, 1e-100) }
